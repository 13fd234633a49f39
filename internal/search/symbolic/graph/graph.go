// Package graph searches a state graph that is half explicit and half symbolic.
//
// A state is a vertex with a row of bits. Vertices and arcs are listed, and each
// arc says by relations what it does to the bits. So a set of states is a decision
// diagram for each vertex. The package knows nothing of the language: it finds
// reachable states (closure.go), paths with the fewest events (path.go), and fair
// cycles (hull.go, cycle.go).
//
// Like the diagrams, its work ends by a panic that bdd.Catch turns into an error.
package graph

import (
	"iter"
	"maps"
	"slices"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/symbolic/bdd"
)

// A Graph may grow while it is searched forwards.
type Graph struct {
	M      *bdd.Manager
	Bits   int
	Layout bdd.Layout
	// Expand, if set, must add the arcs that leave a vertex in any of the states.
	Expand func(v int, states bdd.Node)

	vertices []vertex
	arcs     int
	ranked   int // how many arcs there were when the vertices were last ranked
	ranks    int
	shared   *shared
}

type vertex struct {
	stable          bool
	arcs            [2][]*Arc // by direction
	component, rank int
}

// A Direction is that in which arcs are followed.
type Direction int

// The directions.
const (
	Forward Direction = iota
	Backward
)

// An Arc has a transition for each of its moves.
type Arc struct {
	From, To int
	*Bundle
	Event bool        // its transitions count towards the length of a path
	Label *core.Label // for the caller
}

// New returns a graph without vertices.
func New(m *bdd.Manager, bits int, layout bdd.Layout) *Graph {
	return &Graph{M: m, Bits: bits, Layout: layout, shared: &shared{changes: map[bdd.Relation]changes{}}}
}

// AddVertex returns a new vertex. A search closes the states of a stable one under
// its loops before it goes on, and passes through the others.
func (g *Graph) AddVertex(stable bool) int {
	g.ranks++
	g.vertices = append(g.vertices, vertex{stable: stable, component: g.ranks, rank: g.ranks})
	return len(g.vertices) - 1
}

// AddArc adds an arc, which must not change afterwards.
func (g *Graph) AddArc(a *Arc) {
	from, to := &g.vertices[a.From], &g.vertices[a.To]
	from.arcs[Forward], to.arcs[Backward] = append(from.arcs[Forward], a), append(to.arcs[Backward], a)
	g.arcs++
}

// Len returns the number of vertices.
func (g *Graph) Len() int { return len(g.vertices) }

// Stable reports how a vertex was added.
func (g *Graph) Stable(v int) bool { return g.vertices[v].stable }

// Arcs returns those that leave a vertex, or backwards those that enter it.
func (g *Graph) Arcs(v int, d Direction) []*Arc { return g.vertices[v].arcs[d] }

// Filter returns a graph with the same vertices and some of the arcs. It does not grow.
func (g *Graph) Filter(keep func(*Arc) bool) *Graph {
	h := &Graph{M: g.M, Bits: g.Bits, Layout: g.Layout, shared: g.shared}
	for v := range g.vertices {
		h.AddVertex(g.Stable(v))
	}
	for a := range g.all(keep) {
		h.AddArc(a)
	}
	return h
}

func (g *Graph) all(wanted func(*Arc) bool) iter.Seq[*Arc] {
	return func(yield func(*Arc) bool) {
		g.M.Charge(g.arcs)
		for v := range g.vertices {
			for _, a := range g.Arcs(v, Forward) {
				if wanted(a) && !yield(a) {
					return
				}
			}
		}
	}
}

func (g *Graph) expand(v int, states bdd.Node, d Direction) {
	if g.Expand != nil && d == Forward {
		g.Expand(v, states)
	}
}

// end returns the vertex that an arc leads to.
func (a *Arc) end(d Direction) int {
	if d == Backward {
		return a.From
	}
	return a.To
}

func (g *Graph) apply(r bdd.Relation, states bdd.Node, d Direction) bdd.Node {
	if d == Backward {
		return g.M.Preimage(states, r)
	}
	return g.M.Image(states, r)
}

// Along returns the states that an arc leads to from the given ones.
func (g *Graph) Along(a *Arc, states bdd.Node, d Direction) bdd.Node {
	if len(a.Moves) == 1 {
		return g.apply(a.Moves[0].Relation, states, d)
	}
	scope, union := g.M.Scope(), bdd.False
	for _, r := range a.joined(g.M) {
		union = g.M.Or(union, g.apply(r, states, d))
		scope.Keep(union)
	}
	return union
}

// A State is one state of a graph.
type State struct {
	Vertex int
	Bits   []bool
}

// Sets is a set of states. It has no entry for a vertex without any.
type Sets map[int]bdd.Node

// Set replaces the states of a vertex.
func (s Sets) Set(v int, states bdd.Node) {
	if states == bdd.False {
		delete(s, v)
	} else {
		s[v] = states
	}
}

// All yields the vertices in order, so that the work is the same in every run.
func (s Sets) All() iter.Seq2[int, bdd.Node] {
	return func(yield func(int, bdd.Node) bool) {
		for _, v := range slices.Sorted(maps.Keys(s)) {
			if !yield(v, s[v]) {
				return
			}
		}
	}
}

// Map returns the sets that a function makes of those of the vertices.
func (s Sets) Map(f func(v int, states bdd.Node) bdd.Node) Sets {
	mapped := Sets{}
	for v, states := range s.All() {
		mapped.Set(v, f(v, states))
	}
	return mapped
}

// Roots yields the diagrams of all the sets, for a bdd.Scope.
func Roots(all ...Sets) iter.Seq[bdd.Node] {
	return func(yield func(bdd.Node) bool) {
		for _, s := range all {
			for _, states := range s {
				if !yield(states) {
					return
				}
			}
		}
	}
}

// Pin keeps the sets for good.
func (g *Graph) Pin(s Sets) Sets {
	for _, states := range s {
		g.M.Pin(states)
	}
	return s
}

// And returns the intersection.
func (g *Graph) And(a, b Sets) Sets {
	return a.Map(func(v int, states bdd.Node) bdd.Node { return g.M.And(states, b[v]) })
}

// Diff returns a without b.
func (g *Graph) Diff(a, b Sets) Sets {
	return a.Map(func(v int, states bdd.Node) bdd.Node { return g.M.Diff(states, b[v]) })
}

// Single returns the set of one state.
func (g *Graph) Single(s State) Sets { return Sets{s.Vertex: g.M.Single(s.Bits)} }

// Has reports whether a state is in a set.
func (g *Graph) Has(sets Sets, s State) bool { return g.M.Has(sets[s.Vertex], s.Bits) }

// Common returns the first state that is in both sets, if there is one.
func (g *Graph) Common(a, b Sets) (State, bool) {
	if len(b) < len(a) {
		a, b = b, a
	}
	for v, states := range a.All() {
		if g.M.Meet(states, b[v]) {
			return State{v, g.M.Pick(g.M.And(states, b[v]), g.Bits)}, true
		}
	}
	return State{}, false
}
