package graph

import (
	"cmp"
	"container/heap"
	"math"
	"slices"
)

// Sets of states should meet before they travel on, or each would make the whole
// journey alone. So vertices are visited as in data-flow analysis: strongly connected
// components in topological order, and each in sweeps of reverse postorder.

// rank numbers the components and vertices by Kosaraju's method, which gives both orders.
func (g *Graph) rank() {
	type frame struct{ v, next int }
	var postorder []int
	seen := make([]bool, g.Len())
	for root := range g.vertices {
		if seen[root] {
			continue
		}
		seen[root] = true
		for stack := []frame{{v: root}}; len(stack) > 0; {
			top := &stack[len(stack)-1]
			arcs := g.Arcs(top.v, Forward)
			if top.next == len(arcs) {
				postorder, stack = append(postorder, top.v), stack[:len(stack)-1]
				continue
			}
			top.next++
			if to := arcs[len(arcs)-top.next].To; !seen[to] {
				seen[to], stack = true, append(stack, frame{v: to})
			}
		}
	}
	slices.Reverse(postorder)
	clear(seen)
	for rank, root := range postorder {
		g.vertices[root].rank = rank
		if seen[root] {
			continue
		}
		seen[root] = true
		for stack := []int{root}; len(stack) > 0; {
			v := stack[len(stack)-1]
			g.vertices[v].component, stack = rank, stack[:len(stack)-1]
			for _, a := range g.Arcs(v, Backward) {
				if !seen[a.From] {
					seen[a.From], stack = true, append(stack, a.From)
				}
			}
		}
	}
	g.ranked = g.arcs
	g.M.Charge(g.arcs + g.Len())
}

// A worklist is a set of vertices that gives them up in a good order.
type worklist struct {
	g      *Graph
	d      Direction
	items  items
	queued map[int]bool
	last   item
	ranked int // the graph's, when the items got their order
}

type item struct{ component, sweep, rank, v int }

func (g *Graph) newWorklist(d Direction) *worklist {
	return &worklist{g: g, d: d, queued: map[int]bool{}, last: item{component: math.MinInt}}
}

func (w *worklist) empty() bool { return len(w.items) == 0 }

func (w *worklist) push(v int) {
	if !w.queued[v] {
		w.queued[v] = true
		heap.Push(&w.items, w.next(v))
	}
}

func (w *worklist) item(v int) item {
	at := w.g.vertices[v]
	if w.d == Backward {
		return item{component: -at.component, rank: -at.rank, v: v}
	}
	return item{component: at.component, rank: at.rank, v: v}
}

// next leaves a vertex that the sweep has passed to the following one.
func (w *worklist) next(v int) item {
	next := w.item(v)
	if next.component == w.last.component {
		next.sweep = w.last.sweep
		if next.rank <= w.last.rank {
			next.sweep++
		}
	}
	return next
}

func (w *worklist) pop() int {
	g := w.g
	if g.arcs > g.ranked+g.ranked/16 { // a stale order costs only time
		g.rank()
	}
	if w.ranked != g.ranked {
		if w.last.component != math.MinInt {
			w.last = w.item(w.last.v)
		}
		for i, old := range w.items {
			w.items[i] = w.next(old.v)
		}
		w.ranked = g.ranked
		heap.Init(&w.items)
	}
	w.last = w.items[0]
	heap.Pop(&w.items)
	delete(w.queued, w.last.v)
	g.M.Charge(8)
	return w.last.v
}

type items []item

func (h items) Len() int      { return len(h) }
func (h items) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *items) Push(x any)   { *h = append(*h, x.(item)) }

func (h *items) Pop() any {
	*h = (*h)[:len(*h)-1]
	return nil
}

func (h items) Less(i, j int) bool {
	a, b := h[i], h[j]
	return cmp.Or(cmp.Compare(a.component, b.component), cmp.Compare(a.sweep, b.sweep), cmp.Compare(a.rank, b.rank)) < 0
}
