package search

import (
	"context"

	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit"
	"github.com/codacheck/coda/internal/search/explicit/analysis"
	"github.com/codacheck/coda/internal/search/projection"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/symbolic"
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
	return contest[*States]{
		explicit: func(ctx context.Context, opts result.Options, spend func(int64) error) (*States, error) {
			return statesOf(explicit.Explore(ctx, m, opts, spend))
		},
		symbolic: func(ctx context.Context, opts result.Options, spend func(int64) error) (*States, error) {
			sets, err := symbolic.Explore(ctx, m, opts, spend)
			if err != nil {
				return nil, err
			}
			return &States{sets.Search, sets}, nil
		},
		search: func(s *States) *result.Search { return &s.Search },
		decided: func(s *States) int { // a part of a graph still answers, and a part of the sets does not
			if s.Engine == result.Explicit {
				return 1
			}
			return 0
		},
	}.run(ctx, opts)
}

// Sample is a quick look at a model of any size, and the same on every run. It finds all
// the states if a little work does that, and otherwise about so many of the nearest.
func Sample(ctx context.Context, m *core.Model, states int) (*States, error) {
	const workPerState = 20_000 // estimated nanoseconds
	const setsShare = 20        // of a large model the nearest states say little, so the sets get this many times the work
	allowed := workPerState * int64(states)
	found, left := 0, allowed
	spend := func(work int64) error {
		if left -= work; left < 0 || found > states {
			return budget.States(states)
		}
		return nil
	}
	// A graph that MaxStates cuts off gets the edges of all its states, which may be many times the work of finding them.
	nearest, err := explicit.Explore(ctx, m, result.Options{MaxStates: 1<<20 + min(states, 1<<30), Progress: func(n int) { found = n }}, spend)
	if err == nil && left >= 0 && !nearest.Complete && nearest.Depth == nil { // the program alone has no end, so no layer was finished
		found = 0
		nearest, err = explicit.Explore(ctx, m, result.Options{MaxStates: states}, spend)
	}
	if err == nil && (nearest.Complete || nearest.Growth.Kind != "") || ctx.Err() != nil {
		return statesOf(nearest, err)
	}
	found, left = 0, setsShare*allowed
	if sets, err := symbolic.Explore(ctx, m, result.Options{}, spend); err == nil && sets.Complete {
		return &States{sets.Search, sets}, nil
	}
	return statesOf(nearest, err)
}

func statesOf(g *explicit.Graph, err error) (*States, error) {
	if err != nil {
		return nil, err
	}
	return &States{g.Search, analysis.Of(g)}, nil
}
