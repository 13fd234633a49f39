package join

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
)

// How a handler reads and changes the context.
//
// Nothing sees the context between two changes that follow each other, so they are one block of
// effects. That saves most of the cost of the second, and a value may be told before the old one is
// retracted without the layout having to hold both.

// operands are the program's variables in a goal or a fact.
type operands struct {
	m         *Machine
	values    []value // the constants are there from the start
	variables []variable
	unusual   bool
}

// A variable is the operand with an index, and lies at a level of the frame.
type variable struct{ index, level int }

func (m *Machine) operands(f *function, kids []*core.Expr) *operands {
	o := &operands{m: m, values: m.fresh(len(kids))}
	for i, kid := range kids {
		switch {
		case kid.Kind == core.Const:
			o.values[i] = kid.Value
		case kid.Kind == core.Var && !f.functions[kid.Site.Level]:
			o.variables = append(o.variables, variable{i, kid.Site.Level})
		default:
			o.unusual = true
		}
	}
	return o
}

func (o *operands) load() bool {
	frame := o.m.stack[o.m.base:]
	for _, v := range o.variables {
		if frame[v.level] == unit {
			return false
		}
		o.values[v.index] = frame[v.level]
	}
	return !o.unusual
}

func (m *Machine) holds(f *function, ask *core.Expr) expression {
	goal, inputs := m.Goal(ask.Site.Goal.Exists()), m.operands(f, ask.Kids)
	return func() (value, bool) {
		if !m.step() || !inputs.load() {
			return unit, false
		}
		found := goal.Solve(m.state, inputs.values)
		return datalog.Bool(found.N > 0), m.Err == nil
	}
}

// A block is changes that follow each other.
type block struct {
	effects []core.Effect
	names   []string
	values  []*core.Expr // of the names
	changes int
	results []int // the levels at which a `let` binds the () of one of them
}

// add reports whether an expression is a change that can join the block.
func (b *block) add(e *core.Expr) bool {
	var effects []core.Effect
	switch {
	case e.Kind == core.Atomic:
		effects = e.Site.Effects
	case (e.Kind == core.Tell || e.Kind == core.Retract) && e.Operand().Kind == core.Fact:
		effects, e = []core.Effect{{Retract: e.Kind == core.Retract, Atom: e.Operand().Site.Atom}}, e.Operand()
	default:
		return false
	}
	readsResult := slices.ContainsFunc(e.Kids, func(kid *core.Expr) bool {
		return kid.Kind == core.Var && slices.Contains(b.results, kid.Site.Level)
	})
	if b.changes > 0 && (loops(effects) || loops(b.effects) || readsResult) {
		return false
	}
	for i, name := range e.Site.Inputs {
		if !slices.Contains(b.names, name) {
			b.names, b.values = append(b.names, name), append(b.values, e.Kids[i])
		}
	}
	b.effects, b.changes = append(b.effects, effects...), b.changes+1
	return true
}

// loops reports whether effects have a `for`. Its goal is solved before the first effect of a block, so they join no other.
func loops(effects []core.Effect) bool {
	return slices.ContainsFunc(effects, func(e core.Effect) bool { return e.For != nil })
}

// sequence compiles a `let` or a change, with the changes that follow it.
func (m *Machine) sequence(f *function, e *core.Expr) expression {
	var b block
	for e.Kind == core.Let && b.add(e.Operand()) {
		f.levels = max(f.levels, e.Site.Level+1)
		b.results, e = append(b.results, e.Site.Level), e.Body()
	}
	switch {
	case b.add(e):
		return m.change(f, &b, m.expression(f, core.UnitValue()))
	case b.changes > 0:
		return m.change(f, &b, m.expression(f, e))
	case e.Kind == core.Let:
		return m.let(f, e)
	}
	return giveUp
}

func (m *Machine) change(f *function, b *block, rest expression) expression {
	effects, inputs := m.Effects(b.effects, b.names), m.operands(f, b.values)
	return func() (value, bool) {
		if m.fuel -= b.changes; m.fuel < 0 || !inputs.load() {
			return unit, false
		}
		if outcome := effects.Apply(m.state, inputs.values, nil); outcome != Done {
			m.outcome = outcome
			return unit, false
		}
		for _, level := range b.results {
			m.stack[m.base+level] = unit
		}
		return rest()
	}
}
