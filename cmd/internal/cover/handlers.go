package cover

import (
	"context"
	"slices"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/walk"
)

// The reduced graph folds a handler or an undo into one edge, whose label does not
// show the cases chosen inside. Those are looked for on the reference.

// A handler that has this many states may have no end of them.
const mostHandlerStates = 100_000

// handlers covers the cases that only a handler or an undo chooses.
func (f *finder) handlers() error {
	adapts := map[*core.Event]bool{}
	for _, e := range f.Model.Events {
		adapts[e] = e.HandlersUse(core.VaApp, core.Param)
	}
	undos := slices.ContainsFunc(f.Model.Cases(), (*core.Expr).HasUndo)
	left := f.casesLeft()
	var last result.Line
	for line := range f.graph.Lines {
		if !left || f.ctx.Err() != nil {
			break
		}
		l := line.Label
		if !adapts[l.Event.Event] && (l.Axiom != core.Brk4 || !undos) || last.Label != nil && last.From == line.From && last.Label.Event.Equal(l.Event) {
			continue
		}
		last = line
		tests := len(f.Tests)
		if err := f.inside(line.From, l.Event); err != nil {
			return err
		}
		left = len(f.Tests) == tests || f.casesLeft()
	}
	return context.Cause(f.ctx)
}

func (f *finder) casesLeft() bool {
	return slices.ContainsFunc(f.Targets, func(t Target) bool { return t.Case != nil && !t.Restart && !f.Covered[t] })
}

// inside adds a test for each new target in the handler of an event in a state or, without an event, in its restart.
func (f *finder) inside(id int64, event core.Instance) error {
	for from := f.graph.State(id); ; {
		if steps, err := f.search(from, event); steps == nil {
			return err
		}
		// The graph's state may differ from that of a real run in its flag, so the steps are found again.
		t, err := f.graph.Path(f.ctx, id)
		if err != nil {
			return err
		}
		steps, err := f.search(t.End(), event)
		if steps == nil {
			return err
		}
		t.Steps = append(t.Steps, steps...)
		f.add(t)
	}
}

// search returns the fewest steps, within one handler, that cover something new.
func (f *finder) search(from *core.State, event core.Instance) ([]core.Step, error) {
	next := func(ctx context.Context, s *core.State) ([]walk.Transition, error) {
		if s != from {
			return walk.HandlerSteps(ctx, s)
		} else if event.Event != nil {
			return walk.Handle(ctx, s, event)
		}
		steps, _, err := walk.Steps(ctx, s)
		return steps, err
	}
	return walk.Shortest(f.ctx, from, mostHandlerStates, next, func(t walk.Transition) (bool, error) {
		target, ok := Of(&t.Last().Label)
		return ok && !f.Covered[target], nil
	})
}
