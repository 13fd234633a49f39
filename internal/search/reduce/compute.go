package reduce

import (
	"context"

	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
)

// pureSteps bounds one computation. One that never repeats a state adds no states
// and may fill no memory, so no other limit would end it.
func pureSteps(maxStates int) int { return min(max(maxStates, 1<<20), 1<<26) }

// A computation of this many steps is remembered for all workers, and for good.
const longComputation = 1 << 10

type computation struct{ from, to core.Control }

// compute takes pure steps from c, which follows start, for as long as the same
// thread has them. In a loop it stops on the loop, at start if that is on it.
func (r *Reducer) compute(ctx context.Context, start, c core.Control) (core.Control, error) {
	if !r.model.Rules.Computes(c) {
		return c, nil
	}
	from := c
	r.mu.Lock()
	known, ok := r.computed[from.Hash()]
	r.mu.Unlock()
	if ok && known.from.Equal(from) {
		return known.to, nil
	}
	mark, steps := c, 0 // Brent's method: the state after the last power of two steps
	for r.model.Rules.Computes(c) && c.Stable() == from.Stable() {
		start.Flag = c.Flag
		if !r.traced && c.Equal(start) {
			return c, nil
		}
		moves, _ := r.rules.Moves(c, nil)
		c = moves[0].To
		if !r.traced && c.Equal(mark) {
			return c, nil
		}
		if steps++; steps&(steps-1) == 0 {
			mark = c
		}
		if steps == r.pureSteps {
			return c, &Runaway{c, budget.Computation(steps)}
		} else if steps%StepsPerPoll == 0 && ctx.Err() != nil {
			return c, &Runaway{c, context.Cause(ctx)}
		}
	}
	if steps >= longComputation {
		r.mu.Lock()
		defer r.mu.Unlock()
		if _, done := r.computed[from.Hash()]; !done {
			r.steps += int64(steps)
		}
		r.computed[from.Hash()] = computation{from, c}
	}
	return c, nil
}

// Steps returns how many steps the long computations so far have taken, each counted once.
func (r *Reducer) Steps() int64 {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.steps
}

// A Runaway is a search that was stopped in the middle of a pure computation.
type Runaway struct {
	At    core.Control
	cause error
}

func (r *Runaway) Error() string { return r.cause.Error() }
func (r *Runaway) Unwrap() error { return r.cause }

// StepsPerPoll is how many steps a computation takes for each time that it asks whether its context has ended.
const StepsPerPoll = 1 << 10
