package search

import (
	"context"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit"
	"github.com/codacheck/coda/internal/search/lts"
	"github.com/codacheck/coda/internal/search/projection"
	"github.com/codacheck/coda/internal/search/result"
)

// States are the reachable states of a model, or a part of them if the search was Stopped.
type States struct {
	result.Search
	projection.Source
	Graph *explicit.Graph // nil if they are sets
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
	return &States{g.Search, &graphSource{graph: g}, g}, nil
}

// graphSource projects an explicit graph.
type graphSource struct {
	graph  *explicit.Graph
	system lts.System
}

func (s *graphSource) Project(ctx context.Context, shown *projection.Shown, most int) (d *projection.Diagram, err error) {
	if s.system == nil {
		if s.system, err = lts.Searched(ctx, s.graph); err != nil {
			return nil, err
		}
	}
	if d, err = projection.Of(ctx, s.system, shown, most); err == nil && !s.graph.Complete {
		d.Cut = true
	}
	return d, err
}

func (s *graphSource) Facts(ctx context.Context, shown *projection.Shown) (facts projection.Value, _ error) {
	seen := map[*datalog.Fact]bool{}
	for id := range int64(s.graph.Len()) {
		state := s.graph.State(id)
		value, err := shown.In(ctx, state.Context)
		if err != nil {
			return nil, err
		}
		for _, f := range value {
			if state.Stable() && !seen[f] {
				seen[f], facts = true, append(facts, f)
			}
		}
	}
	slices.SortFunc(facts, (*datalog.Fact).Compare)
	return facts, context.Cause(ctx)
}
