package vector

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/layout"
)

// A block is compiled effects.
type block struct {
	inputs []*Register
	loops  []*loop
	writes []write
}

// A loop is a `for`.
type loop struct {
	source *core.Goal
	goal   *Goal
	inputs []*Register
	found  Relation
}

// A write is a tell or a retract. In a loop, it is an atom over the solutions.
type write struct {
	atom
	loop *loop
}

// A new value may be told before the old one is retracted. So a fact whose slot is taken waits until the keys are next read.
type waiting struct {
	Relation
	table *layout.Table
	retry atom
}

// block compiles effects, with the names of the variables that they have from outside.
func (m *Machine) block(effects []core.Effect, names []string) *block {
	b := &block{inputs: registers(len(names))}
	for ; len(effects) > 0; effects = effects[1:] {
		e := effects[0]
		w, variables := write{loop: m.loop(b, e, names)}, map[string]*Register{}
		if e.For != nil {
			for i, name := range e.For.Vars() {
				variables[name] = &Register{}
				w.binds = append(w.binds, column{i, variables[name]})
			}
		}
		for i, name := range names {
			variables[name] = b.inputs[i]
		}
		var x arithmetic
		known := func(e core.Effect) (columns []column) {
			for i, arg := range e.Atom.Args {
				if arg.Var != "_" {
					columns = append(columns, column{i, x.written(arg, variables)})
				}
			}
			return columns
		}
		switch t := m.layout.Table(e.Atom.Predicate()); {
		case t.Tree != nil:
			w.next = m.leave
		case !e.Retract:
			w.next = m.tell(t, known(e), nil, m.waiting(t))
		case len(effects) > 1 && replaces(t, e, effects[1]):
			old := known(e)
			effects = effects[1:]
			w.next = m.retracting(m.waiting(t), old, m.tell(t, known(effects[0]), m.place(t, old), m.waiting(t)))
		default:
			w.next = m.retract(t, known(e))
		}
		w.next = m.computing(x, w.next)
		b.writes = append(b.writes, w)
	}
	return b
}

// replaces reports whether a retract and the effect after it are the old and the new fact of one slot.
func replaces(t *layout.Table, retract, tell core.Effect) bool {
	if tell.Retract || retract.For != nil || tell.For != nil || tell.Atom.Predicate() != t.Predicate {
		return false
	}
	return !slices.ContainsFunc(t.Keys, func(i int) bool { return !sameTerm(retract.Atom.Args[i], tell.Atom.Args[i]) })
}

func sameTerm(a, b datalog.Term) bool {
	return a.Op == b.Op && a.Var == b.Var && a.Const == b.Const && slices.EqualFunc(a.Args, b.Args, sameTerm)
}

func (m *Machine) loop(b *block, e core.Effect, names []string) *loop {
	if e.For == nil {
		return nil
	}
	for _, l := range b.loops {
		if l.source == e.For {
			return l
		}
	}
	l := &loop{source: e.For, goal: m.Goal(e.For.Goal)}
	for i, name := range e.For.Inputs {
		if at := slices.Index(names, name); at >= 0 {
			l.inputs = append(l.inputs, b.inputs[at])
		} else {
			l.inputs = append(l.inputs, constant(e.Inputs[i]))
		}
	}
	b.loops = append(b.loops, l)
	return l
}

// change applies a block, and returns the lanes that it has not left.
func (m *Machine) change(b *block, values []*Register, in lanes) lanes {
	for i, r := range values {
		m.assign(b.inputs[i], r)
	}
	for _, l := range b.loops {
		m.ask(l.goal, l.inputs, &l.found, in)
	}
	for i := range b.writes {
		if w := &b.writes[i]; w.loop == nil {
			w.next.unlessEmpty(in &^ m.Left)
		} else {
			m.scanRows(w.loop.found.Rows, &w.atom, in&^m.Left)
		}
	}
	return in &^ m.Left
}

// ask solves a goal in keys that may have been changed.
func (m *Machine) ask(g *Goal, inputs []*Register, found *Relation, in lanes) {
	m.settle(in)
	for i, r := range inputs {
		m.assign(g.inputs[i], r)
	}
	g.solve(found, in)
}

var noFact encoding

func (m *Machine) retract(t *layout.Table, known []column) code {
	p := m.place(t, known)
	return m.retracting(m.waiting(t), known, p.each(func(in lanes) lanes {
		m.encode(&p.wanted, in)
		p.replace(&noFact, in)
		return 0
	}))
}

// retracting returns code that drops some of the facts that wait, before the rest.
func (m *Machine) retracting(w *waiting, known []column, next code) code {
	return func(in lanes) lanes {
		for _, row := range w.Rows {
			row.Lanes &^= m.matching(row, known, in)
		}
		return next(in)
	}
}

// tell may be given the place of a retract before it, in the same slot. Without a place to wait, it leaves the lanes whose slots are taken.
func (m *Machine) tell(t *layout.Table, known []column, p *place, w *waiting) code {
	keys, fields := byShape(known, t)
	if p == nil {
		p = m.place(t, nil)
		p.keys, p.wanted.codes[0] = keys, uncoded
	}
	told, cells := encodingOf(fields), make([]*Register, len(known))
	for i, k := range known {
		cells[i] = k.register
	}
	told.codes[0] = 1 // if there are no fields
	each := p.each(func(in lanes) lanes {
		m.encode(&p.wanted, in)
		m.encode(&told, in)
		taken := p.replace(&told, in)
		if taken == 0 || w == nil {
			return in &^ taken
		}
		m.append(&w.Relation, cells, taken)
		return in
	})
	return func(in lanes) lanes { return m.leave(in &^ each(in)) }
}

func (m *Machine) waiting(t *layout.Table) *waiting {
	for _, w := range m.waitings {
		if w.table == t {
			return w
		}
	}
	w := &waiting{table: t}
	for i, r := range registers(t.Arity) {
		w.retry.binds = append(w.retry.binds, column{i, r})
	}
	w.retry.next, m.waitings = m.tell(t, w.retry.binds, nil, nil), append(m.waitings, w)
	return w
}

// settle tells the facts that wait in some lanes.
func (m *Machine) settle(in lanes) {
	for _, w := range m.waitings {
		if len(w.Rows) == 0 {
			continue
		}
		m.scanRows(w.Rows, &w.retry, in)
		var others lanes
		for _, row := range w.Rows {
			row.Lanes &^= in
			others |= row.Lanes
		}
		if others == 0 {
			w.reset()
		}
	}
}
