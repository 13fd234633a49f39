package bfs_test

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"

	"github.com/codacheck/coda/internal/base/bfs"
)

type arc struct{ from, to, cost int }

func randomGraph(seed uint64) (n int, arcs []arc) {
	random := rand.New(rand.NewPCG(seed, 0))
	n = 2 + random.IntN(20)
	for from := range n {
		for to := range n {
			if from != to && random.IntN(n) < 2 {
				arcs = append(arcs, arc{from, to, random.IntN(2)})
			}
		}
	}
	return n, arcs
}

func TestPathsAreAsShortAsDijkstras(t *testing.T) {
	var q bfs.Queue[arc] // one for all, to test Reset
	for seed := range uint64(200) {
		n, arcs := randomGraph(seed)
		byCost := seed%2 == 0
		g := simple.NewWeightedDirectedGraph(0, 0)
		g.AddNode(simple.Node(0))
		for i, a := range arcs {
			if !byCost {
				arcs[i].cost = 1
			}
			g.SetWeightedEdge(g.NewWeightedEdge(simple.Node(a.from), simple.Node(a.to), float64(arcs[i].cost)))
		}
		follow := func(from int, costly bool) {
			for _, a := range arcs {
				if a.from == from && (a.cost == 1) == costly {
					q.Reach(a.to, a)
				}
			}
		}
		q.Reset()
		q.Start(0)
		if byCost {
			for from, costly := range q.VisitByCost(t.Context()) {
				follow(from, costly)
			}
		}
		for from := range q.Visit(t.Context()) {
			follow(from, true)
		}
		want := path.DijkstraFrom(simple.Node(0), g)
		for v := range n {
			cost, at := want.WeightTo(int64(v)), 0
			if q.Has(v) != (cost <= float64(n)) {
				t.Fatalf("seed %d: node %d at distance %v: met is %v", seed, v, cost, q.Has(v))
			} else if !q.Has(v) {
				continue
			}
			for _, hop := range q.Path(v) {
				if hop.from != at {
					t.Fatalf("seed %d: %v is no path", seed, q.Path(v))
				}
				cost, at = cost-float64(hop.cost), hop.to
			}
			if cost != 0 || at != v {
				t.Fatalf("seed %d: %v is no shortest path to %d", seed, q.Path(v), v)
			}
		}
	}
}

func TestReverseKeepsEachEdgeInOrder(t *testing.T) {
	for seed := range uint64(50) {
		n, arcs := randomGraph(seed)
		r, err := bfs.Reverse(t.Context(), n, func(yield func(uint32, uint32) bool) {
			for i := 0; i < len(arcs) && yield(uint32(arcs[i].from), uint32(arcs[i].to)); i++ {
			}
		})
		if err != nil {
			t.Fatal(err)
		}
		for v := range n {
			var want []uint32
			for _, a := range arcs {
				if a.to == v {
					want = append(want, uint32(a.from))
				}
			}
			if !slices.Equal(r.Into(v), want) {
				t.Fatalf("seed %d: into %d are %v, want %v", seed, v, r.Into(v), want)
			}
		}
	}
}

func TestReachingPassesOnlyThroughWhatIsAccepted(t *testing.T) {
	r, err := bfs.Reverse(t.Context(), 5, maps.All(map[uint32]uint32{0: 1, 1: 2, 2: 3, 3: 4}))
	if err != nil {
		t.Fatal(err)
	}
	var q bfs.Queue[struct{}]
	q.Start(3)
	if err := r.Reaching(t.Context(), &q, func(node int) bool { return node != 1 }); err != nil || q.Len() != 2 || !q.Has(2) {
		t.Errorf("met %d nodes, %v; want 3 and 2", q.Len(), err)
	}
}
