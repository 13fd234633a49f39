package symbolic

import (
	"context"

	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/search/symbolic/bdd"
)

// A meter counts work in steps of a diagram operation, and reports it as estimated
// nanoseconds. It never looks at the clock, so the total is the same on every machine.
type meter struct {
	ctx    context.Context
	cancel context.CancelCauseFunc
	spend  func(work int64) error // nil if nobody asks
	goals  *budget.Meter

	total, unpaid int64
	goalSteps     int // that are in the total
}

const (
	stepCost      = 60 // nanoseconds
	referenceStep = 100
	payEvery      = 1 << 12
)

func newMeter(ctx context.Context, spend func(int64) error) *meter {
	w := &meter{spend: spend}
	w.within(ctx)
	return w
}

// within gives the work a new context.
func (w *meter) within(ctx context.Context) {
	ctx, w.goals = budget.WithMeter(ctx)
	w.ctx, w.cancel = context.WithCancelCause(ctx)
	w.goalSteps = 0
}

// Context implements encode.Work.
func (w *meter) Context() context.Context { return polled{w.ctx, w} }

// polled reports the work of a long goal while it is being solved.
type polled struct {
	context.Context
	meter *meter
}

func (p polled) Err() error {
	if p.meter.add(0) != nil {
		return p.Context.Err()
	}
	return nil
}

// Charge implements encode.Work.
func (w *meter) Charge(steps int) {
	if w.unpaid+int64(steps) < payEvery {
		w.total, w.unpaid = w.total+int64(steps), w.unpaid+int64(steps)
	} else {
		stopOn(w.add(steps))
	}
}

func (w *meter) add(steps int) error {
	steps += referenceStep * (w.goals.Steps() - w.goalSteps)
	w.total, w.unpaid, w.goalSteps = w.total+int64(steps), w.unpaid+int64(steps), w.goals.Steps()
	if w.spend != nil && w.unpaid > 0 {
		if err := w.spend(stepCost * w.unpaid); err != nil {
			w.spend = nil
			w.cancel(err)
		}
	}
	w.unpaid = 0
	return context.Cause(w.ctx)
}

func (w *meter) reserve(bytes int) error { return budget.Reserve(w.ctx, bytes) }

func stopOn(err error) {
	if err != nil {
		bdd.Stop(err)
	}
}

// must stops the search for an error of the reference: a limit, or a run that does not replay.
func must[T any](value T, err error) T {
	stopOn(err)
	return value
}
