package graph

import (
	"maps"
	"slices"

	"github.com/codacheck/coda/internal/search/symbolic/bdd"
)

// The states that can be reached are a least fixpoint, so any fair order of work
// finds them, and the order decides only how large the diagrams grow on the way.
// Breadth first is the worst: "at most k events" couples parts that have nothing to
// do with each other. Here the loops of a stable vertex are saturated. Each excursion
// through unstable vertices, a handler, is then taken by itself from all the states
// so far, and its results are used by the next (chaining: Roig, Cortadella and Pastor,
// 1995). Only when that adds nothing do the states move on to other stable vertices.

// A Closure is a search for all the states that some states lead to.
type Closure struct {
	Direction Direction
	Within    Sets   // if not nil, paths stay inside it
	Pause     func() // if set, called often, when the graph may be used for other work
	// Reached grows during the search. If that is stopped, it is safe until the next use of an older scope.
	Reached Sets

	g         *Graph
	scope     *bdd.Scope
	stable    *worklist
	unstable  *worklist
	from      Sets
	passed    Sets              // the vertices whose states were not kept
	pending   Sets              // at unstable vertices
	sent      map[*Arc]bdd.Node // the states from which it was last taken
	shortcuts *shortcuts
}

// Close returns the states that paths inside within lead to. A nil within is all states.
func (g *Graph) Close(from, within Sets, d Direction) Sets {
	c := &Closure{Direction: d, Within: within}
	c.Run(g, from)
	return c.Reached
}

// Run searches from the given states.
func (c *Closure) Run(g *Graph, from Sets) {
	c.g, c.scope, c.Reached, c.pending, c.sent = g, g.M.Scope(), Sets{}, Sets{}, map[*Arc]bdd.Node{}
	c.from, c.passed = from, Sets{}
	c.stable, c.unstable = g.newWorklist(c.Direction), g.newWorklist(c.Direction)
	for v, states := range from.All() {
		c.add(v, states)
	}
	c.drain()
	for !c.stable.empty() {
		c.visit(c.stable.pop())
	}
	c.fillIn()
	c.scope.Keep(slices.Collect(Roots(c.Reached))...)
}

func (c *Closure) bound(v int) bdd.Node {
	if c.Within == nil {
		return bdd.True
	}
	return c.Within[v]
}

func (c *Closure) pause() {
	if c.Pause != nil {
		c.Pause()
	}
}

func (c *Closure) tidy() {
	c.scope.KeepAll(func(yield func(bdd.Node) bool) {
		Roots(c.Reached, c.pending)(yield)
		maps.Values(c.sent)(yield)
	})
	c.pause()
}

func (c *Closure) add(v int, states bdd.Node) {
	m := c.g.M
	switch states = m.And(states, c.bound(v)); {
	case states == bdd.False:
	case !c.g.Stable(v):
		c.pending[v] = m.Or(c.pending[v], states)
		c.unstable.push(v)
	default:
		if more := m.Or(c.Reached[v], states); more != c.Reached[v] {
			c.Reached[v] = more
			c.stable.push(v)
		}
	}
}

// drain takes the states at unstable vertices on to stable ones.
func (c *Closure) drain() {
	g := c.g
	for !c.unstable.empty() {
		v := c.unstable.pop()
		fresh := c.pending[v]
		delete(c.pending, v)
		// What has been seen matters only where paths meet, as they do on every cycle.
		if len(g.Arcs(v, 1-c.Direction)) == 1 && c.from[v] == bdd.False {
			c.passed[v] = bdd.True
		} else if fresh = g.M.Diff(fresh, c.Reached[v]); fresh == bdd.False {
			continue
		} else {
			c.Reached[v] = g.M.Or(c.Reached[v], fresh)
		}
		g.expand(v, fresh, c.Direction)
		for _, a := range g.Arcs(v, c.Direction) {
			if c.bound(a.end(c.Direction)) != bdd.False {
				c.add(a.end(c.Direction), g.Along(a, fresh, c.Direction))
			}
		}
		c.tidy()
	}
}

// fillIn finds the states that were not kept, from those before them.
func (c *Closure) fillIn() {
	g, d := c.g, c.Direction
	for v := range c.passed.All() {
		c.unstable.push(v)
	}
	for !c.unstable.empty() {
		v := c.unstable.pop()
		states := c.Reached[v]
		for _, a := range g.Arcs(v, 1-d) {
			states = g.M.Or(states, g.M.And(c.bound(v), g.Along(a, c.Reached[a.end(1-d)], d)))
		}
		if states == c.Reached[v] {
			continue
		}
		c.Reached[v] = states
		for _, a := range g.Arcs(v, d) {
			if c.passed[a.end(d)] != bdd.False {
				c.unstable.push(a.end(d))
			}
		}
		c.tidy()
	}
}

// A vertex whose excursions still add states after so many rounds tries shortcuts.
const plainRounds = 2

func (c *Closure) visit(v int) {
	g, d := c.g, c.Direction
	var short []*Arc
	for round, before := 0, bdd.False; c.Reached[v] != before; round++ {
		before = g.M.Pin(c.Reached[v])
		g.expand(v, before, d)
		if g.Expand != nil && d == Forward && round >= plainRounds && (short == nil || c.shortcuts.arcs != g.arcs) {
			short = c.shorten(v)
		}
		if loops := g.loops(slices.Concat(g.Arcs(v, d), short), d); loops != nil {
			c.Reached[v] = g.M.Saturate(loops, before, c.bound(v), c.pause)
			g.expand(v, c.Reached[v], d)
		}
		for _, a := range g.Arcs(v, d) {
			if !g.Stable(a.end(d)) {
				c.send(v, a)
			}
		}
		g.M.Unpin(before)
	}
	for _, a := range g.Arcs(v, d) {
		if a.From != a.To && g.Stable(a.end(d)) {
			c.send(v, a)
		}
	}
	c.tidy()
}

// shorten returns shortcuts in a graph that is still growing. They may miss transitions, which the excursions do not.
func (c *Closure) shorten(v int) []*Arc {
	if c.shortcuts == nil || c.shortcuts.arcs != c.g.arcs {
		c.shortcuts = c.g.newShortcuts(func(int) bool { return false })
	}
	short, _ := c.shortcuts.of(v)
	return append([]*Arc{}, short...)
}

func (c *Closure) send(v int, a *Arc) {
	to := a.end(c.Direction)
	if states := c.Reached[v]; c.sent[a] != states && c.bound(to) != bdd.False {
		c.sent[a] = states
		c.add(to, c.g.Along(a, states, c.Direction))
		c.drain()
		c.tidy()
	}
}
