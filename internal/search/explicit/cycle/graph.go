// Package cycle finds fair cycles and shortest paths in a graph with labelled arcs.
package cycle

import (
	"context"
	"slices"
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
	via    []Hop
	seen   []uint32 // the search that last saw each node
	search uint32
}

// path returns a cheapest path from one of the sources whose last hop is wanted.
// It follows only allowed hops, and is nil if there is no such path.
func (w *walker) path(sources []uint32, allowed, wanted func(Hop) bool) []Hop {
	if w.seen == nil {
		w.via, w.seen = make([]Hop, w.N), make([]uint32, w.N)
	}
	w.search++
	const root = ^uint32(0)
	queue := slices.Clone(sources)
	for _, v := range sources {
		w.seen[v], w.via[v].From = w.search, root
	}
	var last *Hop
	follow := func(v uint32, costly bool) {
		for _, arc := range w.Out(v) {
			switch hop := (Hop{v, arc}); {
			case last != nil || int(arc.To) >= w.N || w.costly[arc.Label] != costly || !allowed(hop):
			case wanted(hop):
				last = new(hop)
			case w.seen[arc.To] != w.search:
				w.seen[arc.To], w.via[arc.To] = w.search, hop
				queue = append(queue, arc.To)
			}
		}
	}
	for free, paid := 0, 0; last == nil && paid < len(queue) && w.ctx.Err() == nil; {
		for ; free < len(queue); free++ {
			follow(queue[free], false)
		}
		for ; paid < free; paid++ {
			follow(queue[paid], true)
		}
	}
	if last == nil {
		return nil
	}
	var hops []Hop
	for hop := *last; hop.From != root; hop = w.via[hop.From] {
		hops = append(hops, hop)
	}
	slices.Reverse(hops)
	return hops
}
