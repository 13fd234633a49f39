package cycle

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/graph/multi"
	"gonum.org/v1/gonum/graph/topo"
)

func randomGraph(r *rand.Rand, nodes, arcs, labels int) Graph {
	out := make([][]Arc, nodes)
	for range arcs {
		from := r.IntN(nodes)
		out[from] = append(out[from], Arc{uint32(r.IntN(nodes)), uint32(r.IntN(labels))})
	}
	return Graph{nodes, func(v uint32) []Arc { return out[v] }}
}

func components(t *testing.T, g Graph) (all [][]uint32) {
	nodes := make([]uint32, g.N)
	for v := range nodes {
		nodes[v] = uint32(v)
	}
	s := &splitter{Graph: g, allowed: []bool{true}}
	if err := s.split(t.Context(), nodes, func(c []uint32) { all = append(all, slices.Sorted(slices.Values(c))) }); err != nil {
		t.Fatal(err)
	}
	slices.SortFunc(all, slices.Compare)
	return all
}

func TestComponentsAgreeWithGonum(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 500 {
		n := 1 + r.IntN(40)
		g := randomGraph(r, n, r.IntN(2*n), 1)
		theirs := multi.NewDirectedGraph()
		for v := range uint32(n) {
			for _, arc := range g.Out(v) {
				theirs.SetLine(theirs.NewLine(multi.Node(v), multi.Node(arc.To)))
			}
		}
		var want [][]uint32
		for _, c := range topo.TarjanSCC(theirs) {
			if len(c) == 1 && !theirs.HasEdgeFromTo(c[0].ID(), c[0].ID()) {
				continue
			}
			var nodes []uint32
			for _, node := range c {
				nodes = append(nodes, uint32(node.ID()))
			}
			want = append(want, slices.Sorted(slices.Values(nodes)))
		}
		slices.SortFunc(want, slices.Compare)
		if diff := cmp.Diff(want, components(t, g)); diff != "" {
			t.Fatal(diff)
		}
	}
}

func TestALongRingIsOneComponent(t *testing.T) {
	const n = 1 << 20
	arcs := make([]Arc, n)
	for v := range arcs {
		arcs[v].To = uint32((v + 1) % n)
	}
	if got := components(t, Graph{n, func(v uint32) []Arc { return arcs[v : v+1] }}); len(got) != 1 || len(got[0]) != n {
		t.Fatalf("got %d components", len(got))
	}
}

// wanted says by the definitions whether a run that repeats exactly these hops is wanted.
func wanted(q *Query, hops []Hop) bool {
	for _, need := range q.Needs {
		if !slices.ContainsFunc(hops, need) {
			return false
		}
	}
	for actor, strong := range q.Strong {
		can := func(h Hop) bool {
			return slices.ContainsFunc(q.Out(h.From), func(a Arc) bool { return q.Actor[a.Label] == actor })
		}
		goes := slices.ContainsFunc(hops, func(h Hop) bool { return q.Actor[h.Label] == actor })
		always := !slices.ContainsFunc(hops, func(h Hop) bool { return !can(h) })
		if !goes && (always || strong && slices.ContainsFunc(hops, can)) {
			return false
		}
	}
	return !slices.ContainsFunc(hops, func(h Hop) bool { return !q.Allowed[h.Label] })
}

// connected reports whether one closed walk can use all the hops.
func connected(hops []Hop) bool {
	var forward, backward, all uint = 1 << hops[0].From, 1 << hops[0].From, 0
	for range hops {
		for _, h := range hops {
			forward |= forward >> h.From & 1 << h.To
			backward |= backward >> h.To & 1 << h.From
			all |= 1<<h.From | 1<<h.To
		}
	}
	return forward == all && backward == all
}

func TestFairCyclesAgreeWithTryingEverySetOfArcs(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	found := 0
	const rounds = 2000
	for round := range rounds {
		q := &Query{Graph: randomGraph(r, 4, 9, 5), Initial: []uint32{0, 1, 2, 3}, Costly: make([]bool, 5),
			Allowed: []bool{true, r.IntN(2) == 0, r.IntN(2) == 0, r.IntN(2) == 0, true},
			Actor:   []int{NoActor, 0, 1, 2, r.IntN(3)}, Strong: []bool{true, false, r.IntN(2) == 0}}
		q.Offers = func(v uint32) ([]Arc, bool) { return q.Out(v), true }
		if must := uint32(r.IntN(8)); must < 4 {
			q.Needs = append(q.Needs, func(h Hop) bool { return h.From == must })
		}
		var all []Hop
		for v := range uint32(q.N) {
			for _, arc := range q.Out(v) {
				all = append(all, Hop{v, arc})
			}
		}
		want := false
		for set := uint(1); set < 1<<len(all) && !want; set++ {
			var hops []Hop
			for rest := set; rest != 0; rest &= rest - 1 {
				hops = append(hops, all[bits.TrailingZeros(rest)])
			}
			want = connected(hops) && wanted(q, hops)
		}
		result, err := Find(t.Context(), q)
		if err != nil || result.Found != want {
			t.Fatalf("round %d: found %v, want %v; %v", round, result.Found, want, err)
		}
		if !want {
			continue
		}
		found++
		l, err := result.Lasso(t.Context())
		if err != nil || !wanted(q, l.Loop) {
			t.Fatalf("round %d: the loop %v is not wanted; %v", round, l.Loop, err)
		}
		for i, h := range l.Loop {
			if !slices.Contains(all, h) || h.To != l.Loop[(i+1)%len(l.Loop)].From {
				t.Fatalf("round %d: %v is no loop", round, l.Loop)
			}
		}
	}
	if found < rounds/10 || found > rounds*9/10 {
		t.Errorf("%d of %d graphs have a wanted cycle, which tests too little", found, rounds)
	}
}

func TestTheStemHasTheFewestCostlyArcs(t *testing.T) {
	const free, costly = 0, 1
	out := [][]Arc{{{3, costly}, {1, free}}, {{2, free}}, {{3, free}}, {{3, costly}}}
	q := &Query{Graph: Graph{4, func(v uint32) []Arc { return out[v] }}, Initial: []uint32{0},
		Allowed: []bool{true, true}, Costly: []bool{false, true}}
	result, err := Find(t.Context(), q)
	if err != nil {
		t.Fatal(err)
	}
	got, err := result.Lasso(t.Context())
	want := Lasso{[]Hop{{0, out[0][1]}, {1, out[1][0]}, {2, out[2][0]}}, []Hop{{3, out[3][0]}}}
	if diff := cmp.Diff(want, got); diff != "" || err != nil {
		t.Fatal(diff, err)
	}
}
