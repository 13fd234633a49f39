package native

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/plans"
	"github.com/codacheck/coda/internal/search/explicit/join"
	"github.com/codacheck/coda/internal/search/explicit/wasm"
)

// A plan becomes nested loops, with the code of its visitor in the innermost. A step that
// would bind a variable tests it if it has a value already, so a rule's plan serves any caller.

// A solutionVisitor is a visitor that is given the variables.
type solutionVisitor func(in scope, skip wasm.Label)

// A scope has the variables of a plan.
type scope struct {
	variables []*value // nil until it is bound
	sources   []source // of a rule in a fixpoint
}

func newScope(pl *plan, inputs []value) scope {
	in := scope{variables: make([]*value, pl.Variables)}
	for i := range inputs {
		in.variables[i] = &inputs[i]
	}
	return in
}

// inner returns a scope whose own variables stay within it.
func (in scope) inner() scope { return scope{slices.Clone(in.variables), in.sources} }

func (f *function) term(t *term, in scope, fail wasm.Label) value {
	switch {
	case t.Op != 0:
		return f.arithmetic(datalog.Op(t.Op), f.term(t.Left, in, fail), f.term(t.Right, in, fail), fail)
	case t.Variable < 0:
		return f.constant(t.Constant)
	}
	return *in.variables[t.Variable]
}

func (f *function) terms(terms []*term, in scope, fail wasm.Label) []value {
	values := make([]value, len(terms))
	for i, t := range terms {
		values[i] = f.term(t, in, fail)
	}
	return values
}

// unify binds a variable, or goes on only where it has the value.
func (f *function) unify(variable int, v value, in scope, skip wasm.Label) {
	if bound := in.variables[variable]; bound != nil {
		f.require(datalog.Eq, *bound, v, skip)
	} else {
		in.variables[variable] = &v
	}
}

// solutions visits the distinct ones of a goal.
func (f *function) solutions(g *datalog.Goal, inputs []value, skip wasm.Label, visit func(theta []value, skip wasm.Label)) {
	pl := planOf(g)
	if len(pl.Head) > 0 {
		f.distinct(pl, newScope(pl, inputs), skip, visit)
		return
	}
	f.some(true, skip, func(none wasm.Label, found solutionVisitor) { f.steps(pl.Steps, newScope(pl, inputs), none, found) })
	visit(nil, skip)
}

// distinct visits each head of a plan once.
func (f *function) distinct(pl *plan, in scope, skip wasm.Label, visit func(head []value, skip wasm.Label)) {
	var seen *relation
	if pl.Repeats() {
		seen = f.relation(len(pl.Head), true)
	}
	loops := f.loops
	f.steps(pl.Steps, in, skip, func(in scope, skip wasm.Label) {
		head := f.terms(pl.Head, in, skip)
		if seen != nil && f.loops > loops {
			f.add(seen, head, skip)
			f.buffers++
			defer func() { f.buffers-- }()
		}
		visit(head, skip)
	})
}

// steps writes the visitor more than once only where it has unrolled a loop.
func (f *function) steps(steps []step, in scope, skip wasm.Label, visit solutionVisitor) {
	if f.stopped() {
		return
	} else if len(steps) == 0 {
		visit(in, skip)
		return
	} else if solved := join.SolveForKey(steps); solved != nil {
		f.steps(solved, in, skip, visit)
		return
	}
	s, rest := &steps[0], func(in scope, skip wasm.Label) { f.steps(steps[1:], in, skip, visit) }
	switch s.Action {
	case plans.Scan:
		f.atom(s, in, f.query(s, in, skip), skip, rest)
		return
	case plans.Enumerate:
		f.enumerate(s, in, skip, rest)
		return
	case plans.Test:
		f.require(datalog.Op(s.Term.Op), f.term(s.Term.Left, in, skip), f.term(s.Term.Right, in, skip), skip)
	case plans.Assign:
		f.unify(s.Variable, f.term(s.Term, in, skip), in, skip)
	case plans.Nested:
		f.nested(s, in, skip)
	default:
		q := f.query(s, in, skip)
		q.exists = true
		f.some(s.Action == plans.Present, skip, func(none wasm.Label, found solutionVisitor) { f.atom(s, in, q, none, found) })
	}
	rest(in, skip)
}

