package layout

import (
	"math/bits"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/rows"
	"github.com/codacheck/coda/internal/search/explicit/space"
)

// A Table holds the stored facts of one predicate.
type Table struct {
	datalog.Predicate
	Version int // counts its changes
	Shape

	thresholds *space.Thresholds
	growth     growth
	initial    *rows.Set // the facts at the start
	missed     *rows.Set // all that ever did not fit
	// expected has, by column, a few symbols and small numbers that effects name. The last state of
	// a protocol turns up late, and a bit for it then would move nearly all the states.
	expected   [][]datalog.Const
	conflicts  []uint64 // for facts that were stored together, the columns in which they differ
	longest    int      // the most facts that a list of it has had to hold
	gains      int      // how often it has gained slots once the states were many
	sparse     bool     // see becomesSparse
	tolerated  int      // the bits that it may take before its shape is chosen again
	promotions int      // how often it has ceased to be a tree
}

// A Shape is one way to hold a predicate.
type Shape struct {
	Keys   []int    // the columns that name a slot
	Values []Column // the others

	SlotKeys *rows.Set
	Slots    []*Slot // by row of SlotKeys
	Moving   []*Slot // those that have bits
	Spans    []Span  // where they lie

	// Tree, unless nil, has all the facts. The one slot then holds its root.
	Tree *Tree

	// List means that the slots have no keys, and hold the codes in order (list.go).
	List bool

	Grid Grid

	find *rows.Index
	size int // of a moving slot, in bits
}

// A Slot holds the code of at most one fact.
type Slot struct {
	Field
	Start  uint64 // the code at the start
	Key    []datalog.Const
	moving bool
}

// A Span is the bits of a table in one word, with their codes at the start.
type Span struct {
	Word        int
	Mask, Start uint64
}

// Code returns what the slot holds: 0 for no fact.
func (s *Slot) Code(key []uint64) uint64 { return s.Get(key) ^ s.Start }

// Store writes a code, unless the slot has no bits for it.
func (s *Slot) Store(key []uint64, code uint64) bool {
	if code ^= s.Start; code > s.Mask {
		return false
	}
	s.Put(key, code)
	return true
}

func newTable(p *datalog.Program, id datalog.Predicate, written []datalog.Atom, thresholds *space.Thresholds) *Table {
	t := &Table{Predicate: id, thresholds: thresholds, growth: growth{exact: thresholds.ExactRange},
		initial: rows.New(id.Arity), missed: rows.New(id.Arity), tolerated: thresholds.FewBits}
	for _, f := range p.Stored(datalog.Context{}, core.Any(id)) {
		t.initial.Append(f.Args())
	}
	t.expected = make([][]datalog.Const, id.Arity)
	for _, a := range written {
		for i, arg := range a.Args {
			n, isInt := arg.Const.Int()
			if core.IsConst(arg) && (!isInt || uint64(n) < thresholds.ExactRange) && !slices.Contains(t.expected[i], arg.Const) &&
				uint64(len(t.expected[i])) < thresholds.ExactRange-1 {
				t.expected[i] = append(t.expected[i], arg.Const)
			}
		}
	}
	t.reshape(&observation{facts: rows.New(id.Arity)}, false)
	return t
}

// Keyed reports whether each fact has one slot that it can be in.
func (s *Shape) Keyed() bool { return s.Tree == nil && !s.List }

// Find returns the slot with the given key columns, or nil.
func (s *Shape) Find(key []datalog.Const) *Slot {
	if i := s.find.Last(key); i >= 0 {
		return s.Slots[i]
	}
	return nil
}

// Locate returns the place of a column in a slot's key, or else its part of the code.
func (s *Shape) Locate(column int) (key int, value *Column) {
	if at := slices.IndexFunc(s.Values, func(c Column) bool { return c.Index == column }); at >= 0 {
		return -1, &s.Values[at]
	}
	return slices.Index(s.Keys, column), nil
}

func (s *Shape) key(buffer, row []datalog.Const) []datalog.Const {
	for _, column := range s.Keys {
		buffer = append(buffer, row[column])
	}
	return buffer
}

func (s *Shape) slotOf(row []datalog.Const) *Slot {
	var buffer [8]datalog.Const
	return s.Find(s.key(buffer[:0], row))
}

// code returns the code of a fact, or 0 if it has none.
func (s *Shape) code(row []datalog.Const) (code uint64) {
	for i := range s.Values {
		part, ok := s.Values[i].Encode(row[s.Values[i].Index])
		if !ok {
			return 0
		}
		code |= part
	}
	return max(code, 1)
}

