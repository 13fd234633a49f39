package layout

import (
	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
)

// Masks are a block of ground effects as operations on words. They are right
// for the keys that have the expected bits, until the layout is revised.
type Masks struct {
	Keep, Add []uint64 // key&Keep | Add
	Expect    []Span   // key&Mask must be Start
}

// Masks returns nil for effects that need a Writer.
//
// It follows each slot through the block. Where the result depends on what a slot held
// before, it expects the usual: that a retracted fact is there, and that the slot of a told one is free.
func (l *Layout) Masks(effects []core.Effect) *Masks {
	words := make([]uint64, 2*l.Width)
	m := &Masks{Keep: words[:l.Width], Add: words[l.Width:]}
	for i := range m.Keep {
		m.Keep[i] = ^uint64(0)
	}
	for _, e := range effects {
		t := l.tableOf[e.Atom.Predicate()]
		var p Pattern
		for i, arg := range e.Atom.Args {
			if arg.Var == "" {
				p.Columns, p.Values = append(p.Columns, i), append(p.Values, arg.Const)
			}
		}
		switch {
		case !t.Keyed():
			return nil
		case e.For != nil:
			if !m.filter(t, e) {
				return nil
			}
		case len(p.Columns) < t.Arity:
			if !m.clear(t, p) {
				return nil
			}
		case !m.write(t, p.Values, e.Retract):
			return nil
		}
	}
	return m
}

func (m *Masks) store(s *Slot, code uint64) bool {
	s.Put(m.Keep, 0)
	return s.Store(m.Add, code)
}

func (m *Masks) clear(t *Table, p Pattern) (ok bool) {
	for _, c := range t.Values {
		for _, column := range p.Columns {
			if column == c.Index {
				return false
			}
		}
	}
	ok = true
	t.candidates(p, t.Slots, func(s *Slot) { ok = m.store(s, 0) && ok })
	return ok
}

func (m *Masks) write(t *Table, row []datalog.Const, retract bool) bool {
	s, code := t.slotOf(row), t.code(row)
	if s == nil || code == 0 {
		return retract
	}
	before, after := uint64(0), code
	if retract {
		before, after = code, 0
	}
	switch known := s.Get(m.Keep) == 0; {
	case len(t.Values) == 0:
	case !known:
		m.Expect = append(m.Expect, s.Holding(before))
	case s.Code(m.Add) != before && s.Code(m.Add) != after:
		return retract
	}
	return m.store(s, after)
}

// Apply writes the changed key to next, if the key has the expected bits.
func (m *Masks) Apply(next, key []uint64) bool {
	for _, e := range m.Expect {
		if key[e.Word]&e.Mask != e.Start {
			return false
		}
	}
	for i, word := range key {
		next[i] = word&m.Keep[i] | m.Add[i]
	}
	return true
}
