package graph

import (
	"errors"
	"slices"

	"github.com/codacheck/coda/internal/search/symbolic/bdd"
)

// Layers sort states by the fewest events that lead to them. They pin their
// diagrams, so they can be grown in the pauses of other work.
type Layers struct {
	// List has the states with each number of events. No layer is empty.
	List []Sets

	g            *Graph
	d            Direction
	origin       Sets
	within, seen Sets
	ended        bool
	cost         int // of the last layer
}

// NewLayers returns a search without a layer yet. It keeps inside within, unless that is nil.
func (g *Graph) NewLayers(origin, within Sets, d Direction) *Layers {
	return &Layers{g: g, d: d, origin: g.Pin(origin), within: within, seen: Sets{}}
}

// Release gives up the pins.
func (l *Layers) Release() {
	for states := range Roots(append(l.List, l.origin, l.seen)...) {
		l.g.M.Unpin(states)
	}
}

// Seen returns the states of all the layers.
func (l *Layers) Seen() Sets { return l.seen }

// Grow adds a layer, and reports whether there was one to add.
func (l *Layers) Grow() bool {
	if l.ended {
		return false
	}
	g, m, start := l.g, l.g.M, l.g.M.Steps()
	scope, work, pending, layer := m.Scope(), g.newWorklist(l.d), Sets{}, Sets{}
	add := func(v int, states bdd.Node) {
		if l.within != nil {
			states = m.And(states, l.within[v])
		}
		if states != bdd.False {
			pending[v] = m.Or(pending[v], states)
			work.push(v)
		}
	}
	follow := func(v int, states bdd.Node, events bool) {
		for _, a := range g.Arcs(v, l.d) {
			if a.Event == events {
				add(a.end(l.d), g.Along(a, states, l.d))
			}
		}
		scope.KeepAll(Roots(pending, layer))
	}
	if len(l.List) == 0 {
		for v, states := range l.origin.All() {
			add(v, states)
		}
	} else {
		for v, states := range l.List[len(l.List)-1].All() {
			follow(v, states, true)
		}
	}
	for !work.empty() {
		v := work.pop()
		fresh := m.Diff(m.Diff(pending[v], l.seen[v]), layer[v])
		delete(pending, v)
		if fresh != bdd.False {
			layer[v] = m.Or(layer[v], fresh)
			g.expand(v, fresh, l.d)
			follow(v, fresh, false)
		}
	}
	seen := layer.Map(func(v int, states bdd.Node) bdd.Node { return m.Or(l.seen[v], states) })
	for v, states := range seen { // only now, so that a layer is added whole or not at all
		m.Unpin(l.seen[v])
		l.seen[v] = m.Pin(states)
	}
	l.ended, l.cost = len(layer) == 0, m.Steps()-start
	if !l.ended {
		l.List = append(l.List, g.Pin(layer))
	}
	scope.Keep()
	return !l.ended
}

// A Hop is one transition.
type Hop struct {
	*Arc
	Move     *Move
	From, To State
}

// A Path is a state and the transitions that follow it.
type Path struct {
	Start State
	Hops  []Hop
}

// End returns the last state.
func (p *Path) End() State {
	if len(p.Hops) == 0 {
		return p.Start
	}
	return p.Hops[len(p.Hops)-1].To
}

// ErrLost is a fault of this package, never of a model.
var ErrLost = errors.New("internal error: the symbolic search has lost the path to a state")

// hop returns a transition from a state into a set, in the given direction, by an arc that fits.
func (g *Graph) hop(s State, into Sets, d Direction, fits func(*Arc, *Move) bool) (Hop, bool) {
	single := g.M.Single(s.Bits)
	for _, a := range g.Arcs(s.Vertex, d) {
		wanted := into[a.end(d)]
		for _, move := range a.Moves {
			if wanted == bdd.False || !fits(a, move) {
				continue
			}
			if ends := g.M.And(g.apply(move.Relation, single, d), wanted); ends != bdd.False {
				end := State{a.end(d), g.M.Pick(ends, g.Bits)}
				if d == Backward {
					s, end = end, s
				}
				return Hop{a, move, s, end}, true
			}
		}
	}
	return Hop{}, false
}

func (h Hop) end(d Direction) State {
	if d == Backward {
		return h.From
	}
	return h.To
}

func isEvent(a *Arc, _ *Move) bool { return a.Event }
func isStep(a *Arc, _ *Move) bool  { return !a.Event }

