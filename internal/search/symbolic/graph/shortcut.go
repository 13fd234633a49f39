package graph

import (
	"context"
	"slices"

	"github.com/codacheck/coda/internal/base/bfs"
	"github.com/codacheck/coda/internal/search/symbolic/bdd"
)

// A handler is run on a set step by step, since as one relation it may be huge. But
// most are a few tests and writes, and as a relation such a handler is local: it can be
// saturated, and joined with others. So an event whose ways back to a stable vertex are
// small and have no cycle gets a shortcut for each vertex at which they end.

const (
	largestShortcut = 1 << 12 // in vertices of its diagram
	joinSteps       = 1 << 16 // for one union or composition
)

// An exit is the ways from an unstable vertex to a stable one.
type exit struct {
	to int
	bdd.Relation
}

// shortcuts knows the exits as the graph was when it had so many arcs.
type shortcuts struct {
	g     *Graph
	arcs  int
	exits map[int][]exit // nil if there is no shortcut
	// open says that a vertex may have states that no arc leaves.
	open func(v int) bool
}

func (g *Graph) newShortcuts(open func(v int) bool) *shortcuts {
	return &shortcuts{g, g.arcs, map[int][]exit{}, open}
}

// from returns the exits of a vertex, if it has them all.
func (s *shortcuts) from(v int) (exits []exit, ok bool) {
	g, m := s.g, s.g.M
	if g.Stable(v) {
		return []exit{{v, bdd.Guard(bdd.True)}}, true
	}
	if exits, known := s.exits[v]; known || s.open(v) {
		return exits, exits != nil
	}
	s.exits[v], exits = nil, []exit{}
	for _, a := range g.Arcs(v, Forward) {
		if _, ok := s.from(a.To); !ok {
			return nil, false
		}
	}
	scope := m.Scope()
	defer scope.Keep()
	for _, a := range g.Arcs(v, Forward) {
		for _, move := range a.Moves {
			ways, ok := s.after(move, a.To)
			if !ok {
				return nil, false
			}
			for _, way := range ways {
				i := slices.IndexFunc(exits, func(e exit) bool { return e.to == way.to })
				if i < 0 {
					exits = append(exits, way)
				} else if !s.combine(&exits[i], m.Either, way.Relation) {
					return nil, false
				}
			}
		}
	}
	for _, e := range exits {
		pin(m, e.Relation)
	}
	s.exits[v] = exits
	return exits, true
}

// after returns the exits that begin with a move into a vertex.
func (s *shortcuts) after(move *Move, v int) (exits []exit, ok bool) {
	m := s.g.M
	rest, ok := s.from(v)
	if !ok || m.Exceeds(move.Pairs, largestShortcut) {
		return nil, false
	}
	for _, e := range rest {
		if !s.combine(&e, m.Then, move.Relation) {
			return nil, false
		}
		exits = append(exits, e)
	}
	return exits, true
}

// combine puts a relation before that of an exit, and reports whether the result is small.
func (s *shortcuts) combine(e *exit, op func(a, b bdd.Relation) bdd.Relation, r bdd.Relation) bool {
	return s.g.M.Try(joinSteps, func() { e.Relation = op(r, e.Relation) }) && !s.g.M.Exceeds(e.Pairs, largestShortcut)
}

// of returns the arcs that stand for the events of a stable vertex that have shortcuts, and the arcs that are left.
func (s *shortcuts) of(v int) (short, left []*Arc) {
	g := s.g
	scope := g.M.Scope()
	defer scope.Keep()
	moves := map[int][]*Move{}
	for _, a := range g.Arcs(v, Forward) {
		found, ok := [][]exit(nil), a.Event && !g.Stable(a.To)
		for i := 0; ok && i < len(a.Moves); i++ {
			var exits []exit
			exits, ok = s.after(a.Moves[i], a.To)
			found = append(found, exits)
		}
		if !ok {
			left = append(left, a)
			continue
		}
		for i, exits := range found {
			for _, e := range exits {
				if moves[e.to] == nil {
					short = append(short, &Arc{From: v, To: e.to, Event: true, Label: a.Label})
				}
				moves[e.to] = append(moves[e.to], &Move{Relation: pin(g.M, e.Relation), Actor: a.Moves[i].Actor, Begins: a.Moves[i], Counted: a.Moves[i].Counted})
			}
		}
	}
	for _, a := range short {
		a.Bundle = g.shared.bundle(moves[a.To])
	}
	return short, left
}

// Shortened returns a graph that is complete with shortcuts in place of the events that
// have them. It has the same paths between stable states, and the same paths to any
// state of an open vertex: one that has states that no arc leaves.
func (g *Graph) Shortened(open func(v int) bool) *Graph {
	h, s := g.Filter(func(*Arc) bool { return false }), g.newShortcuts(open)
	var q bfs.Queue[struct{}]
	for v := range g.vertices {
		if g.Stable(v) {
			q.Start(v)
		}
	}
	for v := range q.Visit(context.Background()) { // the diagrams count the work
		arcs := g.Arcs(v, Forward)
		if g.Stable(v) {
			short, left := s.of(v)
			arcs = append(short, left...)
		}
		for _, a := range arcs {
			h.AddArc(a)
			q.Reach(a.To, struct{}{})
		}
	}
	return h
}
