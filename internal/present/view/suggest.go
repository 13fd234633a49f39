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
	add := func(variable projection.Variable) error {
		if n := len(variable.Nodes); n < 2 || n > most || len(views) == wanted {
			return nil
		}
		v, t := factsView(states.Search, variable)
		views = append(views, v)
		return v.fillWithTable(ctx, t, Cut{})
	}
	for _, variable := range variables {
		if err := add(variable); err != nil {
			return nil, err
		}
	}
	for _, p := range projection.Changing(m) {
		if len(views) > 0 {
			break
		}
		for _, atom := range narrower(ctx, m, states, p) {
			shown, _ := projection.Show(m, atom) // narrower has compiled a wider one
			if values, err := states.Values(ctx, shown, most+1); err != nil {
				return nil, err
			} else if len(values) > most || len(views) > 0 {
				continue
			}
			d, err := states.Project(ctx, shown, most+1)
			if err == nil {
				err = add(projection.Variable{Shown: shown, Diagram: d})
			}
			if err != nil {
				return nil, err
			}
		}
	}
	return views, nil
}

// narrower returns the pattern for a predicate, and then that for one of its facts.
func narrower(ctx context.Context, m *core.Model, states *search.States, p datalog.Predicate) []datalog.Atom {
	shown, err := projection.Show(m, core.Any(p))
	if err != nil {
		return nil
	}
	facts, _ := states.Facts(ctx, shown) // an error comes up again in the projection
	if len(facts) == 0 {
		return nil
	}
	return []datalog.Atom{core.Any(p), core.AtomOf(facts[0])}
}
