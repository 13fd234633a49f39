package native

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/plans"
	"github.com/codacheck/coda/internal/search/explicit/layout"
	"github.com/codacheck/coda/internal/search/explicit/wasm"
)

// Rules are derived by semi-naive iteration, with a set of demands for each way of calling a predicate, as
// in datalog/evaluate.go. The rows stay valid for as long as the keys agree on the tables that they depend on.

// A fixpoint is some variants of one stratum: one that is asked from outside, and all that it needs.
type fixpoint struct {
	variants  []*variant
	rows      map[*predicate]*growth
	demands   map[*variant]*growth // of those that do not derive every row
	relations []*growth            // both
	derive    *wasm.Func           // given the demand on the first variant
}

// A growth is a relation with its size in the last turn, and in this one.
type growth struct {
	*relation
	old wasm.Var
	now wasm.Expr
}

// A source is what a step of a rule reads: some rows of a growing relation. Without one, it is the empty demand for all rows.
type source struct {
	*relation
	from, to wasm.Expr
	of       *fixpoint
}

// growing visits the rows of a source. A demand on it is answered in a later turn.
func (f *function) growing(s *step, src source, q query, skip wasm.Label, visit rowVisitor) {
	if src.relation == nil {
		visit(nil, skip)
		return
	}
	if demand := src.of.demands[s.Callee]; demand != nil {
		f.Block(func(repeated wasm.Label) { f.add(demand.relation, q.demand, repeated) })
	}
	f.scanBetween(src.relation, src.from, src.to, q.known, visit)
}

// tabled derives the rows of an atom, unless they are there, and visits them.
func (f *function) tabled(v *variant, q query, visit rowVisitor) {
	x := f.fixpoints[v]
	if x == nil {
		x = f.fixpoint(v)
	}
	var args []wasm.Expr
	for _, d := range q.demand {
		args = append(args, d.Expr)
	}
	f.call(x.derive, args...)
	f.tabling++
	f.scan(x.rows[v.Predicate].relation, q.known, visit)
	f.tabling--
}

func (c *compiler) fixpoint(first *variant) *fixpoint {
	x := &fixpoint{variants: []*variant{first}, rows: map[*predicate]*growth{}, demands: map[*variant]*growth{}, derive: c.Func(first.Bound)}
	c.fixpoints[first] = x
	recursive := false
	for i := 0; i < len(x.variants); i++ {
		for _, r := range x.variants[i].Rules() {
			for _, pl := range r.Plans {
				for k := range pl.Steps {
					if s := &pl.Steps[k]; s.Source > 0 {
						if recursive = true; variantOf(s) != nil && !slices.Contains(x.variants, variantOf(s)) {
							x.variants = append(x.variants, variantOf(s))
						}
					}
				}
			}
		}
	}
	grown := func(arity int) *growth {
		g := &growth{relation: newRelation(arity, true, c.Global())}
		g.open, x.relations = recursive, append(x.relations, g)
		return g
	}
	for _, v := range x.variants {
		if x.rows[v.Predicate] == nil {
			x.rows[v.Predicate] = grown(v.Predicate.Arity)
		}
		if v != v.Predicate.Whole {
			x.demands[v] = grown(v.Bound)
		}
	}
	c.write(x.derive, func(f *function) { f.derive(x, recursive) })
	return x
}

func (f *function) derive(x *fixpoint, recursive bool) {
	first := x.variants[0]
	due := f.Var(wasm.Const(0))
	for _, g := range x.relations {
		g.old = f.Var(g.size.Expr)
	}
	spans := layout.SpansOf(f.facts.Tables(first.Predicate))
	known := f.Static(f.Reserve(len(spans) + 1))
	completed := known.At(len(spans)) // has the call from outside in which the rows were
	differs := completed.Load().Xor(f.calls.Expr)
	for i, span := range spans {
		differs = differs.Or(f.key[span.Word].Xor(known.At(i).Load()).And(wasm.Const(span.Mask)))
	}
	f.If(differs.Zero().Not(), func() {
		for i, span := range spans {
			f.Store(known.At(i), f.key[span.Word].Expr)
		}
		f.Store(completed, wasm.Const(0))
		f.Set(due, wasm.Const(1))
		f.once(func(wasm.Label) { f.restart(x) })
	})
	if demand := x.demands[first]; demand != nil {
		args := make([]value, first.Bound)
		for i := range args {
			args[i] = anything(f.Param(i))
		}
		f.Block(func(repeated wasm.Label) {
			f.add(demand.relation, args, repeated)
			f.Store(completed, wasm.Const(0))
			f.Set(due, wasm.Const(1))
		})
	}
	if recursive || len(x.demands) > 0 {
		f.If(due.Zero().Not(), func() { f.saturate(x) })
	}
	f.Store(completed, f.calls.Expr)
	f.Return(wasm.Const(0))
}

// restart leaves only the stored facts, and what the rules for all rows derive without recursion.
func (f *function) restart(x *fixpoint) {
	for _, g := range x.relations {
		f.Set(g.size, wasm.Const(0))
		f.Set(g.old, wasm.Const(0))
	}
	for i, v := range x.variants {
		if p := v.Predicate; !slices.ContainsFunc(x.variants[:i], func(w *variant) bool { return w.Predicate == p }) {
			f.Block(func(end wasm.Label) { f.stored(p, query{}, end, f.adding(x.rows[p].relation)) })
		}
		for _, r := range v.Rules() {
			// Where the others read no rows yet, they may still make demands.
			if x.demands[v] == nil && (len(r.Sources) == 1 || v.Predicate.Stratum.Moded) {
				f.rule(x, v, r, 0)
			}
		}
	}
}

// saturate runs the rules until none has a new row to read.
func (f *function) saturate(x *fixpoint) {
	f.Block(func(done wasm.Label) {
		f.while(always, func(wasm.Label) {
			var grown wasm.Expr
			for _, g := range x.relations {
				g.now = f.Let(g.size.Expr)
				grown = grown.Or(g.old.Xor(g.now))
			}
			f.BrIf(grown.Zero(), done)
			for _, v := range x.variants {
				for _, r := range v.Rules() {
					for delta := range r.Plans {
						if delta > 0 || x.demands[v] != nil {
							f.rule(x, v, r, delta)
						}
					}
				}
			}
		}, func() {
			for _, g := range x.relations {
				f.Set(g.old, g.now)
			}
		})
	})
}

// rule joins the new rows of one source with the old ones of those before it, and with all of those after it.
func (f *function) rule(x *fixpoint, v *variant, r plans.Rule[datalog.Const], delta int) {
	pl := r.Plans[delta]
	in := newScope(pl, nil)
	for i, p := range r.Sources {
		g := x.rows[p]
		if i == 0 {
			g = x.demands[v]
		}
		switch {
		case g == nil:
			in.sources = append(in.sources, source{})
		case i < delta:
			in.sources = append(in.sources, source{relation: g.relation, to: g.old.Expr, of: x})
		case i == delta:
			in.sources = append(in.sources, source{relation: g.relation, from: g.old.Expr, to: g.now, of: x})
		default:
			in.sources = append(in.sources, source{relation: g.relation, to: g.now, of: x})
		}
	}
	f.Block(func(end wasm.Label) {
		f.steps(pl.Steps, in, end, func(in scope, skip wasm.Label) { f.add(x.rows[v.Predicate].relation, f.terms(pl.Head, in, skip), skip) })
	})
}
