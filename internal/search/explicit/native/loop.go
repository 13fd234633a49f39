package native

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/layout"
	"github.com/codacheck/coda/internal/search/explicit/wasm"
)

// A `for` is solved before any effect of its block. Where its goal is unrolled, each place in the code finds
// one solution at most. That stays in variables, with its constants, so its effects know their slots before the code runs.

// A loop is the solutions of a `for`, of which some may be there twice.
type loop struct {
	unrolled [][]value
	present  wasm.Var // a bit for each of those
	others   *relation
}

// mostUnrolled is so many as fit the operand of one instruction.
const mostUnrolled = 31

func (f *function) solveLoop(b *block, e core.Effect) *loop {
	inputs := make([]value, len(e.For.Inputs))
	for i, name := range e.For.Inputs {
		if at := slices.Index(b.names, name); at >= 0 {
			inputs[i] = b.values[at]
		} else {
			inputs[i] = f.constant(e.Inputs[i])
		}
	}
	pl, turning := planOf(e.For.Goal), f.turning
	l := &loop{present: f.Var(wasm.Const(0)), others: f.relation(len(pl.Head), false)}
	f.Block(func(end wasm.Label) {
		f.steps(pl.Steps, newScope(pl, inputs), end, func(in scope, skip wasm.Label) {
			if solution := f.terms(pl.Head, in, skip); f.turning > turning || len(l.unrolled) == mostUnrolled {
				f.add(l.others, solution, skip)
			} else if f.Reachable() {
				f.spend(1)
				f.Set(l.present, l.present.Or(wasm.Const(1<<len(l.unrolled))))
				l.unrolled = append(l.unrolled, solution)
			}
			if len(pl.Head) == 0 {
				f.Br(end)
			}
		})
	})
	return l
}

func (f *function) eachSolution(l *loop, visit rowVisitor) {
	f.unroll(len(l.unrolled), func(i int, skip wasm.Label) {
		f.BrIf(f.counted(l.present.And(wasm.Const(1<<i)).Zero()), skip)
		visit(rowOf(l.unrolled[i]), skip)
	})
	f.scan(l.others, nil, visit)
}

// apart reports whether each solution is known to take an effect to a slot of its own.
func (l *loop) apart(e core.Effect, t *layout.Table) bool {
	if l.others.columns != nil {
		return false
	}
	differ := func(a, b []value, arg datalog.Term) bool {
		i := slices.Index(e.For.Vars(), arg.Var)
		return i >= 0 && a[i].Expr != b[i].Expr && constant(a[i]) && constant(b[i])
	}
	for i, a := range l.unrolled {
		for _, b := range l.unrolled[:i] {
			if !slices.ContainsFunc(t.Keys, func(k int) bool { return differ(a, b, e.Atom.Args[k]) }) {
				return false
			}
		}
	}
	return true
}

func constant(v value) bool {
	_, ok := v.Constant()
	return ok
}
