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

// A Block is changes that follow each other.
type Block struct {
	Effects []core.Effect
	Names   []string
	Values  []*core.Expr // of the names
	Changes int
	Results []int // the levels at which a `let` binds the () of one of them
}

// Fuse returns the changes that an expression starts with, which may be none, and what is evaluated after them.
func Fuse(e *core.Expr) (b Block, rest *core.Expr) {
	for e.Kind == core.Let && b.add(e.Operand()) {
		b.Results, e = append(b.Results, e.Site.Level), e.Body()
	}
	if b.add(e) {
		return b, core.UnitValue()
	}
	return b, e
}

// add reports whether an expression is a change that can join the block.
func (b *Block) add(e *core.Expr) bool {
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
		return kid.Kind == core.Var && slices.Contains(b.Results, kid.Site.Level)
	})
	if b.Changes > 0 && (loops(effects) || loops(b.Effects) || readsResult) {
		return false
	}
	for i, name := range e.Site.Inputs {
		if !slices.Contains(b.Names, name) {
			b.Names, b.Values = append(b.Names, name), append(b.Values, e.Kids[i])
		}
	}
	b.Effects, b.Changes = append(b.Effects, effects...), b.Changes+1
	return true
}

// loops reports whether effects have a `for`. Its goal is solved before the first effect of a block, so they join no other.
func loops(effects []core.Effect) bool {
	return slices.ContainsFunc(effects, func(e core.Effect) bool { return e.For != nil })
}

// sequence compiles a `let` or a change, with the changes that follow it.
func (m *Machine) sequence(f *function, e *core.Expr) expression {
	switch b, rest := Fuse(e); {
	case b.Changes > 0:
		return m.change(f, b, m.expression(f, rest))
	case e.Kind == core.Let:
		return m.let(f, e)
	}
	return giveUp
}

func (m *Machine) change(f *function, b Block, rest expression) expression {
	for _, level := range b.Results {
		f.levels = max(f.levels, level+1)
	}
	effects, inputs := m.Effects(b.Effects, b.Names), m.operands(f, b.Values)
	return func() (value, bool) {
		if m.fuel -= b.Changes; m.fuel < 0 || !inputs.load() {
			return unit, false
		}
		if outcome := effects.Apply(m.state, inputs.values, nil); outcome != Done {
			m.outcome = outcome
			return unit, false
		}
		for _, level := range b.Results {
			m.stack[m.base+level] = unit
		}
		return rest()
	}
}
