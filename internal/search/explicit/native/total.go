package native

import (
	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/plans"
	"github.com/codacheck/coda/internal/search/explicit/wasm"
)

// total branches where it has no value. It leaves where a term has none, for that needs a warning.
func (f *function) total(g *plans.Subgoal[datalog.Const], in scope, skip wasm.Label) value {
	op := datalog.Op(g.Op)
	if op == datalog.Min || op == datalog.Max {
		return f.extreme(g, in, skip)
	}
	total, bounds, loops := f.Var(wasm.Const(0)), value{}, f.turning
	f.eachTerm(g, in, func(of value) {
		if f.turning > loops { // it may be added any number of times
			bounds = bounds.or(integers(total.Expr, max(min(of.least, 0), -1)*limit, min(max(of.most, 0), 1)*limit))
		}
		sum := f.arithmetic(datalog.Add, bounds.computed(total.Expr), of, f.leave)
		f.Set(total, sum.Expr)
		bounds = bounds.or(sum)
	})
	return bounds.computed(total.Expr)
}

func (f *function) extreme(g *plans.Subgoal[datalog.Const], in scope, skip wasm.Label) value {
	none := wasm.Const(limit + 1)
	if datalog.Op(g.Op) == datalog.Max {
		none = wasm.Const(-limit - 1)
	}
	best, bounds := f.Var(none), integers(none, limit, -limit)
	f.eachTerm(g, in, func(of value) {
		better := of.Lt(best.Expr)
		if datalog.Op(g.Op) == datalog.Max {
			better = best.Lt(of.Expr)
		}
		f.spend(1)
		f.Set(best, better.Select(of.Expr, best.Expr))
		bounds = bounds.or(of)
	})
	f.BrIf(best.Eq(none), skip)
	return f.integer(bounds.computed(best.Expr), skip)
}

// eachTerm visits that of a total for each solution, or 1 for a count.
func (f *function) eachTerm(g *plans.Subgoal[datalog.Const], in scope, visit func(value)) {
	f.Block(func(end wasm.Label) {
		f.steps(g.Plan.Steps, in, end, func(in scope, _ wasm.Label) {
			if g.Of == nil {
				visit(ofHash(1))
			} else {
				visit(f.integer(f.term(g.Of, in, f.leave), f.leave))
			}
		})
	})
}
