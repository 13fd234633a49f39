package layout

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/search/explicit/rows"
)

// A Writer applies one block of effects after another to keys, for one goroutine, and records the misses.
//
// A block may tell a new value before it retracts the old one. So a fact whose
// slot is taken waits for the end of the block, and only then is it a miss.
type Writer struct {
	waiting []waitingFact
	cells   []datalog.Const // of those
	missed  bool            // in this block
	misses  map[*Table]*misses
	row     []datalog.Const
}

type waitingFact struct {
	table *Table
	row   []datalog.Const
}

type misses struct {
	facts     *rows.Set
	conflicts []uint64
	full      bool // a list has had no slot left
}

// A Pattern is the facts that have some values in some columns, which are in rising order.
type Pattern struct {
	Columns []int
	Values  []datalog.Const
}

func (p Pattern) matches(row []datalog.Const) bool {
	for i, column := range p.Columns {
		if row[column] != p.Values[i] {
			return false
		}
	}
	return true
}

// Waiting reports whether a fact of this block is not yet in the key.
func (w *Writer) Waiting() bool { return len(w.waiting) > 0 }

func (w *Writer) miss(t *Table, row []datalog.Const) *misses {
	if w.misses == nil {
		w.misses = map[*Table]*misses{}
	}
	m := w.misses[t]
	if m == nil {
		m = &misses{facts: rows.New(t.Arity)}
		w.misses[t] = m
	}
	m.facts.Add(row)
	w.missed = true
	return m
}

// Tell stores a fact.
func (w *Writer) Tell(t *Table, key []uint64, row []datalog.Const) {
	if taken := w.tell(t, key, row); taken != nil {
		w.cells = append(w.cells, row...)
		w.waiting = append(w.waiting, waitingFact{t, w.cells[len(w.cells)-len(row):]})
	}
}

// tell returns the fact's slot if another has it, or any of a list that is full.
func (w *Writer) tell(t *Table, key []uint64, row []datalog.Const) *Slot {
	if t.Tree != nil {
		t.update(key, row, true)
		return nil
	}
	code := t.code(row)
	if t.List {
		if code == 0 {
			w.miss(t, row)
		} else if !t.insert(key, code) {
			return t.Slots[0]
		}
		return nil
	}
	slot := t.slotOf(row)
	if slot != nil {
		if old := slot.Code(key); old != 0 && old != code {
			return slot
		}
	}
	if slot == nil || code == 0 || !slot.Store(key, code) {
		w.miss(t, row)
	}
	return nil
}

func (t *Table) update(key []uint64, row []datalog.Const, stored bool) {
	root := t.Moving[0]
	root.Store(key, uint64(t.Tree.with(uint32(root.Code(key)), row, stored)))
}

// Retract removes the facts that match a pattern.
func (w *Writer) Retract(t *Table, key []uint64, p Pattern) {
	if len(w.waiting) > 0 {
		w.waiting = slices.DeleteFunc(w.waiting, func(f waitingFact) bool { return f.table == t && p.matches(f.row) })
	}
	switch {
	case t.Tree != nil:
		prefix := 0
		for prefix < len(p.Columns) && p.Columns[prefix] == prefix {
			prefix++
		}
		t.Tree.each(uint32(t.Moving[0].Code(key)), p.Values[:prefix], func(row []datalog.Const) {
			if p.matches(row) {
				t.update(key, row, false)
			}
		})
	case t.List:
		w.drop(t, key, p)
	case len(p.Columns) == t.Arity:
		if slot := t.slotOf(p.Values); slot != nil {
			if old := slot.Code(key); old != 0 && old == t.code(p.Values) && !slot.Store(key, 0) {
				w.miss(t, p.Values)
			}
		}
	case len(p.Columns) == 0 && len(t.Slots) == len(t.Moving):
		for _, span := range t.Spans {
			key[span.Word] = key[span.Word]&^span.Mask | span.Start
		}
	default:
		t.candidates(p, t.Slots, func(slot *Slot) {
			if code := slot.Code(key); code != 0 {
				if w.row = t.row(w.row, slot, code); p.matches(w.row) && !slot.Store(key, 0) {
					w.miss(t, w.row)
				}
			}
		})
	}
}

// candidates visits the slots whose keys fit a pattern. Unless that names just one, it looks only among some.
func (s *Shape) candidates(p Pattern, among []*Slot, visit func(*Slot)) {
	var positions [8]int
	var values [8]datalog.Const
	byKey := Pattern{positions[:0], values[:0]}
	for i, column := range p.Columns {
		if at := slices.Index(s.Keys, column); at >= 0 {
			byKey.Columns, byKey.Values = append(byKey.Columns, at), append(byKey.Values, p.Values[i])
		}
	}
	if len(byKey.Columns) == len(s.Keys) {
		if slot := s.Find(byKey.Values); slot != nil {
			visit(slot)
		}
		return
	}
	for _, slot := range among {
		if byKey.matches(slot.Key) {
			visit(slot)
		}
	}
}

// Finish ends a block, and reports whether the key holds its result.
func (w *Writer) Finish(key []uint64) bool {
	if len(w.cells) == 0 && !w.missed {
		return true
	}
	return w.finish(key)
}

func (w *Writer) finish(key []uint64) bool {
	trusted := !w.missed // or the fact in the slot may be one that could not be retracted
	for _, f := range w.waiting {
		slot := w.tell(f.table, key, f.row)
		if slot == nil {
			continue
		}
		m := w.miss(f.table, f.row)
		if f.table.List {
			m.full = true
		} else if w.row = f.table.row(w.row, slot, slot.Code(key)); trusted {
			m.conflicts = withConflict(m.conflicts, differing(f.row, w.row))
		}
	}
	fits := !w.missed
	w.Abandon()
	return fits
}

// Abandon ends a block whose result is not wanted.
func (w *Writer) Abandon() { w.waiting, w.cells, w.missed = w.waiting[:0], w.cells[:0], false }

// Flip tells the facts that are not stored at the start, and retracts the others, as one block.
func (w *Writer) Flip(l *Layout, key []uint64, facts []*datalog.Fact) bool {
	for _, f := range facts {
		if t := l.tableOf[f.Predicate()]; (datalog.Context{}).Has(f) {
			w.Retract(t, key, Pattern{rows.Prefix(t.Arity), f.Args()})
		} else {
			w.Tell(t, key, f.Args())
		}
	}
	return w.Finish(key)
}
