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

// Random models seldom have these shapes. Each goes wrong if one line of the engine is changed.
func TestEnginesAgreeOnRareShapes(t *testing.T) {
	for name, text := range map[string]string{
		"a rule gives a field a second value": `context { x(0). y(0). x(2) <- y(0). }
			event drop when x(A) { retract(y(A)); tell(done) }
			event move when x(0) { set(x(1)) }
			reachable kept: y(0), x(0), done`,
		"a wildcard key has several values": `context { v(a, 1). v(b, 2). y(1). }
			event drop when v(_, A) { retract(y(A)); tell(done) }
			event bump when v(a, 1) { set(v(a, 3)) }
			reachable kept: y(1), v(a, 1), done`,
		"a later effect clears what was told": `context { x(0). maybe on. }
			event e when x(A), A < 2 { set(x(A + 1)); for on { retract(x(_)) } }
			never both: on, x(1)`,
		"a recursive rule runs against the order of its gates": `context { maybe e(1, 2). maybe e(2, 3). maybe e(3, 4). maybe e(1, 4). maybe e(4, 2). maybe e(1, 3). maybe e(3, 2).
			r(1). r(B) <- r(A), e(A, B). }
			reachable round: r(2), not e(1, 2), not e(1, 4), not e(3, 2)`,
		"a fair event of priority 0 is never offered": `event idle priority 0 { tell(done) }
			fun spin () = holds(done); spin ()
			main = spin ()
			assume fair idle
			property ends: eventually {done}`,
		"a goal overflows only after it has been violated": `context { n(0). big <- n(N), 9223372036854775807 + N < 0. }
			event up { set(n(1)) }
			always high: big`,
		"a handler waits for ever in some contexts": `context { maybe open. }
			event knock
			on knock => wait(open); tell(inside)`,
		"an until ends, and is not promised again": `context { at(0). }
			event step when at(N), N < 2 { set(at(N + 1)) }
			assume fair step
			property p: not ({at(0)} until ({at(1)} and eventually always {at(2)}))`,
		"one need is lost only after another": `context { at(0). link(0, 0). link(0, 1). link(1, 1). link(1, 2). link(2, 2). link(2, 3). link(3, 3). link(3, 4). link(4, 4). link(4, 5). link(5, 5). }
			event go when at(A), link(A, B) { set(at(B)) }
			property p: not (always eventually {at(N), N mod 2 = 0} and always eventually {at(N), N mod 2 = 1})`,
		"the short way is missing from the first encoding": `context { n(0). far(0). }
			event walk when n(N), N < 6 { set(n(N + 1)) }
			event leap when far(F), F < 100000 { set(far(F * 77 + 50)) }
			event land when far(F), F > 100000 { set(n(6)) }
			never there: n(6)`,
	} {
		want := check(t, load(t, text, false), result.Options{Engine: result.Explicit})
		for _, share := range []int{0, 1, 1 << 20} {
			t.Run(fmt.Sprint(name, "/", share), func(t *testing.T) {
				if share > 0 {
					symbolic.Strain(t, share)
				}
				if diff := cmp.Diff(meaning(want), meaning(check(t, load(t, text, false), onSets))); diff != "" {
					t.Error(diff)
				}
			})
		}
	}
}
