package explicit

import (
	"context"
	"errors"

	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/search/evidence"
	"github.com/codacheck/coda/internal/search/reduce"
	"github.com/codacheck/coda/internal/search/result"
)

type checker struct {
	*search
	report *result.Report
	safety
}

func newChecker(ctx context.Context, r *result.Report, opts result.Options, work *meter) *checker {
	c := &checker{search: newSearch(ctx, reduce.New(r.Model, opts.MaxStates).Eager(evidence.StarvingMatters(r)), opts, work), report: r, safety: newSafety(r.Properties, opts.Workers)}
	c.inspect, c.enough, c.brief = c.watch, c.answered, true
	return c
}

// A search that has all its answers still goes on this far, for exact figures and
// further failing places. Beyond that the model may well be infinite.
const statesOnceAnswered = 1 << 20

func (c *checker) answered() bool {
	if len(c.wanted) > 0 && !c.someDecided.Load() {
		return false
	}
	all := true
	for _, p := range c.report.Properties {
		found := c.witnessed(p)
		if found && c.opts.FailFast && !p.Reachable() && !p.Expected {
			return true
		}
		all = all && (found || p.Verdict != result.Unknown)
	}
	return all && c.log.Len() > statesOnceAnswered
}

// conclude turns what the search saw into verdicts, and runs the passes that follow edges.
func (c *checker) conclude() error {
	r, ctx := c.report, c.ctx
	searched := r.Complete
	if r.Stopped != nil && (ctx.Err() != nil || c.log.Len() < c.opts.MaxStates) {
		c.seen.Free() // it may be memory that has run out
		c.expanded = 0
	}
	grace, cancel := budget.Grace(ctx)
	defer cancel()
	c.resume(grace)
	if err := c.stop(c.concludeSafety(searched)); err != nil {
		return err
	}
	if r.Stopped != nil && c.stuckInLayer() {
		if err := c.stop(c.sample(grace)); err != nil {
			return err
		}
	}
	if searched || c.expanded > 0 && r.Stopped != nil {
		c.resume(ctx)
		if err := c.stop(c.concludeLiveness(searched)); err != nil {
			return err
		}
	}
	r.Coverage = c.coverage.Coverage
	if searched {
		evidence.WarnOfIdleParts(r)
	}
	return nil
}

// stop records a limit that ended a pass, and returns any other error.
func (c *checker) stop(err error) error {
	if err == nil || errors.Is(err, evidence.ErrReplay) {
		return err
	}
	c.report.Complete = false
	if c.report.Stopped == nil {
		c.report.Stopped, c.report.Growth, c.report.Depth = cause(err), growth(nil, err), c.depth()
		if large, ok := errors.AsType[*largeAutomaton](err); ok {
			c.report.Stopped, c.report.Growth = large.error, large.growth(c.model)
		}
	}
	return nil
}

// Check decides those properties of a report that are unknown, and says in it how far the search went.
//
// Unless it is nil, spend is told of the work as it is done, on the calling goroutine, in estimated
// nanoseconds on one core. The total depends on neither the machine nor the number of workers.
// An error from spend ends the search as if it were the cause of ctx.
//
// A model with too many initial states is refused at once, with core.ErrTooManyStarts.
func Check(ctx context.Context, r *result.Report, opts result.Options, spend func(work int64) error) error {
	if err := r.Model.Rules.Enumerable(); err != nil {
		return err
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	work := &meter{spend: spend, cancel: cancel, forecast: forecastOf(ctx)}
	defer work.flush()
	c := newChecker(ctx, r, withDefaults(opts), work)
	defer c.seen.Free()
	c.seekingDeadlock = r.Model.IgnoresDeadlock()
	r.Search = c.summary(c.run(r.Model.Rules.Initial()))
	r.StopsDead = c.deadlocked.Load()
	return c.conclude()
}

func (c *checker) found(p *result.Property, f *result.Finding) error {
	return evidence.Record(c.ctx, c.model, p, f)
}

// sample looks for violations beyond a layer that the program's own steps have kept from ending, as when it
// counts for ever. It searches again, and gives each layer only so many states before it tries the events.
// What it finds is replayed like any counterexample, but a run with fewer events may lie in what it has left out.
func (c *checker) sample(ctx context.Context) error {
	opts := c.opts
	opts.MaxStates, opts.Progress = min(opts.MaxStates, c.thresholds.FirstPrefix), nil
	sampler := newChecker(ctx, c.report, opts, c.meter)
	defer sampler.seen.Free()
	sampler.quota = max(opts.MaxStates/32, 1)
	_ = sampler.run(c.model.Rules.Initial()) // however it ends, it decides only what it has found
	return sampler.concludeSafety(false)
}
