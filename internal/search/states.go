package search

import (
	"context"

	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit"
	"github.com/codacheck/coda/internal/search/explicit/analysis"
	"github.com/codacheck/coda/internal/search/projection"
	"github.com/codacheck/coda/internal/search/result"
)

// States are the reachable states of a model, or a part of them if the search was Stopped.
type States struct {
	result.Search
	Analyses
}

// Analyses are what both engines can say of their states. Census and Viability return, with an error, what they have so far.
type Analyses interface {
	projection.Source
	Census(ctx context.Context) (*result.Census, error)
	Viability(ctx context.Context) (*result.Viability, error)
}

// Explore finds the states of a model, with the engine that suits it.
func Explore(ctx context.Context, m *core.Model, opts result.Options) (*States, error) {
	return exploreEach(ctx, m, opts, nil)
}

// Sample finds the nearest states one by one, until it has so many or has done about as much work as they
// usually take. The result is the same on every run.
func Sample(ctx context.Context, m *core.Model, states int) (*States, error) {
	const workPerState = 20_000
	left := workPerState * int64(states)
	return exploreEach(ctx, m, result.Options{MaxStates: states}, func(work int64) error {
		if left -= work; left < 0 {
			return budget.States(states)
		}
		return nil
	})
}

func exploreEach(ctx context.Context, m *core.Model, opts result.Options, spend func(work int64) error) (*States, error) {
	g, err := explicit.Explore(ctx, m, opts, spend)
	if err != nil {
		return nil, err
	}
	return &States{g.Search, analysis.Of(g)}, nil
}
