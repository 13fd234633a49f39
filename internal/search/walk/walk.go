// Package walk steps through a model on the reference rules, a state at a time.
//
// The engines answer questions about all runs. The commands and reports also ask
// about a few: what can happen here, where this handler ends, which is the shortest
// way there. This package is how they ask, so none of them restates the language.
//
// Only Queued has a queue. An event acts when it is dequeued, and its guard is
// tested then, so every run has a twin in which each event arrives just before it
// is handled. The twin has the same contexts and programs, in the same order.
package walk

import (
	"context"
	"slices"

	"github.com/codacheck/coda/internal/lang/core"
)

// A Transition is a few steps that nothing can come between: one step of the
// program, or the Enew and the Eman of an event. It is never empty.
type Transition []core.Step

// Last returns the step that says what happened: for an event, its Eman.
func (t Transition) Last() *core.Step { return &t[len(t)-1] }

// To returns the state after the transition.
func (t Transition) To() *core.State { return t.Last().To }

// Steps returns the transitions of the running handler or, if none runs, those of
// the application. Without any, it says why.
func Steps(ctx context.Context, s *core.State) ([]Transition, core.Stuck, error) {
	steps, stuck, err := s.Model.Rules.Run(ctx, s)
	return each(steps), stuck, err
}

func each(steps Transition) []Transition { return slices.Collect(slices.Chunk(steps, 1)) }

// Queued returns each step from a state by itself, with room for queue events of each priority.
func Queued(ctx context.Context, s *core.State, queue int) ([]Transition, error) {
	steps, err := s.Model.Rules.Next(ctx, s, queue)
	return each(steps), err
}

// Handle returns the ways to handle an instance at once. There are none if it
// cannot go, or is the zero Instance.
func Handle(ctx context.Context, s *core.State, a core.Instance) ([]Transition, error) {
	if a.Event == nil {
		return nil, nil
	}
	ways, err := s.Model.Rules.Deliver(ctx, s, a)
	var all []Transition
	for i := range ways {
		all = append(all, ways[i][:])
	}
	return all, err
}

// Events returns the ways to handle each instance that can go.
func Events(ctx context.Context, s *core.State) ([]Transition, error) {
	var next Successors
	err := next.addEvents(ctx, s, nil)
	return next.Transitions, err
}

// Successors are what can happen in a state.
type Successors struct {
	Transitions []Transition // the program's, and then the events
	Stuck       core.Stuck   // why the program has none, if it has none
	Untried     int          // instances that can go, and were left out
}

// Next returns the successors of a state whose queues are empty. A state may have any
// number of events, so it stops trying them once enough says so, unless that is nil.
func Next(ctx context.Context, s *core.State, enough func(found int) bool) (next Successors, err error) {
	next.Transitions, next.Stuck, err = Steps(ctx, s)
	if err == nil {
		err = next.addEvents(ctx, s, enough)
	}
	return next, err
}

func (next *Successors) addEvents(ctx context.Context, s *core.State, enough func(found int) bool) error {
	ready, err := s.Model.Rules.Ready(ctx, s)
	for i := 0; i < len(ready) && err == nil; i++ {
		if enough != nil && enough(len(next.Transitions)) {
			next.Untried = len(ready) - i
			break
		}
		var ways []Transition
		ways, err = Handle(ctx, s, ready[i])
		next.Transitions = append(next.Transitions, ways...)
	}
	return err
}

// All returns every transition from a state whose queues are empty.
func All(ctx context.Context, s *core.State) ([]Transition, error) {
	next, err := Next(ctx, s, nil)
	return next.Transitions, err
}

// RunOn returns up to most steps of the program in a silent world, with the first solution
// of each goal. It also says why there is no further step, if there is none.
func RunOn(ctx context.Context, s *core.State, most int) (steps []core.Step, _ core.Stuck, _ error) {
	for {
		next, stuck, err := Steps(ctx, s)
		if err != nil {
			return steps, core.NotStuck, err
		} else if len(next) == 0 || len(steps) == most {
			return steps, stuck, nil
		}
		steps, s = append(steps, next[0]...), next[0].To()
	}
}
