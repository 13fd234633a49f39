// Package search decides the properties of a model, with the engine that suits it.
package search

import (
	"context"
	"go/token"
	"slices"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/search/explicit"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/symbolic"
)

// Check decides the built-in properties and those of the model. It fails if
// the options name a property that there is not.
func Check(ctx context.Context, m *core.Model, opts result.Options) (*result.Report, error) {
	with := func(check func(context.Context, *result.Report, result.Options, func(int64) error) error) engine[*result.Report] {
		return func(ctx context.Context, opts result.Options, spend func(int64) error) (*result.Report, error) {
			r, err := undecided(m, opts)
			if err == nil {
				err = check(ctx, r, opts, spend)
			}
			return r, err
		}
	}
	r, err := contest[*result.Report]{
		explicit: with(explicit.Check), symbolic: with(symbolic.Check),
		search: func(r *result.Report) *result.Search { return &r.Search }, decided: decided,
	}.run(ctx, opts)
	if err != nil {
		return nil, err
	}
	explicit.WarnOfStoppedClock(ctx, r)
	r.Warnings = append(r.Warnings, m.Overflows()...)
	slices.SortStableFunc(r.Warnings, func(a, b core.Warning) int { return source.Compare(a.Pos, b.Pos) })
	return r, nil
}

func decided(r *result.Report) (n int) {
	for _, p := range r.Properties {
		if p.Verdict != result.Unknown {
			n++
		}
	}
	return n
}

// undecided returns a report that lists the properties, as unknown or skipped.
func undecided(m *core.Model, opts result.Options) (*result.Report, error) {
	r := &result.Report{Search: result.Search{Model: m}, Warnings: slices.Clone(m.Warnings)}
	var names []string
	add := func(name string, declared *core.Property) {
		p := &result.Property{Name: name, Declared: declared, Verdict: result.Unknown, Expected: slices.Contains(m.Expected, name)}
		if len(opts.Only) > 0 && !slices.Contains(opts.Only, name) || slices.Contains(opts.Skip, name) {
			p.Verdict = result.Skipped
		}
		names, r.Properties = append(names, name), append(r.Properties, p)
	}
	for _, name := range core.BuiltIn() {
		add(name, nil)
	}
	for _, p := range m.Properties {
		add(p.Name, p)
	}
	for _, name := range slices.Concat(opts.Only, opts.Skip) {
		if !slices.Contains(names, name) {
			return nil, &result.Refusal{Kind: result.UnknownProperty, Name: name, Known: names, Pos: token.Position{Filename: m.Path}}
		}
	}
	return r, nil
}
