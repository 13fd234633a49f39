package explore_test

import (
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

// The explicit engine joins more of the application's steps in a check than in a graph, and still more if no property is about infinite runs.
func TestJoinedStepsAgreeWithTheRules(t *testing.T) {
	t.Parallel()
	fewer := 0
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		if holdJoinedSteps(t, modeltest.Loops(seed)) {
			fewer++
		}
	}
	if fewer < int(*seeds)/2 {
		t.Errorf("only %d models had fewer states", fewer)
	}
}

func TestStepsThatMustNotBeJoined(t *testing.T) {
	t.Parallel()
	for _, text := range []string{
		// It can starve only in the pure step before it blocks.
		"context { b <- false. } event e when a main = tell(a); wait(b)",
		`context { b <- false. } event e when a event idle priority 0 when a { tell(c) } assume fair idle
		main = tell(a); wait(b) property first: {a} leadsto {c}`,
		// The undo runs only if the outer case restarts before the inner one has completed.
		`context { a. } event off limit 1 when b { retract(a) } never bad: b, c
		main = adapt { <- a. adapt { <- true. tell(b) undo tell(c) }; wait(c) <- true. () }`,
		// The outer case completes in each round.
		`context { a. } event off when a, not b { retract(a); tell(b) } event back when not a { tell(a) } recover to true
		fun loop () = adapt { <- true. adapt { <- a. wait(b) <- true. () }; retract(b) }; loop () main = loop ()`,
		// The handler gets its effect from the application.
		`context { a. } event e limit 1 on e => ~x () never bad: b
		main = dlet ~x = (fn u => retract(a)) when true in wait(a); if not holds(a) then tell(b)`,
		"context { a. b <- a. } event e { retract(a) } never bad: c main = wait(b); if not holds(a) then tell(c)",
		"context { a. } event e { tell(b) } never bad: c main = wait(not (a, b)); if holds(b) then tell(c)",
		"event e { tell(b) } never bad: c main = wait(not b); if holds(b) then tell(c)",
		"event e { tell(b) } never bad: c main = if not holds(b) then if holds(b) then tell(c)",
		// It is the tell that does the harm, and then the step to the value.
		"context { a. } recover to not b main = wait(a); tell(b); 1",
		"context { a. } event off when a { retract(a) } recover to c main = adapt { <- a. 1 + 1 <- true. tell(c) }; wait(c); 1",
		"context { a. } fun loop () = wait(a); loop () main = loop () recover to a",
	} {
		holdJoinedSteps(t, text)
	}
}

// holdJoinedSteps reports whether the check has had fewer states than the graph.
func holdJoinedSteps(t *testing.T, text string) bool {
	t.Helper()
	m := modeltest.Load(t, text, semantics.Options{})
	rules, joining := explore.Options{Literal: true, Queue: 1, MaxStates: 200_000}, explore.Options{Engine: explore.Explicit}
	all, literal := check(t, m, joining), check(t, m, rules)
	if !literal.Complete {
		t.Fatalf("too many states\n%s", text)
	}
	want := meaning(literal)
	if diff := cmp.Diff(want, meaning(all)); diff != "" {
		t.Fatalf("the rules and the check:\n%s\n%s", diff, text)
	}
	states := int64(graphOf(t, m, joining).Len())
	finite := []string{core.Adaptation, core.Errors, core.Recovery}
	for _, p := range all.Model.Properties {
		if p.Kind != core.Temporal {
			finite = append(finite, p.Name)
		}
	}
	for _, only := range [][]string{finite, {core.Livelock}, {core.Starvation}, {"first"}} {
		if joining.Only = slices.DeleteFunc(only, func(name string) bool { return all.Property(name) == nil }); len(joining.Only) == 0 {
			continue
		}
		some := check(t, m, joining)
		for i, line := range meaning(some)[:len(some.Properties)] {
			if !strings.Contains(line, string(result.Skipped)) && line != want[i] {
				t.Fatalf("only %v: %s, but by the rules %s\n%s", joining.Only, line, want[i], text)
			}
		}
		holdNoReturn(t, m, rules, some)
	}
	holdNoReturn(t, m, rules, all)
	return int64(all.States.Int()) < states
}

// holdNoReturn fails if a step of the application is blamed although it is not the one that loses the way back.
func holdNoReturn(t *testing.T, m *semantics.Model, rules explore.Options, r *result.Report) {
	t.Helper()
	for _, f := range r.Property(core.Recovery).Findings {
		if f.NoReturn < 0 || f.Steps[f.NoReturn].Rule != core.Eexpr {
			continue
		}
		g, step := graphOf(t, m, rules), f.Steps[f.NoReturn]
		good, known := recoverable(t, g, r.Model), 0
		for id := range int64(g.Len()) {
			s := core.Open(g.State(id))
			if before := s.Equal(step.From); before || s.Equal(step.To) && step.To.Stable() {
				if known++; good[id] != before {
					t.Fatalf("%s at %s is not the step of no return\n%s", step.Axiom, step.Pos, r.Model.Sources["model.coda"])
				}
			}
		}
		if known == 0 {
			t.Fatal("the rules do not reach the step of no return")
		}
	}
}
