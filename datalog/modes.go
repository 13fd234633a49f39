package datalog

import (
	"fmt"
	"math"
	"slices"
)

// A rule may leave a head variable to its caller, as `small(X) <- X < 10` does.
// Such a predicate is "moded": it can be asked only with certain arguments bound.
// This file decides which ways of asking work, and in what order a body runs.

// columns is a set of argument positions. Those past the 64th are never in it.
type columns uint64

func (c columns) has(i int) bool { return c>>i&1 != 0 }

func boundColumns(args []*term, bound []bool) (c columns) {
	for i, arg := range args {
		if arg.known(bound) {
			c |= 1 << i
		}
	}
	return c
}

type mode struct {
	predicate *predicate
	bound     columns
}

type modes struct {
	callable map[mode]bool
	assumed  []mode // found callable while some recursive call was still taken on trust
}

// check finds the moded predicates of s, and the rules that no caller can help.
func (m *modes) check(s *stratum) (errs []error) {
	for _, pr := range s.predicates {
		pr.moded = !m.can(mode{pr, 0})
		s.moded = s.moded || pr.moded
		m.assumed = nil
	}
	for _, pr := range s.predicates {
		for _, c := range pr.rules {
			if !pr.moded {
				break
			}
			bound := c.given(^columns(0))
			if _, stuck := m.order(c.body, bound, nil); stuck != nil {
				errs = append(errs, m.unbound(c, stuck, bound))
			}
			m.assumed = nil
		}
	}
	return errs
}

// can reports whether every rule of a predicate can run in the given mode.
func (m *modes) can(call mode) bool {
	if call.predicate.rules == nil {
		return true
	}
	if ok, known := m.callable[call]; known {
		return ok
	}
	m.callable[call] = true
	m.assumed = append(m.assumed, call)
	mark := len(m.assumed)
	if m.failing(call) == nil {
		return true
	}
	for _, later := range m.assumed[mark:] {
		if m.callable[later] {
			delete(m.callable, later)
		}
	}
	m.assumed = m.assumed[:mark]
	m.callable[call] = false
	return false
}

func (m *modes) failing(call mode) *clause {
	for _, c := range call.predicate.rules {
		bound := c.given(call.bound)
		if _, stuck := m.order(c.body, bound, nil); stuck != nil || c.openHead(bound) >= 0 {
			return c
		}
	}
	return nil
}

// given returns which variables of c a caller binds.
func (c *clause) given(by columns) []bool {
	bound := make([]bool, len(c.names))
	for i, arg := range c.head {
		if by.has(i) && arg.variable >= 0 {
			bound[arg.variable] = true
		}
	}
	return bound
}

func (c *clause) openHead(bound []bool) int {
	return slices.IndexFunc(c.head, func(t *term) bool { return !t.known(bound) })
}

// order puts a body in an order that can run, cheapest literal first,
// and updates bound. It leaves out skip. What can never run is stuck.
func (m *modes) order(body []*literal, bound []bool, skip *literal) (order, stuck []*literal) {
	rest := slices.DeleteFunc(slices.Clone(body), func(l *literal) bool { return l == skip })
	for len(rest) > 0 {
		best, least := -1, math.Inf(1)
		for i, l := range rest {
			if cost := m.cost(l, bound); cost < least {
				best, least = i, cost
			}
			if least == 0 {
				break
			}
		}
		if best < 0 {
			return order, rest
		}
		rest[best].binds(bound)
		order = append(order, rest[best])
		rest = slices.Delete(rest, best, best+1)
	}
	return order, nil
}

func (l *literal) binds(bound []bool) {
	for _, arg := range l.args {
		if arg.variable >= 0 && l.op != Not {
			bound[arg.variable] = true
		}
	}
}

// cost guesses how many ways l has to hold. It is infinite if l cannot run yet.
func (m *modes) cost(l *literal, bound []bool) float64 {
	never := math.Inf(1)
	switch {
	case l.subgoal != nil:
		return m.subgoalCost(l, bound)
	case l.op == In:
		return rangeCost(l, bound)
	case l.predicate == nil:
		left, right := l.args[0].known(bound), l.args[1].known(bound)
		if left && right || l.op == Eq && (left && l.args[1].op == 0 || right && l.args[0].op == 0) {
			return 0
		}
		return never
	}
	free := 0
	for _, arg := range l.args {
		if l.op == Not && !arg.walk(func(v int) bool { return bound[v] || slices.Contains(l.locals, v) }) {
			return never
		}
		if !arg.known(bound) {
			free++
		}
	}
	if !m.can(mode{l.predicate, 0}) {
		if !m.can(mode{l.predicate, boundColumns(l.args, bound)}) {
			return never
		}
		return l.predicate.stratum.demandCost()
	}
	if free == 0 || l.op == Not {
		return 0
	}
	return math.Pow(l.predicate.size, float64(free)/float64(len(l.args)))
}

