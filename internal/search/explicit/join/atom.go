package join

import (
	"math/bits"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/plans"
	"github.com/codacheck/coda/internal/search/explicit/layout"
	"github.com/codacheck/coda/internal/search/explicit/rows"
)

// An atom finds the rows that match a literal.
type atom struct {
	prepare func() bool // computes the known columns and asks a callee; false makes the literal false; may be nil
	each    code        // calls next for each row

	known, binds []column
	constant     bool // the known columns are constants
	next         code

	// filter, unless nil, compiles next again. That code counts the rows which pass
	// the tests after the atom, as far as those depend on the row alone.
	filter func(passed *int) code
}

type column struct {
	index    int
	register *value
}

// Table returns nil for a predicate whose stored facts never change.
func (m *Machine) Table(p *predicate) *layout.Table {
	return m.layout.Table(datalog.Predicate{Name: p.Name, Arity: p.Arity})
}

// scan compiles a step that goes on with each row, and the steps after it.
func (c *compiler) scan(steps []step, last code) code {
	s := &steps[0]
	tests := 1
	for tests < len(steps) && steps[tests].Action == plans.Test && within(steps[tests].Term, s.Binds) {
		tests++
	}
	rest := c.steps(steps[tests:], last)
	a := c.atom(s, c.steps(steps[1:tests], rest))
	a.filter = func(passed *int) code {
		return c.steps(steps[1:tests], func() bool {
			*passed++
			return c.Spend(rowCost) && rest()
		})
	}
	if len(s.Checks) > 0 {
		a.filter = nil
	}
	if a.prepare == nil {
		return func() bool { return a.each() }
	}
	return func() bool { return !a.prepare() || a.each() }
}

// within reports whether all the variables of a term are among those that an atom binds.
func within(t *term, binds []plans.Column[value]) bool {
	if t.Op != 0 {
		return within(t.Left, binds) && within(t.Right, binds)
	}
	return t.Variable < 0 || slices.ContainsFunc(binds, func(c plans.Column[value]) bool { return c.Term.Variable == t.Variable })
}

// tableRead returns the table that a step reads, or nil if it reads a set of rows.
func (c *compiler) tableRead(s *step) *layout.Table {
	if s.Source >= 0 || s.Predicate.Stratum != nil {
		return nil
	}
	return c.Table(s.Predicate)
}

func (c *compiler) atom(s *step, next code) *atom {
	m, x := c.Machine, &arithmetic{overflowed: s.Overflowed}
	a := &atom{constant: true, next: next}
	for _, k := range s.Key {
		a.known = append(a.known, column{k.Index, x.term(m, k.Term, c.variables)})
		a.constant = a.constant && m.isConstant(a.known[len(a.known)-1].register)
	}
	for _, b := range s.Binds {
		a.binds = append(a.binds, column{b.Index, &c.variables[b.Term.Variable]})
	}
	for _, check := range slices.Backward(s.Checks) {
		y, found, after := &arithmetic{overflowed: s.Overflowed}, &m.fresh(1)[0], a.next
		wanted := y.term(m, check.Term, c.variables)
		a.binds = append(a.binds, column{check.Index, found})
		a.next = func() bool { return !y.run() || *wanted != *found || after() }
	}
	if s.Callee != nil {
		demand, ask := m.tuple(c.terms(x, s.Demand)), m.asker(s.Callee)
		a.prepare = func() bool {
			if !x.run() {
				return false
			}
			ask(demand.get())
			return true
		}
	} else if len(x.code) > 0 {
		a.prepare = x.compute
	}
	switch t := c.tableRead(s); {
	case s.Source >= 0:
		a.each = c.sourceScan(a, s.Source)
	case t != nil:
		c.add(t, func() { a.each = m.tableScan(a, t) })
	case m.Changes(s.Predicate):
		st := m.stratum(s.Predicate.Stratum)
		scan := m.setScan(a, st.rows[s.Predicate])
		a.each = func() bool {
			st.update()
			return scan()
		}
	default:
		a.each = func() bool { // the reference too derives only what it comes to
			set, err := m.shared.rows(m.Ctx, s.Predicate)
			if err != nil {
				return m.fail(err)
			}
			a.each = m.setScan(a, set)
			return a.each()
		}
	}
	return a
}

func split(columns []column) (indexes []int, registers []*value) {
	for _, c := range columns {
		indexes, registers = append(indexes, c.index), append(registers, c.register)
	}
	return indexes, registers
}

func bind(binds []column, row []value) {
	for _, b := range binds {
		*b.register = row[b.index]
	}
}