// row writes out the fact with a code in a slot.
func (s *Shape) row(buffer []datalog.Const, slot *Slot, code uint64) []datalog.Const {
	arity := len(s.Keys) + len(s.Values)
	row := slices.Grow(buffer[:0], arity)[:arity]
	for i, column := range s.Keys {
		row[column] = slot.Key[i]
	}
	for i := range s.Values {
		row[s.Values[i].Index] = s.Values[i].Value(code)
	}
	return row
}

// slot returns the slot of a fact, which it adds if need be.
func (s *Shape) slot(row []datalog.Const) *Slot {
	var buffer [8]datalog.Const
	i, fresh := s.SlotKeys.Add(s.key(buffer[:0], row))
	if fresh {
		s.Slots = append(s.Slots, &Slot{Key: s.SlotKeys.Row(i)})
	}
	return s.Slots[i]
}

// admitValues gives a fact a code. The codes of others may change.
func (s *Shape) admitValues(row []datalog.Const, g growth) {
	for i := range s.Values {
		s.Values[i].admit(row[s.Values[i].Index], g)
	}
	s.measure()
}

// measure gives the columns their places in a code.
func (s *Shape) measure() {
	s.size = 0
	for i := range s.Values {
		c := &s.Values[i]
		size := bits.Len64(max(c.ints+c.span, 1) - 1)
		c.shift, c.mask = uint(s.size), 1<<size-1
		if s.size += size; c.outliers > mostOutliers {
			s.size += widestSlot // each new one would move the states
		}
	}
	s.size = max(s.size, 1)
}

func (s *Shape) move(slot *Slot) {
	if !slot.moving {
		slot.moving, s.Moving = true, append(s.Moving, slot)
	}
}

// admit lets a fact be told and retracted, once the codes at the start are renewed and the slots placed.
func (t *Table) admit(row []datalog.Const) {
	if t.admitValues(row, t.growth); !t.List {
		t.move(t.slot(row))
	}
}

func (t *Table) renewStarts() {
	if t.List {
		t.renewListStarts()
		return
	}
	for row := range t.initial.All {
		t.slotOf(row).Start = t.code(row)
	}
}

func (s *Shape) bits() int { return s.size * len(s.Moving) }

// changes visits the facts in which a key differs from the start: first those that it lacks.
func (s *Shape) changes(key []uint64, visit func(row []datalog.Const, stored bool)) {
	if s.Tree != nil {
		s.Tree.diff(uint32(s.Moving[0].Start), uint32(s.Moving[0].Code(key)), visit)
		return
	} else if s.List {
		s.listChanges(key, visit)
		return
	}
	var row []datalog.Const
	for _, stored := range []bool{false, true} {
		for _, slot := range s.Moving {
			if slot.Get(key) == 0 {
				continue
			}
			code := slot.Start
			if stored {
				code = slot.Code(key)
			}
			if code != 0 {
				row = s.row(row, slot, code)
				visit(row, stored)
			}
		}
	}
}

// Count returns the number of facts in a key.
func (s *Shape) Count(key []uint64) int {
	if s.Tree != nil {
		return s.Tree.size(uint32(s.Moving[0].Code(key)))
	}
	n := len(s.Slots) - len(s.Moving)
	if len(s.Values) == 0 {
		for _, span := range s.Spans {
			n += bits.OnesCount64(key[span.Word]&span.Mask ^ span.Start)
		}
		return n
	}
	for _, slot := range s.Moving {
		n += int(min(slot.Code(key), 1))
	}
	return n
}

// Possible returns how many facts can come and go, or limit if it is that many or more.
func (s *Shape) Possible(limit int) int {
	if !s.Keyed() {
		return limit
	}
	n := uint64(len(s.Moving))
	for _, c := range s.Values {
		n = min(n, uint64(limit)) * min(c.ints+c.span-c.first, uint64(limit))
	}
	return int(min(n, uint64(limit)))
}

// EachPossible visits those facts.
func (s *Shape) EachPossible(visit func(row []datalog.Const, slot *Slot, code uint64)) {
	var each func(slot *Slot, columns []Column, code uint64)
	each = func(slot *Slot, columns []Column, code uint64) {
		if len(columns) == 0 {
			visit(s.row(nil, slot, max(code, 1)), slot, max(code, 1))
			return
		}
		for c, n := &columns[0], columns[0].first; n < c.ints+c.span; n++ {
			each(slot, columns[1:], code|n<<c.shift)
		}
	}
	for _, slot := range s.Moving {
		each(slot, s.Values, 0)
	}
}

// SpansOf returns the bits of some tables together, without their codes at the start.
func SpansOf(tables []*Table) (spans []Span) {
	for _, t := range tables {
		for _, span := range t.Spans {
			i := slices.IndexFunc(spans, func(s Span) bool { return s.Word == span.Word })
			if i < 0 {
				i, spans = len(spans), append(spans, Span{Word: span.Word})
			}
			spans[i].Mask |= span.Mask
		}
	}
	return spans
}
