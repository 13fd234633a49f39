package native

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/plans"
	"github.com/codacheck/coda/internal/search/explicit/wasm"
)

// An atom with rules is unfolded into their bodies, which then start from the values that it knows (Tamaki
// and Sato, 1984). That is mostly far less work than to derive all the rows. Rules that are recursive
// or long are derived instead (fixpoint.go), and so are those that would do the same work in each turn of a loop.

// longestUnfolding is in steps.
const longestUnfolding = 40

// derived visits the rows of an atom whose rules read facts that change.
func (f *function) derived(s *step, q query, skip wasm.Label, visit rowVisitor) {
	v := variantOf(s)
	if f.length(v) > longestUnfolding || len(q.known) == 0 && f.loops > 0 {
		f.tabled(v, q, visit)
		return
	}
	var ways []func(skip wasm.Label, visit rowVisitor) // each gives distinct rows
	if _, n := s.Predicate.Stored(); n > 0 || f.facts.Table(s.Predicate) != nil {
		ways = append(ways, func(skip wasm.Label, visit rowVisitor) { f.stored(s.Predicate, q.known, skip, visit) })
	}
	alone := len(ways)+len(v.Rules()) == 1
	for _, r := range v.Rules() {
		ways = append(ways, func(skip wasm.Label, visit rowVisitor) { f.unfold(r.Plans[0], q, alone && !q.exists, skip, visit) })
	}
	switch {
	case alone:
		ways[0](skip, visit)
	case q.exists:
		for _, way := range ways {
			f.Block(func(end wasm.Label) { way(end, visit) })
		}
	default:
		union := f.relation(s.Predicate.Arity, true)
		for _, way := range ways {
			f.Block(func(end wasm.Label) { way(end, f.adding(union)) })
		}
		f.scan(union, nil, visit)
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

// unfold visits the heads of a rule that have the known values. Its first step reads the demand.
func (f *function) unfold(pl *plan, q query, distinct bool, skip wasm.Label, visit rowVisitor) {
	in := newScope(pl, nil)
	in.sources = []source{{given: q.demand}}
	for _, k := range q.known {
		if t := pl.Head[k.index]; t.Variable >= 0 {
			f.unify(t.Variable, k.value, in, skip)
		} else {
			f.require(datalog.Eq, f.constant(t.Constant), k.value, skip)
		}
	}
	body := &plans.Plan[datalog.Const]{Steps: slices.Clip(pl.Steps[1:]), Head: pl.Head}
	f.steps(pl.Steps[:1], in, skip, func(in scope, skip wasm.Label) {
		if distinct {
			f.distinct(body, in, skip, func(head []value, skip wasm.Label) { visit(rowOf(head), skip) })
		} else {
			f.steps(body.Steps, in, skip, func(in scope, skip wasm.Label) { visit(rowOf(f.terms(pl.Head, in, skip)), skip) })
		}
	})
}
