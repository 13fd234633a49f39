package vector

import (
	"slices"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/layout"
	"github.com/codacheck/coda/internal/search/explicit/space"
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
	for _, e := range effects {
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
		var known []column
		for i, arg := range e.Atom.Args {
			if arg.Var != "_" {
				known = append(known, column{i, x.written(arg, variables)})
			}
		}
		switch t := m.layout.Table(e.Atom.Predicate()); {
		case t.Tree != nil:
			w.next = m.leave
		case e.Retract:
			w.next = m.computing(x, m.retract(t, known))
		default:
			w.next = m.computing(x, m.tell(t, known, m.waiting(t)))
		}
		b.writes = append(b.writes, w)
	}
	return b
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

var noCodes [space.Batch]uint64

func (m *Machine) retract(t *layout.Table, known []column) code {
	p, w := m.place(t, known), m.waiting(t)
	each := p.facts(func(in lanes) lanes {
		p.write(&noCodes, in)
		return 0
	})
	return func(in lanes) lanes {
		for _, row := range w.Rows {
			row.Lanes &^= m.matching(row, known, in)
		}
		return each(in)
	}
}

// tell leaves the lanes whose slots are taken, unless it is given a place to wait.
func (m *Machine) tell(t *layout.Table, known []column, w *waiting) code {
	var codes [space.Batch]uint64
	var cells []*Register
	var told lanes
	for _, k := range known {
		cells = append(cells, k.register)
	}
	p := m.place(t, known)
	each := p.each(func(in lanes) lanes {
		in = p.encode(&codes, in)
		taken := p.read(in)
		for rest := taken; rest != 0; rest &= rest - 1 {
			taken &^= only(first(rest), p.codes[first(rest)] == codes[first(rest)])
		}
		p.write(&codes, in&^taken)
		if told = in &^ taken; taken != 0 && w != nil {
			m.append(&w.Relation, cells, taken)
			told = in
		}
		return in
	})
	return func(in lanes) lanes {
		told = 0
		each(in)
		return m.leave(in &^ told)
	}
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
	w.retry.next, m.waitings = m.tell(t, w.retry.binds, nil), append(m.waitings, w)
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
