package layout

import (
	"cmp"
	"iter"
	"math/bits"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/search/explicit/rows"
)

// A state may have only a few of very many facts: messages with their timestamps, or the items of a queue by
// their sequence numbers. A slot for each would make the keys long. So a list has no key columns, and as many
// slots as the most facts that were ever stored together. Those hold the codes in falling order, which makes
// the empty ones last. A column that grows keeps the order of its values, so that order lasts too.

// orList returns a list instead of a shape with many bits, if that has far fewer. For one that is sparse, twice as many will do.
func (t *Table) orList(keyed *Shape, changed *rows.Set) *Shape {
	limits := t.thresholds
	if t.longest = max(t.longest, t.initial.N, 1); keyed.bits() <= limits.FewBits && !t.sparse || t.longest > limits.MostListed || t.Arity == 0 {
		return keyed
	}
	list, percent := t.list(changed), limits.ListPercent
	if t.sparse {
		percent *= 4
	}
	if list.size > widestSlot || 100*list.bits() > percent*keyed.bits() {
		return keyed
	}
	t.tolerated = max(keyed.bits(), list.bits()*3/2) // its facts may yet pile up
	return list
}

// becomesSparse reports whether a table that has just gained slots is now found to use few of them. New keys late in a search are
// mostly times or sequence numbers, and the sooner they are listed, the fewer states must move. So it looks at the
// latest of the n states, for whether a third of the slots are unused, or a list would have a third of the bits.
func (t *Table) becomesSparse(old *Shape, states iter.Seq[[]uint64], n int) bool {
	if t.List || t.sparse || !t.growth.many || len(t.Moving) == len(old.Moving) {
		return false
	} else if t.gains++; t.gains < 4 || t.gains > 8 && t.gains&(t.gains-1) != 0 {
		return false
	}
	used, longest := map[*Slot]bool{}, 0
	for key := range states {
		if n--; n >= t.thresholds.FirstReview {
			continue
		}
		longest = max(longest, old.Count(key))
		for _, slot := range old.Moving {
			if slot.Get(key) != 0 {
				used[slot] = true
			}
		}
	}
	slots := len(old.Moving)
	t.sparse = 3*len(used) <= 2*slots || 3*longest*(bits.Len(uint(slots))+old.size) <= old.bits()
	return t.sparse
}

// list returns the shape of a list for the facts so far.
func (t *Table) list(changed *rows.Set) *Shape {
	s := t.shape(0)
	s.List = true
	for row := range t.initial.All {
		s.admitValues(row, t.growth)
	}
	for row := range changed.All {
		s.admitValues(row, t.growth)
	}
	t.expect(s)
	s.lengthen(t.longest)
	return s
}

func (s *Shape) lengthen(slots int) {
	for len(s.Slots) < slots {
		s.Slots = append(s.Slots, &Slot{})
		s.move(s.Slots[len(s.Slots)-1])
	}
}

func (t *Table) renewListStarts() {
	var codes []uint64
	for row := range t.initial.All {
		codes = append(codes, t.code(row))
	}
	slices.SortFunc(codes, func(a, b uint64) int { return cmp.Compare(b, a) })
	for i, code := range codes {
		t.Slots[i].Start = code
	}
}

// insert reports whether the list has the code afterwards. Otherwise it is full.
func (s *Shape) insert(key []uint64, code uint64) bool {
	at := slices.IndexFunc(s.Slots, func(slot *Slot) bool { return slot.Code(key) <= code })
	if at >= 0 && s.Slots[at].Code(key) == code {
		return true
	} else if s.Slots[len(s.Slots)-1].Code(key) != 0 {
		return false
	}
	for _, slot := range s.Slots[at:] {
		old := slot.Code(key)
		slot.Store(key, code)
		code = old
	}
	return true
}

// drop removes the facts that match a pattern from a list.
func (w *Writer) drop(t *Table, key []uint64, p Pattern) {
	kept := 0
	for _, slot := range t.Slots {
		code := slot.Code(key)
		if code == 0 {
			return
		}
		slot.Store(key, 0)
		if w.row = t.row(w.row, slot, code); !p.matches(w.row) {
			t.Slots[kept].Store(key, code)
			kept++
		}
	}
}

// listChanges is changes for a list.
func (s *Shape) listChanges(key []uint64, visit func(row []datalog.Const, stored bool)) {
	var row []datalog.Const
	lacking := func(from, in func(*Slot) uint64, stored bool) {
		for _, slot := range s.Moving {
			if code := from(slot); code != 0 && !slices.ContainsFunc(s.Moving, func(other *Slot) bool { return in(other) == code }) {
				row = s.row(row, slot, code)
				visit(row, stored)
			}
		}
	}
	start, now := func(slot *Slot) uint64 { return slot.Start }, func(slot *Slot) uint64 { return slot.Code(key) }
	lacking(start, now, false)
	lacking(now, start, true)
}
