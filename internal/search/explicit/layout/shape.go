package layout

import (
	"cmp"
	"iter"
	"math/bits"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/search/explicit/rows"
)

// Choosing a shape is finding a functional dependency in data. Two facts that are stored
// together refute every key that lacks all the columns in which they differ, so the keys
// that remain are the hitting sets of those differences (Mannila and Räihä, "Algorithms for
// Inferring Functional Dependencies from Relations", 1994). A table takes the minimal one
// that needs the fewest bits, and tries it on all the states so far before it moves them.

// An observation is what the states have shown of one table.
type observation struct {
	facts *rows.Set // that have changed
	// sets yields a key for each of the table's contents, and some twice. It is nil before the search.
	sets  iter.Seq[[]uint64]
	count int // of those, or fewer
}

const (
	widestSlot = 62
	// Beyond these, trying each subset of the columns takes too long.
	mostColumns = 5
	mostFacts   = 1 << 12
)

// differing returns the columns in which two facts differ.
func differing(a, b []datalog.Const) (columns uint64) {
	for i := range a {
		if a[i] != b[i] {
			columns |= 1 << i
		}
	}
	return columns
}

func withConflict(conflicts []uint64, c uint64) []uint64 {
	if slices.Contains(conflicts, c) {
		return conflicts
	}
	return append(conflicts, c)
}

// observe goes through the states. It gives up, with nil, at a set with more changes than a table could hold.
func (t *Table) observe(states iter.Seq[[]uint64]) *observation {
	old := t.Shape
	s := &observation{facts: rows.New(t.Arity)}
	s.sets = func(yield func([]uint64) bool) {
		seen, part := rows.New(len(old.Spans)), make([]datalog.Const, len(old.Spans))
		for key := range states {
			for i, span := range old.Spans {
				part[i] = datalog.Int(int64(key[span.Word] & span.Mask))
			}
			if seen.N < 1<<18 {
				if _, fresh := seen.Add(part); !fresh {
					continue
				}
			}
			if s.count = seen.N; !yield(key) {
				return
			}
		}
	}
	for row := range t.missed.All { // what is stored only inside a handler is in no state
		s.facts.Add(row)
	}
	for key := range s.sets {
		changes, facts := 0, t.initial.N
		old.changes(key, func(row []datalog.Const, stored bool) {
			s.facts.Add(row)
			if changes, facts = changes+1, facts-1; stored {
				facts += 2
			}
		})
		t.longest = max(t.longest, facts)
		if changes > 2*t.thresholds.MostSlots || old.Tree != nil && changes > t.thresholds.MostSlots {
			return nil
		}
	}
	return s
}

// keys returns the sets of columns that no conflict refutes, and of those only the minimal ones if asked.
func (t *Table) keys(facts int, minimal bool) (keys []uint64) {
	viable := func(key uint64) bool {
		return !slices.ContainsFunc(t.conflicts, func(c uint64) bool { return c&key == 0 })
	}
	add := func(key uint64) {
		if viable(key) && !(minimal && slices.ContainsFunc(keys, func(other uint64) bool { return other&^key == 0 })) {
			keys = append(keys, key)
		}
	}
	switch {
	case t.Arity > widestSlot:
	case t.Arity > mostColumns || facts > mostFacts && t.Arity > 2:
		for n := range t.Arity {
			add(1<<n - 1)
		}
	default:
		for key := range uint64(1)<<t.Arity - 1 {
			add(key)
		}
	}
	return keys
}

const allColumns = ^uint64(0)

// build returns the shape with a key, unless the initial facts refute it: then it notes the conflict.
func (t *Table) build(key uint64, changed *rows.Set) *Shape {
	s := t.shape(key)
	for i := range t.initial.N {
		row := t.initial.Row(i)
		if s.slot(row); len(s.Slots) == i { // each earlier row has the slot of its number
			var buffer [8]datalog.Const
			t.conflicts = withConflict(t.conflicts, differing(row, t.initial.Row(s.find.Last(s.key(buffer[:0], row)))))
			return nil
		}
		s.admitValues(row, t.growth)
	}
	for row := range changed.All {
		s.admitValues(row, t.growth)
		s.move(s.slot(row))
	}
	t.expect(s)
	return s
}

