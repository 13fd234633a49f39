package cover_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/codacheck/coda/cmd/internal/cover"
	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/semantics"
)

func find(t *testing.T, text string, opts explore.Options) (*semantics.Model, *cover.Suite) {
	t.Helper()
	m := modeltest.Load(t, text, semantics.Options{})
	suite, err := cover.Find(t.Context(), m, opts)
	if err != nil {
		t.Fatal(err)
	}
	return m, suite
}

func TestCoversAllThatTheLiteralGraphHas(t *testing.T) {
	compared := 0
	for seed := range uint64(60) {
		text := modeltest.Random(seed)
		m, suite := find(t, text, explore.Options{MaxStates: 5000})
		g, err := explore.Explore(t.Context(), m, explore.Options{Literal: true, Queue: 1, MaxStates: 10_000})
		if err != nil {
			t.Fatal(err)
		}
		if g.Stopped() != nil || suite.Stopped != nil {
			continue
		}
		compared++
		possible, covers := map[cover.Target]bool{}, map[cover.Target]int{}
		for id := range int64(g.Len()) {
			for line := range g.Out(id) {
				if target, ok := cover.Of(core.Open(line).Label); ok {
					possible[target] = true
				}
			}
		}
		for _, test := range suite.Tests {
			for _, target := range test.Covers {
				covers[target]++
			}
		}
		for _, target := range suite.Targets {
			if possible[target] != (covers[target] > 0) || possible[target] != suite.Covered[target] {
				t.Fatalf("seed %d: %+v is possible: %t, and in %d tests\n%s", seed, target, possible[target], covers[target], text)
			}
		}
		for _, test := range suite.Tests {
			if !slices.ContainsFunc(test.Covers, func(target cover.Target) bool { return covers[target] == 1 }) {
				t.Fatalf("seed %d: a test covers nothing of its own\n%s", seed, text)
			}
		}
	}
	if compared < 40 {
		t.Errorf("only %d models were small enough to compare", compared)
	}
}

func uncovered(suite *cover.Suite) (left []string) {
	for _, target := range suite.Document().Uncovered {
		if target.Kind != "restart" {
			left = append(left, target.Name+": "+target.Why)
		}
	}
	return left
}

func TestCasesInsideHandlersAndUndos(t *testing.T) {
	_, suite := find(t, `
		context { up. n(1..2). }
		event down when up { retract(up) }
		event lost when n(3)
		fun pick () = adapt { <- n(X). if X = 2 then adapt { <- n(2). () } }
		on down => pick ()
		main = adapt { <- up. 1; 2 undo adapt { <- up. () <- not up. () } }`, explore.Options{})
	if got, want := fmt.Sprint(uncovered(suite)), "[up: no run chooses the case lost: no run handles it]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestALimitIsNoProofThatSomethingCannotBeCovered(t *testing.T) {
	_, suite := find(t, `
		context { n(0). }
		event tick when n(X) { retract(n(X)); tell(n(X + 1)) }
		event far when n(100000)`, explore.Options{MaxStates: 50})
	if got, want := fmt.Sprint(suite.Document().Complete, uncovered(suite)), "false [far: not found before the search stopped]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestACutOffKeepsTheTestsOfEarlierRounds(t *testing.T) {
	m := modeltest.Load(t, `
		context { n(0). }
		event tick when n(X) { retract(n(X)); tell(n(X + 1)) }
		event near when n(3)
		event far when n(-1)`, semantics.Options{})
	ctx, cancel := context.WithCancelCause(t.Context())
	defer cancel(nil)
	late := &budget.Exceeded{Limit: "time"}
	suite, err := cover.Find(ctx, m, explore.Options{Workers: 1, Progress: func(states int) {
		if states > 2000 {
			cancel(late)
		}
	}})
	if err != nil {
		t.Fatal(err)
	}
	if got, want := fmt.Sprint(len(suite.Tests), uncovered(suite)), "1 [far: not found before the search stopped]"; got != want || !errors.Is(suite.Stopped, late) {
		t.Errorf("got %s and %v, want %s", got, suite.Stopped, want)
	}
}

func TestAnInfiniteModelIsSearchedOnlyUntilAllIsCovered(t *testing.T) {
	_, suite := find(t, `
		context { n(0). }
		event tick when n(X) { retract(n(X)); tell(n(X + 1)) }
		event far when n(500)
		on far => adapt { <- n(_). () }`, explore.Options{})
	if suite.Stopped != nil || len(suite.Tests) != 1 {
		t.Errorf("got %d tests, and %v", len(suite.Tests), suite.Stopped)
	}
}

func TestStartsAreNotGoneThrough(t *testing.T) {
	model := modeltest.Load(t, `
		context { maybe bit(1..60). all <- not (X in 1..60, not bit(X)). }
		event jackpot when all { tell(won) }
		event absurd when bit(1), not bit(1)
		main = wait(won); adapt { <- bit(7). 1 }`, semantics.Options{})
	suite, err := cover.Find(t.Context(), model, explore.Options{Engine: "symbolic"})
	if err != nil {
		t.Fatal(err)
	}
	var left []string
	for _, target := range suite.Document().Uncovered {
		left = append(left, target.Name+": "+target.Why)
	}
	if want := []string{"bit(7): no run restarts the case", "absurd: no run handles it"}; suite.Stopped != nil || !slices.Equal(left, want) {
		t.Errorf("got %q, stopped by %v", left, suite.Stopped)
	}
}
