package layout

import (
	"math/bits"
	"slices"

	"github.com/codacheck/coda/datalog"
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

// A Column numbers the values of one argument: first those that are listed, and then a range of integers.
type Column struct {
	Index int
	shift uint
	mask  uint64

	first    uint64          // 1 in the first column, so that no fact has the code 0
	listed   []datalog.Const // from first on
	codes    map[datalog.Const]uint64
	outliers int    // the integers among them, which the range may since have reached
	ints     uint64 // the code of least
	least    int64
	span     uint64
}

// Value returns the column's part of a fact's code.
func (c *Column) Value(code uint64) datalog.Const {
	if code = code >> (c.shift & 63) & c.mask; code >= c.ints {
		return datalog.Int(c.least + int64(code-c.ints))
	}
	return c.listed[code-c.first]
}

// Encode returns a value's part of a code, if the column has one for it.
func (c *Column) Encode(v datalog.Const) (uint64, bool) {
	n, ok := v.Int()
	ranged := ok && uint64(n-c.least) < c.span
	switch {
	case ranged && c.outliers == 0:
	case len(c.listed) > 8:
		if code, ok := c.codes[v]; ok {
			return code << (c.shift & 63), true
		}
	default:
		if i := slices.Index(c.listed, v); i >= 0 {
			return (c.first + uint64(i)) << (c.shift & 63), true
		}
	}
	return (uint64(n-c.least) + c.ints) << (c.shift & 63), ranged
}

// Ranged is Encode for the integers of the range, and is inlined. It may fail where Encode does not.
// An integer of the range is its own hash, and no other constant has one so small.
func (c *Column) Ranged(v datalog.Const) (uint64, bool) {
	offset := v.Hash() - uint64(c.least)
	return (offset + c.ints) << (c.shift & 63), offset < c.span && c.outliers == 0
}

// Bits returns the column's bits within a code.
func (c *Column) Bits() uint64 { return c.mask << (c.shift & 63) }

// Integers further apart than this are listed, and so are those near the ends of int64.
const (
	widestRange  = 1 << 44
	mostOutliers = 64
)

// growth says how ranges grow. A circuit has an input for each value, so at first they do
// exactly. But a new bit or a new least value moves the states, so later they double, and then quadruple.
type growth struct {
	exact uint64 // the widest range that is small
	late  bool   // the states are many
}

// admit makes room for a value.
func (c *Column) admit(v datalog.Const, g growth) {
	exact := g.exact
	if _, ok := c.Encode(v); ok {
		return
	}
	n, ok := v.Int()
	least, most := n, n
	if c.span > 0 {
		least, most = min(n, c.least), max(n, c.least+int64(c.span-1))
	}
	if !ok || n < -1<<61 || n > 1<<61 || most-least >= widestRange {
		if c.codes == nil {
			c.codes = map[datalog.Const]uint64{}
		}
		c.codes[v], c.listed = c.ints, append(c.listed, v)
		if c.ints++; ok {
			c.outliers++
		}
		return
	}
	span := uint64(most-least) + 1
	if span > exact || g.late {
		if least > 0 && least < int64(span) && span > exact { // a wide range that starts near 0 mostly gets there
			least, span = 0, uint64(most)+1
		}
		size := bits.Len64(c.ints + span - 1)
		if span > exact*exact {
			size++
		}
		span = 1<<size - c.ints
	}
	if n < c.least && c.span > 0 {
		// What counts down mostly ends at 0.
		if least = most - int64(span) + 1; n >= 0 && (least < 0 || most < int64(exact)) {
			least, span = 0, max(span, uint64(most)+1)
		}
	}
	c.least, c.span = least, span
}

func newTable(p *datalog.Program, id datalog.Predicate, written []datalog.Atom, thresholds *space.Thresholds) *Table {
	t := &Table{Predicate: id, thresholds: thresholds, growth: growth{exact: thresholds.ExactRange},
		initial: rows.New(id.Arity), missed: rows.New(id.Arity), tolerated: thresholds.FewBits}
	for _, f := range p.Stored(datalog.Context{}, datalog.Atom{Name: id.Name, Args: slices.Repeat([]datalog.Term{{Var: "_"}}, id.Arity)}) {
		t.initial.Append(f.Args())
	}
	t.expected = make([][]datalog.Const, id.Arity)
	for _, a := range written {
		for i, arg := range a.Args {
			n, isInt := arg.Const.Int()
			if arg.Op == 0 && arg.Var == "" && (!isInt || uint64(n) < thresholds.ExactRange) && !slices.Contains(t.expected[i], arg.Const) &&
				uint64(len(t.expected[i])) < thresholds.ExactRange-1 {
				t.expected[i] = append(t.expected[i], arg.Const)
			}
		}
	}
	t.reshape(&survey{facts: rows.New(id.Arity)}, false)
	return t
}

// A Grid is an array of the slots, if their keys have at most two columns and lie close together.
type Grid struct {
	slots                        []*Slot
	leastX, leastY, sizeX, sizeY uint64
}

// Valid reports whether there is a grid.
func (g *Grid) Valid() bool { return g.slots != nil }

// At returns the slot with a key, or nil. A column that the key lacks must be 0.
func (g *Grid) At(x, y datalog.Const) *Slot {
	if i, j := x.Hash()-g.leastX, y.Hash()-g.leastY; i < g.sizeX && j < g.sizeY {
		return g.slots[i*g.sizeY+j]
	}
	return nil
}

func newGrid(slots []*Slot) (g Grid) {
	if len(slots) == 0 || len(slots[0].Key) > 2 {
		return g
	}
	coordinate := func(s *Slot, i int) int64 {
		if i < len(s.Key) {
			return int64(s.Key[i].Hash())
		}
		return 0
	}
	extent := func(i int) (least, size uint64) {
		low, high := coordinate(slots[0], i), coordinate(slots[0], i)
		for _, s := range slots {
			low, high = min(low, coordinate(s, i)), max(high, coordinate(s, i))
		}
		return uint64(low), min(uint64(high-low), 1<<30) + 1
	}
	g.leastX, g.sizeX = extent(0)
	g.leastY, g.sizeY = extent(1)
	if g.sizeX*g.sizeY > uint64(1024+8*len(slots)) {
		return Grid{}
	}
	g.slots = make([]*Slot, g.sizeX*g.sizeY)
	for _, s := range slots {
		g.slots[(uint64(coordinate(s, 0))-g.leastX)*g.sizeY+uint64(coordinate(s, 1))-g.leastY] = s
	}
	return g
}

// Find returns the slot with the given key columns, or nil.
func (s *Shape) Find(key []datalog.Const) *Slot {
	if i := s.find.Last(key); i >= 0 {
		return s.Slots[i]
	}
	return nil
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
	t.admitValues(row, t.growth)
	t.move(t.slot(row))
}

func (t *Table) renewStarts() {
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
	if s.Tree != nil {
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
