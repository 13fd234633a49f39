package explicit

import (
	"context"
	"slices"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/reduce"
	"github.com/codacheck/coda/internal/search/result"
)

// Time passes only while the application cannot step. So a cycle of its own steps,
// with a timer running, stops the clock. A small search looks for one near the start,
// whichever engine has decided the properties: such a loop is seldom far away.
const (
	clockStates = 10_000
	clockStarts = 256
	clockWork   = 2e9 // estimated nanoseconds; one transition may hide any amount of computation
)

// WarnOfStoppedClock names the outermost call in a loop of the application that never waits, if it finds one.
func WarnOfStoppedClock(ctx context.Context, r *result.Report) {
	m := r.Model
	if m.Tick == nil || m.Main.IsValue() {
		return
	}
	var starts []*core.State
	for start := range m.Rules.Initial() {
		if starts = append(starts, start); len(starts) == clockStarts {
			break
		}
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	left := int64(clockWork)
	s := newSearch(ctx, reduce.New(m, clockStates), result.Options{Literal: r.Literal, Queue: 1, Workers: 1, MaxStates: clockStates}, &meter{cancel: cancel, spend: func(work int64) error {
		if left -= work; left < 0 {
			return errEnough
		}
		return nil
	}})
	defer s.seen.Free()
	_ = s.run(slices.Values(starts)) // however it ends, a cycle among its states is one of the model
	run, err := s.busyLoop(s.log.Len())
	if run == nil || err != nil { // the warning is an extra
		return
	}
	calls := slices.DeleteFunc(run.Steps[run.Loop:], func(step core.Step) bool { return step.Rule != core.Eexpr || step.Axiom != core.App3 })
	if len(calls) > 0 {
		call := slices.MinFunc(calls, func(a, b core.Step) int { return a.From.App.Frames() - b.From.App.Frames() })
		r.Warnings = append(r.Warnings, core.Warning{Pos: call.Pos, Kind: core.StoppedClock})
	}
}

// busyLoop returns a run into a cycle without events, through a stable state in which a timer runs, or nil.
func (s *search) busyLoop(n int) (*result.Trace, error) {
	timing, err := s.satisfying(n, s.model.Tick.Guard.Goal)
	if err == nil {
		err = s.link(n)
	}
	if err != nil {
		return nil, err
	}
	own := func(l *core.Label) bool { return isStep(l) && l.Event.Event == nil }
	return s.lasso(s.query(n, own, s.leaves(timing)), func(v uint32) uint32 { return v })
}
