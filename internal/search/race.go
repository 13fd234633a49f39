package search

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit"
	"github.com/codacheck/coda/internal/search/result"
)

// Neither engine can tell beforehand whether a model suits it, so auto runs both.
//
// Who answers must not depend on the machine. So the race is not run by the clock:
// each engine counts its work, and the one that finishes with less has won. The
// explicit engine has a head start, which is all that a small model needs. An engine that
// gets ahead in work waits for the other, and one that passes the work of a finished rival is stopped.
//
// A unit of the explicit engine's work takes about a nanosecond on two cores. One of the other's takes
// three or four once its diagrams are large, and it can use only one core. Its handicap then leaves it
// a fifth of the processor. It gets up to four times that while the explicit search foresees much more work.
const (
	headStart = 250e6
	handicap  = 8
	// Work comes in bursts, so an engine may lead by this much and a quarter.
	lead = 50e6
)

// An engine searches once. It reports its work to spend, and stops if that returns an error.
type engine[T any] func(ctx context.Context, opts result.Options, spend func(work int64) error) (T, error)

// A contest is the same question put to both engines.
type contest[T any] struct {
	explicit, symbolic engine[T]
	// search says how far an answer went.
	search func(T) *result.Search
	// decided is how much an answer that was cut off has settled.
	decided func(T) int
}

// run answers with the engine that the options name, or else with the better one.
func (c contest[T]) run(ctx context.Context, opts result.Options) (answer T, err error) {
	ctx, cancel := budget.Watch(ctx, opts.MaxMemory)
	defer cancel()
	enumerates := opts.Literal || opts.MaxStates > 0
	switch cmp.Or(opts.Engine, result.Auto) {
	case result.Auto:
		if !enumerates {
			return c.race(ctx, opts)
		}
	case result.Symbolic:
		if enumerates {
			return answer, &result.Refusal{Kind: result.NoEnumeration}
		}
		return c.symbolic(ctx, opts, nil)
	case result.Explicit:
	default:
		return answer, &result.Refusal{Kind: result.UnknownEngine, Name: opts.Engine}
	}
	return c.explicit(ctx, opts, nil)
}

// An entry is one engine's part in a race.
type entry[T any] struct {
	*runner
	answer T
	err    error
}

func (c contest[T]) race(ctx context.Context, opts result.Options) (T, error) {
	t := newTrack(opts.Progress)
	if opts.Progress != nil {
		opts.Progress = t.progress
	}
	first, second := &entry[T]{runner: &t.runners[0]}, &entry[T]{runner: &t.runners[1]}
	var rival sync.WaitGroup
	start := sync.OnceFunc(func() {
		rival.Go(func() {
			second.answer, second.err = c.symbolic(ctx, opts, func(work int64) error { return t.spend(ctx, second.runner, handicap*work) })
			t.end(second.runner, c.stopped(second))
		})
	})
	defer context.AfterFunc(ctx, t.wake)()

	first.work = -headStart
	// The explicit engine mostly needs more memory, and must give way before the limit ends both.
	share, cancel := budget.Watch(ctx, budget.Limit(ctx)/4*3)
	defer context.AfterFunc(share, t.wake)()
	first.answer, first.err = c.explicit(explicit.Foreseeing(share, headStart), opts, func(work int64) error {
		if first.work+work > 0 {
			start()
		}
		return t.spend(share, first.runner, work)
	})
	cancel()
	if t.end(first.runner, c.stopped(first)); !first.finished && ctx.Err() == nil {
		start()
	}
	rival.Wait()

	switch {
	case first.finished && (!second.finished || first.work <= second.work):
		return first.answer, first.err
	case second.finished:
		return second.answer, second.err
	}
	// An engine that had only a part of the memory gets all of it.
	first.crowded = true
	for _, again := range []struct {
		*entry[T]
		engine[T]
	}{{second, c.symbolic}, {first, c.explicit}} {
		if e := again.entry; e.crowded && ctx.Err() == nil && budget.IsMemory(c.stopped(e)) {
			if e.answer, e.err = again.engine(ctx, opts, nil); c.stopped(e) == nil {
				return e.answer, e.err
			}
		}
	}
	if first.err == nil { // the limit that the user has set, and not the share of it
		s := c.search(first.answer)
		s.Stopped = cmp.Or(context.Cause(ctx), s.Stopped)
	}
	if !second.ended || !c.further(second, first) {
		return first.answer, first.err
	}
	if first.err == nil { // a limit can be raised, and a lack of an encoding cannot
		s, other := c.search(second.answer), c.search(first.answer)
		s.Stopped, s.Growth = other.Stopped, cmp.Or(other.Growth, s.Growth)
	}
	return second.answer, nil
}

// stopped returns why an engine has no whole answer. A fault of coda is one, since it must not go unseen.
func (c contest[T]) stopped(e *entry[T]) error {
	if e.err == nil {
		return c.search(e.answer).Stopped
	}
	_, limit := errors.AsType[*budget.Exceeded](e.err)
	is := func(cause error) bool { return errors.Is(e.err, cause) }
	if limit || slices.ContainsFunc([]error{errBeaten, core.ErrTooManyStarts, context.Canceled, context.DeadlineExceeded}, is) {
		return e.err
	}
	return nil
}

// further reports whether one cut-off answer says more than another.
func (c contest[T]) further(a, b *entry[T]) bool {
	if a.err != nil || b.err != nil {
		return a.err == nil
	}
	depth := func(e *entry[T]) int { return *cmp.Or(c.search(e.answer).Depth, new(-1)) }
	return cmp.Or(cmp.Compare(c.decided(a.answer), c.decided(b.answer)), cmp.Compare(depth(a), depth(b))) > 0
}
