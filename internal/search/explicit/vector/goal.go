package vector

import (
	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/plans"
	"github.com/codacheck/coda/internal/search/explicit/join"
	"github.com/codacheck/coda/internal/search/explicit/space"
)

// A Goal is a compiled goal.
type Goal struct {
	m      *Machine
	inputs []*Register
	run    code
	found  *Relation
}

// code does the rest of a plan in some lanes, of which there must be one. It returns those that want no more solutions.
type code func(in lanes) (done lanes)

func stop(in lanes) lanes { return in }

func (next code) unlessEmpty(in lanes) lanes {
	if in == 0 {
		return 0
	}
	return next(in)
}

// Goal compiles a goal, once.
func (m *Machine) Goal(goal *datalog.Goal) *Goal {
	if m.goals[goal] != nil {
		return m.goals[goal]
	}
	pl := plans.Open[value](goal)
	g := &Goal{m: m, inputs: registers(pl.Variables)}
	c := &compiler{Machine: m, variables: append([]*Register(nil), g.inputs...)}
	g.run = c.steps(pl.Steps, func() code {
		head := c.terms(nil, pl.Head)
		switch {
		case len(head) == 0:
			return stop
		case pl.Repeats():
			return func(in lanes) lanes { return m.add(g.found, head, in) }
		}
		return func(in lanes) lanes { return m.append(g.found, head, in) }
	})
	if run := g.run; len(pl.Head) == 0 {
		g.run = func(in lanes) lanes {
			if holds := run(in); holds != 0 {
				m.append(g.found, nil, holds)
			}
			return 0
		}
	}
	m.goals[goal] = g
	return g
}

// Solve puts the distinct solutions for some lanes into a relation.
func (g *Goal) Solve(found *Relation, inputs []value, in lanes) {
	for i, c := range inputs {
		g.inputs[i].fill(c)
	}
	g.solve(found, in)
}

// solve is Solve with the inputs in place.
func (g *Goal) solve(found *Relation, in lanes) {
	g.found = found
	found.reset()
	g.run.unlessEmpty(g.m.charge(in &^ g.m.Left))
}

// A compiler turns the steps of one plan into code, from the first to the last. A step that binds a variable names its register.
type compiler struct {
	*Machine
	variables []*Register
	rule      *rule // nil for a goal
	delta     int   // the source of which only new rows are read
}

func (c *compiler) terms(x *arithmetic, terms []*term) []*Register {
	all := make([]*Register, len(terms))
	for i, t := range terms {
		all[i] = x.term(t, c.variables)
	}
	return all
}

func (c *compiler) bind(variable int) *Register {
	c.variables[variable] = &Register{}
	return c.variables[variable]
}

func (c *compiler) steps(steps []step, last func() code) code {
	if len(steps) == 0 {
		return last()
	}
	if solved := join.SolveForKey(steps); solved != nil {
		return c.steps(solved, last)
	}
	var x arithmetic
	m, s, run := c.Machine, &steps[0], code(nil)
	rest := func() code { return c.steps(steps[1:], last) }
	switch s.Action {
	case plans.Test:
		run = c.test(datalog.Op(s.Term.Op), x.term(s.Term.Left, c.variables), x.term(s.Term.Right, c.variables), rest())
	case plans.Assign:
		c.variables[s.Variable] = x.term(s.Term, c.variables)
		run = rest()
	case plans.Enumerate:
		run = c.enumerate(s, &x, rest)
	case plans.Nested:
		run = c.nested(s, &x, rest)
	case plans.Scan:
		run = c.atom(s, &x, rest)
	default:
		run = some(c.atom(s, &x, func() code { return stop }), s.Action == plans.Present, rest())
	}
	return m.computing(x, run)
}

// computing returns code that computes some terms before the rest.
func (m *Machine) computing(x arithmetic, next code) code {
	if len(x) == 0 {
		return next
	}
	return func(in lanes) lanes {
		computed := m.compute(x, in)
		return in&^computed | next.unlessEmpty(computed)
	}
}

// some goes on where a search finds something, or where it does not.
func some(search code, wanted bool, next code) code {
	if wanted {
		return func(in lanes) lanes { return next.unlessEmpty(search(in)) }
	}
	return func(in lanes) lanes { return next.unlessEmpty(in &^ search(in)) }
}

func (m *Machine) test(op datalog.Op, a, b *Register, next code) code {
	return func(in lanes) lanes {
		holds, _ := m.order(op, a, b, in)
		return next.unlessEmpty(holds)
	}
}

func (c *compiler) enumerate(s *step, x *arithmetic, rest func() code) code {
	m, bounds := c.Machine, c.terms(x, s.Bounds)
	if s.Variable < 0 {
		tested := x.term(s.Term, c.variables)
		return m.test(datalog.Le, bounds[0], tested, m.test(datalog.Le, tested, bounds[1], rest()))
	}
	to, offset := c.bind(s.Variable), &Register{}
	next := rest()
	return func(in lanes) (done lanes) {
		in, _ = m.order(datalog.Le, bounds[0], bounds[1], in)
		for n := int64(0); in != 0; n++ {
			if m.spent() {
				return done | m.leave(in)
			}
			offset.fill(datalog.Int(n))
			m.apply(datalog.Add, to, bounds[0], offset, in) // it stays within the bounds
			done |= next(in)
			in &^= done | m.equal(to, bounds[1], in)
		}
		return done
	}
}

// nested compiles a `not (…)`, or a comparison with a total.
func (c *compiler) nested(s *step, x *arithmetic, rest func() code) code {
	if datalog.Op(s.Op) == datalog.Not {
		return some(c.steps(s.Subgoal.Plan.Steps, func() code { return stop }), false, rest())
	}
	result := &Register{}
	total := c.total(s.Subgoal, result)
	if s.Variable < 0 {
		return some(total, true, c.test(datalog.Op(s.Op), x.term(s.Term, c.variables), result, rest()))
	}
	c.variables[s.Variable] = result
	return some(total, true, rest())
}

// total returns code that gives the lanes in which a total has a value. So few small terms cannot overflow.
func (c *compiler) total(g *plans.Subgoal[value], result *Register) code {
	m, op := c.Machine, datalog.Op(g.Op)
	var totals [space.Batch]int64
	var solved lanes
	var bound uint64
	each := c.steps(g.Plan.Steps, func() code {
		var x arithmetic
		of := constant(datalog.Int(1))
		if g.Of != nil {
			of = x.term(g.Of, c.variables)
		}
		return m.computing(x, func(in lanes) lanes {
			if of.bound > small {
				for _, i := range m.list(in, 1) {
					m.leave(only(i, magnitude(of.at(i)) > small))
				}
			}
			if op == datalog.Min || op == datalog.Max {
				bound = max(bound, of.bound)
			} else {
				bound += of.bound
			}
			for _, i := range m.list(in, 2) {
				n := number(of.at(i))
				switch op {
				case datalog.Min:
					totals[i] = min(totals[i], n)
				case datalog.Max:
					totals[i] = max(totals[i], n)
				default:
					totals[i] += n
				}
			}
			solved |= in
			return 0
		})
	})
	neutral := map[datalog.Op]int64{datalog.Min: small, datalog.Max: -small}[op]
	return func(in lanes) lanes {
		for _, i := range m.list(in, 2) {
			totals[i] = neutral
		}
		solved, bound = 0, 0
		if each(in); neutral != 0 {
			in &= solved
		}
		in &^= m.Left
		out := result.varying(bound)
		for _, i := range m.list(in, 1) {
			out[i] = datalog.Int(totals[i])
		}
		return in
	}
}
