package symbolic_test

import (
	"flag"
	"fmt"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/intern"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search"
	"github.com/codacheck/coda/internal/search/explicit"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/symbolic"
	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/semantics"
)

var (
	firstSeed = flag.Uint64("first", 0, "the first seed of the random models")
	seeds     = flag.Uint64("models", 150, "how many random models to try")
)

func load(t testing.TB, text string, printed bool) *core.Model {
	t.Helper()
	return core.Open(*modeltest.Load(t, text, semantics.Options{Printed: printed}))
}

func check(t testing.TB, m *core.Model, opts result.Options) *result.Report {
	t.Helper()
	r, err := search.Check(t.Context(), m, opts)
	if err != nil {
		t.Fatalf("%v, with %+v\n%s", err, opts, m.Sources["model.coda"])
	}
	return r
}

var onSets = result.Options{Engine: result.Symbolic}

// meaning is what the engines must agree on.
func meaning(r *result.Report) []string {
	lines := []string{fmt.Sprint("complete ", r.Complete, ", stops dead ", r.StopsDead, ", restarted ", len(r.Coverage.Restarted))}
	if !r.Model.HasMain && !slices.ContainsFunc(r.Model.Events, func(e *core.Event) bool { return len(e.Handlers) > 0 }) {
		lines = append(lines, fmt.Sprint(r.States, " states, ", r.Transitions, " transitions"))
	}
	for _, p := range r.Properties {
		var places []string
		for _, f := range p.Findings {
			switch {
			case p.Name == core.Adaptation || p.Name == core.Errors:
				places = append(places, fmt.Sprint(f.Pos, " after ", len(f.Events())))
			case f.Loop == result.NoLoop && p.Name != core.Handlers:
				places = append(places, fmt.Sprint("after ", len(f.Events()), f.NeverHome))
			}
		}
		slices.Sort(places)
		lines = append(lines, fmt.Sprint(p.Name, p.Verdict, places))
	}
	for _, w := range r.Warnings {
		if w.Kind == core.DroppedByErrors || w.Kind == core.DroppedByAssumptions {
			w.Subject = "" // one of the shortest runs
		}
		lines = append(lines, fmt.Sprint(w))
	}
	return lines
}

func contexts(t *testing.T, m *core.Model) result.Count {
	g, err := explicit.Explore(t.Context(), m, result.Options{Workers: 1}, nil)
	if err != nil {
		t.Fatal(err)
	}
	var seen intern.Table[datalog.Context]
	for id := range int64(g.Len()) {
		if s := g.State(id); s.Stable() {
			seen.Add(s.Context)
		}
	}
	return result.CountOf(len(seen.All()))
}

func agree(t *testing.T, generate func(seed uint64) string, names ...string) {
	compared, verdicts := 0, map[string]bool{}
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		text, printed := generate(seed), seed%3 == 0
		m := load(t, text, printed)
		want := check(t, m, result.Options{Workers: 1, MaxStates: 1500})
		if !want.Complete {
			continue
		}
		compared++
		for _, p := range want.Properties {
			verdicts[p.Name+" "+string(p.Verdict)] = true
		}
		wantContexts := contexts(t, m)
		for _, strained := range []bool{false, true} {
			ok := t.Run(fmt.Sprint(seed, "/", strained), func(t *testing.T) {
				if strained {
					symbolic.Strain(t, []int{1, 1 << 20}[seed%2])
				}
				got := check(t, load(t, text, printed), onSets)
				if diff := cmp.Diff(meaning(want), meaning(got)); diff != "" || got.Contexts != wantContexts {
					t.Errorf("explicit and symbolic, with %v contexts and %v, stopped by %v:\n%s\n%s", wantContexts, got.Contexts, got.Stopped, diff, text)
				}
			})
			if !ok {
				return
			}
		}
	}
	if compared < int(*seeds)/2 {
		t.Errorf("only %d models were compared", compared)
	}
	for _, name := range append(names, core.Errors, core.Recovery, "bad", "good", "some", "first", "second") {
		if !verdicts[name+" holds"] || !verdicts[name+" violated"] {
			t.Errorf("the models do not try both verdicts on %s", name)
		}
	}
}

func TestEnginesAgreeOnRandomPrograms(t *testing.T) { agree(t, modeltest.Random, core.BuiltIn()...) }

func TestEnginesAgreeOnRandomRegisters(t *testing.T) { agree(t, modeltest.Registers) }
