package layout

import (
	"iter"
	"math/bits"
	"slices"

	"github.com/codacheck/coda/datalog"
)

// A table that has ceased to be a tree this often, and become one again, stays one.
const mostPromotions = 4

// Due reports whether so many states call for another look at the trees.
func (l *Layout) Due(states int) bool { return l.promotable && states >= l.review }

func (t *Table) promotable() bool { return t.Tree != nil && t.promotions < mostPromotions }

// Controls says what their numbers need.
type Controls struct {
	Bits, FixedBits int                 // for those that keep coming, and for the others
	Renumber        func(uint64) uint64 // unless nil, the numbers have changed
}

// Revise makes room for what the writers have missed, and for the controls. states are the n keys so far.
// It returns nil if those are still valid, and otherwise what makes a Recoder for each goroutine.
func (l *Layout) Revise(writers []*Writer, controls Controls, states iter.Seq[[]uint64], n int) func() Recoder {
	old, due := l.snapshot(), l.Due(n)
	if due {
		l.review = 4 * n
	}
	l.Epoch++
	var changed []*Table
	moved, late := false, n >= 4*l.thresholds.FirstReview
	for i, t := range l.tables {
		t.growth.many, t.growth.late = n >= l.thresholds.FirstReview, late
		if missed := t.gather(writers); missed != nil {
			moved = t.grow(missed, &old.tables[i], states, n) || moved
			changed = append(changed, t)
		} else if due && t.promotable() {
			moved = t.promote(states) || moved
		}
	}
	for _, w := range writers {
		w.misses = nil
	}
	controlBits, needed := l.Control.size(), controls.Bits
	if controls.Renumber != nil {
		controlBits, moved = max(controls.FixedBits, needed+l.thresholds.ControlBits), true
	} else if crowded := needed > l.thresholds.ControlBits && needed+2 >= controlBits; needed > controlBits || crowded && moved && l.free(n) > 16 {
		controlBits, moved = min(max(needed, controlBits+l.thresholds.ControlBits), widestSlot), true
	}
	if moved {
		if late && !l.dense(n) {
			l.reachLimits(old)
		}
		if l.place(controlBits); l.pad(n) {
			l.place(controlBits)
		}
		return func() Recoder { return l.recoder(old, controls.Renumber) }
	}
	for _, t := range changed {
		for _, s := range t.Moving {
			if s.Mask == 0 {
				s.Field = l.allocate(t.size)
			}
		}
	}
	if l.index(changed); l.Width != old.width {
		return func() Recoder { return l.recoder(old, controls.Renumber) }
	}
	return nil
}

// dense reports whether n states may yet fill a bitmap of all keys.
func (l *Layout) dense(n int) bool { return l.Size() <= bits.Len(uint(n))+8 }

// free returns the bits by which the keys of n states can grow at no cost.
func (l *Layout) free(n int) (free int) {
	if n < l.thresholds.FirstReview || l.dense(n) {
		return 0
	}
	for _, used := range l.used {
		free += max(l.thresholds.WordBits-used, 0)
	}
	return free
}

const mostPadding = 5

// pad shares most of the free bits among the ranges that are likely to grow again, since the states are being moved anyway, so that each has as many to spare.
// Those are the ones that have grown late, if they are wide. Each time, less will do for that. It reports whether there were any.
func (l *Layout) pad(n int) bool {
	likely := func(yield func(*Table, *Column) bool) {
		for _, t := range l.tables {
			for i := range t.Values {
				if c := &t.Values[i]; c.growths > 0 && c.span > 2*l.thresholds.ExactRange>>min(c.growths-1, 2) && !yield(t, c) {
					return
				}
			}
		}
	}
	lacking := func(spare int) (sum int) {
		for t, c := range likely {
			sum += c.lacking(spare) * len(t.Moving)
		}
		return sum
	}
	spare := mostPadding
	for lacking(spare) > l.free(n)*2/3 {
		spare--
	}
	if lacking(spare) == 0 {
		return false
	}
	for t, c := range likely {
		if more := c.lacking(spare); more > 0 {
			t.widen(c, more)
		}
	}
	return true
}

// widen gives a range more bits, unless the slots have no room for those.
func (t *Table) widen(c *Column, more int) bool {
	if t.size+more > widestSlot {
		return false
	}
	t.tolerated += more * len(t.Moving)
	c.pad(more)
	t.measure()
	t.renewStarts()
	return true
}

// gather returns the facts that the writers have missed, in order, or nil. It notes their conflicts.
func (t *Table) gather(writers []*Writer) (missed [][]datalog.Const) {
	for _, w := range writers {
		if m := w.misses[t]; m != nil {
			missed = slices.AppendSeq(missed, m.facts.All)
			if m.full {
				t.longest = max(t.longest, len(t.Slots)+1)
			}
			for _, c := range m.conflicts {
				t.conflicts = withConflict(t.conflicts, c)
			}
		}
	}
	slices.SortFunc(missed, Compare)
	for _, row := range missed {
		t.missed.Add(row)
	}
	return missed
}

// grow admits facts, and reports whether the codes or the size of earlier ones have changed.
func (t *Table) grow(missed [][]datalog.Const, old *Shape, states iter.Seq[[]uint64], n int) bool {
	var key uint64
	for _, column := range t.Keys {
		key |= 1 << column
	}
	refuted := !t.List && slices.ContainsFunc(t.conflicts, func(c uint64) bool { return c&key == 0 })
	if !refuted {
		for _, row := range missed {
			t.admit(row)
		}
		most := t.thresholds.MostSlots
		if t.List {
			most = t.thresholds.MostListed
			t.lengthen(t.longest)
		}
		if t.size <= widestSlot && t.bits() <= t.tolerated && len(t.Moving) <= most && !t.becomesSparse(old, states, n) {
			for i := range t.Values {
				if c := &t.Values[i]; t.growth.many && c.mask > old.Values[i].mask {
					c.growths, c.needed = c.growths+1, bits.Len64(c.mask)
				}
			}
			if sameCodes(old, &t.Shape) {
				return len(old.Moving) > 0 && old.size != t.size
			}
			t.renewStarts()
			return len(old.Moving) > 0
		}
	}
	t.Shape = *old
	s := t.observe(states)
	if s == nil {
		return t.plant()
	}
	return t.reshape(s, !refuted)
}

func (t *Table) promote(states iter.Seq[[]uint64]) bool {
	s := t.observe(states)
	if s == nil || s.facts.N > 64*t.thresholds.MostSlots {
		t.promotions = mostPromotions
		return false
	}
	return t.reshape(s, true)
}

// sameCodes reports whether every code of a shape means the same once it has grown.
func sameCodes(old, grown *Shape) bool {
	return slices.EqualFunc(old.Values, grown.Values, func(a, b Column) bool {
		return a.shift == b.shift && (a.span == 0 || a.ints == b.ints && a.least == b.least)
	})
}
