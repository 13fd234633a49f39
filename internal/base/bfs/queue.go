// Package bfs is breadth-first search with its shortest paths, forwards and backwards, in a graph of anything.
package bfs

import (
	"context"
	"iter"
	"slices"
)

// A Queue is a breadth-first search of a graph whose nodes are numbered from 0, and
// whose edges carry an E. The caller has the graph, so it may be infinite:
//
//	q.Start(root)
//	for from := range q.Visit(ctx) {
//		for _, e := range out(from) {
//			q.Reach(e.to, e)
//		}
//	}
//
// The zero Queue is empty.
type Queue[E any] struct {
	entries []entry[E] // in the order met
	place   []uint32   // by node: its entry, from 1, or 0 if it has not been met
	current int        // the entry being visited
	visited int
}

type entry[E any] struct {
	by           E
	node, parent uint32 // a start is its own parent
}

// Start adds nodes that paths begin at.
func (q *Queue[E]) Start(nodes ...int) {
	var none E
	for _, node := range nodes {
		q.add(node, len(q.entries), none)
	}
}

// Reach follows an edge from the node being visited, and reports whether it leads to a new one.
func (q *Queue[E]) Reach(node int, by E) bool { return q.add(node, q.current, by) }

func (q *Queue[E]) add(node, parent int, by E) bool {
	if missing := node + 1 - len(q.place); missing > 0 {
		q.place = append(q.place, make([]uint32, missing)...)
	} else if q.place[node] != 0 {
		return false
	}
	q.entries = append(q.entries, entry[E]{by, uint32(node), uint32(parent)})
	q.place[node] = uint32(len(q.entries))
	return true
}

// Visit yields each node that has not had its visit, nearest first, with those
// that are added meanwhile. It stops early if ctx ends.
func (q *Queue[E]) Visit(ctx context.Context) iter.Seq[int] {
	return func(yield func(int) bool) {
		for q.visited < len(q.entries) && ctx.Err() == nil {
			q.current = q.visited
			q.visited++
			if !yield(q.Node(q.current)) {
				return
			}
		}
	}
}

// VisitByCost is Visit for paths with the fewest costly edges, such as events. It
// yields each node twice: with false for its free edges and, once nothing more can
// be reached for free, with true for its costly ones. So all the nodes of one cost are met
// before any of the next, and the first path to each is a cheapest.
func (q *Queue[E]) VisitByCost(ctx context.Context) iter.Seq2[int, bool] {
	return func(yield func(int, bool) bool) {
		for paid := q.visited; paid < len(q.entries) && ctx.Err() == nil; {
			for node := range q.Visit(ctx) {
				if !yield(node, false) {
					return
				}
			}
			for ; paid < q.visited && ctx.Err() == nil; paid++ {
				q.current = paid
				if !yield(q.Node(paid), true) {
					return
				}
			}
		}
	}
}

// Len returns the number of nodes met.
func (q *Queue[E]) Len() int { return len(q.entries) }

// Node returns the i-th node met.
func (q *Queue[E]) Node(i int) int { return int(q.entries[i].node) }

// Index is the inverse of Node.
func (q *Queue[E]) Index(node int) (i int, met bool) {
	if node >= len(q.place) || q.place[node] == 0 {
		return 0, false
	}
	return int(q.place[node]) - 1, true
}

// Has reports whether a node has been met.
func (q *Queue[E]) Has(node int) bool {
	_, met := q.Index(node)
	return met
}

// Path returns the edges of a shortest path from a start to a node that has been met.
func (q *Queue[E]) Path(node int) (edges []E) {
	for i := q.place[node] - 1; q.entries[i].parent != i; i = q.entries[i].parent {
		edges = append(edges, q.entries[i].by)
	}
	slices.Reverse(edges)
	return edges
}

// Reset empties the queue, in time for the nodes met and not for the whole graph.
func (q *Queue[E]) Reset() {
	for _, e := range q.entries {
		q.place[e.node] = 0
	}
	*q = Queue[E]{entries: q.entries[:0], place: q.place}
}
