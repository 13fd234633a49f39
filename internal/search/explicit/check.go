package explicit

import (
	"context"
	"errors"

	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/search/evidence"
	"github.com/codacheck/coda/internal/search/explicit/space"
	"github.com/codacheck/coda/internal/search/result"
)

type checker struct {
	*search
	report   *result.Report
	coverage *space.Coverage
	safety
}

func (c *checker) prepare(s *search, coverage *space.Coverage) {
	c.search, c.coverage = s, coverage
	c.safety = newSafety(c.report.Properties, len(s.crew))
	s.inspect, s.enough = c.watch, c.answered
}

// A search that has all its answers still goes on this far, for exact figures and
// further failing places. Beyond that the model may well be infinite.
const patience = 1 << 20

func (c *checker) answered() bool {
	all := true
	for _, p := range c.report.Properties {
		found := c.sighted(p)
		if found && c.opts.FailFast && !p.Reachable() && !p.Expected {
			return true
		}
		all = all && (found || p.Verdict == result.Skipped)
	}
	return all && c.log.Len() > patience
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
		c.report.Stopped, c.report.Growth = cause(err), growth(nil, err)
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
func Check(ctx context.Context, r *result.Report, opts result.Options, spend func(work int64) error) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	work := &meter{spend: spend, cancel: cancel}
	defer work.flush()
	c, opts := &checker{report: r}, withDefaults(opts)
	s, ended := explore(ctx, r.Model, opts, work, c.prepare)
	r.Search = summary(r.Model, opts, s, ended)
	if s == nil {
		return nil
	}
	defer s.seen.Free()
	return c.conclude()
}

func (c *checker) found(p *result.Property, f *result.Finding) error {
	return evidence.Record(c.ctx, c.model, p, f)
}