// A query is what is known of an atom before its rows are read.
type query struct {
	known  []column
	demand []value
	exists bool // its visitor only branches, so it may be written often and given a row twice
}

func (f *function) query(s *step, in scope, fail wasm.Label) (q query) {
	for _, k := range s.Key {
		q.known = append(q.known, column{k.Index, f.term(k.Term, in, fail)})
	}
	for _, b := range s.Binds {
		if v := in.variables[b.Term.Variable]; v != nil {
			q.known = append(q.known, column{b.Index, *v})
		}
	}
	q.demand = f.terms(s.Demand, in, fail)
	return q
}

// atom visits each row of an atom, with its variables bound.
func (f *function) atom(s *step, in scope, q query, skip wasm.Label, visit solutionVisitor) {
	take := func(r row, skip wasm.Label) {
		in := in.inner()
		for _, b := range s.Binds {
			if in.variables[b.Term.Variable] == nil {
				in.variables[b.Term.Variable] = new(r(b.Index))
			}
		}
		for _, check := range s.Checks {
			f.require(datalog.Eq, r(check.Index), f.term(check.Term, in, skip), skip)
		}
		visit(in, skip)
	}
	switch p := s.Predicate; {
	case s.Source >= 0:
		f.growing(s, in.sources[s.Source], q, skip, take)
	case p.Stratum == nil:
		f.stored(p, q, skip, take)
	case !f.facts.Changes(p):
		if set := f.facts.Settled(p); set != nil {
			f.fixed(set.Cells, set.N, q.known, skip, take)
		} else {
			f.giveUp() // only package join may find out that it is endless
		}
	default:
		f.derived(s, q, skip, take)
	}
}

// stored visits the facts of a predicate, without those that its rules derive.
func (f *function) stored(p *predicate, q query, skip wasm.Label, visit rowVisitor) {
	if t := f.facts.Table(p); t != nil {
		f.eachFact(t, q, skip, visit)
	} else {
		cells, n := p.Stored()
		f.fixed(cells, n, q.known, skip, visit)
	}
}

// Every instance has a copy of the facts that never change, so these must not be many.
const mostFixed = 1 << 15

// fixed visits some of n rows that lie end to end.
func (f *function) fixed(cells []datalog.Const, n int, known []column, skip wasm.Label, visit rowVisitor) {
	var all []int64
	if len(cells) <= mostFixed {
		all = hashes(cells)
	}
	if all == nil {
		f.giveUp()
		return
	}
	rows := make([][]int64, n)
	for i := range rows {
		rows[i] = all[i*len(all)/n : (i+1)*len(all)/n]
	}
	f.lookup(rows, known, skip, visit)
}

func (f *function) enumerate(s *step, in scope, skip wasm.Label, visit solutionVisitor) {
	least, most := f.integer(f.term(s.Bounds[0], in, skip), skip), f.integer(f.term(s.Bounds[1], in, skip), skip)
	each := func(v value, skip wasm.Label) {
		f.require(datalog.Le, least, v, skip)
		f.require(datalog.Le, v, most, skip)
		in := in.inner()
		if s.Variable >= 0 {
			in.variables[s.Variable] = &v
		}
		visit(in, skip)
	}
	switch turns := max(most.most-least.least+1, 0); {
	case s.Variable < 0:
		each(f.term(s.Term, in, skip), skip)
	case in.variables[s.Variable] != nil:
		each(*in.variables[s.Variable], skip)
	case f.unrolling(turns):
		f.unroll(int(turns), func(i int, skip wasm.Label) { each(ofHash(least.least+int64(i)), skip) })
	default:
		f.count(least.Expr, most.Add(wasm.Const(1)), 1, func(n wasm.Expr, skip wasm.Label) { each(integers(n, least.least, most.most), skip) })
	}
}

// nested goes on as a `not (…)` allows, or a comparison with a total.
func (f *function) nested(s *step, in scope, skip wasm.Label) {
	switch op := datalog.Op(s.Op); {
	case op == datalog.Not:
		f.some(false, skip, func(none wasm.Label, found solutionVisitor) { f.steps(s.Subgoal.Plan.Steps, in.inner(), none, found) })
	case s.Variable >= 0:
		f.unify(s.Variable, f.total(s.Subgoal, in.inner(), skip), in, skip)
	default:
		f.require(op, f.term(s.Term, in, skip), f.total(s.Subgoal, in.inner(), skip), skip)
	}
}
