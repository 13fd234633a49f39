package graph

import (
	"cmp"
	"container/heap"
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
}

type item struct{ component, sweep, rank, v int }

func (g *Graph) newWorklist(d Direction) *worklist {
	return &worklist{g: g, d: d, queued: map[int]bool{}}
}

func (w *worklist) empty() bool { return len(w.items) == 0 }

func (w *worklist) push(v int) {
	if w.queued[v] {
		return
	}
	if g := w.g; w.empty() && g.arcs > g.ranked+g.ranked/16 { // a stale order costs only time
		g.rank()
	}
	next := item{component: w.g.vertices[v].component, rank: w.g.vertices[v].rank, v: v}
	if w.d == Backward {
		next.component, next.rank = -next.component, -next.rank
	}
	if next.component == w.last.component {
		next.sweep = w.last.sweep
		if next.rank <= w.last.rank {
			next.sweep++
		}
	}
	w.queued[v] = true
	heap.Push(&w.items, next)
}

func (w *worklist) pop() int {
	w.last = w.items[0]
	heap.Pop(&w.items)
	delete(w.queued, w.last.v)
	w.g.M.Charge(8)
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