// trace returns the hops between a state of a layer and the origin, from the state on, and the state of the origin.
func (l *Layers) trace(layer int, s State) (hops []Hop, origin State) {
	g, back := l.g, 1-l.d
	scope := g.M.Scope()
	for ; layer >= 0; layer-- {
		// Rings of steps around s, until one has a state with which the layer began.
		rings, seen := []Sets{g.Single(s)}, g.Single(s)
		entry, event, found := l.entry(layer, rings[0])
		for !found {
			ring := Sets{}
			for v, states := range rings[len(rings)-1].All() {
				for _, a := range g.Arcs(v, back) {
					if u := a.end(back); !a.Event && l.List[layer][u] != bdd.False {
						fresh := g.M.Diff(g.M.And(g.Along(a, states, back), l.List[layer][u]), seen[u])
						ring.Set(u, g.M.Or(ring[u], fresh))
						seen.Set(u, g.M.Or(seen[u], fresh))
					}
				}
			}
			if len(ring) == 0 {
				bdd.Stop(ErrLost)
			}
			rings = append(rings, ring)
			entry, event, found = l.entry(layer, ring)
		}
		s = entry
		steps := make([]Hop, len(rings)-1)
		for i := range slices.Backward(steps) {
			if steps[i], found = g.hop(s, rings[i], l.d, isStep); !found {
				bdd.Stop(ErrLost)
			}
			s = steps[i].end(l.d)
		}
		hops, s = append(hops, steps...), entry
		if layer > 0 {
			hops, s = append(hops, event), event.end(back)
		}
		scope.Keep()
	}
	return hops, s
}

// entry returns one of the states that is in the origin, or in a later layer one that an event leads to from the layer before.
func (l *Layers) entry(layer int, states Sets) (s State, event Hop, found bool) {
	g, back := l.g, 1-l.d
	if layer == 0 {
		s, found = g.Common(states, l.origin)
		return s, event, found
	}
	for v, set := range states.All() {
		for _, a := range g.Arcs(v, back) {
			before := l.List[layer-1][a.end(back)]
			for _, move := range a.Moves {
				if !a.Event || before == bdd.False {
					break
				}
				if sources := g.M.And(g.apply(move.Relation, set, back), before); sources != bdd.False {
					event, found = g.hop(State{a.end(back), g.M.Pick(sources, g.Bits)}, Sets{v: set}, l.d, isEvent)
					return event.end(l.d), event, found
				}
			}
		}
	}
	return s, event, false
}

// PathIn returns a path from the origin of forward layers to the target in one of them, or nil.
func (l *Layers) PathIn(layer int, target Sets) *Path {
	s, found := l.g.Common(l.List[layer], target)
	if !found {
		return nil
	}
	return l.join(layer, s, nil, target)
}

// join returns the path to a state and on by further hops, as far as its first state in the target.
func (l *Layers) join(layer int, s State, further []Hop, target Sets) *Path {
	hops, start := l.trace(layer, s)
	slices.Reverse(hops)
	hops = append(hops, further...)
	if first := slices.IndexFunc(hops, func(h Hop) bool { return l.g.Has(target, h.From) }); first >= 0 {
		hops = hops[:first]
	}
	return &Path{start, hops}
}

// PathTo returns a path with the fewest events from the origin of forward layers
// to the target, or nil. Unless within is nil, it has all the states on such paths,
// with their arcs. Then the search goes on from whichever end was last cheaper.
func (l *Layers) PathTo(target, within Sets) *Path {
	for layer := 0; layer < len(l.List) || (layer == 0 || within == nil) && l.Grow(); layer++ {
		if path := l.PathIn(layer, target); path != nil {
			return path
		}
	}
	if within == nil || len(l.List) == 0 {
		return nil
	}
	back := l.g.NewLayers(target, within, Backward)
	defer back.Release()
	for grew := back.Grow(); grew; {
		// No shorter path was found, so one of this length passes through both of the last layers.
		ahead, behind := len(l.List)-1, len(back.List)-1
		if s, met := l.g.Common(l.List[ahead], back.List[behind]); met {
			further, _ := back.trace(behind, s)
			return l.join(ahead, s, further, target)
		}
		if l.cost <= back.cost {
			grew = l.Grow()
		} else {
			grew = back.Grow()
		}
	}
	return nil
}

// Path returns a path with the fewest events from a state to the target inside within, or nil.
func (g *Graph) Path(from State, target, within Sets) *Path {
	scope := g.M.Scope()
	defer scope.Keep()
	l := g.NewLayers(g.Single(from), within, Forward)
	defer l.Release()
	return l.PathTo(target, within)
}
