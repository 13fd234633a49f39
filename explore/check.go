package explore

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/findings/explain"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/search/explicit/space"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/semantics"
)

// Check decides the built-in properties and those of the model. It fails if
// the options name a property that there is not.
func Check(ctx context.Context, model *semantics.Model, opts Options) (*Report, error) {
	m, opts := core.Open(*model), opts.withDefaults()
	c := &checker{report: &result.Report{Warnings: slices.Clone(m.Warnings)}}
	if err := c.choose(m, opts); err != nil {
		return nil, err
	}
	ctx, cancel := budget.Watch(ctx, opts.MaxMemory)
	defer cancel()
	s, ended := explore(ctx, m, opts, c.prepare)
	c.report.Search = summary(m, opts, s, ended)
	if s != nil {
		defer s.seen.Free()
		if err := c.conclude(); err != nil {
			return nil, err
		}
	}
	c.report.Warnings = append(c.report.Warnings, m.Overflows()...)
	slices.SortStableFunc(c.report.Warnings, func(a, b core.Warning) int { return source.Compare(a.Pos, b.Pos) })
	explain.Report(ctx, c.report) // last, so that it takes no time from a verdict
	sealed := core.Seal[Report](c.report)
	return &sealed, nil
}

type checker struct {
	*search
	report   *result.Report
	coverage *space.Coverage
	safety
}

// choose lists the properties, as unknown or skipped.
func (c *checker) choose(m *core.Model, opts Options) error {
	var names []string
	add := func(name string, declared *core.Property) {
		p := &result.Property{Name: name, Declared: declared, Verdict: result.Unknown, Expected: slices.Contains(m.Expected, name)}
		if len(opts.Only) > 0 && !slices.Contains(opts.Only, name) || slices.Contains(opts.Skip, name) {
			p.Verdict = result.Skipped
		}
		names, c.report.Properties = append(names, name), append(c.report.Properties, p)
	}
	for _, name := range core.BuiltIn() {
		add(name, nil)
	}
	for _, p := range m.Properties {
		add(p.Name, p)
	}
	for _, name := range slices.Concat(opts.Only, opts.Skip) {
		if !slices.Contains(names, name) {
			return fmt.Errorf("%s has no property %q%s", m.Path, name, source.DidYouMean(name, names))
		}
	}
	return nil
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
		if found && c.opts.FailFast && isViolation(p) && !p.Expected {
			return true
		}
		all = all && (found || p.Verdict == result.Skipped)
	}
	return all && c.log.Len() > patience
}

// isViolation reports whether a finding for p is a counterexample, and not a witness.
func isViolation(p *result.Property) bool {
	return p.Declared == nil || p.Declared.Kind != core.Reachable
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
		c.warnOfVacuity()
	}
	return nil
}

// stop records a limit that ended a pass, and returns any other error.
func (c *checker) stop(err error) error {
	if err == nil || errors.Is(err, errReplay) {
		return err
	}
	c.report.Complete = false
	if c.report.Stopped == nil {
		c.report.Stopped, c.report.Growth = cause(err), growth(nil, err)
	}
	return nil
}

// found records a counterexample or witness, once the reference agrees.
func (c *checker) found(p *result.Property, f *result.Finding) error {
	if err := confirm(c.ctx, c.model, p, f); err != nil {
		return err
	}
	p.Findings, p.Verdict = append(p.Findings, f), result.Holds
	if isViolation(p) {
		p.Verdict = result.Violated
	}
	return nil
}
