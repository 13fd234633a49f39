package native

import (
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/wasm"
)

// event writes the body of the function that takes one in a lane. It solves the guard first if its solutions
// share one firing, or if the effects or the handler may derive rows over those that the guard is reading.
func (f *function) event(e *core.Event) {
	found := f.relation(len(e.Guard.Vars()), false)
	f.Block(func(end wasm.Label) {
		f.solutions(e.Guard.Goal, nil, end, func(theta []value, skip wasm.Label) {
			switch {
			case !f.Enabled[e]:
				f.giveUp()
			case f.style.shared && f.loops > 0, f.tabling > 0 && (e.Handlers != nil || core.Conditional(e.Effects)):
				f.add(found, theta, skip)
			default:
				f.firing(e, theta)
			}
		})
	})
	f.scan(found, nil, func(r row, _ wasm.Label) { f.firing(e, r.values(found.arity)) })
	f.Return(wasm.Const(0))
}

// firing adds the results of one solution, and leaves the key as it was.
func (f *function) firing(e *core.Event, theta []value) {
	before, loops := f.words(), f.loops
	f.loops, f.inlineEnd = 0, f.size+f.style.inlining // each turn of those loops has a key of its own
	f.Loop(func(again wasm.Label) {
		f.charging(func() { f.successor(e, theta) })
		if f.setKey(before); f.fork != nil && e.Handlers != nil {
			f.startPath()
			f.BrIf(f.path.Zero().Not(), again)
		}
	})
	f.loops = loops
}

func (f *function) words() []wasm.Expr {
	words := make([]wasm.Expr, len(f.key))
	for i, word := range f.key {
		words[i] = f.Let(word.Expr)
	}
	return words
}

func (f *function) successor(e *core.Event, theta []value) {
	if f.change(e.Effects, e.Guard.Vars(), theta); e.Handlers != nil {
		f.handle(e, theta)
	}
	key := f.words()
	if count := f.layout.Counts[e.Index]; e.Limit != core.NoLimit {
		key[count.Word] = key[count.Word].Add(wasm.Const(uint64(1) << count.Shift))
	}
	rest := f.result(append([]wasm.Expr{f.Param(0).Or(wasm.Const(e.Index << 8))}, key...)...)
	if len(theta) > 0 {
		f.If(f.details.Zero().Not(), func() { f.storeAll(rest, theta) })
	}
}
