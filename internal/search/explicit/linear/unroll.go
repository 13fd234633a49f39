package linear

import (
	"context"
	"fmt"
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
	ids    map[string]int
	fixed  map[*plans.Stratum[datalog.Const]]bool

	// Of the path so far.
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
	u := &unroller{ctx: ctx, layout: l, goal: &Goal{Cost: 20}, budget: budget, ids: map[string]int{},
		fixed: map[*plans.Stratum[datalog.Const]]bool{}, variables: make([]operand, pl.Variables)}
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
			in.theta = append(in.theta, u.variables[t.Variable])
		}
		if event != nil {
			u.effects(&in, event)
		}
		u.goal.Instances = append(u.goal.Instances, in)
		u.goal.Cost += 5 + 2*int64(len(in.conditions))
	})
	if u.budget < 0 {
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

// assume goes on where a condition holds.
func (u *unroller) assume(c condition, next func()) {
	text := fmt.Sprint(c.span, c.least, c.most, c.ways, c.counted, c.negated)
	if c.form != nil {
		text += fmt.Sprint(*c.form)
	}
	id, known := u.ids[text]
	if !known {
		id, u.ids[text] = len(u.goal.conditions), len(u.goal.conditions)
		u.goal.conditions = append(u.goal.conditions, c)
		if u.goal.Cost += 15 + 5*int64(len(c.ways)); c.form != nil {
			u.goal.Cost += 60 + 60*int64(len(c.form.terms))
		}
	}
	u.conditions = append(u.conditions, id)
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
	c := condition{form: difference, negated: op == datalog.Ne}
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
	case datalog.Op(s.Subgoal.Op) != datalog.Count:
		u.giveUp()
	case s.Variable >= 0:
		u.count(s.Subgoal.Plan.Steps, func(n operand) {
			u.variables[s.Variable] = n
			next()
		})
	default:
		u.term(s.Term, func(x operand) {
			u.count(s.Subgoal.Plan.Steps, func(n operand) { u.compare(datalog.Op(s.Op), x, n, next) })
		})
	}
}

// count goes on with each number of solutions that a subgoal may have.
func (u *unroller) count(steps []step, next func(operand)) {
	ways := u.ways(func(found func()) { u.steps(steps, found) })
	if len(ways) > 2*mostValues {
		u.giveUp()
	}
	for n := int64(0); n <= int64(len(ways)) && u.spend(); n++ {
		u.assume(condition{ways: ways, counted: true, least: n}, func() { next(operand{constant: datalog.Int(n)}) })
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

func (u *unroller) atom(s *step, next func()) {
	var terms []*term
	for _, k := range s.Key {
		terms = append(terms, k.Term)
	}
	u.terms(terms, nil, func(known []operand) {
		if s.Action == plans.Scan {
			u.rows(s, known, next)
		} else {
			u.some(s.Action == plans.Absent, func(found func()) { u.rows(s, known, found) }, next)
		}
	})
}

// rows goes on with each row that may match.
func (u *unroller) rows(s *step, known []operand, next func()) {
	p := s.Predicate
	row := make([]operand, p.Arity)
	take := func() { u.match(s, known, row, 0, next) }
	switch t := u.table(p); {
	case p.Stratum == nil && t != nil && t.Tree == nil:
		for _, slot := range t.Slots {
			for i, index := range t.Keys {
				row[index] = operand{constant: slot.Key[i]}
			}
			if u.spend() && mayMatch(s.Key, known, row, t.Keys) {
				u.slot(t, slot, row, take)
			}
		}
	case u.unchanging(p):
		cells, n, err := p.AtStart(u.ctx)
		if err != nil {
			u.giveUp()
		}
		for i := 0; i < n && u.spend(); i++ {
			for k := range row {
				row[k] = operand{constant: cells[i*p.Arity+k]}
			}
			take()
		}
	default:
		u.giveUp()
	}
}

func mayMatch(key []column, known, row []operand, columns []int) bool {
	for i, k := range key {
		if known[i].form == nil && slices.Contains(columns, k.Index) && known[i] != row[k.Index] {
			return false
		}
	}
	return true
}

// match binds a step's variables to a row, and goes on where its other columns agree.
func (u *unroller) match(s *step, known, row []operand, i int, next func()) {
	rest := func() { u.match(s, known, row, i+1, next) }
	if i < len(s.Key) {
		u.compare(datalog.Eq, known[i], row[s.Key[i].Index], rest)
		return
	}
	if i == len(s.Key) {
		for _, b := range s.Binds {
			u.variables[b.Term.Variable] = row[b.Index]
		}
	}
	if check := i - len(s.Key); check < len(s.Checks) {
		u.term(s.Checks[check].Term, func(x operand) { u.compare(datalog.Eq, x, row[s.Checks[check].Index], rest) })
		return
	}
	next()
}

// slot goes on where a slot has a fact, with its values in the row. A column of symbols is tried for each.
func (u *unroller) slot(t *layout.Table, slot *layout.Slot, row []operand, next func()) {
	values := make([]operand, len(t.Values))
	var from func(i int)
	from = func(i int) {
		if i == len(values) {
			u.facts = append(u.facts, fact{slot, values})
			next()
			u.facts = u.facts[:len(u.facts)-1]
			return
		}
		c := &t.Values[i]
		take := func(x operand) {
			values[i], row[c.Index] = x, x
			from(i + 1)
		}
		if slot.Mask == 0 {
			take(operand{constant: c.Value(slot.Start)})
		} else if n, ok := c.Number(slot); ok {
			take(unknown(n))
		} else {
			for v, span := range c.Choices(slot) {
				if !u.spend() {
					break
				}
				u.assume(condition{span: span}, func() { take(operand{constant: v}) })
			}
		}
	}
	if slot.Mask == 0 {
		from(0)
		return
	}
	u.assume(condition{span: slot.Holding(0), negated: true}, func() { from(0) })
}

func (u *unroller) table(p *plans.Predicate[datalog.Const]) *layout.Table {
	return u.layout.Table(datalog.Predicate{Name: p.Name, Arity: p.Arity})
}

// unchanging reports whether a predicate has the same rows in every state.
func (u *unroller) unchanging(p *plans.Predicate[datalog.Const]) bool {
	s := p.Stratum
	if s == nil {
		return u.table(p) == nil
	}
	if _, known := u.fixed[s]; !known {
		u.fixed[s] = !s.Moded && !slices.ContainsFunc(s.Predicates, func(q *plans.Predicate[datalog.Const]) bool { return u.table(q) != nil }) &&
			!slices.ContainsFunc(s.Reads, func(q *plans.Predicate[datalog.Const]) bool { return !u.unchanging(q) })
	}
	return u.fixed[s]
}
