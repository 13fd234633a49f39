package symbolic_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/resolve"
	"github.com/codacheck/coda/internal/search"
	"github.com/codacheck/coda/internal/search/projection"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/symbolic"
	"github.com/codacheck/coda/internal/testkit/modeltest"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// analyses returns what the engines must agree on, of the census, the viability and a state diagram.
func analyses(t *testing.T, states *search.States, patterns string) (lines []string) {
	m := states.Model
	census := must(states.Census(t.Context()))
	lines = append(lines, fmt.Sprint("contexts ", census.Contexts, ", initial ", census.Initial))
	var sum result.Count
	for _, n := range census.ByRule {
		sum = sum.Add(n)
	}
	if sum != states.Transitions {
		t.Errorf("%s: %v transitions by rule, of %v", states.Engine, sum, states.Transitions)
	}
	for _, o := range census.Outcomes {
		lines = append(lines, fmt.Sprint("outcome ", o.Value, " ", o.Trace.End().App, " after ", len(o.Trace.Events())))
	}
	slices.Sort(lines)

	v := must(states.Viability(t.Context()))
	lines = append(lines, fmt.Sprint("starts ", v.Starts, v.AllStarts, v.Safe.Members, v.Unsafe.Members))
	for _, c := range m.Cases() {
		lines = append(lines, fmt.Sprint("case ", c.Site.Pos, " fails at ", v.Fails[c.Site]))
		for _, cause := range v.Causes[c.Site] {
			lines = append(lines, fmt.Sprint("cause ", cause.Kind, " ", cause.Pos))
		}
	}

	var atoms []datalog.Atom
	for text := range strings.SplitSeq(patterns, ";") {
		atoms = append(atoms, must(resolve.Pattern(m, text)))
	}
	shown := must(projection.Show(m, atoms...))
	lines = append(lines, fmt.Sprint("facts ", must(states.Facts(t.Context(), shown))))
	for _, n := range must(states.Project(t.Context(), shown, 0)).Nodes {
		lines = append(lines, fmt.Sprintf("node %v marked %07b violates %v", n.Value, n.Marks, n.Violates))
		for _, e := range n.Out {
			lines = append(lines, fmt.Sprint("edge to ", e.To, " by ", e.Event, e.Axiom, " ", e.Pos))
		}
	}
	return lines
}

func TestAnalysesAgreeOnRandomModels(t *testing.T) {
	kinds := map[string]int{}
	for seed := *firstSeed; seed < *firstSeed+*seeds && !t.Failed(); seed++ {
		text, patterns := modeltest.Random(seed), []string{"a; b; c", "p(_); a; n", "d; q(_)"}[seed%3]
		if seed%4 == 0 {
			text, patterns = modeltest.Registers(seed), []string{"x; on", "y(1, _); z", "both"}[seed%3]
		}
		listed := must(search.Explore(t.Context(), load(t, text, seed%7 == 1), result.Options{Workers: 1, MaxStates: 2000}))
		if !listed.Complete {
			continue
		}
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			if seed%5 == 0 {
				symbolic.Strain(t, 1)
			}
			want := analyses(t, listed, patterns)
			if diff := cmp.Diff(want, analyses(t, must(search.Explore(t.Context(), load(t, text, seed%7 == 1), onSets)), patterns)); diff != "" {
				t.Errorf("-explicit +symbolic, showing %s:\n%s\n%s", patterns, diff, text)
			}
			for _, line := range want {
				kinds[strings.Fields(line)[0]]++
			}
		})
	}
	for _, kind := range []string{"outcome", "cause", "edge"} {
		if kinds[kind] < int(*seeds)/20 && !t.Failed() {
			t.Errorf("only %d lines of the kind %s were compared", kinds[kind], kind)
		}
	}
}

func TestADiagramOfCountlessValuesIsCut(t *testing.T) {
	m := load(t, "context { maybe s(1..30). }\nevent e(I) when s(I) { retract(s(I)) }", false)
	shown := must(projection.Show(m, must(resolve.Pattern(m, "s"))))
	if d := must(must(search.Explore(t.Context(), m, onSets)).Project(t.Context(), shown, 10)); len(d.Nodes) != 10 || !d.Cut {
		t.Errorf("%d nodes, cut: %v", len(d.Nodes), d.Cut)
	}
}

func TestAnEdgeNamesOnlySoManyOpenInstances(t *testing.T) {
	m := load(t, "context { oneof n(1..200). }\nevent e(N) when n(N), not seen { tell(seen) }", false)
	d := must(must(search.Explore(t.Context(), m, onSets)).Project(t.Context(), must(projection.Show(m, must(resolve.Pattern(m, "seen")))), 0))
	rest := func(e projection.Edge) bool { return e.Event.Equal(core.Instance{Event: m.Events[0]}) }
	if out := d.Nodes[0].Out; len(out) != 65 || !slices.ContainsFunc(out, rest) {
		t.Errorf("%d edges", len(out))
	}
}
