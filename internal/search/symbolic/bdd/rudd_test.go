package bdd

import (
	"errors"
	"math/rand/v2"
	"testing"

	"github.com/dalzilio/rudd"
)

// A twin is one function in both libraries.
type twin struct {
	ours   Node
	theirs rudd.Node
}

type twinRelation struct {
	Relation
	theirs rudd.Node // over all the bits
}

type twins struct {
	*testing.T
	*rand.Rand
	m       *Manager
	b       *rudd.BDD
	bits    int
	forward rudd.Replacer // from the next bits to the present ones
	back    rudd.Replacer
	now     rudd.Node
	next    rudd.Node
}

func unlimited(collect int) *Manager {
	return New(Limits{Spend: func(int) error { return nil }, Reserve: func(int) error { return nil }, Collect: collect})
}

func newRudd(tb testing.TB, bits int) (b *rudd.BDD, forward, back rudd.Replacer, now, next rudd.Node) {
	b, err := rudd.New(2*bits, rudd.Nodesize(1<<14), rudd.Cachesize(1<<12), rudd.Cacheratio(50))
	if err != nil {
		tb.Fatal(err)
	}
	var even, odd []int
	for i := range bits {
		even, odd = append(even, 2*i), append(odd, 2*i+1)
	}
	forward, err1 := b.NewReplacer(odd, even)
	back, err2 := b.NewReplacer(even, odd)
	if err := errors.Join(err1, err2); err != nil {
		tb.Fatal(err)
	}
	return b, forward, back, b.Makeset(even), b.Makeset(odd)
}

func newTwins(t *testing.T, seed uint64) *twins {
	w := &twins{T: t, Rand: rand.New(rand.NewPCG(seed, 0xbdd)), m: unlimited(8), bits: 7}
	w.b, w.forward, w.back, w.now, w.next = newRudd(t, w.bits)
	return w
}

// formula returns a random function of the variables at some levels.
func (w *twins) formula(levels []int, depth int) twin {
	if depth == 0 {
		level := levels[w.IntN(len(levels))]
		if level%2 == 1 {
			return twin{w.m.NextBit(level / 2), w.b.Ithvar(level)}
		}
		return twin{w.m.Bit(level / 2), w.b.Ithvar(level)}
	}
	x, y := w.formula(levels, depth-1), w.formula(levels, w.IntN(depth))
	switch w.IntN(4) {
	case 0:
		return twin{w.m.And(x.ours, y.ours), w.b.And(x.theirs, y.theirs)}
	case 1:
		return twin{w.m.Union([]Node{x.ours, y.ours.Not()}), w.b.Imp(y.theirs, x.theirs)}
	case 2:
		return twin{w.m.Diff(x.ours, y.ours), w.b.And(x.theirs, w.b.Not(y.theirs))}
	}
	return twin{w.m.Iff(x.ours, y.ours), w.b.Equiv(x.theirs, y.theirs)}
}

func (w *twins) set() twin { return w.formula([]int{0, 2, 4, 6, 8, 10, 12}, 4) }

// relation reads the first bit, which the layout calls a hub, and a few neighbours, and writes some of those.
func (w *twins) relation() twinRelation {
	first, levels, writes, frame := w.IntN(w.bits), []int{0}, True, w.b.True()
	for i := range w.bits {
		near := first <= i && i < first+3
		if near {
			levels = append(levels, 2*i)
		}
		if near && (i == first || w.IntN(2) == 0) {
			levels, writes = append(levels, 2*i+1), w.m.And(writes, w.m.Bit(i))
		} else {
			frame = w.b.And(frame, w.b.Equiv(w.b.Ithvar(2*i), w.b.Ithvar(2*i+1)))
		}
	}
	x, y := w.formula(levels, 3), w.formula(levels, 2)
	return twinRelation{Relation{w.m.Pin(w.m.And(x.ours, y.ours)), w.m.Pin(writes)}, w.b.And(x.theirs, y.theirs, frame)}
}

