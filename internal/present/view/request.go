package view

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/search"
	"github.com/codacheck/coda/internal/search/projection"
	"github.com/codacheck/coda/internal/search/result"
)

// A Request names a view.
type Request struct {
	Kind Kind
	Cut  Cut
	// Literal chooses the graph. If nil, only Steps is of the literal one: the
	// other views fold away what the reduced graph lacks.
	Literal *bool
	// Property is that of a Trace. If empty, it is the first that is violated, or else has a witness.
	// In Facts, it is that whose finding is drawn, if any.
	Property string
	Show     *projection.Shown // of Facts
}

func (r Request) literal() bool {
	if r.Literal != nil {
		return *r.Literal
	}
	return r.Kind == Steps
}

// Glance builds up to most nodes of a view without a search, to tell quickly how large it is.
func (b *Builder) Glance(ctx context.Context, r Request, most int) (*View, error) {
	if r.Cut.MaxNodes == 0 || r.Cut.MaxNodes > most {
		r.Cut.MaxNodes = most
	}
	if r.Kind == Facts {
		return b.glanceAtFacts(ctx, r, nil)
	}
	if r.Kind == Trace || r.Kind == Steps && !r.literal() { // only a search can find these
		return b.View(ctx, r)
	}
	return b.unfold(ctx, r.Kind, r.literal(), r.Cut, most)
}

// View builds the view that is asked for. For a Trace it checks the model first.
func (b *Builder) View(ctx context.Context, r Request) (*View, error) {
	literal := r.literal()
	if r.Kind == Facts {
		return b.facts(ctx, r)
	} else if r.Kind != Trace {
		return b.Build(ctx, r.Kind, literal, r.Cut)
	}
	p, err := b.finding(ctx, r.Property, literal)
	if err != nil {
		return nil, err
	}
	ctx, cancel := budget.Grace(ctx)
	defer cancel()
	return b.Trace(ctx, p.Name, p.Findings[0], r.Cut)
}

// finding returns a property that has a finding.
func (b *Builder) finding(ctx context.Context, name string, literal bool) (*result.Property, error) {
	if p := b.found[name]; p != nil {
		return p, nil
	}
	opts := b.opts
	if opts.Literal, opts.FailFast = literal, true; name != "" {
		opts.Only = []string{name}
	}
	report, err := search.Check(ctx, b.model, opts)
	if err != nil {
		return nil, err
	}
	shown := slices.DeleteFunc(slices.Clone(report.Properties), func(p *result.Property) bool { return len(p.Findings) == 0 })
	switch {
	case len(shown) > 0:
		b.found[name] = shown[max(0, slices.IndexFunc(shown, func(p *result.Property) bool { return p.Verdict == result.Violated }))]
		return b.found[name], nil
	case report.Stopped != nil:
		return nil, fmt.Errorf("found no trace to draw: %w", report.Stopped)
	case name == "":
		return nil, errors.New("no property has a counterexample or a witness, so there is no trace to draw; try --view events")
	case report.Property(name).Verdict == result.Violated:
		return nil, fmt.Errorf("%s is never reached, so there is no trace to draw", name)
	}
	return nil, fmt.Errorf("%s holds, so there is no trace to draw", name)
}
