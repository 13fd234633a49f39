package view

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/semantics"
)

func must(t *testing.T) func(*View, error) *View {
	return func(v *View, err error) *View {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
}

// eachModel runs a test on the random models that are small enough to search literally.
func eachModel(t *testing.T, test func(t *testing.T, model *semantics.Model, b *Builder)) {
	tried := 0
	for seed := range uint64(60) {
		text := modeltest.Random(seed)
		model := modeltest.Load(t, text, semantics.Options{Printed: seed%4 == 3})
		b := NewBuilder(core.Open(*model), result.Options{Queue: 1, MaxStates: 800, Workers: 1})
		if g, _ := b.probe(t.Context(), true); g != nil {
			if tried++; !t.Run(fmt.Sprint(seed), func(t *testing.T) { test(t, model, b) }) {
				t.Fatal(text)
			}
		}
	}
	if tried < 25 {
		t.Fatalf("only %d models were small enough", tried)
	}
}

// endings returns how each sequence of up to two events can end: finished or failed, and with which facts.
func endings(v *View, judged result.Marks) []string {
	type point struct {
		node   int
		events string
	}
	var todo []point
	for id := range v.Starts() {
		todo = append(todo, point{id, ""})
	}
	seen, found := map[point]bool{}, map[string]bool{}
	for ; len(todo) > 0; todo = todo[1:] {
		p := todo[0]
		if seen[p] || strings.Count(p.events, ";") > 2 {
			continue
		}
		seen[p], found[p.events] = true, true
		if n := v.Node(p.node); n.Marks&(result.Finished|result.Failure) != 0 {
			found[fmt.Sprint(p.events, MarkNames(n.Marks&(result.Finished|result.Failure|judged)), v.Model.Datalog.Facts(n.State.Context))] = true
		}
		for _, e := range v.Out(p.node) {
			if next := (point{e.To, p.events}); e.Role == Event {
				todo = append(todo, point{e.To, p.events + e.Subject + ";"})
			} else {
				todo = append(todo, next)
			}
		}
	}
	return slices.Sorted(maps.Keys(found))
}

func allMarks(v *View) (marks result.Marks) {
	for n := range v.Nodes() {
		marks |= n.Marks
	}
	return marks
}

func TestFoldingKeepsEveryRunAndAddsNone(t *testing.T) {
	eachModel(t, func(t *testing.T, _ *semantics.Model, b *Builder) {
		steps := must(t)(b.Build(t.Context(), Steps, true, Cut{}))
		want := endings(steps, result.Unrecoverable)
		for _, literal := range []bool{true, false} {
			events := must(t)(b.Build(t.Context(), Events, literal, Cut{}))
			if diff := cmp.Diff(want, endings(events, result.Unrecoverable)); diff != "" {
				t.Errorf("literal %v (-steps +events):\n%s", literal, diff)
			}
			if got, want := allMarks(events), allMarks(steps); got != want {
				t.Errorf("literal %v: marks %v, want %v", literal, MarkNames(got), MarkNames(want))
			}
		}
	})
}

func TestContextsHasANodeForEach(t *testing.T) {
	eachModel(t, func(t *testing.T, _ *semantics.Model, b *Builder) {
		want := map[string]bool{}
		for n := range must(t)(b.Build(t.Context(), Steps, true, Cut{})).Nodes() {
			if !n.State.Stable() && n.Marks&result.Unrecoverable != 0 {
				return // a handler that is stuck or loops adds its own context
			}
			if n.State.Stable() {
				want[fmt.Sprint(n.State.Model.Datalog.Facts(n.State.Context))] = true
			}
		}
		for _, literal := range []bool{true, false} {
			if got := must(t)(b.Build(t.Context(), Contexts, literal, Cut{})).Len; got != len(want) {
				t.Errorf("literal %v: %d nodes, want %d", literal, got, len(want))
			}
		}
	})
}

// A model too large to search is drawn from the rules alone. That must be the same graph.
func TestUnfoldingAgreesWithTheSearch(t *testing.T) {
	outline := func(v *View) (lines []string) {
		name := func(id int) string {
			n := v.Node(id)
			return fmt.Sprint(n.Place, n.Facts, n.Notes, n.More, MarkNames(n.Marks&^(result.Starving|result.Unrecoverable)))
		}
		for e := range v.Edges() {
			lines = append(lines, name(e.From)+" "+e.Label+" "+name(e.To))
		}
		return slices.Sorted(slices.Values(lines))
	}
	eachModel(t, func(t *testing.T, model *semantics.Model, b *Builder) {
		cut, blind := Cut{Depth: new(4)}, NewBuilder(core.Open(*model), result.Options{Queue: 1})
		blind.probes[true] = nil
		if diff := cmp.Diff(endings(must(t)(b.Build(t.Context(), Steps, true, Cut{})), 0), endings(must(t)(blind.Build(t.Context(), Events, true, Cut{MaxNodes: 1e4})), 0)); diff != "" {
			t.Errorf("(-searched +unfolded and folded):\n%s", diff)
		}
		want, got := must(t)(b.Build(t.Context(), Steps, true, cut)), must(t)(blind.Build(t.Context(), Steps, true, cut))
		if diff := cmp.Diff(outline(want), outline(got)); diff != "" || got.Judged {
			t.Errorf("judged %v (-searched +unfolded):\n%s", got.Judged, diff)
		}
	})
}

func TestTraceIsAPathWithTheEventsOfTheFinding(t *testing.T) {
	eachModel(t, func(t *testing.T, model *semantics.Model, b *Builder) {
		report, err := explore.Check(t.Context(), model, explore.Options{Workers: 1})
		if err != nil {
			t.Fatal(err)
		}
		for _, p := range core.Open(*report).Properties {
			for _, f := range p.Findings {
				v, path := must(t)(b.Trace(t.Context(), p.Name, f, Cut{})), map[int]Edge{}
				for e := range v.Edges() {
					for _, place := range e.Order {
						path[place] = e
					}
				}
				if repeats := f.Loop != result.NoLoop && f.Loop < len(f.Steps); repeats != path[len(path)].Loop {
					t.Errorf("%s: the finding loops at %d of %d, but the last edge is %+v", p.Name, f.Loop, len(f.Steps), path[len(path)])
				}
				at, events := 0, []string{}
				for i := range len(path) {
					e := path[i+1]
					if e.From != at || !v.Node(e.To).OnTrace {
						t.Fatalf("%s: edge %d is %+v, but the run is at %d", p.Name, i+1, e, at)
					}
					if at = e.To; e.Role == Event {
						events = append(events, e.Subject)
					}
				}
				if end := v.Node(at); !slices.Equal(events, f.Events()) || !end.State.Context.Equal(f.End().Context) {
					t.Errorf("%s: the path has %v and ends in %v; the finding has %v", p.Name, events, end.Facts, f.Events())
				}
			}
		}
	})
}

func TestCutsEndOnInfiniteModels(t *testing.T) {
	const tick = "event tick { tell(ticked) }\n"
	for name, text := range map[string]string{
		"counter":     "context { n(0). }\nevent up when n(N) { retract(n(N)); tell(n(N + 1)) }",
		"application": tick + "fun count n = tell(n(n)); retract(n(n)); count (n + 1)\nmain = count 0",
		"computation": tick + "fun count n = count (n + 1)\nmain = count 0",
		"handler":     tick + "fun count n = count (n + 1)\non tick => count 0",
		"starts":      tick + "context { maybe p(1..30). }",
	} {
		b := NewBuilder(core.Open(*modeltest.Load(t, text, semantics.Options{})), result.Options{MaxStates: 12_000})
		b.probes[true], b.probes[false] = nil, nil // as if the searches had given up
		for _, kind := range []Kind{Steps, Events, Contexts, Program} {
			v := must(t)(b.Build(t.Context(), kind, true, Cut{MaxNodes: 5}))
			if v.Len == 0 || v.Len > 5 || !v.Cut || v.Judged || name != "starts" && allMarks(v)&result.Cut == 0 {
				t.Errorf("%s, %s: %d nodes, cut %v, marks %v", name, kind, v.Len, v.Cut, MarkNames(allMarks(v)))
			}
		}
	}
}

func TestFoldingKeepsTheStepBeforeWhichEventsCanStarve(t *testing.T) {
	model := modeltest.Load(t, "event first when not on { tell(on) }\nevent again when on\nmain = 1 + 1", semantics.Options{})
	v := must(t)(NewBuilder(core.Open(*model), result.Options{}).Build(t.Context(), Events, false, Cut{}))
	if allMarks(v)&result.Starving == 0 {
		t.Errorf("the marks are %v", MarkNames(allMarks(v)))
	}
}

func TestLabelsHaveOnlyFactsThatChange(t *testing.T) {
	model := modeltest.Load(t, "context { wall. up. maybe spare. oneof at(a), at(b). }\nevent go when up, at(a) { retract(up); retract(at(a)) }", semantics.Options{})
	var got []string
	for n := range must(t)(NewBuilder(core.Open(*model), result.Options{}).Build(t.Context(), Events, false, Cut{})).Nodes() {
		got = append(got, fmt.Sprint(n.Facts, n.Given))
	}
	slices.Sort(got)
	want := []string{"[] []", "[] []", "[at(a) up] []", "[at(a) up] [spare]", "[up] [at(b) spare]", "[up] [at(b)]"}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}
