package join

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/plans"
	"github.com/codacheck/coda/internal/search/explicit/rows"
)

// A Goal is a compiled goal.
type Goal struct {
	m      *Machine
	source *datalog.Goal
	plan   *plan
	bindings
	recall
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
	g := &Goal{m: m, source: goal, plan: pl, recall: recall{answers: m.shared.answersOf(goal)},
		variables: m.fresh(pl.Variables), found: rows.New(len(pl.Head))}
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
	case pl.Repeats():
		last = func() bool {
			found.Add(head.get())
			return true
		}
	}
	g.run, m.goals[goal] = c.steps(pl.Steps, last), g
	return g
}

// Solve returns the distinct solutions in a key. They are valid until the goal is solved again.
func (g *Goal) Solve(key []uint64, inputs []value) *rows.Set {
	m := g.m
	g.refresh(m.layout)
	if len(inputs) > 0 {
		copy(g.variables, inputs)
	}
	m.key = key
	if g.tally.Calls++; g.tally.Calls == 1 {
		m.solved = append(m.solved, g)
	}
	if m.Touched != nil {
		g.trace(inputs)
	}
	before := m.Work
	if g.found.Reset(); g.answers.On {
		g.remembered(key, inputs)
	} else {
		g.run()
	}
	g.tally.Work += m.Work - before
	m.Work += goalCost
	return g.found
}

// Sorted is Solve with the solutions in the reference's order, unless they are very many.
func (g *Goal) Sorted(key []uint64, inputs []value) *rows.Set {
	found := g.Solve(key, inputs)
	if 1 < found.N && found.N <= 1<<12 {
		sortRows(found)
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
	if solved := SolveForKey(steps); solved != nil {
		return c.steps(solved, last)
	} else if s.Action == plans.Scan {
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
	if op == datalog.Eq || op == datalog.Ne {
		equal := op == datalog.Eq
		return func() bool { return !x.run() || (*a == *b) != equal || next() }
	}
	if op == datalog.Gt || op == datalog.Ge {
		a, b, op = b, a, op-datalog.Gt+datalog.Lt
	}
	gap := int64(datalog.Le - op) // that b must have above a
	return func() bool {
		if !x.run() {
			return true
		}
		low, lowSmall := small(*a)
		if high, highSmall := small(*b); lowSmall && highSmall {
			return high-low < gap || next()
		}
		return !compare(op, *a, *b) || next()
	}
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

// SolveForKey turns a scan and a test into a lookup, or returns nil. In total(I - 1, S), balance(I, B) the plan
// tries every balance, since the language does not solve equations. That makes a sum by a rule quadratic.
func SolveForKey(steps []step) []step {
	scan := steps[0]
	if scan.Action != plans.Scan || scan.Source >= 0 || scan.Callee != nil || len(scan.Checks) > 0 {
		return nil
	}
	later := slices.Clone(scan.Binds) // the variables that have no value before the scan
	known := func(t *term) bool { return t.Op == 0 && (t.Variable < 0 || !within(t, later)) }
	for i := 1; i < len(steps) && (steps[i].Action == plans.Test || steps[i].Action == plans.Assign); i++ {
		if steps[i].Action == plans.Assign {
			later = append(later, plans.Column[value]{Term: &term{Variable: steps[i].Variable}})
			continue
		}
		test := steps[i].Term
		result, sum := test.Left, test.Right
		if !known(result) {
			result, sum = sum, result
		}
		inverse := map[datalog.Op]datalog.Op{datalog.Add: datalog.Sub, datalog.Sub: datalog.Add}[datalog.Op(sum.Op)]
		if datalog.Op(test.Op) != datalog.Eq || !known(result) || inverse == 0 {
			continue
		}
		unknown, offset := sum.Left, sum.Right
		if inverse == datalog.Sub && known(unknown) {
			unknown, offset = offset, unknown
		}
		at := slices.IndexFunc(scan.Binds, func(c plans.Column[value]) bool { return c.Term.Variable == unknown.Variable })
		if at < 0 || !known(offset) {
			continue
		}
		assign := step{Action: plans.Assign, Variable: unknown.Variable, Term: &term{Op: uint8(inverse), Left: result, Right: offset}}
		scan.Key = append(slices.Clone(scan.Key), scan.Binds[at])
		slices.SortFunc(scan.Key, func(a, b plans.Column[value]) int { return a.Index - b.Index })
		scan.Binds = slices.Delete(slices.Clone(scan.Binds), at, at+1)
		return slices.Concat([]step{assign, scan}, steps[1:i], steps[i+1:])
	}
	return nil
}
