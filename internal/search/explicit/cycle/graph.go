// Package cycle finds fair cycles and shortest paths in a graph with labelled arcs.
package cycle

import (
	"context"

	"github.com/codacheck/coda/internal/base/bfs"
)

// An Arc leads to a node. One that leads past the last node shows only that its label can go.
type Arc struct{ To, Label uint32 }

// A Hop is an arc with the node that it leaves.
type Hop struct {
	From uint32
	Arc
}

// A Graph has nodes 0 to N-1.
type Graph struct {
	N   int
	Out func(v uint32) []Arc
}

// A walker searches a graph for paths with the fewest costly arcs.
type walker struct {
	Graph
	ctx    context.Context
	costly []bool // by label
	queue  bfs.Queue[Hop]
}

// path returns a cheapest path from one of the sources whose last hop is wanted.
// It follows only allowed hops, and is nil if there is no such path.
func (w *walker) path(sources []uint32, allowed, wanted func(Hop) bool) []Hop {
	q := &w.queue
	q.Reset()
	for _, v := range sources {
		q.Start(int(v))
	}
	for v, costly := range q.VisitByCost(w.ctx) {
		for _, arc := range w.Out(uint32(v)) {
			switch hop := (Hop{uint32(v), arc}); {
			case int(arc.To) >= w.N || w.costly[arc.Label] != costly || !allowed(hop):
			case wanted(hop):
				return append(q.Path(v), hop)
			default:
				q.Reach(int(arc.To), hop)
			}
		}
	}
	return nil
}
