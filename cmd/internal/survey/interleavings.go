package survey

import (
	"context"
	"errors"
	"slices"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/walk"
)

// The literal graph has a great many paths that differ only in how long an event
// waits in its queue, or in which of two pure steps it falls between. The list
// has one run for all such paths: each event is handled as it arrives, and not
// after a pure step unless the application cannot go on. A run ends where the
// program cannot step and the world stays silent, or where it comes back to a state.
//
// One pure step does not commute with events, that which brings a case to its value (see
// package reduce). But the events after it go as they would before it, or after the case.

// An Interleaving is a run, with why it ends.
type Interleaving struct {
	result.Trace
	Stuck core.Stuck // NotStuck if it loops or was too long to follow
}

// longestRun ends a run that neither stops nor repeats.
const longestRun = 100_000

var errEnough = errors.New("enough runs")

// Interleavings returns the first n runs, by start and then by fewest events, and whether there may be more.
func Interleavings(ctx context.Context, m *core.Model, n int) (runs []Interleaving, more bool, err error) {
	w := &lister{ctx: ctx, wanted: n, runs: []Interleaving{}, onPath: map[uint64][]int{}}
	for start := range m.Rules.Initial() {
		w.path = result.Trace{Start: start, Loop: result.NoLoop}
		for events, before := 0, -1; len(w.runs) > before; events++ {
			before = len(w.runs)
			if err := w.list(events); errors.Is(err, errEnough) {
				return w.runs, true, nil
			} else if err != nil {
				return w.runs, true, err
			}
		}
	}
	return w.runs, false, nil
}

type lister struct {
	ctx    context.Context
	wanted int
	runs   []Interleaving
	path   result.Trace
	onPath map[uint64][]int // the places on the path of the states with each hash
}

// list adds the runs that go on from the path with exactly so many more events.
func (w *lister) list(events int) error {
	if err := context.Cause(w.ctx); err != nil {
		return err
	}
	s, at := w.path.End(), len(w.path.Steps)
	hash := s.Hash()
	earlier := w.onPath[hash]
	if i := slices.IndexFunc(earlier, func(i int) bool { return w.path.At(i).Equal(s) }); i >= 0 {
		return w.end(events, earlier[i], core.NotStuck)
	}
	if at >= longestRun {
		return w.end(events, result.NoLoop, core.NotStuck)
	}
	w.onPath[hash] = append(earlier, at)
	defer func() {
		if w.onPath[hash] = earlier; earlier == nil {
			delete(w.onPath, hash)
		}
	}()
	steps, stuck, err := walk.Steps(w.ctx, s)
	if err != nil {
		return err
	}
	if events > 0 && (stuck != core.NotStuck || at == 0 || !w.path.Steps[at-1].Pure()) {
		ways, err := walk.Events(w.ctx, s)
		if err == nil {
			err = w.take(ways, events-1)
		}
		if err != nil {
			return err
		}
	}
	if stuck != core.NotStuck {
		return w.end(events, result.NoLoop, stuck)
	}
	return w.take(steps, events)
}

// take lists the runs that go on by one of the transitions.
func (w *lister) take(transitions []walk.Transition, events int) error {
	at := len(w.path.Steps)
	for _, t := range transitions {
		w.path.Steps = append(w.path.Steps[:at], t...)
		if err := w.list(events); err != nil {
			return err
		}
	}
	w.path.Steps = w.path.Steps[:at]
	return nil
}

func (w *lister) end(eventsLeft, loop int, stuck core.Stuck) error {
	if eventsLeft > 0 {
		return nil // it was listed with fewer events
	}
	if len(w.runs) == w.wanted {
		return errEnough
	}
	w.runs = append(w.runs, Interleaving{result.Trace{Start: w.path.Start, Steps: slices.Clone(w.path.Steps), Loop: loop}, stuck})
	return nil
}
