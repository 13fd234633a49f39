package diagram

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"

	"github.com/codacheck/coda/internal/present/view"
)

// A ranking foresees roughly how Graphviz will put the nodes of a small view in rows.
type ranking struct {
	below [][]int // the other end of each arrow, once those that close a cycle are turned round
	rank  []int
}

func newRanking(v *view.View) *ranking {
	r := &ranking{make([][]int, v.Len), make([]int, v.Len)}
	const open, closed = 1, 2
	state := make([]uint8, v.Len)
	var order []int
	var visit func(id int)
	visit = func(id int) {
		if state[id] != 0 {
			return
		}
		state[id] = open
		arrows := v.Arrows(id)
		slices.SortStableFunc(arrows, func(a, b view.Arrow) int { return len(b.Order) - len(a.Order) }) // so that a trace runs downwards
		for _, a := range arrows {
			if visit(a.To); state[a.To] == closed {
				r.below[id] = append(r.below[id], a.To)
			} else if a.To != id {
				r.below[a.To] = append(r.below[a.To], id)
			}
		}
		state[id], order = closed, append(order, id)
	}
	for id := range v.Len {
		visit(id)
	}
	for _, id := range slices.Backward(order) {
		for _, to := range r.below[id] {
			r.rank[to] = max(r.rank[to], r.rank[id]+1)
		}
	}
	return r
}

// Tangle estimates the work of laying out a small view. Graphviz spends its time
// on the points at which an arrow crosses a row of nodes, so this counts those.
func Tangle(v *view.View) (points int) {
	r := newRanking(v)
	for id, targets := range r.below {
		for _, to := range targets {
			points += r.rank[to] - r.rank[id]
		}
	}
	return points
}

// props returns edges, not to be seen, that stack the separate parts of a graph in
// a grid. They would otherwise lie in one long row, and Graphviz's own `pack` loses labels.
func (r *ranking) props() (edges []view.Edge) {
	g := simple.NewUndirectedGraph()
	for id := range r.below {
		g.AddNode(simple.Node(id))
	}
	for id, targets := range r.below {
		for _, to := range targets {
			g.SetEdge(simple.Edge{F: simple.Node(id), T: simple.Node(to)})
		}
	}
	var parts [][]int
	for _, nodes := range topo.ConnectedComponents(g) {
		var part []int
		for _, n := range nodes {
			part = append(part, int(n.ID()))
		}
		parts = append(parts, slices.Sorted(slices.Values(part)))
	}
	slices.SortFunc(parts, slices.Compare)
	columns := int(math.Ceil(math.Sqrt(float64(len(parts)))))
	for i := columns; i < len(parts); i++ {
		lowest := slices.MaxFunc(parts[i-columns], func(a, b int) int { return r.rank[a] - r.rank[b] })
		edges = append(edges, view.Edge{From: lowest, To: parts[i][0]})
	}
	return edges
}
