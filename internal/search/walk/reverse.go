package walk

import (
	"context"
	"iter"
	"reflect"

	"github.com/codacheck/coda/internal/base/budget"
)

// Reversed holds the edges of a graph by the node that they enter.
type Reversed[E any] struct {
	start []int
	edges []E
}

// Reverse sorts the edges of a graph of n nodes, each given after the node that it
// enters. It goes through them twice, to count and to place, so it needs no spare memory.
func Reverse[E any](ctx context.Context, n int, edges iter.Seq2[int, E]) (*Reversed[E], error) {
	if err := budget.Reserve(ctx, 8*n); err != nil {
		return nil, err
	}
	r := &Reversed[E]{start: make([]int, n+2)}
	for to := range edges {
		if r.start[to+2]++; ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
	}
	for v := range n {
		r.start[v+2] += r.start[v+1]
	}
	if err := budget.Reserve(ctx, int(reflect.TypeFor[E]().Size())*r.start[n+1]); err != nil {
		return nil, err
	}
	r.edges = make([]E, r.start[n+1])
	for to, e := range edges {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		r.edges[r.start[to+1]] = e
		r.start[to+1]++
	}
	return r, nil
}

// Into returns the edges into a node, in the order given.
func (r *Reversed[E]) Into(node int) []E { return r.edges[r.start[node]:r.start[node+1]] }

// Edges returns all the edges.
func (r *Reversed[E]) Edges() []E { return r.edges }
