package view

import (
	"context"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search"
	"github.com/codacheck/coda/internal/search/projection"
)

// Suggestions returns a few Facts views of at most so many nodes that a user may want, the best first. They
// are of a sample, so one that is Cut may be larger. A model without state variables gets other facts that change.
func (b *Builder) Suggestions(ctx context.Context, wanted, most int) (views []*View, _ error) {
	m := b.model
	states, err := b.sample(ctx)
	if err != nil {
		return nil, err
	}
	variables, err := projection.Variables(ctx, m, states, 4*wanted, most+1)
	if err != nil {
		return nil, err
	}
	add := func(shown *projection.Shown) error {
		v, err := b.glanceAtFacts(ctx, Request{Kind: Facts, Show: shown, Cut: Cut{MaxNodes: most + 1}}, nil)
		if err == nil && v.Len > 1 && v.Len <= most && len(views) < wanted {
			views = append(views, v)
		}
		return err
	}
	for i := 0; i < len(variables) && len(views) < wanted; i++ {
		if err := add(variables[i].Shown); err != nil {
			return nil, err
		}
	}
	for _, p := range projection.Changing(m) {
		if len(views) > 0 {
			break
		}
		for _, atom := range narrower(ctx, m, states, p) {
			if shown, err := projection.Show(m, atom); err == nil && len(views) == 0 {
				if err := add(shown); err != nil {
					return nil, err
				}
			}
		}
	}
	return views, nil
}

// narrower returns the pattern for a predicate, and then that for one of its facts.
func narrower(ctx context.Context, m *core.Model, states *search.States, p datalog.Predicate) []datalog.Atom {
	all, one := projection.Any(p), projection.Any(p)
	shown, err := projection.Show(m, all)
	if err != nil {
		return nil
	}
	facts, _ := states.Facts(ctx, shown) // an error comes up again in the projection
	if len(facts) == 0 {
		return nil
	}
	for i, c := range facts[0].Args() {
		one.Args[i] = datalog.Term{Const: c}
	}
	return []datalog.Atom{all, one}
}
