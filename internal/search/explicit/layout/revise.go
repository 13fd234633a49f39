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

// Revise makes room for what the writers have missed, and for so many controls. states are the n keys so far.
// It returns nil if those are still valid.
func (l *Layout) Revise(writers []*Writer, controls int, states iter.Seq[[]uint64], n int) Recoder {
	old, due := l.snapshot(), l.Due(n)
	if due {
		l.review = 4 * n
	}
	l.Epoch++
	var changed []*Table
	moved, free := false, l.free(n)
	for i, t := range l.tables {
		t.growth.late = n >= 4*l.thresholds.FirstReview
		if missed := t.gather(writers); missed != nil {
			fields := max(len(t.Moving)*len(t.Values), 1)
			t.growth.spare = min(free/3/fields, mostSpare)
			free -= fields * t.growth.spare
			moved = t.grow(missed, &old.tables[i], states) || moved
			t.growth.spare = 0
			changed = append(changed, t)
		} else if due && t.promotable() {
			moved = t.promote(states) || moved
		}
	}
	for _, w := range writers {
		w.misses = nil
	}
	controlBits := l.Control.size()
	needed := bits.Len(uint(controls - 1))
	if crowded := needed > l.thresholds.ControlBits && needed+2 >= controlBits; needed > controlBits || crowded && moved && free > 16 {
		controlBits, moved = min(max(needed, controlBits+l.thresholds.ControlBits), 32), true
	}
	if moved {
		l.place(controlBits)
		return l.recoder(old)
	}
	for _, t := range changed {
		for _, s := range t.Moving {
			if s.Mask == 0 {
				s.Field = l.allocate(t.size)
			}
		}
	}
	if l.index(changed); l.Width != old.width {
		return l.recoder(old)
	}
	return nil
}

const mostSpare = 5

// free returns the bits by which a key of one word can grow at no cost. It has none while its n states may yet fill a bitmap.
func (l *Layout) free(n int) int {
	if size := l.Size(); l.Width == 1 && n >= l.thresholds.FirstReview && size > bits.Len(uint(n))+8 {
		return 64 - size
	}
	return 0
}

// gather returns the facts that the writers have missed, in order, or nil. It notes their conflicts.
func (t *Table) gather(writers []*Writer) (missed [][]datalog.Const) {
	for _, w := range writers {
		if m := w.misses[t]; m != nil {
			missed = slices.AppendSeq(missed, m.facts.All)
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
func (t *Table) grow(missed [][]datalog.Const, old *Shape, states iter.Seq[[]uint64]) bool {
	var key uint64
	for _, column := range t.Keys {
		key |= 1 << column
	}
	refuted := slices.ContainsFunc(t.conflicts, func(c uint64) bool { return c&key == 0 })
	if !refuted {
		for _, row := range missed {
			t.admit(row)
		}
		if t.size <= widestSlot && t.bits() <= t.tolerated && len(t.Moving) <= t.thresholds.MostSlots {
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
