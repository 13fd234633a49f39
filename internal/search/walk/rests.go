package walk

import (
	"context"
	"slices"

	"github.com/codacheck/coda/internal/base/intern"
	"github.com/codacheck/coda/internal/lang/core"
)

// Rests is Rest for a handler that may have choices: it extends a transition to each
// state in which the handler ends or is stuck. If there is none, or the handler has
// more than most states, it returns the transition with the handler still running.
func Rests(ctx context.Context, t Transition, most int) ([]Transition, error) {
	t, err := Rest(ctx, t, most)
	if err != nil || t.To().Stable() || len(t) >= most {
		return []Transition{t}, err
	}
	// The orders in which a loop takes its solutions differ only in the cases left running.
	var seen intern.Table[*core.State]
	var q Queue[Transition]
	var ends []Transition
	states := []*core.State{t.To()}
	seen.Add(t.To().WithoutHandlerCases())
	q.Start(0)
	for at := range q.Visit(ctx) {
		var next []Transition
		if !states[at].Stable() {
			if next, _, err = Steps(ctx, states[at]); err != nil {
				return nil, err
			}
		}
		if len(next) == 0 {
			whole := slices.Clone(t)
			for _, hop := range q.Path(at) {
				whole = append(whole, hop.By...)
			}
			ends = append(ends, whole)
		}
		for _, step := range next {
			if id, fresh := seen.Add(step.To().WithoutHandlerCases()); fresh {
				states = append(states, step.To())
				q.Reach(int(id), step)
			}
		}
		if len(states) > most {
			return []Transition{t}, nil
		}
	}
	if ends == nil {
		ends = append(ends, t)
	}
	return ends, context.Cause(ctx)
}
