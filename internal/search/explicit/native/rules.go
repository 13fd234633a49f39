package native

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/plans"
	"github.com/codacheck/coda/internal/search/explicit/wasm"
)

// An atom with rules is unfolded into their bodies, which then start from the values that it knows (Tamaki
// and Sato, 1984). That is mostly far less work than to derive all the rows. Recursive rules are tried
// as a function (descent.go). The rest are derived (fixpoint.go): long ones, and those that would do the same work in each turn of a loop.

// longestUnfolding is in steps.
const longestUnfolding = 40

// derived visits the rows of an atom whose rules read facts that change.
func (f *function) derived(s *step, q query, skip wasm.Label, visit rowVisitor) {
	p, asked := s.Predicate, descentOf(s)
	for _, k := range q.known {
		asked.known |= 1 << k.index
	}
	rules, v := f.directed(asked), variantOf(s)
	switch {
	case len(rules) == 0:
	case recursive(v) && asked.known != 0 && !f.Refuted[asked]:
		f.descend(asked, rules, q, skip, visit)
		return
	case recursive(v) && asked.known != 0 && f.descendsWithin(p, rules), f.length(v) <= longestUnfolding && (len(q.known) > 0 || f.loops == 0):
		f.union(p, f.ways(p, rules, q), q, skip, visit)
		return
	}
	f.tabled(v, q, visit)
}

func (c *compiler) directed(d Descent) []*plan {
	if d.exists = false; d.predicate.Arity > 64 {
		return nil
	} else if _, ok := c.plans[d]; !ok {
		c.plans[d] = d.predicate.Directed(d.known)
	}
	return c.plans[d]
}

func recursive(v *variant) bool {
	return slices.ContainsFunc(v.Rules(), func(r plans.Rule[datalog.Const]) bool { return len(r.Sources) > 1 })
}

// A way visits some rows of an atom: the stored ones, or those of one rule.
type way func(skip wasm.Label, visit rowVisitor)

// ways may give a row twice, unless there is only one and the query wants each once.
func (f *function) ways(p *predicate, rules []*plan, q query) (all []way) {
	if _, n := p.Stored(); n > 0 || f.facts.Table(p) != nil {
		all = append(all, func(skip wasm.Label, visit rowVisitor) { f.stored(p, q, skip, visit) })
	}
	distinct := len(all)+len(rules) == 1 && !q.exists
	for _, pl := range rules {
		all = append(all, func(skip wasm.Label, visit rowVisitor) { f.unfold(pl, q.known, distinct, skip, visit) })
	}
	return all
}

// union visits the rows of all the ways.
func (f *function) union(p *predicate, ways []way, q query, skip wasm.Label, visit rowVisitor) {
	switch {
	case len(ways) == 1:
		ways[0](skip, visit)
	case q.exists:
		for _, way := range ways {
			f.Block(func(end wasm.Label) { way(end, visit) })
		}
	default:
		all := f.relation(p.Arity, true)
		for _, way := range ways {
			f.Block(func(end wasm.Label) { way(end, f.adding(all)) })
		}
		f.buffers++
		f.scan(all, nil, visit)
		f.buffers--
	}
}

// unfold visits the heads of a rule that have the known values.
func (f *function) unfold(pl *plan, known []column, distinct bool, skip wasm.Label, visit rowVisitor) {
	in := newScope(pl, nil)
	for _, k := range known {
		if t := pl.Head[k.index]; t.Variable >= 0 {
			f.unify(t.Variable, k.value, in, skip)
		} else {
			f.require(datalog.Eq, f.constant(t.Constant), k.value, skip)
		}
	}
	if distinct {
		f.distinct(pl, in, skip, func(head []value, skip wasm.Label) { visit(rowOf(head), skip) })
	} else {
		f.steps(pl.Steps, in, skip, func(in scope, skip wasm.Label) { visit(rowOf(f.terms(pl.Head, in, skip)), skip) })
	}
}

// adding returns the visitor that adds rows to a relation.
func (f *function) adding(to *relation) rowVisitor {
	return func(r row, skip wasm.Label) { f.add(to, r.values(to.arity), skip) }
}

// variantOf returns the rules that answer an atom, or nil if it only reads what others have asked.
func variantOf(s *step) *variant {
	if s.Callee != nil {
		return s.Callee
	}
	return s.Predicate.Whole
}

// length returns the steps that unfolding may give, which are too many for recursive rules.
func (c *compiler) length(v *variant) int {
	if n, ok := c.lengths[v]; ok {
		return n
	}
	n := 0
	for _, r := range v.Rules() {
		if len(r.Sources) > 1 {
			n += longestUnfolding + 1
		} else {
			n += c.stepsIn(r.Plans[0].Steps[1:])
		}
	}
	c.lengths[v] = n
	return n
}

func (c *compiler) stepsIn(steps []step) int {
	n := len(steps)
	for i := range steps {
		if s := &steps[i]; s.Subgoal != nil {
			n += c.stepsIn(s.Subgoal.Plan.Steps)
		} else if s.Predicate != nil && c.facts.Changes(s.Predicate) && c.length(variantOf(s)) <= longestUnfolding {
			n += c.length(variantOf(s))
		}
	}
	return n
}
