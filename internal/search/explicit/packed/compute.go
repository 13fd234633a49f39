package packed

import (
	"context"

	"github.com/dustin/go-humanize"

	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
)

// isPure reports whether the next step asks nothing and changes only the control.
func isPure(c core.Control) bool {
	t := c.Turn()
	if c.Fault != nil || c.Flag && t.Depth() > 0 {
		return false
	}
	switch t.Focus.Kind {
	case core.If, core.Let, core.App, core.Op, core.Assert, core.Append:
		return true
	}
	return !c.Stable() && t.Done()
}

// pureSteps bounds one computation. One that never repeats a state adds no states
// and may fill no memory, so no other limit would end it.
func pureSteps(maxStates int) int { return min(max(maxStates, 1<<20), 1<<26) }

// A computation of this many steps is remembered for all workers, and for good.
const longComputation = 1 << 10

type computation struct{ from, to core.Control }

// compute takes pure steps from c, which follows start, for as long as the same
// thread has them. In a loop it stops on the loop, at start if that is on it.
func (w *worker) compute(start, c core.Control) core.Control {
	if !isPure(c) {
		return c
	}
	from := c
	w.mu.Lock()
	known, ok := w.computed[from.Hash()]
	w.mu.Unlock()
	if ok && known.from.Equal(from) {
		return known.to
	}
	mark, steps := c, 0 // Brent's method: the state after the last power of two steps
	for isPure(c) && c.Stable() == from.Stable() && w.err == nil {
		if start.Flag = c.Flag; c.Equal(start) {
			return c
		}
		moves, _ := w.model.Rules.Moves(c, nil)
		if c = moves[0].To; c.Equal(mark) {
			return c
		}
		if steps++; steps&(steps-1) == 0 {
			mark = c
		}
		if steps == w.pureSteps {
			w.fail(&Runaway{c, &budget.Exceeded{Limit: humanize.Comma(int64(steps)) + " steps in one computation"}})
		} else if steps%1024 == 0 && w.ctx.Err() != nil {
			w.fail(&Runaway{c, context.Cause(w.ctx)})
		}
	}
	if steps >= longComputation && w.err == nil {
		w.mu.Lock()
		defer w.mu.Unlock()
		w.computed[from.Hash()] = computation{from, c}
	}
	return c
}

// A Runaway is a search that was stopped in the middle of a pure computation.
type Runaway struct {
	At    core.Control
	cause error
}

func (r *Runaway) Error() string { return r.cause.Error() }
func (r *Runaway) Unwrap() error { return r.cause }