func agrees(known []column, row []value) bool {
	for _, k := range known {
		if *k.register != row[k.index] {
			return false
		}
	}
	return true
}

// setScan reads the rows that a set has when the scan starts.
func (m *Machine) setScan(a *atom, set *rows.Set) code {
	scan := m.rangeScan(a, set)
	return func() bool { return scan(0, set.N) }
}

func (m *Machine) rangeScan(a *atom, set *rows.Set) func(from, to int) bool {
	binds, next := a.binds, a.next
	if len(a.known) == 0 {
		return func(from, to int) bool {
			for i := from; i < to; i++ {
				if bind(binds, set.Row(i)); !m.Spend(rowCost) || !next() {
					return false
				}
			}
			return true
		}
	}
	columns, registers := split(a.known)
	index, known := set.Index(columns), m.tuple(registers)
	return func(from, to int) bool {
		m.Work += rowCost
		key := known.get()
		for i := index.Last(key); i >= from; i = index.Before(i, key) {
			if i >= to {
				continue
			}
			if bind(binds, set.Row(i)); !m.Spend(rowCost) || !next() {
				return false
			}
		}
		return true
	}
}

// A field is a value column with a register.
type field struct {
	*layout.Column
	register *value
}

// byShape sorts columns into those of a slot's key, by their places in it, and those of its code.
func byShape(columns []column, t *layout.Table) (keys []column, fields []field) {
	for _, c := range columns {
		if at, value := t.Locate(c.index); value == nil {
			keys = append(keys, column{at, c.register})
		} else {
			fields = append(fields, field{value, c.register})
		}
	}
	return keys, fields
}

// A slotReader takes the fact in a slot whose key and code fit.
type slotReader struct {
	m                      *Machine
	keyBinds               []column
	knownFields, bindField []field
	next                   code
}

// wanted returns the bits of a code that the known values fix. It fails if no fact can have those.
func (r *slotReader) wanted() (mask, bits uint64, ok bool) {
	for _, f := range r.knownFields {
		part, ok := f.Ranged(*f.register)
		if !ok {
			if part, ok = f.Encode(*f.register); !ok {
				return 0, 0, false
			}
		}
		mask, bits = mask|f.Bits(), bits|part
	}
	return mask, bits, true
}

func (r *slotReader) take(slot *layout.Slot, code uint64) bool {
	for _, f := range r.bindField {
		*f.register = f.Value(code)
	}
	bind(r.keyBinds, slot.Key)
	return r.m.Spend(rowCost) && r.next()
}

// tableScan reads the stored facts of a predicate from the key.
func (m *Machine) tableScan(a *atom, t *layout.Table) code {
	if t.Tree != nil {
		return m.treeScan(a, t)
	}
	r := &slotReader{m: m, next: a.next}
	var knownKeys []column
	knownKeys, r.knownFields = byShape(a.known, t)
	r.keyBinds, r.bindField = byShape(a.binds, t)
	columns, registers := split(knownKeys)
	known, slots := m.tuple(registers), t.Slots
	if t.List {
		return m.slotScan(r, slots)
	} else if len(knownKeys) == len(t.Keys) {
		return m.slotLookup(r, m.target(t, registers))
	}
	index := t.SlotKeys.Index(columns)
	switch many := len(slots) > 8*max(index.Keys(), 1); {
	case many && len(slots) == len(t.Moving):
		return m.spanScan(r, t.Spans, knownKeys)
	case len(knownKeys) == 0:
		return m.slotScan(r, slots)
	}
	return func() bool {
		key := known.get()
		mask, want, ok := r.wanted()
		for i := index.Last(key); ok && i >= 0; i = index.Before(i, key) {
			m.Work += slotCost
			if code := slots[i].Code(m.key); code&mask == want && code != 0 && !r.take(slots[i], code) {
				return false
			}
		}
		return true
	}
}

// A target finds the slot that some registers name.
type target struct {
	grid  layout.Grid
	x, y  *value
	table *layout.Table
	key   *tuple // nil if the grid serves
}

func (m *Machine) target(t *layout.Table, registers []*value) *target {
	if !t.Grid.Valid() {
		return &target{table: t, key: m.tuple(registers)}
	}
	zero := m.constant(datalog.Int(0))
	padded := append(slices.Clone(registers), zero, zero)
	return &target{grid: t.Grid, x: padded[0], y: padded[1]}
}

func (t *target) slot() *layout.Slot {
	if t.key != nil {
		return t.table.Find(t.key.get())
	}
	return t.grid.At(*t.x, *t.y)
}

