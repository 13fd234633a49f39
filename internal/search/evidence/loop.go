package evidence

import (
	"cmp"
	"context"
	"fmt"
	"go/token"

	"github.com/codacheck/coda/internal/base/intern"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
)

// Lasso returns the run that takes the stem, and then for ever the legs of a loop.
func (r Replayer) Lasso(ctx context.Context, start *core.State, stem, loop []Leg) (*result.Trace, error) {
	t, _, err := r.trace(ctx, start, stem, false)
	// The engines ignore a flag that cannot matter, so on the reference the loop may close only in its second lap.
	// A handler that recurses inside a case comes back with more running cases, which cannot matter either.
	for lap := 0; lap < 2 && err == nil; lap++ {
		t.Loop = len(t.Steps)
		if err = r.Follow(ctx, t, loop); err == nil && t.End().WithoutHandlerCases().Equal(t.At(t.Loop).WithoutHandlerCases()) {
			tighten(t)
			return t, nil
		}
	}
	return nil, cmp.Or(err, fmt.Errorf("%w: its loop does not close", ErrReplay))
}

// Cycle returns the finding that a trace with a loop makes for a built-in property.
func Cycle(property string, t *result.Trace) *result.Finding {
	if property == core.Handlers {
		firstRepeat(t)
	}
	return &result.Finding{Trace: *t, Pos: culprit(property, t.Steps[t.Loop:])}
}

// tighten starts the loop as early as it can, but where nothing is queued and no
// handler runs. The infinite run stays the same.
func tighten(t *result.Trace) {
	length, best := len(t.Steps)-t.Loop, t.Loop
	for at := t.Loop; at > 0 && length > 0; at-- {
		a, b := &t.Steps[at-1], &t.Steps[at-1+length]
		if !a.From.Equal(b.From) || a.Rule != b.Rule || !a.Event.Equal(b.Event) {
			break
		}
		if a.From.Stable() && len(a.From.Queue) == 0 {
			best = at - 1
		}
	}
	t.Loop, t.Steps = best, t.Steps[:best+length]
}

// firstRepeat cuts a trace that ends in an endless handler at the first state that comes again.
func firstRepeat(t *result.Trace) {
	first := t.Loop
	for first > 0 && t.Steps[first-1].Rule == core.Ehdr1 {
		first--
	}
	var seen intern.Table[*core.State]
	for i := first; i <= len(t.Steps); i++ {
		if id, fresh := seen.Add(t.At(i).WithoutHandlerCases()); !fresh {
			t.Loop, t.Steps = first+int(id), t.Steps[:i]
			return
		}
	}
}

// culprit returns the place that a loop is blamed on.
func culprit(property string, loop []core.Step) (pos token.Position) {
	depth := 0
	for _, step := range loop {
		switch {
		case property == core.Handlers && step.From.Origin != nil:
			return step.From.Origin.Pos
		case property == core.Starvation && step.Rule == core.Eman:
			return step.Pos
		case property == core.Livelock && step.Axiom == core.Brk4 && (depth == 0 || step.Depth < depth):
			pos, depth = step.Pos, step.Depth
		}
	}
	return pos
}
