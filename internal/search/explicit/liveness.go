package explicit

import (
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/evidence"
	"github.com/codacheck/coda/internal/search/explicit/cycle"
	"github.com/codacheck/coda/internal/search/ltl"
	"github.com/codacheck/coda/internal/search/result"
)

// concludeLiveness decides the properties that need edges. After a search that
// was cut off it can still find a cycle, but nothing holds.
func (c *checker) concludeLiveness(complete bool) error {
	n := c.expanded
	if !complete {
		n = min(n, c.thresholds.FirstPrefix)
	}
	for _, p := range c.report.Properties {
		if c.opts.FailFast && c.report.Failed() {
			return nil
		}
		var err error
		switch {
		case p.Verdict != result.Unknown && (p.Name != core.Handlers || p.Verdict == result.Skipped):
			continue
		case p.Declared != nil && p.Declared.Kind == core.Temporal:
			err = c.checkFormula(p, n)
		case p.Name == core.Handlers:
			err = c.checkCycles(p, n, c.unstable.Load(), c.endlessHandler)
		case p.Name == core.Starvation:
			err = c.checkCycles(p, n, evidence.MayStarve(c.model), c.starvation)
		case p.Name == core.Livelock:
			err = c.checkCycles(p, n, evidence.MayLivelock(c.model, c.coverage.Restarted), c.livelock)
		case p.Name == core.Recovery && complete:
			err = c.checkRecovery(p)
		default:
			continue
		}
		if err != nil {
			return err
		}
		if complete && p.Verdict == result.Unknown && !c.witnessed(p) {
			p.Verdict = result.Holds
		}
	}
	if complete {
		return evidence.WarnOfEmptyRuns(c.report, c)
	}
	return nil
}

func (c *checker) checkCycles(p *result.Property, n int, possible bool, queries func(n int) []*cycle.Query) error {
	if !possible {
		return nil
	}
	return c.widening(n, func(n int) (bool, error) {
		var best *result.Trace
		for _, q := range queries(n) {
			t, err := c.lasso(q, func(v uint32) uint32 { return v })
			if err != nil {
				return false, err
			}
			if t != nil && (best == nil || len(t.Events()) < len(best.Events())) {
				best = t
			}
		}
		if best == nil {
			return false, nil
		}
		return true, c.found(p, evidence.Cycle(p.Name, best))
	})
}

// lasso returns a run that the query asks for, or nil.
func (s *search) lasso(q *cycle.Query, state func(uint32) uint32) (*result.Trace, error) {
	cycles, err := cycle.Find(s.ctx, s.meter.metered(q))
	if err != nil || !cycles.Found {
		return nil, err
	}
	l, err := cycles.Lasso(s.ctx)
	if err != nil {
		return nil, err
	}
	return s.loop(l, state)
}

// refute returns a fair run among the first n states that breaks a formula, or nil.
func (s *search) refute(f *core.Formula, n int) (run *result.Trace, err error) {
	automaton := ltl.Violations(s.ctx, f)
	err = s.widening(n, func(n int) (bool, error) {
		q, state, err := s.violations(n, automaton)
		if err == nil {
			run, err = s.lasso(q, state)
		}
		return run != nil, err
	})
	const large = 32 // nodes; the usual formulas have a handful
	if err != nil && automaton.Size() > large {
		err = &largeAutomaton{err, f, automaton.Size()}
	}
	return run, err
}

func (c *checker) checkFormula(p *result.Property, n int) error {
	for _, f := range p.Declared.Formulas() {
		run, err := c.refute(f, n)
		if err != nil {
			return err
		}
		if run != nil {
			return c.found(p, &result.Finding{Trace: *run, Pos: p.Declared.Pos})
		}
	}
	return nil
}