// fixed returns the slot if the registers are constants, and it is there.
func (m *Machine) fixed(t *target) *layout.Slot {
	if t.key == nil && m.isConstant(t.x) && m.isConstant(t.y) {
		return t.slot()
	}
	return nil
}

// slotLookup reads the one slot that the known columns name.
func (m *Machine) slotLookup(r *slotReader, t *target) code {
	next, counter := r.next, len(r.knownFields) == 0 && len(r.bindField) == 1
	fixed := m.fixed(t)
	if fixed != nil && counter {
		f := r.bindField[0]
		return func() bool {
			code := fixed.Code(m.key)
			if code == 0 {
				return true
			}
			m.Work += rowCost
			*f.register = f.Value(code)
			return next()
		}
	}
	return func() bool {
		m.Work += rowCost
		slot := fixed
		if slot == nil {
			if slot = t.slot(); slot == nil {
				return true
			}
		}
		code := slot.Code(m.key)
		if code == 0 || !holds(r.knownFields, code) {
			return true
		}
		for _, f := range r.bindField {
			*f.register = f.Value(code)
		}
		return next()
	}
}

// slotScan reads all the slots.
func (m *Machine) slotScan(r *slotReader, slots []*layout.Slot) code {
	if len(r.knownFields) > 0 || len(r.bindField) != 1 {
		return func() bool {
			m.Work += slotCost * int64(len(slots))
			mask, want, ok := r.wanted()
			if !ok {
				return true
			}
			key := m.key
			for _, slot := range slots {
				if code := slot.Code(key); code&mask == want && code != 0 && !r.take(slot, code) {
					return false
				}
			}
			return true
		}
	}
	f, keyBinds, next := r.bindField[0], r.keyBinds, r.next // an array of counters
	return func() bool {
		for _, slot := range slots {
			if code := slot.Code(m.key); code != 0 {
				*f.register = f.Value(code)
				if bind(keyBinds, slot.Key); !next() {
					return false
				}
			}
		}
		return m.Spend(rowCost * int64(len(slots)))
	}
}

// spanScan finds the slots that hold a fact from the bits that are set.
func (m *Machine) spanScan(r *slotReader, spans []layout.Span, knownKeys []column) code {
	l := m.layout
	return func() bool {
		mask, want, ok := r.wanted()
		if !ok {
			return true
		}
		for _, span := range spans {
			for rest := m.key[span.Word]&span.Mask ^ span.Start; rest != 0; {
				slot := l.SlotAt[64*span.Word+bits.TrailingZeros64(rest)]
				code := rest >> (slot.Shift & 63) & slot.Mask
				rest &^= slot.Mask << (slot.Shift & 63)
				if m.Work += slotCost; code&mask == want && agrees(knownKeys, slot.Key) && !r.take(slot, code) {
					return false
				}
			}
		}
		return true
	}
}

// treeScan reads the facts of a tree that start with the known columns.
//
// An invariant over facts that pile up would look at all of them in every state. But a new
// set shares most nodes with an old one. So where a row passes or fails by itself, the scan
// marks the nodes under which none passed. Which rows it tests then depends on history, so only those that pass count as work.
func (m *Machine) treeScan(a *atom, t *layout.Table) code {
	leading := 0
	for leading < len(a.known) && a.known[leading].index == leading {
		leading++
	}
	_, registers := split(a.known[:leading])
	tree, root, known, others := t.Tree, t.Moving[0], m.tuple(registers), a.known[leading:]
	next, passed, marking := a.next, 0, a.constant && a.filter != nil
	if marking {
		next = a.filter(&passed)
	}
	var barren []uint64
	var visit func(id uint32) bool
	visit = func(id uint32) bool {
		if id == 0 || int(id/64) < len(barren) && barren[id/64]>>(id%64)&1 != 0 {
			return true
		}
		row, left, right := tree.Node(id)
		switch order := layout.Compare(row, known.row); {
		case order > 0:
			return visit(left)
		case order < 0:
			return visit(right)
		}
		before := passed
		if !visit(left) {
			return false
		}
		if agrees(others, row) {
			if bind(a.binds, row); !marking && !m.Spend(rowCost) || !next() {
				return false
			}
		}
		if !visit(right) {
			return false
		}
		if marking && passed == before {
			barren = append(barren, make([]uint64, max(0, int(id/64)+1-len(barren)))...)
			barren[id/64] |= 1 << (id % 64)
		}
		return true
	}
	return func() bool {
		known.get()
		return m.Spend(treeCost) && visit(uint32(root.Code(m.key)))
	}
}
