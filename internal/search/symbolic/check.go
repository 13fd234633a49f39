package symbolic

import (
	"context"
	"errors"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/evidence"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/symbolic/bdd"
	"github.com/codacheck/coda/internal/search/symbolic/graph"
)

type checker struct {
	*search
	report   *result.Report
	findings []*finding // of safety, not yet recorded
	runs     *graph.Graph
	endless  graph.Sets // the hull of the handlers' cycles, once it is known
}

// Check decides those properties of a report that are unknown, and says in it how far the search went.
//
// Unless it is nil, spend is told of the work as it is done, in estimated nanoseconds. The total is
// the same on every machine. An error from spend ends the search as if it were the cause of ctx.
func Check(ctx context.Context, r *result.Report, opts result.Options, spend func(work int64) error) error {
	return check(ctx, r, opts, standard, spend)
}

func check(ctx context.Context, r *result.Report, opts result.Options, t tuning, spend func(work int64) error) error {
	c := &checker{search: newSearch(ctx, r.Model, opts, t, spend), report: r}
	defer c.meter.cancel(nil)
	c.observer = c
	whole := false
	ended := bdd.Catch(func() {
		c.reach()
		whole = true
		c.concludeSafety()
		c.measure()
		c.concludeLiveness()
	})
	if ended != nil && !isInternal(ended) {
		ended = c.salvage(ended)
	}
	if isInternal(ended) {
		return ended
	}
	r.Search = c.summary(ended)
	if whole {
		evidence.WarnOfIdleParts(r)
	}
	return nil
}

func isInternal(err error) bool {
	return errors.Is(err, evidence.ErrReplay) || errors.Is(err, graph.ErrLost) || errors.Is(err, ErrMissed) || errors.Is(err, errNoRevision)
}

// salvage records what a search that has ended early has found.
func (c *checker) salvage(ended error) error {
	err := c.afterwards(func() {
		c.record(false)
		c.measurePart()
	})
	if isInternal(err) || len(c.findings) > 0 && errors.Is(ended, errEnough) {
		return err
	}
	return ended
}

func (c *checker) found(p *result.Property, f *result.Finding) {
	stopOn(evidence.Record(c.meter.Context(), c.model, p, f))
}

// A search that has all its answers still goes on for so many steps, for exact
// figures and further failing places. Beyond that the model may well be infinite.
const workOnceAnswered = 1 << 23

func (c *checker) enough() bool {
	if len(c.findings) == 0 {
		return false
	}
	all := true
	for _, p := range c.report.Properties {
		found := c.has(p)
		if found && c.opts.FailFast && !p.Reachable() && !p.Expected {
			return true
		}
		all = all && (found || p.Verdict == result.Skipped)
	}
	return all && c.meter.total > workOnceAnswered
}

// concludeLiveness decides the properties that no one state can break.
func (c *checker) concludeLiveness() {
	for _, p := range c.report.Properties {
		if c.opts.FailFast && c.report.Failed() {
			return
		}
		scope := c.m.Scope()
		switch {
		case p.Verdict != result.Unknown && (p.Name != core.Handlers || p.Verdict == result.Skipped):
			continue
		case p.Declared != nil:
			c.checkFormula(p)
		case p.Name == core.Handlers:
			c.checkHandlers(p)
		case p.Name == core.Starvation && evidence.MayStarve(c.model):
			c.checkStarvation(p)
		case p.Name == core.Livelock && evidence.MayLivelock(c.model, c.coverage.Restarted):
			c.checkLivelock(p)
		case p.Name == core.Recovery:
			c.checkRecovery(p)
		}
		if p.Verdict == result.Unknown {
			p.Verdict = result.Holds
		}
		scope.Keep()
	}
	stopOn(evidence.WarnOfEmptyRuns(c.report, c))
}
