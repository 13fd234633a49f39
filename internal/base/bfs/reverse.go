package bfs

import (
	"context"
	"iter"

	"github.com/codacheck/coda/internal/base/budget"
)

// Reversed holds the sources of a graph's edges by the node that they enter.
type Reversed struct {
	start   []int
	sources []uint32
}

// Reverse sorts the edges of a graph of n nodes, each given as its source and its
// target. It goes through them twice, to count and to place, so it needs no spare memory.
func Reverse(ctx context.Context, n int, edges iter.Seq2[uint32, uint32]) (*Reversed, error) {
	if err := budget.Reserve(ctx, 8*n); err != nil {
		return nil, err
	}
	r := &Reversed{start: make([]int, n+2)}
	for _, to := range edges {
		if r.start[to+2]++; ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
	}
	for v := range n {
		r.start[v+2] += r.start[v+1]
	}
	if err := budget.Reserve(ctx, 4*r.start[n+1]); err != nil {
		return nil, err
	}
	r.sources = make([]uint32, r.start[n+1])
	for from, to := range edges {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		r.sources[r.start[to+1]] = from
		r.start[to+1]++
	}
	return r, nil
}

// Into returns the sources of the edges into a node, in the order given.
func (r *Reversed) Into(node int) []uint32 { return r.sources[r.start[node]:r.start[node+1]] }

// Reaching adds to q the nodes from which a path leads to those in it. Unless through is nil, the path has only nodes that it accepts.
func (r *Reversed) Reaching(ctx context.Context, q *Queue[struct{}], through func(node int) bool) error {
	for node := range q.Visit(ctx) {
		for _, from := range r.Into(node) {
			if from := int(from); !q.Has(from) && (through == nil || through(from)) {
				q.Reach(from, struct{}{})
			}
		}
	}
	return context.Cause(ctx)
}