// shape returns one with a key and no slots.
func (t *Table) shape(key uint64) *Shape {
	s := &Shape{size: 1}
	for i := range t.Arity {
		if key == allColumns || key>>i&1 != 0 {
			s.Keys = append(s.Keys, i)
		} else {
			first := uint64(max(1-len(s.Values), 0))
			s.Values = append(s.Values, Column{Index: i, first: first, ints: first})
		}
	}
	s.SlotKeys = rows.New(len(s.Keys))
	s.find = s.SlotKeys.Index(rows.Prefix(len(s.Keys)))
	return s
}

// expect completes a shape with room for the values that effects name.
func (t *Table) expect(s *Shape) {
	for i := range s.Values {
		for _, v := range t.expected[s.Values[i].Index] {
			s.Values[i].admit(v, t.growth)
		}
	}
	s.measure()
}

// cheapest returns the best shape that no known conflict refutes, or nil if it has found another conflict.
func (t *Table) cheapest(changed *rows.Set, minimal bool) *Shape {
	var best *Shape
	least := 0
	consider := func(s *Shape, key uint64) {
		cost := 2 * s.size * max(len(s.Moving), min(len(s.Slots), t.thresholds.FewBits))
		if key&(key+1) != 0 { // goals mostly know the first columns
			cost += cost/2 + 1
		}
		if s.size <= widestSlot && (best == nil || cost < least) {
			best, least = s, cost
		}
	}
	for _, key := range t.keys(t.initial.N+changed.N, minimal) {
		s := t.build(key, changed)
		if s == nil {
			return nil
		}
		consider(s, key)
	}
	if best == nil || !minimal {
		consider(t.build(allColumns, changed), allColumns)
	}
	return best
}

// refuted tries a shape on the states, and notes the first conflict.
func (t *Table) refuted(s *Shape, sets iter.Seq[[]uint64]) bool {
	if sets == nil || len(s.Values) == 0 {
		return false
	}
	type holder struct {
		set int // for which row is valid
		row []datalog.Const
	}
	holders := make([]holder, len(s.Slots))
	var conflict uint64
	var buffer []datalog.Const
	set := 0
	for key := range sets {
		set++
		t.changes(key, func(row []datalog.Const, stored bool) {
			buffer = s.key(buffer[:0], row)
			i := s.find.Last(buffer)
			h := &holders[i]
			if h.set != set {
				if h.set, h.row = set, h.row[:0]; i < t.initial.N {
					h.row = append(h.row, t.initial.Row(i)...)
				}
			}
			if stored && len(h.row) > 0 {
				conflict = cmp.Or(conflict, differing(row, h.row))
			}
			if h.row = h.row[:0]; stored {
				h.row = append(h.row, row...)
			}
		})
		if conflict != 0 {
			t.conflicts = withConflict(t.conflicts, conflict)
			return true
		}
	}
	return false
}

// reshape chooses the shape anew, and reports whether it has changed.
// A table that is short of room may take any key, and else a minimal one.
func (t *Table) reshape(s *observation, crowded bool) bool {
	var shape *Shape
	for shape == nil || !shape.List && t.refuted(shape, s.sets) {
		if shape = t.cheapest(s.facts, !crowded); shape != nil {
			shape = t.orList(shape, s.facts)
		}
	}
	// Bits pay where facts combine freely. Where each state has a few of many, or one more than the last, they do not.
	limits, slots := t.thresholds, len(shape.Moving)
	sparse := shape.bits() > limits.FewBits && s.count < limits.SetsPerSlot*slots
	switch {
	case shape.List:
	case slots > limits.MostSlots || shape.bits() > 4*limits.MostSlots || sparse:
		return t.plant()
	case t.Tree != nil:
		t.promotions++
	}
	if t.Shape = *shape; !t.List {
		t.tolerated = max(limits.FewBits, 1<<bits.Len(uint(shape.bits())))
	}
	t.renewStarts()
	return true
}

// plant makes the table a tree, and reports whether it was none.
func (t *Table) plant() bool {
	if t.Tree != nil {
		return false
	}
	root := &Slot{}
	t.Shape = Shape{Tree: &Tree{arity: t.Arity}, Moving: []*Slot{root}, SlotKeys: rows.New(0), size: 32}
	for row := range t.initial.All {
		root.Start = uint64(t.Tree.with(uint32(root.Start), row, true))
	}
	return true
}
