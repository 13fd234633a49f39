// Package analysis answers, from an explicit graph, the questions about all states that are not verdicts.
// Package symbolic answers the same ones on sets.
package analysis

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/intern"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit"
	"github.com/codacheck/coda/internal/search/lts"
	"github.com/codacheck/coda/internal/search/projection"
	"github.com/codacheck/coda/internal/search/result"
)

// States are those of a graph, which may be cut off. They are not safe for concurrent use.
type States struct {
	graph  *explicit.Graph
	system lts.System
}

// Of returns the states of a graph.
func Of(g *explicit.Graph) *States { return &States{graph: g} }

// Project implements [projection.Source].
func (s *States) Project(ctx context.Context, shown *projection.Shown, most int) (d *projection.Diagram, err error) {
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

// Values implements [projection.Source].
func (s *States) Values(ctx context.Context, shown *projection.Shown, most int) ([]projection.Value, error) {
	var values intern.Table[projection.Value]
	for id := int64(0); id < int64(s.graph.Len()) && len(values.All()) < most; id++ {
		if state := s.graph.State(id); state.Stable() {
			value, err := shown.In(ctx, state.Context)
			if err = cmp.Or(err, context.Cause(ctx)); err != nil {
				return nil, err
			}
			values.Add(value)
		}
	}
	return values.All(), nil
}

// Facts implements [projection.Source].
func (s *States) Facts(ctx context.Context, shown *projection.Shown) (projection.Value, error) {
	values, err := s.Values(ctx, shown, math.MaxInt)
	facts := slices.Concat(values...)
	slices.SortFunc(facts, (*datalog.Fact).Compare)
	return slices.Compact(facts), err
}

// Census counts the graph. With an error it returns what it has counted so far.
func (s *States) Census(ctx context.Context) (*result.Census, error) {
	g, c := s.graph, result.NewCensus()
	var contexts intern.Table[datalog.Context]
	byLabel, outcomes := map[*core.Label]int64{}, map[string]bool{}
	defer func() {
		c.Initial, c.Contexts = result.CountOf(len(g.Starts())), result.CountOf(len(contexts.All()))
		for l, n := range byLabel {
			c.Add(l, result.CountOf(n))
		}
	}()
	for id := range int64(g.Len()) {
		if err := ctx.Err(); err != nil {
			return c, err
		}
		for line := range g.Out(id) {
			byLabel[line.Label]++
		}
		state := g.State(id)
		if !state.Stable() {
			continue
		}
		contexts.Add(state.Context)
		if !state.Finished() {
			continue
		}
		// States come in order of their fewest events, so the first with a value is the nearest.
		if value := state.App.String(); !outcomes[value] {
			path, err := g.Path(ctx, id)
			if err != nil {
				return c, err
			}
			outcomes[value], c.Outcomes = true, append(c.Outcomes, result.Outcome{Value: value, Trace: path})
		}
	}
	return c, nil
}
