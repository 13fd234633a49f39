package walk

import (
	"context"
	"slices"

	"github.com/codacheck/coda/internal/base/bfs"
	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/base/intern"
	"github.com/codacheck/coda/internal/lang/core"
)

// Moves returns some of the transitions from a state, always in the same order.
type Moves func(context.Context, *core.State) ([]Transition, error)

// search goes breadth first from a state until visit is content, and fails once it has met more than most. Visit
// gets the transitions of each state, and can ask for the fewest steps that lead there.
//
// States are told apart without a handler's running cases. The orders in which a loop takes its
// solutions differ only in those, and a handler that recurses inside a case has no end of them.
func search(ctx context.Context, from *core.State, most int, moves Moves, visit func(next []Transition, path func() []core.Step) (bool, error)) error {
	var keys intern.Table[*core.State]
	var q bfs.Queue[Transition]
	states := []*core.State{from} // the first met with each key
	keys.Add(from.WithoutHandlerCases())
	q.Start(0)
	for at := range q.Visit(ctx) {
		next, err := moves(ctx, states[at])
		if err != nil {
			return err
		}
		if content, err := visit(next, func() []core.Step { return slices.Concat(q.Path(at)...) }); content || err != nil {
			return err
		}
		for _, t := range next {
			if to, _ := keys.Add(t.To().WithoutHandlerCases()); q.Reach(int(to), t) {
				states = append(states, t.To())
			}
		}
		if q.Len() > most {
			return budget.States(most)
		}
	}
	return context.Cause(ctx)
}

// Shortest returns the steps of the fewest transitions from a state whose last is
// wanted, or nil if there are none. It fails once it has met more than most states.
func Shortest(ctx context.Context, from *core.State, most int, moves Moves, wanted func(Transition) (bool, error)) (steps []core.Step, err error) {
	err = search(ctx, from, most, moves, func(next []Transition, path func() []core.Step) (found bool, err error) {
		for i := 0; i < len(next) && !found && err == nil; i++ {
			if found, err = wanted(next[i]); found {
				steps = append(path(), next[i]...)
			}
		}
		return found, err
	})
	return steps, err
}
