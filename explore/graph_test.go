package explore_test

import (
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/multi"
	"gonum.org/v1/gonum/graph/topo"

	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/semantics"
)

func graphOf(t *testing.T, m *semantics.Model, opts explore.Options) *explore.Graph {
	t.Helper()
	g, err := explore.Explore(t.Context(), m, opts)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

// cyclic returns the lines that lie on a cycle of kept lines, by gonum's components.
func cyclic(g *explore.Graph, keep func(*core.Label) bool) (lines []result.Line) {
	kept := multi.NewDirectedGraph()
	for id := range int64(g.Len()) {
		for line := range g.Out(id) {
			if l := core.Open(line); keep(l.Label) {
				kept.SetLine(kept.NewLine(line.From(), line.To()))
				lines = append(lines, l)
			}
		}
	}
	component := map[int64]int{}
	for i, nodes := range topo.TarjanSCC(kept) {
		for _, node := range nodes {
			component[node.ID()] = i
		}
	}
	return slices.DeleteFunc(lines, func(l result.Line) bool { return component[l.From] != component[l.To] })
}

// Both engines share the passes over edges, so their agreement cannot show those
// to be right. Here the definitions are applied to the literal graph directly.
func TestVerdictsFollowTheirDefinitions(t *testing.T) {
	t.Parallel()
	tried := 0
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		text := modeltest.Random(seed)
		m := modeltest.Load(t, text, semantics.Options{})
		model := core.Open(*m)
		g := graphOf(t, m, explore.Options{Literal: true, Queue: 1, MaxStates: 800})
		if g.Stopped() != nil {
			continue
		}
		tried++
		want := map[string]bool{core.Recovery: false}
		good := recoverable(t, g, model)
		for id := range int64(g.Len()) {
			want[core.Recovery] = want[core.Recovery] || !good[id]
			if marked := g.Marks(id)&explore.Unrecoverable != 0; marked == good[id] {
				t.Fatalf("seed %d: state %d has the wrong mark", seed, id)
			}
		}
		if !model.AssumePos.IsValid() {
			want[core.Starvation] = slices.ContainsFunc(cyclic(g, func(l *core.Label) bool { return l.Rule != core.Eexpr }), func(l result.Line) bool {
				s := core.Open(g.State(l.From))
				steps, _, _ := model.Rules.Run(t.Context(), s)
				return s.Stable() && len(steps) > 0
			})
			want[core.Livelock] = slices.ContainsFunc([]int{1, 2, 3, 4, 5}, func(d int) bool {
				keep := func(l *core.Label) bool { return l.Rule != core.Eexpr || l.Axiom != core.Brk2 || l.Depth > d }
				return slices.ContainsFunc(cyclic(g, keep), func(l result.Line) bool { return l.Label.Axiom == core.Brk4 && l.Label.Depth == d })
			})
		}
		r := check(t, m, explore.Options{})
		for name, isViolated := range want {
			if got := r.Property(name).Verdict; (got == result.Violated) != isViolated {
				t.Fatalf("seed %d: %s is %s\n%s", seed, name, got, text)
			}
		}
	}
	if tried < int(*seeds)/2 {
		t.Errorf("only %d models were tried", tried)
	}
}

func recoverable(t *testing.T, g *explore.Graph, m *core.Model) map[int64]bool {
	good := map[int64]bool{}
	var reach func(id int64)
	reach = func(id int64) {
		if !good[id] {
			good[id] = true
			for _, node := range graph.NodesOf(g.To(id)) {
				reach(node.ID())
			}
		}
	}
	for id := range int64(g.Len()) {
		s := core.Open(g.State(id))
		if found, _ := m.Rules.Solve(t.Context(), s, m.RecoverTo.Goal); s.Stable() && len(found) > 0 {
			reach(id)
		}
	}
	return good
}

func TestMarks(t *testing.T) {
	m := modeltest.Load(t, "context { a. } event idle when a event lose when a { retract(a) } main = adapt { <- a. 1 }", semantics.Options{})
	g := graphOf(t, m, explore.Options{})
	got := map[string]explore.Marks{}
	for id := range int64(g.Len()) {
		got[g.State(id).String()] = g.Marks(id)
	}
	want := map[string]explore.Marks{
		"⟨ε, {}, {a}!, adapt { <- a. 1 }⟩": explore.Initial | explore.Starving,
		"⟨ε, {}, {a}!, ⟦1 | a⟧⟩":           explore.Starving,
		"⟨ε, {}, {a}!, 1⟩":                 explore.Finished,
		"⟨ε, {}, {}!, adapt { <- a. 1 }⟩":  explore.Failed | explore.Unrecoverable,
		"⟨ε, {}, {}!, ⟦1 | a⟧⟩":            0,
		"⟨ε, {}, {}!, 1⟩":                  explore.Finished,
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestACutGraphShowsWhereItIsCut(t *testing.T) {
	g := graphOf(t, modeltest.Load(t, counter, semantics.Options{}), explore.Options{MaxStates: 5})
	if g.Stopped() == nil || g.Len() != 5 || g.Marks(3)&explore.Cut != 0 || g.Marks(4)&explore.Cut == 0 || !g.HasEdgeFromTo(3, 4) {
		t.Errorf("%d states, stopped by %v, marks %b and %b", g.Len(), g.Stopped(), g.Marks(3), g.Marks(4))
	}
}

func TestEveryLineCanBeFollowed(t *testing.T) {
	for seed := range uint64(40) {
		g := graphOf(t, modeltest.Load(t, modeltest.Random(seed), semantics.Options{}), explore.Options{MaxStates: 200})
		paths, starts := map[int64][]explore.Line{}, map[int64]int64{}
		for id := range int64(g.Len()) {
			if g.Marks(id)&explore.Initial != 0 {
				paths[id], starts[id] = nil, id
			}
			for line := range g.Out(id) {
				path := append(slices.Clip(paths[id]), line)
				if _, err := g.Follow(t.Context(), starts[id], path); err != nil {
					t.Fatalf("seed %d, from state %d: %v", seed, id, err)
				}
				if _, known := starts[line.To().ID()]; !known && line.To().ID() > id {
					paths[line.To().ID()], starts[line.To().ID()] = path, starts[id]
				}
			}
		}
	}
}
