package survey

import (
	"slices"
	"testing"

	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/semantics"
)

// The literal graph, the reduced one and a whole list of interleavings are three ways to the same outcomes.
func TestRandomModelsAgree(t *testing.T) {
	listed := 0
	for seed := range uint64(60) {
		model := modeltest.Load(t, modeltest.Random(seed), semantics.Options{})
		literal, err := Take(t.Context(), model, explore.Options{Literal: true, Queue: 1, MaxStates: 3000}, 0)
		if err != nil {
			t.Fatal(err)
		}
		if !literal.Complete {
			continue
		}
		reduced, err := Take(t.Context(), model, explore.Options{}, 100)
		if err != nil {
			t.Fatal(err)
		}
		want := literal.Document().Outcomes
		if got := reduced.Document().Outcomes; !slices.Equal(got, want) || reduced.Census.Contexts != literal.Census.Contexts {
			t.Fatalf("seed %v: reduced has %q in %v contexts, literal %q in %v", seed, got, reduced.Census.Contexts, want, literal.Census.Contexts)
		}
		for i, o := range literal.Census.Outcomes {
			if a, b := o.Trace.Events(), reduced.Census.Outcomes[i].Trace.Events(); len(a) != len(b) {
				t.Errorf("seed %d: %s after %q and after %q", seed, o.Value, a, b)
			}
		}
		for _, s := range []*Survey{literal, reduced} {
			var sum int64
			for _, n := range s.Census.ByRule {
				sum += n.Big().Int64()
			}
			if sum != s.Transitions.Big().Int64() {
				t.Errorf("seed %d, literal %v: %d transitions by rule, of %d", seed, s.Literal, sum, s.Transitions.Big().Int64())
			}
		}
		if reduced.More {
			continue
		}
		listed++
		var got []string
		for _, run := range reduced.Interleavings {
			if end := run.End(); end.Stable() && end.Finished() {
				got = append(got, end.App.String())
			}
		}
		if slices.Sort(got); !slices.Equal(slices.Compact(got), want) {
			t.Errorf("seed %d: the interleavings return %q, want %q", seed, got, want)
		}
	}
	if listed < 10 {
		t.Errorf("only %d whole lists", listed)
	}
}