func (w *twins) image(set rudd.Node, r twinRelation, backward bool) rudd.Node {
	if backward {
		return w.b.AndExist(w.next, w.b.Replace(set, w.back), r.theirs)
	}
	return w.b.Replace(w.b.AndExist(w.now, set, r.theirs), w.forward)
}

// same compares two sets state by state, and by their counts.
func (w *twins) same(what string, ours Node, theirs rudd.Node) {
	w.Helper()
	for n := range 1 << w.bits {
		state, at := make([]bool, w.bits), theirs
		for i := range state {
			state[i] = n>>i&1 != 0
		}
		for !w.b.Equal(at, w.b.True()) && !w.b.Equal(at, w.b.False()) {
			if state[w.b.Label(at)/2] {
				at = w.b.High(at)
			} else {
				at = w.b.Low(at)
			}
		}
		if w.m.Has(ours, state) != w.b.Equal(at, w.b.True()) {
			w.Fatalf("%s differs in %v", what, state)
		}
	}
	want := w.b.Satcount(theirs)
	if got := w.m.NewCounter(w.bits).Count(ours); got.Cmp(want.Rsh(want, uint(w.bits))) != 0 {
		w.Fatalf("%s has %v states, want %v", what, got, want)
	}
}

type pairsUnderAHub struct{}

func (pairsUnderAHub) Floor(bit int) int { return max(0, bit-1+bit%2) }
func (pairsUnderAHub) Hub(bit int) bool  { return bit == 0 }

func TestOperationsAgreeWithRudd(t *testing.T) {
	for seed := range uint64(150) {
		w := newTwins(t, seed)
		m, b := w.m, w.b
		x, y, r, s := w.set(), w.set(), w.relation(), w.relation()
		m.Scope().Keep() // collects, and must keep all that was handed out
		w.same("a formula", x.ours, x.theirs)
		if m.Meet(x.ours, y.ours) == b.Equal(b.And(x.theirs, y.theirs), b.False()) {
			t.Fatalf("seed %d: Meet is wrong", seed)
		}
		if x.ours != False && !m.Meet(m.Single(m.Pick(x.ours, w.bits)), x.ours) {
			t.Fatalf("seed %d: Pick is wrong", seed)
		}
		w.same("Exists", m.Exists(x.ours, m.And(m.Bit(1), m.Bit(4))), b.Exist(x.theirs, b.Makeset([]int{2, 8})))
		w.same("Image", m.Image(x.ours, r.Relation), w.image(x.theirs, r, false))
		w.same("Preimage", m.Preimage(x.ours, r.Relation), w.image(x.theirs, r, true))
		w.same("Either", m.Image(x.ours, m.Either(r.Relation, s.Relation)), b.Or(w.image(x.theirs, r, false), w.image(x.theirs, s, false)))
		w.same("Then", m.Image(x.ours, m.Then(r.Relation, s.Relation)), w.image(w.image(x.theirs, r, false), s, false))
	}
}

func TestSaturationAgreesWithAFixpointInRudd(t *testing.T) {
	grew := 0
	for seed := range uint64(150) {
		w, backward := newTwins(t, seed), seed%2 == 1
		m, b := w.m, w.b
		x, y, within := w.set(), w.set(), twin{True, w.b.True()}
		if seed%3 == 0 {
			within = w.set()
		}
		var twins []twinRelation
		var relations []Relation
		for range 1 + w.IntN(12) {
			r := w.relation()
			twins, relations = append(twins, r), append(relations, r.Relation)
		}
		start, want := m.And(m.And(x.ours, y.ours), within.ours), b.And(x.theirs, y.theirs, within.theirs)
		for before := b.False(); !b.Equal(before, want); {
			before = want
			for _, r := range twins {
				want = b.Or(want, b.And(within.theirs, w.image(want, r, backward)))
			}
		}
		got := m.Saturate(m.NewSystem(relations, backward, pairsUnderAHub{}), start, within.ours, func() {})
		if w.same("Saturate", got, want); got != start && got != within.ours {
			grew++
		}
	}
	if grew < 50 {
		t.Errorf("only %d closures were neither their start nor everything", grew)
	}
}
