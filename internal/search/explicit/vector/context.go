package vector

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/join"
)

// How a handler reads and changes the context.

// inputs compiles the program's variables in a goal or a fact. The result puts them in m.operands, and leaves the lanes in which one is ().
func (m *Machine) inputs(f *function, kids []*core.Expr) code {
	var all []expression
	for _, kid := range kids {
		if kid.Kind != core.Const && kid.Kind != core.Var {
			return func(in lanes) lanes { return in &^ m.leave(in) }
		}
		all = append(all, m.expression(f, kid))
	}
	return func(in lanes) lanes {
		m.operands = m.operands[:0]
		for _, operand := range all {
			var v *Register
			if v, in = operand.unlessEmpty(in); v.bound > small {
				in &^= m.leave(m.equal(v, unit, in))
			}
			m.operands = append(m.operands, v)
		}
		return in
	}
}

func (m *Machine) changes(f *function, fused join.Block, rest expression) expression {
	f.levels = slices.Max(append([]int{f.levels - 1}, fused.Results...)) + 1
	b, inputs := m.block(fused.Effects, fused.Names), m.inputs(f, fused.Values)
	return func(in lanes) (*Register, lanes) {
		if in = inputs(m.step(fused.Changes, in)); in == 0 {
			return unit, 0
		}
		for _, level := range fused.Results {
			m.stack[m.base+level] = unit
		}
		return rest.unlessEmpty(m.change(b, m.operands, in))
	}
}

// A question is a goal as the program asks it.
type question struct {
	goal   *Goal
	inputs code
	found  Relation
}

func (m *Machine) question(f *function, goal *datalog.Goal, ask *core.Expr) *question {
	return &question{goal: m.Goal(goal), inputs: m.inputs(f, ask.Kids)}
}

// answer returns the lanes that have one solution, and those that have none. It leaves those that have more.
func (m *Machine) answer(q *question, in lanes) (one, none lanes) {
	if in = q.inputs(in); in == 0 {
		return 0, 0
	}
	m.ask(q.goal, m.operands, &q.found, in)
	for _, row := range q.found.Rows {
		m.leave(one & row.Lanes)
		one |= row.Lanes
	}
	return one &^ m.Left, in &^ one &^ m.Left
}

func (m *Machine) holds(f *function, ask *core.Expr) expression {
	q := m.question(f, ask.Site.Goal.Exists(), ask)
	return func(in lanes) (*Register, lanes) {
		one, none := m.answer(q, m.step(1, in))
		return m.either(truth, one, falsehood, none)
	}
}

// cases compiles a dispatch. The lanes that enter a case end it before the others are asked the next.
func (m *Machine) cases(f *function, cases []*core.Expr, arg expression) expression {
	var options []func(arg *Register, in lanes) (result *Register, ended, passed lanes)
	for _, c := range cases {
		level, variables := c.Site.Level, len(c.Goal().Vars())
		f.levels = max(f.levels, level+1+variables)
		q, body, entered := m.question(f, c.Goal().Goal, c.Ask()), m.expression(f, c.Body()), false
		options = append(options, func(arg *Register, in lanes) (*Register, lanes, lanes) {
			m.stack[m.base+level] = arg
			one, none := m.answer(q, m.step(2, in))
			if one == 0 {
				return unit, 0, none
			}
			for k := range variables {
				m.stack[m.base+level+1+k] = m.column(q.found.Rows, k)
			}
			if !entered {
				entered = true
				m.scalar.Chosen(c.Site)
			}
			result, ended := body(one)
			return result, ended, none
		})
	}
	return func(in lanes) (*Register, lanes) {
		v, in := arg(in)
		all, ended := unit, lanes(0)
		for i := 0; i < len(options) && in != 0; i++ {
			result, some, passed := options[i](v, in)
			all, ended = m.either(all, ended, result, some)
			in = passed
		}
		m.leave(in)
		return all, ended
	}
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