func (m *modes) subgoalCost(l *literal, bound []bool) float64 {
	s := l.subgoal
	compared := l.op == Not || l.args[0].known(bound) || l.op == Eq && l.args[0].op == 0
	if !compared || !s.ready(bound) || !m.runs(s, len(bound)) {
		return math.Inf(1)
	}
	cost := 0.5 // after the plain tests, and before any scan
	eachAtom(s.body, func(atom *literal) bool {
		if m.moded(atom.predicate) {
			cost = max(cost, atom.predicate.stratum.demandCost())
		}
		return true
	})
	return cost
}

func (s *subgoal) ready(bound []bool) bool {
	return !slices.ContainsFunc(s.shared, func(v int) bool { return !bound[v] })
}

// given returns which of a clause's variables are bound when s starts.
func (s *subgoal) given(variables int) []bool {
	bound := make([]bool, variables)
	for _, v := range s.shared {
		bound[v] = true
	}
	return bound
}

// runs orders a subgoal, and reports whether it can bind all its own variables.
func (m *modes) runs(s *subgoal, variables int) bool {
	if s.bound == nil {
		s.bound = s.given(variables)
		s.order, s.stuck = m.order(s.body, s.bound, nil)
	}
	return s.stuck == nil && (s.of == nil || s.of.known(s.bound))
}

// rangeCost is the width of a range that binds its variable. It is tried for two
// values of the other variables, so that `X - 1..X + 1` is known to be narrow. A range
// of unknown width may be vast, and waits for any atom that could make it a test.
func rangeCost(l *literal, bound []bool) float64 {
	const unknown = 1e50
	switch {
	case !l.args[1].known(bound) || !l.args[2].known(bound):
		return math.Inf(1)
	case l.args[0].known(bound):
		return 0
	case l.args[0].op != 0:
		return math.Inf(1)
	}
	width := &term{op: Sub, left: l.args[2], right: l.args[1], variable: -1}
	values := make([]Const, len(bound))
	atZero, err := width.value(values)
	for v := range values {
		values[v] = Int(int64(1000 + v))
	}
	if elsewhere, _ := width.value(values); err != nil || elsewhere != atZero {
		return unknown
	}
	n, _ := atZero.Int()
	return max(float64(n), 0) + 1
}

// demandCost is the cost of asking a moded predicate of s. A recursion may make
// demands for ever unless the tests that end it come first, and those can be
// moded too. So it exceeds any other cost, is higher where a recursion is
// involved, and is highest for the rule's own stratum, which has the top level.
func (s *stratum) demandCost() float64 {
	const last = 1e100
	if !s.reachesRecursion {
		return last
	}
	return last * float64(1+s.level)
}

// unbound explains why the stuck literals cannot run.
func (m *modes) unbound(c *clause, stuck []*literal, bound []bool) *Error {
	for _, l := range stuck {
		if s := l.subgoal; s != nil && !m.runs(s, len(bound)) {
			if s.stuck == nil {
				return m.unbound(c, []*literal{{pos: s.pos, args: []*term{s.of}}}, s.bound)
			}
			return m.unbound(c, s.stuck, s.bound)
		}
		if l.predicate == nil || l.op == Not && !m.moded(l.predicate) {
			continue
		}
		call := mode{l.predicate, boundColumns(l.args, bound)}
		if callee := m.failing(call); callee != nil {
			return &Error{l.pos, fmt.Sprintf("%s leaves %s to its caller (%s:%d), but nothing here binds it",
				l.predicate.Predicate, m.needed(callee, call.bound), callee.pos.Filename, callee.pos.Line)}
		}
	}
	l, name := c.culprit(stuck, bound)
	hint := "a variable gets its values from a positive atom or from ="
	if l.subgoal != nil {
		hint += ", unless it occurs only inside negations and totals"
	} else if l.op == Not {
		hint += ", unless it occurs in one negated atom only"
	}
	return &Error{l.pos, fmt.Sprintf("nothing binds %s: %s", name, hint)}
}

func (m *modes) moded(pr *predicate) bool { return !m.can(mode{pr, 0}) }

// needed names a variable that c cannot bind by itself.
func (m *modes) needed(c *clause, by columns) string {
	bound := c.given(by)
	_, stuck := m.order(c.body, bound, nil)
	if i := c.openHead(bound); i >= 0 && c.names[c.head[i].variable] != "" {
		return c.names[c.head[i].variable]
	}
	_, name := c.culprit(stuck, bound)
	return name
}

// culprit finds an unbound variable that the user wrote, if possible one that
// is not merely waiting on the left of an equation.
func (c *clause) culprit(stuck []*literal, bound []bool) (*literal, string) {
	for _, l := range stuck {
		var needed []int
		if l.subgoal != nil {
			needed = slices.Clone(l.subgoal.shared)
		}
		for i := range l.args {
			if l.op == Eq || l.op == In {
				i = (i + 1) % len(l.args)
			}
			needed = slices.AppendSeq(needed, l.args[i].variables)
		}
		for _, v := range needed {
			if !bound[v] && c.names[v] != "" && !slices.Contains(l.locals, v) {
				return l, c.names[v]
			}
		}
	}
	return stuck[0], "an argument"
}
