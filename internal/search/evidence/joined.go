package evidence

import (
	"context"
	"slices"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/walk"
)

// A search may join to a step of the application those after it that events cannot notice (reduce/movers.go).
// A story is clearer if an event comes right after the step that it races with, and if it ends with what has gone wrong.

// joined returns how many pure steps a search has joined to the end of a leg.
func joined(steps []core.Step, leg *core.Label) int {
	if leg.Rule != core.Eexpr || leg.Pure() && leg.Completes == 0 {
		return 0
	}
	for i, step := range slices.Backward(steps) {
		if !step.Pure() {
			return len(steps) - 1 - i
		}
	}
	return 0
}

// interrupt takes the legs that are events before the last n steps of a trace, and returns the first step of each.
// It takes none if the trace could then not go on as the legs do.
func (r Replayer) interrupt(ctx context.Context, t *result.Trace, n int, legs []Leg, final bool) (firsts []int) {
	if n == 0 {
		return nil
	}
	kept := len(t.Steps) - n
	early := result.Trace{Start: t.Steps[kept].From}
	for ; len(legs) > 0 && interrupts(legs[0].Label); legs = legs[1:] {
		leg, to := legs[0], *legs[0].To
		to.App = early.Start.App
		to.Control = r.Model.WithoutDeadValues(to.Control)
		leg.To = &to
		steps, err := r.expand(ctx, early.End(), leg)
		if err != nil {
			return nil // the usual way reports that, if it fails too
		}
		firsts, early.Steps = append(firsts, kept+len(early.Steps)), append(early.Steps, steps...)
	}
	if firsts == nil {
		return nil
	}
	postponed, _, err := walk.RunOn(ctx, early.End(), n)
	switch same := slices.EqualFunc(postponed, t.Steps[kept:], func(a, b core.Step) bool { return a.Rule == b.Rule && a.Axiom == b.Axiom }); {
	case same && err == nil:
		early.Steps = append(early.Steps, postponed...)
	case len(legs) == 0 && final, len(legs) > 0 && legs[0].Label.Axiom == core.Brk4: // the application never gets to them
	default:
		return nil
	}
	t.Steps = append(t.Steps[:kept], early.Steps...)
	return firsts
}

func interrupts(l *core.Label) bool {
	return l.Rule != core.Eexpr && (l.Rule != core.Eman || l.Event.Event.Priority > 0)
}

// Trim drops the steps at the end of a trace that only compute or complete a case, but leaves so many.
func Trim(t *result.Trace, least int) {
	for len(t.Steps) > least {
		last := &t.Steps[len(t.Steps)-1]
		if last.Rule != core.Eexpr || !last.Pure() && last.Axiom != core.Brk2 {
			return
		}
		t.Steps = t.Steps[:len(t.Steps)-1]
	}
}
