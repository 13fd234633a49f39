package native

import (
	"slices"

	"github.com/codacheck/coda/internal/search/explicit/wasm"
)

// A function is one that is being written.
//
// It counts its work as it goes. Each turn of a loop, and the function itself, is charged for all that
// stands in it outside further loops, by the chance that it is reached. Those charges never depend on the hashes of symbols, which differ between processes.
type function struct {
	*wasm.Func
	*compiler
	style        style
	mostSize     int
	size         int        // a measure of its code, which does not depend on the hashes of symbols either
	tabling      int        // how many scans of a fixpoint's rows are open
	buffers      int        // and how many of its own relations are in use
	descending   *Descent   // unless nil, the one that it is for
	leave        wasm.Label // a branch to this gives up
	work         int        // of the innermost loop or the function, so far
	likely       int        // the chance, out of certain, that control comes from there to here
	contextSteps int        // of a handler that it may take itself, on any path
	loops        int        // that are open, unrolled or not
	turning      int        // those that are not
	copies       int        // of the code here, which unrolling has made
	inlined      []lifted   // the bodies that are open, with their constants
	inlineEnd    int        // the size at which inlining ends
}

// left is the result of a function that has given up. No constant has that hash.
const left = -1 << 63

// write gives a function a body, which returns. If no style makes that short enough, the rest is left out.
func (c *compiler) write(target *wasm.Func, body func(f *function)) {
	var f *function
	defer func() { c.total += f.size }()
	for _, effort := range slices.Backward(efforts[:c.Effort+1]) {
		for _, style := range effort.styles {
			f = &function{Func: target, compiler: c, style: style, mostSize: min(effort.size, c.thresholds.NativeSize), copies: 1, inlineEnd: style.inlining}
			f.Reset()
			f.Block(func(leave wasm.Label) {
				f.leave = leave
				f.charging(func() {
					f.spend(4)
					body(f)
				})
			})
			if f.Return(wasm.Const(int64(left))); f.size <= f.mostSize {
				return
			}
		}
	}
}

// spend counts so many nanoseconds of work, and as much size.
func (f *function) spend(work int) {
	if f.Reachable() {
		f.work, f.size = f.work+work*f.likely, f.size+work
	}
}

// stopped reports whether nothing more need be written here. That is so too once the function is too long.
func (f *function) stopped() bool {
	if f.size++; f.size > f.mostSize {
		f.giveUp()
	}
	return !f.Reachable()
}

func (f *function) charging(body func()) {
	charge, work, likely := f.Decrease(f.fuel), f.work, f.likely
	f.work, f.likely = 0, certain
	body()
	charge(f.work / certain)
	f.work, f.likely = work, likely
}

const certain = 1 << 8

// BrIf supposes that a branch is taken half the time, unless it leaves.
func (f *function) BrIf(c wasm.Cond, to wasm.Label) {
	if _, constant := c.Constant(); !constant && to != f.leave {
		f.likely /= 2
	}
	f.Func.BrIf(c, to)
}

// Block supposes that its end is reached if its start is.
func (f *function) Block(body func(end wasm.Label)) {
	likely := f.likely
	f.Func.Block(body)
	f.likely = likely
}

// giveUp leaves. Its result stands in the code after that, which never runs.
func (f *function) giveUp() value {
	f.Br(f.leave)
	return value{}
}

// call leaves if the callee does.
func (f *function) call(callee *wasm.Func, args ...wasm.Expr) wasm.Expr {
	f.spend(2)
	result := f.Call(callee, args...)
	f.BrIf(result.Eq(wasm.Const(int64(left))), f.leave)
	return result
}

// A visitor writes what is done with a solution or a row. To go on with the next, it ends or branches to skip.
type visitor func(skip wasm.Label)

// once writes a block that is charged only when it is reached.
func (f *function) once(body visitor) { f.charging(func() { f.Block(body) }) }

// while writes a loop, which leaves if the fuel has run out. It may end by a branch to an outer label too.
func (f *function) while(more wasm.Cond, body visitor, advance func()) {
	f.loops, f.turning = f.loops+1, f.turning+1
	f.If(more, func() {
		f.Loop(func(again wasm.Label) {
			f.charging(func() {
				f.spend(2)
				f.BrIf(f.fuel.Lt(wasm.Const(0)), f.leave)
				f.Block(body)
			})
			advance()
			f.Func.BrIf(more, again)
		})
	})
	f.loops, f.turning = f.loops-1, f.turning-1
}

// count is while for the numbers from one up to another, which is left out.
func (f *function) count(from, to wasm.Expr, step int, body func(n wasm.Expr, skip wasm.Label)) {
	n, end := f.Var(from), f.Let(to)
	f.while(n.Lt(end), func(skip wasm.Label) { body(n.Expr, skip) }, func() { f.Set(n, n.Add(wasm.Const(step))) })
}

// unrolling reports whether a loop of so many turns is to be written out.
func (f *function) unrolling(turns int64) bool { return turns <= int64(f.style.copies/f.copies) }

// unroll writes each turn of a loop.
func (f *function) unroll(turns int, body func(i int, skip wasm.Label)) {
	copies := f.copies
	f.copies, f.loops = copies*max(turns, 1), f.loops+1
	for i := range turns {
		f.Block(func(skip wasm.Label) { body(i, skip) })
	}
	f.copies, f.loops = copies, f.loops-1
}

// some goes on only where a search reaches its visitor, or only where it does not.
func (f *function) some(wanted bool, skip wasm.Label, search func(none wasm.Label, found solutionVisitor)) {
	if !wanted {
		f.Block(func(none wasm.Label) { search(none, func(scope, wasm.Label) { f.Br(skip) }) })
		return
	}
	f.Block(func(found wasm.Label) {
		search(skip, func(scope, wasm.Label) { f.Br(found) })
		f.Br(skip)
	})
}
