package walk

import (
	"context"
	"slices"

	"github.com/codacheck/coda/internal/lang/core"
)

// Nothing can interrupt a handler, so only the states in which it rests are of interest: where
// it has ended or is stuck. It may have choices, and so several of those, and it may never end.

// HandlerSteps returns those of the running handler. There are none where it rests.
func HandlerSteps(ctx context.Context, s *core.State) (steps []Transition, err error) {
	if !s.Stable() {
		steps, _, err = Steps(ctx, s)
	}
	return steps, err
}

// Rest extends a transition by the steps of the handler that runs after it. It ends
// early where the handler is stuck or has a choice, and also once it has most steps.
func Rest(ctx context.Context, t Transition, most int) (Transition, error) {
	for len(t) < most {
		next, err := HandlerSteps(ctx, t.To())
		if err != nil || len(next) != 1 {
			return t, err
		}
		t = append(t, next[0]...)
	}
	return t, nil
}

// Rests goes on from Rest through the choices, by the fewest steps to each state in which the handler rests. If
// there is none, or the handler has more than most states, it returns the transition with the handler still running.
func Rests(ctx context.Context, t Transition, most int) (ends []Transition, err error) {
	if t, err = Rest(ctx, t, most); err != nil || t.To().Stable() || len(t) >= most {
		return []Transition{t}, err
	}
	err = search(ctx, t.To(), most, HandlerSteps, func(next []Transition, path func() []core.Step) (bool, error) {
		if len(next) == 0 {
			ends = append(ends, slices.Concat(t, path()))
		}
		return false, nil
	})
	if ends == nil || err != nil {
		ends = []Transition{t}
	}
	return ends, context.Cause(ctx) // any other error is the limit
}
