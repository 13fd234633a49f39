package linear

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/plans"
)

// Rules are run symbolically too. A derived row has forms for its values, and a condition with
// a way for each derivation. So a rule that adds up n counters gives a row whose value is their
// sum. If rows end up deriving each other, their conditions would need a fixpoint, and the goal is refused.

type (
	predicate = plans.Predicate[datalog.Const]
	stratum   = plans.Stratum[datalog.Const]
	variant   = plans.Variant[datalog.Const]
)

// A relation is the rows that a predicate may have. Two of them may be equal in some keys.
type relation struct {
	rows  []derived
	index map[string]int
	ways  int // of all the rows
}

type derived struct {
	args      []operand
	condition int
}

// add makes the path so far a way to a row.
func (u *unroller) add(r *relation, args []operand) {
	u.name = u.name[:0]
	for _, x := range args {
		u.name = u.name.with(x.constant.Hash()).form(x.form)
	}
	i, known := r.index[string(u.name)]
	if !known {
		if r.index == nil {
			r.index = map[string]int{}
		}
		i, r.index[string(u.name)] = len(r.rows), len(r.rows)
		r.rows = append(r.rows, derived{slices.Clone(args), len(u.goal.conditions)})
		u.goal.conditions = append(u.goal.conditions, condition{})
	}
	c := &u.goal.conditions[r.rows[i].condition]
	if !slices.ContainsFunc(c.ways, func(way []int) bool { return slices.Equal(way, u.conditions) }) {
		c.ways, r.ways = append(c.ways, slices.Clone(u.conditions)), r.ways+1
	}
	u.budget -= len(c.ways) / 16
}

// apart runs something on a path of its own.
func (u *unroller) apart(run func()) {
	outer := u.path
	u.path = path{}
	run()
	u.path = outer
}

func (u *unroller) addStored(r *relation, p *predicate) {
	u.stored(p, nil, nil, func(row []operand) { u.add(r, row) })
}

// addDerived runs the rules of a variant once.
func (u *unroller) addDerived(r *relation, v *variant, demand []operand) {
	for _, rule := range v.Rules() {
		pl := rule.Plans[0]
		u.variables = make([]operand, pl.Variables)
		first := &pl.Steps[0] // which reads the demand
		u.keyTerms(first, func(known []operand) {
			u.match(first, known, demand, 0, func() {
				u.steps(pl.Steps[1:], func() { u.terms(pl.Head, nil, func(args []operand) { u.add(r, args) }) })
			})
		})
	}
}

// whole returns the relation of a predicate that needs no caller. Within its stratum, that is still growing.
func (u *unroller) whole(p *predicate) *relation {
	if u.relations[p] != nil {
		return u.relations[p]
	}
	all := p.Stratum.Predicates
	for _, q := range all {
		u.relations[q] = &relation{}
	}
	ways := func() (n int) {
		for _, q := range all {
			n += u.relations[q].ways
		}
		return n
	}
	u.apart(func() {
		for _, q := range all {
			u.addStored(u.relations[q], q)
		}
		for before := -1; before != ways() && u.budget >= 0; {
			before = ways()
			for _, q := range all {
				u.addDerived(u.relations[q], q.Whole, nil)
			}
			if !recursive(all) {
				return
			}
		}
	})
	return u.relations[p]
}

func recursive(predicates []*predicate) bool {
	return slices.ContainsFunc(predicates, func(p *predicate) bool {
		return slices.ContainsFunc(p.Whole.Rules(), func(r plans.Rule[datalog.Const]) bool { return len(r.Sources) > 1 })
	})
}

// derivedRows goes on with each row of a predicate with rules that may match.
func (u *unroller) derivedRows(s *step, known []operand, next func()) {
	switch p := s.Predicate; {
	case !p.Stratum.Moded:
		u.scan(s, known, u.whole(p), next)
	case s.Callee != nil && u.depth < mostCalls:
		u.terms(s.Demand, nil, func(demand []operand) {
			r := &relation{}
			u.depth++
			u.apart(func() {
				u.addStored(r, p)
				u.addDerived(r, s.Callee, demand)
			})
			u.depth--
			u.scan(s, known, r, next)
		})
	default:
		u.giveUp()
	}
}

const mostCalls = 64

// scan takes each row only where no earlier one is the same. Within a stratum a second derivation does no harm.
func (u *unroller) scan(s *step, known []operand, r *relation, next func()) {
	for i := 0; i < len(r.rows) && u.spend(); i++ {
		row := r.rows[i]
		earlier := func(found func()) {
			u.taken, u.budget = u.taken+i/16, u.budget-i/16 // for those that differ
			for _, other := range r.rows[:i] {
				if s.Source < 0 && s.Action == plans.Scan && !differ(row.args, other.args) && u.spend() {
					u.given(other.condition, func() { u.equal(row.args, other.args, found) })
				}
			}
		}
		u.given(row.condition, func() { u.match(s, known, row.args, 0, func() { u.some(true, earlier, next) }) })
	}
}

// differ reports whether two rows have different constants in some column.
func differ(a, b []operand) bool {
	for i := range a {
		if a[i].form == nil && b[i].form == nil && a[i] != b[i] {
			return true
		}
	}
	return false
}

func (u *unroller) equal(a, b []operand, next func()) {
	if len(a) == 0 {
		next()
		return
	}
	u.compare(datalog.Eq, a[0], b[0], func() { u.equal(a[1:], b[1:], next) })
}

// unchanging reports whether a predicate has the same rows in every state.
func (u *unroller) unchanging(p *predicate) bool {
	s := p.Stratum
	if s == nil {
		return u.table(p) == nil
	}
	if _, known := u.fixed[s]; !known {
		u.fixed[s] = !s.Moded && !slices.ContainsFunc(s.Predicates, func(q *predicate) bool { return u.table(q) != nil }) &&
			!slices.ContainsFunc(s.Reads, func(q *predicate) bool { return !u.unchanging(q) })
	}
	return u.fixed[s]
}
