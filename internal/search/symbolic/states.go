package symbolic

import (
	"context"
	"math/big"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/symbolic/bdd"
	"github.com/codacheck/coda/internal/search/symbolic/graph"
)

// States are the reachable states of a model, for the questions that are not verdicts. If the
// search was cut off they answer none, since its diagrams may lack transitions. They are not safe for concurrent use.
type States struct {
	result.Search
	search *search
	lost   graph.Sets // the unrecoverable states, once they are known
}

// Explore finds the reachable states. It tells spend of its work as [Check] does.
func Explore(ctx context.Context, m *core.Model, opts result.Options, spend func(work int64) error) (*States, error) {
	s := newSearch(ctx, m, opts, standard, spend)
	ended := bdd.Catch(func() {
		s.reach()
		s.measure()
	})
	if s.meter.cancel(nil); isInternal(ended) {
		return nil, ended
	}
	if ended != nil {
		_ = s.afterwards(s.measurePart) // the figures are an extra
	}
	s.meter.spend = nil
	return &States{Search: s.summary(ended), search: s}, nil
}

// within does some work on the states, for as long as ctx lasts.
func (s *States) within(ctx context.Context, work func()) error {
	if s.Stopped != nil {
		return s.Stopped
	}
	s.search.meter.within(ctx)
	defer s.search.meter.cancel(nil)
	scope := s.search.m.Scope()
	defer scope.Keep()
	return bdd.Catch(work)
}

// Census counts the graph, in which each step of a handler is a transition. With an error it returns what it has so far.
func (s *States) Census(ctx context.Context) (*result.Census, error) {
	c := result.NewCensus()
	return c, s.within(ctx, func() {
		c.Initial, c.Contexts = result.BigCount(s.search.count(s.search.starts)), s.Contexts
		s.search.eachTransition(s.search.reached, func(l *core.Label, n *big.Int) { c.Add(l, result.BigCount(n)) })
		s.search.outcomes(c)
	})
}

func (s *space) outcomes(c *result.Census) {
	var values []string
	ends := map[string]graph.Sets{}
	for v, states := range s.reached.All() {
		if at := s.points[v].Control; at.Stable() && at.Finished() {
			value := at.App.String()
			if ends[value] == nil {
				values, ends[value] = append(values, value), graph.Sets{}
			}
			ends[value][v] = states
		}
	}
	scope := s.m.Scope()
	for _, value := range values {
		c.Outcomes = append(c.Outcomes, result.Outcome{Value: value, Trace: s.trace(s.pathTo(ends[value]))})
		scope.Keep()
	}
}

// failing returns those of some states that violate a built-in property which wanted accepts.
func (s *space) failing(states graph.Sets, wanted func(property string) bool) graph.Sets {
	return states.Map(func(v int, set bdd.Node) bdd.Node {
		where := bdd.False
		for _, f := range s.points[v].faults {
			if wanted(f.property) {
				where = s.m.Or(where, f.where)
			}
		}
		return s.m.And(set, where)
	})
}
