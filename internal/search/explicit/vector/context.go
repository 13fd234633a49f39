package vector

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/join"
)

// How a handler reads and changes the context.

// inputs are the program's variables in a goal or a fact.
type inputs []expression

func (m *Machine) inputs(kids []*core.Expr) (all inputs) {
	if slices.ContainsFunc(kids, func(kid *core.Expr) bool { return kid.Kind != core.Const && kid.Kind != core.Var }) {
		return inputs{m.giveUp}
	}
	for _, kid := range kids {
		all = append(all, m.expression(kid))
	}
	return all
}

// load puts inputs in m.operands, and returns the lanes in which they are constants.
func (m *Machine) load(all inputs, env environment, in lanes) lanes {
	m.operands = m.operands[:0]
	for _, input := range all {
		var v *Register
		if v, in = input.unlessEmpty(env, in); v.opaque() {
			in &^= m.leave(in)
		} else if v.bound > small {
			in &^= m.leave(m.equal(v, unit, in))
		}
		m.operands = append(m.operands, v)
	}
	return in
}

func (m *Machine) changes(fused join.Block, rest expression) expression {
	b, inputs := m.block(fused.Effects, fused.Names), m.inputs(fused.Values)
	return func(env environment, in lanes) (*Register, lanes) {
		if in = m.load(inputs, env, m.step(fused.Changes, in)); in == 0 {
			return unit, 0
		}
		for _, level := range fused.Results {
			env = m.extend(env, level, 1)
			env[level] = unit
		}
		return rest.unlessEmpty(env, m.change(b, m.operands, in))
	}
}

// A question is a goal as the program asks it.
type question struct {
	goal      *Goal
	variables int
	inputs    inputs
	found     Relation
}

func (m *Machine) question(goal *datalog.Goal, ask *core.Expr) *question {
	return &question{goal: m.Goal(goal), variables: len(goal.Vars()), inputs: m.inputs(ask.Kids)}
}

// answer returns the lanes that have one solution, and those that have none. It leaves those that have more.
func (m *Machine) answer(q *question, env environment, in lanes) (one, none lanes) {
	if in = m.load(q.inputs, env, in); in == 0 {
		return 0, 0
	}
	m.ask(q.goal, m.operands, &q.found, in)
	for _, row := range q.found.Rows {
		m.leave(one & row.Lanes)
		one |= row.Lanes
	}
	return one &^ m.Left, in &^ one &^ m.Left
}

func (m *Machine) holds(ask *core.Expr) expression {
	q := m.question(ask.Site.Goal.Exists(), ask)
	return func(env environment, in lanes) (*Register, lanes) {
		one, none := m.answer(q, env, m.step(1, in))
		return m.either(truth, one, falsehood, none)
	}
}

// dispatch lets the lanes that enter a case end it, before the others are asked the next.
func (m *Machine) dispatch(variation, arg *Register, in lanes) (*Register, lanes) {
	result, ended := unit, lanes(0)
	for i := 0; i < len(variation.closures) && !variation.function() && in != 0; i++ {
		c := variation.closures[i]
		q, level := c.question, c.site.Level
		env := m.extend(c.env, level, 1+q.variables)
		env[level] = arg
		var chosen lanes
		if chosen, in = m.answer(q, env, m.step(2, in)); chosen == 0 {
			continue
		}
		for k := range q.variables {
			env[level+1+k] = m.column(q.found.Rows, k)
		}
		if !c.entered {
			c.entered = true
			m.scalar.Chosen(c.site)
		}
		v, some := c.body(env, chosen)
		result, ended = m.either(result, ended, v, some)
	}
	m.leave(in)
	return result, ended
}

// column copies one from rows of which a lane has at most one.
func (m *Machine) column(rows []*Row, k int) *Register {
	all := m.temporary()
	m.assign(all, rows[0].Cells[k])
	for _, row := range rows[1:] {
		m.merge(all, row.Cells[k], row.Lanes)
	}
	return all
}
