package native

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/search/explicit/space"
	"github.com/codacheck/coda/internal/search/explicit/wasm"
)

// A handler that forks is run once for each way through it. A path has a byte for each fork, which says what
// solution to take there. A run notes the next path: that with the next solution at its last fork that has one.

// forks is the state of those runs. Between two firings it is all zero.
type forks struct {
	path, next wasm.Var
	shift      wasm.Var // of the next fork's byte
	others     wasm.Var // the product of the solutions at the forks so far, less one
}

// startPath begins the next run.
func (f *function) startPath() {
	f.Set(f.path, f.next.Expr)
	for _, v := range []wasm.Var{f.next, f.shift, f.others} {
		f.Set(v, wasm.Const(0))
	}
}

// choose returns the solution of a goal that the path has, and branches if there is none.
func (f *function) choose(g *datalog.Goal, inputs []value, none wasm.Label) (theta []value) {
	variables := make([]wasm.Var, len(g.Vars()))
	for i := range variables {
		variables[i] = f.Var(wasm.Const(0))
	}
	count, loops := f.Var(wasm.Const(0)), f.loops
	wanted := f.Let(f.path.Shr(f.shift.Expr).And(wasm.Const(0xff)))
	f.Block(func(only wasm.Label) {
		f.Block(func(end wasm.Label) {
			f.solutions(g, inputs, end, func(solution []value, _ wasm.Label) {
				if f.loops == loops {
					theta = solution
					f.Br(only)
					return
				} else if theta == nil {
					theta = slices.Clone(solution)
				}
				// The first stays if it is the only one, and then no byte of the path is meant for it.
				taking := count.Mul(count.Xor(wanted)).Zero()
				for i, v := range solution {
					f.Set(variables[i], taking.Select(v.Expr, variables[i].Expr))
					theta[i] = theta[i].or(v).computed(variables[i].Expr)
				}
				f.spend(1 + len(solution))
				f.Set(count, count.Add(wasm.Const(1)))
			})
		})
		if len(theta) == 0 || theta[0].Expr != variables[0].Expr {
			f.Br(none)
		}
		f.BrIf(count.Zero(), none)
		f.If(count.Ne(wasm.Const(1)), func() { f.call(f.forking(), count.Expr) })
	})
	return theta
}

// forking returns the function that passes a fork, given the number of its solutions.
func (c *compiler) forking() *wasm.Func {
	if c.fork != nil {
		return c.fork
	}
	c.fork = c.Func(1)
	c.write(c.fork, func(f *function) {
		count, shift := f.Param(0), f.Let(f.shift.Expr)
		ways, next := f.Let(f.others.Add(wasm.Const(1)).Mul(count)), f.Let(f.path.Shr(shift).And(wasm.Const(0xff)).Add(wasm.Const(1)))
		f.BrIf(wasm.Const(space.MostWays).Lt(ways), f.leave)
		f.If(next.Lt(count), func() {
			before := wasm.Const(1).Shl(shift).Sub(wasm.Const(1))
			f.Set(f.next, f.path.And(before).Or(next.Shl(shift)))
		})
		f.Set(f.others, ways.Sub(wasm.Const(1)))
		f.Set(f.shift, shift.Add(wasm.Const(8)))
		f.Return(wasm.Const(0))
	})
	return c.fork
}
