package linear

import (
	"context"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/plans"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/layout"
)

type (
	step   = plans.Step[datalog.Const]
	term   = plans.Term[datalog.Const]
	column = plans.Column[datalog.Const]
)

// An unroller follows every path through a plan.
type unroller struct {
	ctx    context.Context
	layout *layout.Layout
	goal   *Goal
	budget int // of steps; below 0 once it has given up
	taken  int
	ids    map[string]int // of conditions, by name
	name   name
	fixed  map[*stratum]bool

	relations map[*predicate]*relation
	depth     int // of calls
	path
}

// A path is what has been supposed on the way to a step.
type path struct {
	variables  []operand
	conditions []int
	facts      []fact
}

// A fact is what a path has found in a slot, by value column.
type fact struct {
	slot   *layout.Slot
	values []operand
}

// A number with at most so many values may be tried for each, where a constant is needed.
const mostValues = 32

// Unroll returns nil if a goal is not linear, or takes more steps than the budget. If it is the
// guard of an event, the instances have its effects. It also returns the steps that it took.
func Unroll(ctx context.Context, l *layout.Layout, goal *datalog.Goal, inputs []datalog.Const, event *core.Event, budget int) (*Goal, int) {
	pl := plans.Open[datalog.Const](goal)
	if len(pl.Head) > 0 && pl.Repeats() {
		return nil, 0
	}
	u := &unroller{ctx: ctx, layout: l, goal: &Goal{}, budget: budget, ids: map[string]int{},
		fixed: map[*stratum]bool{}, relations: map[*predicate]*relation{}, path: path{variables: make([]operand, pl.Variables)}}
	for i, c := range inputs {
		u.variables[i].constant = c
	}
	solutions := func(found func()) { u.steps(pl.Steps, found) }
	if len(pl.Head) == 0 && event != nil { // its one solution must not go once for each way
		solutions = func(found func()) { u.some(false, func(way func()) { u.steps(pl.Steps, way) }, found) }
	}
	solutions(func() {
		in := Instance{conditions: slices.Clone(u.conditions)}
		for _, t := range pl.Head {
			if in.theta = append(in.theta, u.variables[t.Variable]); u.variables[t.Variable].conditional() {
				u.giveUp()
			}
		}
		if event != nil {
			u.effects(&in, event)
		}
		u.goal.Instances = append(u.goal.Instances, in)
	})
	if u.budget < 0 || !u.goal.estimate() {
		return nil, u.taken
	}
	return u.goal, u.taken
}

func (u *unroller) giveUp() { u.budget = -1 }

func (u *unroller) spend() bool {
	u.taken++
	u.budget--
	return u.budget >= 0
}

// number returns that of a condition, which equal ones share.
func (u *unroller) number(c condition) int {
	u.name = u.name[:0].condition(&c)
	id, known := u.ids[string(u.name)]
	if !known {
		id, u.ids[string(u.name)] = len(u.goal.conditions), len(u.goal.conditions)
		u.goal.conditions = append(u.goal.conditions, c)
	}
	return id
}

// assume goes on where a condition holds.
func (u *unroller) assume(c condition, next func()) { u.given(u.number(c), next) }

func (u *unroller) given(condition int, next func()) {
	u.conditions = append(u.conditions, condition)
	next()
	u.conditions = u.conditions[:len(u.conditions)-1]
}

// compare goes on where a comparison holds.
func (u *unroller) compare(op datalog.Op, a, b operand, next func()) {
	f, fInt := a.linear()
	g, gInt := b.linear()
	if !fInt || !gInt {
		if op == datalog.Eq && a == b || op == datalog.Ne && a != b {
			next()
		}
		return
	}
	difference := combine(f, -1, g)
	if difference == nil {
		u.giveUp()
		return
	}
	c := condition{form: difference, conditional: difference.conditional(), negated: op == datalog.Ne}
	switch op {
	case datalog.Lt:
		c.least, c.most = -2*largest, -1
	case datalog.Le:
		c.least = -2 * largest
	case datalog.Gt:
		c.least, c.most = 1, 2*largest
	case datalog.Ge:
		c.most = 2 * largest
	}
	if span, ok := difference.zero(); ok && c.least == c.most {
		c.form, c.span = nil, span
	}
	if len(difference.terms) > 0 {
		u.assume(c, next)
	} else if n := difference.constant; (c.least <= n && n <= c.most) != c.negated {
		next()
	}
}

