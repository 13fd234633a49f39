package symbolic

import (
	"maps"
	"slices"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/evidence"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/symbolic/bdd"
	"github.com/codacheck/coda/internal/search/symbolic/graph"
)

// The built-in properties that speak of infinite runs, each as a fair cycle among some of the arcs.

// A query asks for a cycle.
type query struct {
	*graph.Graph
	graph.Fairness
}

func newQuery(g *graph.Graph, allowed func(*graph.Arc) bool, needs ...graph.Need) query {
	return query{g.Filter(allowed).Cyclic(), graph.Fairness{Needs: needs}}
}

// assuming is newQuery for the runs that the model's assumptions leave.
func (s *space) assuming(g *graph.Graph, allowed func(*graph.Arc) bool, needs ...graph.Need) query {
	q := newQuery(g, func(a *graph.Arc) bool { return allowed(a) && (!s.model.Calm || !a.Event) }, needs...)
	for who, a := range s.actors {
		need := graph.Need{Moves: func(_ *graph.Arc, move *graph.Move) bool { return move.Actor == who }}
		switch a.fairness {
		case core.WeaklyFair:
			need.States = func(v int) bdd.Node { return s.ifStable(v, s.offered(who, v).Not()) }
			q.Needs = append(q.Needs, need)
		case core.Fair:
			need.States = func(v int) bdd.Node { return s.offered(who, v) }
			q.Strong = append(q.Strong, need)
		}
	}
	return q
}

// run returns one that ends in a cycle of a hull, or nil if that is empty.
func (s *space) run(q query, hull graph.Sets) *result.Trace {
	if len(hull) == 0 {
		return nil
	}
	component := q.Component(hull, q.Fairness, func(states graph.Sets) graph.State { return s.pathTo(states).End() })
	stem := s.pathTo(component)
	return s.lasso(stem, q.Cycle(stem.End(), component, q.Fairness))
}

func (c *checker) checkCycles(p *result.Property, queries ...query) {
	var best *result.Trace
	for _, q := range queries {
		if t := c.run(q, q.Hull(c.reached, q.Fairness)); t != nil && (best == nil || len(t.Events()) < len(best.Events())) {
			best = t
		}
	}
	if best != nil {
		c.found(p, evidence.Cycle(p.Name, best))
	}
}

// An endless handler is a cycle of its steps.
func (c *checker) handlerCycles() (query, graph.Sets) {
	q := newQuery(c.short, func(a *graph.Arc) bool { return a.Label.Rule == core.Ehdr1 && !c.graph.Stable(a.To) })
	if c.endless == nil {
		c.endless = c.graph.Pin(q.Hull(c.reached, q.Fairness))
	}
	return q, c.endless
}

func (c *checker) checkHandlers(p *result.Property) {
	if t := c.run(c.handlerCycles()); t != nil {
		c.found(p, evidence.Cycle(p.Name, t))
	}
}

// Starvation is a cycle with no step of the application, through a stable state in which it can step.
func (c *checker) checkStarvation(p *result.Property) {
	able := graph.Need{States: func(v int) bdd.Node { return c.offered(application, v) }}
	c.checkCycles(p, c.assuming(c.short, func(a *graph.Arc) bool { return a.Label.Rule != core.Eexpr }, able))
}

// A livelock is a cycle that restarts a case at some depth, and completes none at that depth or less.
func (c *checker) checkLivelock(p *result.Property) {
	depths := map[int]bool{}
	for v := range c.points {
		for _, a := range c.graph.Arcs(v, graph.Forward) {
			if a.Label.Axiom == core.Brk4 {
				depths[a.Label.Depth] = true
			}
		}
	}
	var queries []query
	for _, d := range slices.Sorted(maps.Keys(depths)) {
		restart := graph.Need{Moves: func(a *graph.Arc, _ *graph.Move) bool { return a.Label.Axiom == core.Brk4 && a.Label.Depth == d }}
		queries = append(queries, c.assuming(c.short, func(a *graph.Arc) bool { return !evidence.Completes(a.Label, d) }, restart))
	}
	c.checkCycles(p, queries...)
}
