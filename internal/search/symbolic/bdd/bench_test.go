package bdd

import (
	"testing"
	"time"

	"github.com/dalzilio/rudd"
)

// BenchmarkAgainstRudd finds the states of a row of buffers, each of which passes its tokens on.
// It reports how many times as fast as chaining on rudd this package is, by chaining and by saturation.
func BenchmarkAgainstRudd(b *testing.B) {
	const buffers, width = 24, 3
	const bits, full = buffers * width, 1<<width - 1

	withRudd := func() {
		d, forward, _, _, _ := newRudd(b, bits)
		is := func(buffer, n, next int) rudd.Node {
			cube := d.True()
			for i := range width {
				cube = d.And(cube, d.Equiv(d.Ithvar(2*(buffer*width+i)+next), d.From(n>>(width-1-i)&1 != 0)))
			}
			return cube
		}
		var moves, written []rudd.Node
		set := d.True()
		for k := range buffers {
			more, less, levels := d.False(), d.From(k == buffers-1), []int(nil)
			for n := range full {
				if more = d.Or(more, d.And(is(k, n, 0), is(k, n+1, 1))); k < buffers-1 {
					less = d.Or(less, d.And(is(k+1, n+1, 0), is(k+1, n, 1)))
				}
			}
			for bit := k * width; bit < min(bits, (k+2)*width); bit++ {
				levels = append(levels, 2*bit)
			}
			set, moves, written = d.And(set, is(k, 0, 0)), append(moves, d.And(more, less)), append(written, d.Makeset(levels))
		}
		for before := d.False(); !d.Equal(set, before); {
			before = set
			for k := buffers - 1; k >= 0; k-- {
				set = d.Or(set, d.Replace(d.AndExist(written[k], set, moves[k]), forward))
			}
		}
		if !d.Equal(set, d.True()) {
			b.Fatal("rudd has missed states")
		}
	}

	ours := func(saturate bool) {
		m := unlimited(1 << 18)
		var moves []Relation
		for k := range buffers {
			more, less := False, True
			if k < buffers-1 {
				less = False
			}
			for n := range uint64(full) {
				if more = m.Or(more, m.And(m.Number(k*width, width, n), m.NextNumber(k*width, width, n+1))); k < buffers-1 {
					less = m.Or(less, m.And(m.Number((k+1)*width, width, n+1), m.NextNumber((k+1)*width, width, n)))
				}
			}
			moves = append(moves, Relation{m.And(more, less), m.Number(k*width, min(bits-k*width, 2*width), ^uint64(0))})
		}
		set, scope := m.Single(make([]bool, bits)), m.Scope()
		if saturate {
			set = m.Saturate(m.NewSystem(moves, false, fieldsOf(width)), set, True, func() {})
		}
		for before := False; !saturate && set != before; scope.Keep(set, before) {
			before = set
			for k := buffers - 1; k >= 0; k-- {
				set = m.Or(set, m.Image(set, moves[k]))
			}
		}
		if set != True {
			b.Fatal("states are missing")
		}
	}

	var took [3]time.Duration
	for b.Loop() {
		for i, work := range []func(){withRudd, func() { ours(false) }, func() { ours(true) }} {
			start := time.Now()
			work()
			took[i] += time.Since(start)
		}
	}
	b.ReportMetric(took[0].Seconds()/took[1].Seconds(), "x-chained")
	b.ReportMetric(took[0].Seconds()/took[2].Seconds(), "x-saturated")
}

type fieldsOf int

func (width fieldsOf) Floor(bit int) int { return bit - bit%int(width) }
func (fieldsOf) Hub(int) bool            { return false }