// term goes on with the value of a term. An operation that is not linear is tried for each value of its operands.
func (u *unroller) term(t *term, next func(operand)) {
	switch {
	case t.Variable >= 0:
		next(u.variables[t.Variable])
	case t.Op == 0:
		next(operand{constant: t.Constant})
	default:
		u.term(t.Left, func(a operand) {
			u.term(t.Right, func(b operand) {
				if result, ok := apply(datalog.Op(t.Op), a, b); ok {
					next(result)
					return
				}
				u.each(a, func(a operand) {
					u.each(b, func(b operand) {
						if result, ok := apply(datalog.Op(t.Op), a, b); ok {
							next(result)
						} else {
							u.giveUp() // it may be an overflow, of which a join warns
						}
					})
				})
			})
		})
	}
}

// each goes on with every constant that an operand can be.
func (u *unroller) each(x operand, next func(operand)) {
	if x.form == nil {
		next(x)
		return
	}
	least, most := x.extent()
	if most-least >= mostValues || x.magnitude() > 1<<40 {
		u.giveUp()
		return
	}
	before := slices.Clone(u.variables)
	for n := int64(least); n <= int64(most) && u.spend(); n++ {
		c := operand{constant: datalog.Int(n)}
		for v, other := range before {
			if other.form == x.form {
				u.variables[v] = c
			}
		}
		u.compare(datalog.Eq, x, c, func() { next(c) })
	}
	copy(u.variables, before)
}

func (u *unroller) terms(terms []*term, values []operand, next func([]operand)) {
	if len(terms) == 0 {
		next(values)
		return
	}
	u.term(terms[0], func(x operand) { u.terms(terms[1:], append(values, x), next) })
}

func (u *unroller) steps(steps []step, last func()) {
	if !u.spend() {
		return
	}
	if len(steps) == 0 {
		last()
		return
	}
	s, next := &steps[0], func() { u.steps(steps[1:], last) }
	switch {
	case s.Action == plans.Test:
		u.terms([]*term{s.Term.Left, s.Term.Right}, nil, func(x []operand) { u.compare(datalog.Op(s.Term.Op), x[0], x[1], next) })
	case s.Action == plans.Assign:
		u.term(s.Term, func(x operand) {
			u.variables[s.Variable] = x
			next()
		})
	case s.Action == plans.Enumerate:
		u.terms(s.Bounds, nil, func(bounds []operand) { u.enumerate(s, bounds[0], bounds[1], next) })
	case s.Action != plans.Nested:
		u.atom(s, next)
	case datalog.Op(s.Op) == datalog.Not:
		u.some(true, func(found func()) { u.steps(s.Subgoal.Plan.Steps, found) }, next)
	case s.Variable >= 0:
		u.total(s.Subgoal, func(n operand) {
			u.variables[s.Variable] = n
			next()
		})
	default:
		u.term(s.Term, func(x operand) {
			u.total(s.Subgoal, func(n operand) { u.compare(datalog.Op(s.Op), x, n, next) })
		})
	}
}

// ways returns the conditions of each path on which a search finds something.
func (u *unroller) ways(search func(found func())) (ways [][]int) {
	depth := len(u.conditions)
	search(func() { ways = append(ways, slices.Clone(u.conditions[depth:])) })
	return ways
}

func (u *unroller) enumerate(s *step, first, last operand, next func()) {
	if s.Variable < 0 {
		u.term(s.Term, func(x operand) { u.compare(datalog.Le, first, x, func() { u.compare(datalog.Le, x, last, next) }) })
		return
	}
	f, fInt := first.linear()
	g, gInt := last.linear()
	if !fInt || !gInt {
		return
	}
	width := combine(g, -1, f)
	if width == nil || len(width.terms) > 0 {
		u.giveUp()
		return
	}
	for i := int64(0); i <= width.constant && u.budget >= 0; i++ {
		u.variables[s.Variable] = (&form{f.constant + i, f.terms}).operand()
		next()
	}
}

// some goes on where a search finds something, or where it does not.
func (u *unroller) some(negated bool, search func(found func()), next func()) {
	ways := u.ways(search)
	switch always := slices.ContainsFunc(ways, func(way []int) bool { return len(way) == 0 }); {
	case !always && ways != nil:
		u.assume(condition{ways: ways, negated: negated}, next)
	case always != negated:
		next()
	}
}
