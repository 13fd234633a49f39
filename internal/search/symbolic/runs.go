package symbolic

import (
	"slices"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/symbolic/bdd"
	"github.com/codacheck/coda/internal/search/symbolic/graph"
)

// A checker that knows all the reachable states is an evidence.Runs. Its limits stop it by bdd.Stop.

func anyArc(*graph.Arc) bool { return true }

// withSilence returns the graph in which a state may repeat if the application cannot step.
func (c *checker) withSilence() *graph.Graph {
	if c.runs == nil {
		c.runs = c.short.Filter(anyArc)
		silence := map[bdd.Node]*graph.Bundle{}
		for v, p := range c.points {
			if c.ifStable(v, p.stuck) == bdd.False {
				continue
			}
			if silence[p.stuck] == nil {
				silence[p.stuck] = graph.Only(c.m, bdd.Guard(p.stuck), graph.NoActor)
			}
			c.runs.AddArc(&graph.Arc{From: v, To: v, Bundle: silence[p.stuck]})
		}
	}
	return c.runs
}

func (c *checker) stableStates() graph.Need {
	return graph.Need{States: func(v int) bdd.Node { return c.ifStable(v, bdd.True) }}
}

// hull returns states that lead to an infinite run of stable states, among them all those on one.
func (c *checker) hull(assuming bool) graph.Sets {
	query := newQuery
	if assuming {
		query = c.assuming
	}
	q := query(c.withSilence(), anyArc, c.stableStates())
	return q.Hull(c.reached, q.Fairness)
}

func (c *checker) Reaches(g *core.Goal) (bool, error) {
	return len(c.satisfying(c.reached, g)) > 0, nil
}

func (c *checker) Refutes(f *core.Formula) (bool, error) { return c.refute(f) != nil, nil }

func (c *checker) Any(assuming bool) (bool, error) { return len(c.hull(assuming)) > 0, nil }

func (c *checker) Stranded(assuming bool) (*result.Trace, error) {
	live := func(assuming bool) graph.Sets { return c.short.Close(c.hull(assuming), c.reached, graph.Backward) }
	stranded := c.graph.Diff(c.reached.Map(c.ifStable), live(assuming))
	if assuming && len(stranded) > 0 {
		stranded = c.graph.And(stranded, live(false))
	}
	if len(stranded) == 0 {
		return nil, nil
	}
	return c.trace(c.pathTo(stranded)), nil
}

func (c *checker) MayEnd() bool {
	if slices.ContainsFunc(c.points, func(p *point) bool { return !p.Control.Stable() && p.stuck != bdd.False }) {
		return true
	}
	_, endless := c.handlerCycles()
	return len(endless) > 0
}
