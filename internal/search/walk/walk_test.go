package walk_test

import (
	"context"
	"errors"
	"slices"
	"testing"

	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/walk"
	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/semantics"
)

func start(t *testing.T, text string) *core.State {
	for s := range core.Open(*modeltest.Load(t, text, semantics.Options{})).Rules.Initial() {
		return s
	}
	return nil
}

func TestNextCountsWhatItLeavesOut(t *testing.T) {
	s := start(t, `context { n(1..5). } event e(X) when n(X)  event idle priority 0  main = tell(a)`)
	all, err := walk.Next(t.Context(), s, nil)
	if err != nil || len(all.Transitions) != 6 || all.Untried != 0 || all.Transitions[0].Last().Rule != core.Eexpr {
		t.Fatalf("got %+v, %v; want the tell and five events", all, err)
	}
	some, err := walk.Next(t.Context(), s, func(found int) bool { return found >= 3 })
	if err != nil || len(some.Transitions) != 3 || some.Untried != 3 {
		t.Fatalf("got %+v, %v; want three, and three untried", some, err)
	}
}

func TestRestEndsWhereAHandlerDoesOrMayNot(t *testing.T) {
	for handler, want := range map[string]int{
		`tell(a); tell(b)`:           6, // Enew, Eman, three steps and Ehdr2
		`tell(a); wait(b)`:           4,
		`adapt { <- n(X). tell(b) }`: 2,
		`spin ()`:                    50,
	} {
		s := start(t, `context { n(1..2). b <- false. } fun spin () = spin ()  event e  on e => `+handler)
		events, err := walk.Events(t.Context(), s)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := walk.Rest(t.Context(), events[0], 50); err != nil || len(got) != want {
			t.Errorf("%s: %d steps, %v; want %d", handler, len(got), err, want)
		}
	}
}

func TestRestsGoesThroughAHandlersChoices(t *testing.T) {
	const functions = `fun drain () = adapt { <- n(X). retract(n(X)); drain () <- true. () }
		fun retry () = adapt { <- n(X). if X = 1 then tell(a) else retry () }
		fun spin () = adapt { <- n(X). spin () }
		fun up k = adapt { <- n(X). if X = 1 then up (k + 1) }`
	for handler, want := range map[string][]bool{ // whether each end is stable, nearest first
		`adapt { <- n(X). tell(m(X)) }`:               {true, true, true},
		`adapt { <- n(X). if X = 2 then wait(m(X)) }`: {false, true},
		`drain ()`: {true}, // the six orders are one
		`retry ()`: {true},
		`spin ()`:  {false},
		`up 0`:     {false},
	} {
		s := start(t, `context { n(1..3). m(0). } event e  on e => `+handler+"\n"+functions)
		events, err := walk.Events(t.Context(), s)
		if err != nil {
			t.Fatal(err)
		}
		ends, err := walk.Rests(t.Context(), events[0], 200)
		var stable []bool
		for _, end := range ends {
			stable = append(stable, end.To().Stable())
			for i := 1; i < len(end); i++ {
				if !end[i].From.Equal(end[i-1].To) {
					t.Errorf("%s: step %d does not follow the one before", handler, i)
				}
			}
		}
		if err != nil || !slices.Equal(stable, want) {
			t.Errorf("%s: got %v, %v; want %v", handler, stable, err, want)
		}
	}
}

func TestRestsTakesTheFewestSteps(t *testing.T) {
	s := start(t, `context { n(1..2). } event e  on e => adapt { <- n(X). (if X = 1 then (tell(a); retract(a))); tell(b) }`)
	events, err := walk.Events(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	ends, err := walk.Rests(t.Context(), events[0], 200)
	if err != nil || len(ends) != 1 || slices.ContainsFunc(ends[0], func(s core.Step) bool { return s.Axiom == core.Retract2 }) {
		t.Errorf("got %d ends, %v; want one, by way of n(2)", len(ends), err)
	}
}

func TestRunOnSaysWhyItStops(t *testing.T) {
	s := start(t, `context { b <- false. } main = tell(a); wait(b)`)
	for most, want := range []core.Stuck{core.NotStuck, core.NotStuck, core.Waiting, core.Waiting} {
		if steps, stuck, err := walk.RunOn(t.Context(), s, most); err != nil || len(steps) != min(most, 2) || stuck != want {
			t.Errorf("at most %d: %d steps, %v, %v; want %v", most, len(steps), stuck, err, want)
		}
	}
}

func TestShortest(t *testing.T) {
	s := start(t, `context { at(0). by(2). by(6). } event go(D) when at(N), by(D) { retract(at(N)); tell(at(N + D)) }`)
	to := func(ctx context.Context, fact string) ([]core.Step, error) {
		return walk.Shortest(ctx, s, 100, walk.All, func(t walk.Transition) (bool, error) {
			e := t.Last().Effects
			return len(e) > 1 && e[1].Atom.String() == fact, nil
		})
	}
	if steps, err := to(t.Context(), "at(14)"); err != nil || len(steps) != 3+3+2 || steps[0].From != s {
		t.Errorf("got %d steps, %v; want three events from the start", len(steps), err)
	}
	if _, err := to(t.Context(), "at(7)"); !errors.As(err, new(*budget.Exceeded)) {
		t.Errorf("got %v, want the limit", err)
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := to(ended, "at(14)"); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the context's cause", err)
	}
}
