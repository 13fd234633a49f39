package join

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/plans"
	"github.com/codacheck/coda/internal/search/explicit/layout"
	"github.com/codacheck/coda/internal/search/explicit/rows"
)

// A Goal is a compiled goal.
type Goal struct {
	m *Machine
	bindings
	variables []value
	run       code
	found     *rows.Set
}

// code does the rest of a plan, and reports whether more solutions are wanted.
type code func() bool

func stop() bool { return false }

// Goal compiles a goal, once.
func (m *Machine) Goal(goal *datalog.Goal) *Goal {
	if g := m.goals[goal]; g != nil {
		return g
	}
	pl := plans.Open[value](goal)
	g := &Goal{m: m, variables: m.fresh(pl.Variables), found: rows.New(len(pl.Head))}
	c := &compiler{Machine: m, bindings: &g.bindings, variables: g.variables}
	head, found := c.head(pl), g.found
	last := func() bool {
		found.Append(head.get())
		return true
	}
	switch {
	case len(pl.Head) == 0:
		last = func() bool {
			found.N = 1
			return false
		}
	case repeats(pl):
		last = func() bool {
			found.Add(head.get())
			return true
		}
	}
	g.run, m.goals[goal] = c.steps(pl.Steps, last), g
	return g
}

// repeats reports whether a plan may reach one solution twice.
func repeats(pl *plan) bool {
	hidden := func(variable int) bool {
		return !slices.ContainsFunc(pl.Head, func(t *term) bool { return t.Variable == variable })
	}
	return slices.ContainsFunc(pl.Steps, func(s step) bool {
		if s.Action == plans.Enumerate {
			return s.Variable >= 0 && hidden(s.Variable)
		}
		return s.Action == plans.Scan && (len(s.Key)+len(s.Binds)+len(s.Checks) < s.Predicate.Arity ||
			slices.ContainsFunc(s.Binds, func(c plans.Column[value]) bool { return hidden(c.Term.Variable) }))
	})
}

// Solve returns the distinct solutions in a key. They are valid until the goal is solved again.
func (g *Goal) Solve(key []uint64, inputs []value) *rows.Set {
	m := g.m
	g.refresh(m.layout)
	for i, c := range inputs {
		g.variables[i] = c
	}
	m.key = key
	m.Work += goalCost
	g.found.Reset()
	g.run()
	return g.found
}

// Sorted is Solve with the solutions in the reference's order, unless they are very many.
func (g *Goal) Sorted(key []uint64, inputs []value) *rows.Set {
	found := g.Solve(key, inputs)
	for i := 1; i < found.N && found.N <= 1<<12; i++ {
		if layout.Compare(found.Row(i-1), found.Row(i)) > 0 {
			copy(found.Cells, slices.Concat(slices.SortedFunc(found.All, layout.Compare)...))
			break
		}
	}
	return found
}

// A compiler turns the steps of one plan into code.
type compiler struct {
	*Machine
	*bindings
	variables []value
	rule      *rule // nil for a goal
	delta     int   // the source of which only new rows are read
}

func (c *compiler) terms(x *arithmetic, terms []*term) []*value {
	registers := make([]*value, len(terms))
	for i, t := range terms {
		registers[i] = x.term(c.Machine, t, c.variables)
	}
	return registers
}

// head gathers a plan's result, which has no arithmetic.
func (c *compiler) head(pl *plan) *tuple { return c.tuple(c.terms(nil, pl.Head)) }

func (c *compiler) steps(steps []step, last code) code {
	if len(steps) == 0 {
		return last
	}
	s := &steps[0]
	if s.Action == plans.Scan {
		return c.scan(steps, last)
	}
	next, x := c.steps(steps[1:], last), &arithmetic{overflowed: s.Overflowed}
	switch s.Action {
	case plans.Test:
		return c.test(s, x, next)
	case plans.Assign:
		from, to := x.term(c.Machine, s.Term, c.variables), &c.variables[s.Variable]
		return func() bool {
			if !x.run() {
				return true
			}
			*to = *from
			return next()
		}
	case plans.Enumerate:
		return c.enumerate(s, x, next)
	case plans.Nested:
		return c.nested(s, x, next)
	}
	a, wanted := c.atom(s, stop), s.Action == plans.Present
	if len(s.Checks) == 0 {
		a.filter = func(*int) code { return stop }
	}
	if a.prepare == nil {
		return func() bool { return a.each() == wanted || next() }
	}
	return func() bool { return !a.prepare() || a.each() == wanted || next() }
}

func (c *compiler) test(s *step, x *arithmetic, next code) code {
	op, a, b := datalog.Op(s.Term.Op), x.term(c.Machine, s.Term.Left, c.variables), x.term(c.Machine, s.Term.Right, c.variables)
	return func() bool { return !x.run() || !compare(op, *a, *b) || next() }
}

func (c *compiler) enumerate(s *step, x *arithmetic, next code) code {
	m, bounds := c.Machine, c.terms(x, s.Bounds)
	if s.Variable < 0 {
		tested := x.term(m, s.Term, c.variables)
		return func() bool {
			return !x.run() || !compare(datalog.Le, *bounds[0], *tested) || !compare(datalog.Le, *tested, *bounds[1]) || next()
		}
	}
	to := &c.variables[s.Variable]
	return func() bool {
		if !x.run() || !compare(datalog.Le, *bounds[0], *bounds[1]) {
			return true
		}
		n, _ := bounds[0].Int()
		for last, _ := bounds[1].Int(); ; n++ {
			if *to = datalog.Int(n); !m.Spend(rowCost) || !next() {
				return false
			}
			if n == last {
				return true
			}
		}
	}
}
