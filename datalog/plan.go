package datalog

import (
	"go/token"
	"slices"

	"github.com/codacheck/coda/internal/base/plans"
)

// A plan is a clause's body as nested loops.
type plan struct {
	steps     []step
	head      []*term
	variables int
}

type step struct {
	action plans.Action
	pos    token.Position

	predicate *predicate // nil for the demand on the rule itself
	bound     columns
	key       []*term  // the values of the bound columns
	binds     []column // columns that give a variable its value
	checks    []column // columns to compare once the binds are done
	source    int      // which of the rule's growing relations this reads, or -1
	callee    *variant // to be asked first
	demand    []*term  // with these arguments

	term     *term // of a test or an assignment
	variable int   // that is assigned or enumerated; -1 for a range or total that is tested

	bounds  []*term // of a range
	op      Op      // that compares term with a total
	subgoal *subgoal
}

type column struct {
	index int
	term  *term
}

// A variant is a predicate's rules, planned for callers that bind some columns.
// Each combination of values that is asked for is a row of its demand, which
// every rule joins first: the magic-set method, with the demand found on the way.
type variant struct {
	mode
	rules []plannedRule
}

// A plannedRule reads relations that grow while it runs: its demand, and then
// its recursive atoms. Semi-naive evaluation needs a plan that starts at each.
type plannedRule struct {
	sources []*predicate // nil for the demand
	plans   []*plan
}

func (p *Program) variant(pr *predicate, bound columns) *variant {
	if v := pr.variants[bound]; v != nil {
		return v
	}
	if pr.variants == nil {
		pr.variants = map[columns]*variant{}
	}
	v := &variant{mode: mode{pr, bound}}
	pr.variants[bound] = v
	for _, c := range pr.rules {
		v.rules = append(v.rules, p.planRule(c, v.mode))
	}
	return v
}

func (p *Program) planRule(c *clause, call mode) plannedRule {
	demand := &literal{pos: c.pos, args: pick(c.head, call.bound)}
	order, _ := p.modes.order(c.body, c.given(call.bound), nil)
	order = slices.Insert(order, 0, demand)
	sources := []*literal{demand}
	for _, l := range order[1:] {
		if l.predicate != nil && l.predicate.stratum == call.predicate.stratum {
			sources = append(sources, l)
		}
	}
	calls := callColumns(order, make([]bool, len(c.names)))
	var r plannedRule
	for _, first := range sources {
		rest := slices.DeleteFunc(slices.Clone(order), func(l *literal) bool { return l == first })
		// In a moded stratum the order decides what is demanded, so it must stay.
		// With many sources it stays too, since ordering for each takes cubic time.
		if first != demand && !call.predicate.stratum.moded && len(sources) <= 16 {
			bound := make([]bool, len(c.names))
			first.binds(bound)
			rest, _ = p.modes.order(c.body, bound, first)
			calls = callColumns(slices.Insert(slices.Clone(rest), 0, first), make([]bool, len(c.names)))
		}
		pl := planner{Program: p, clause: c, bound: make([]bool, len(c.names)), sources: sources, calls: calls}
		r.sources = append(r.sources, first.predicate)
		r.plans = append(r.plans, pl.plan(slices.Insert(rest, 0, first), first, c.head))
	}
	return r
}

func pick(args []*term, these columns) (picked []*term) {
	for i, arg := range args {
		if these.has(i) {
			picked = append(picked, arg)
		}
	}
	return picked
}

// callColumns returns the columns with which each moded atom is asked.
func callColumns(order []*literal, bound []bool) map[*literal]columns {
	calls := map[*literal]columns{}
	for _, l := range order {
		if l.predicate != nil && l.predicate.moded {
			calls[l] = boundColumns(l.args, bound)
		}
		l.binds(bound)
	}
	return calls
}

type planner struct {
	*Program
	clause  *clause
	bound   []bool
	sources []*literal
	calls   map[*literal]columns
}

// plan turns ordered literals into steps. The delta only reads new rows, and asks nothing.
func (pl planner) plan(order []*literal, delta *literal, head []*term) *plan {
	out := &plan{head: head, variables: len(pl.bound)}
	for _, l := range order {
		switch {
		case l.subgoal != nil:
			pl.planSubgoal(l.subgoal)
			out.steps = append(out.steps, pl.testOrBind(l, step{action: plans.Nested, op: l.op, subgoal: l.subgoal}))
		case l.op == In:
			out.steps = append(out.steps, pl.testOrBind(l, step{action: plans.Enumerate, bounds: l.args[1:]}))
		case l.predicate == nil && l.op != 0:
			out.steps = append(out.steps, pl.comparison(l))
		default:
			s := pl.atom(l)
			if l != delta && l.predicate != nil && l.predicate.moded {
				s.callee, s.demand = pl.variant(l.predicate, pl.calls[l]), pick(l.args, pl.calls[l])
			}
			out.steps = append(out.steps, s)
		}
		l.binds(pl.bound)
	}
	return out
}

// testOrBind completes a step that tests the first argument of l, or binds it if it is not yet known.
func (pl planner) testOrBind(l *literal, s step) step {
	s.pos, s.variable = l.pos, -1
	switch {
	case len(l.args) == 0:
	case l.args[0].known(pl.bound):
		s.term = l.args[0]
	default:
		s.variable = l.args[0].variable
	}
	return s
}

// planSubgoal gives a total a row for each solution, and a negation one empty row or none.
func (pl planner) planSubgoal(s *subgoal) {
	if s.plan != nil {
		return
	}
	var head []*term
	if s.op.IsTotal() {
		for _, v := range s.own {
			head = append(head, &term{variable: v})
			pl.clause.uses[v]++
		}
	}
	inner := planner{Program: pl.Program, clause: pl.clause, bound: s.given(len(pl.bound))}
	inner.calls = callColumns(s.order, s.given(len(pl.bound)))
	s.plan = inner.plan(s.order, nil, head)
	eachAtom(s.body, func(l *literal) bool {
		s.level = max(s.level, l.predicate.level())
		return true
	})
}

func (pl planner) comparison(l *literal) step {
	for i, side := range l.args {
		if !side.known(pl.bound) {
			return step{action: plans.Assign, pos: l.pos, variable: side.variable, term: l.args[1-i]}
		}
	}
	return step{action: plans.Test, pos: l.pos, term: &term{op: l.op, left: l.args[0], right: l.args[1], variable: -1}}
}

func (pl planner) atom(l *literal) step {
	s := step{pos: l.pos, predicate: l.predicate, source: slices.Index(pl.sources, l)}
	s.bound = boundColumns(l.args, pl.bound)
	s.key = pick(l.args, s.bound)
	for i, arg := range l.args {
		v := arg.variable
		switch {
		case s.bound.has(i):
		case v < 0 || pl.bound[v] || slices.ContainsFunc(s.binds, func(c column) bool { return c.term.variable == v }):
			s.checks = append(s.checks, column{i, arg})
		case pl.clause.uses[v] > 1 || l.predicate == nil:
			s.binds = append(s.binds, column{i, arg})
		}
	}
	if l.op == Not {
		s.action = plans.Absent
	} else if len(s.binds) == 0 && s.source < 0 {
		s.action = plans.Present
	}
	return s
}
