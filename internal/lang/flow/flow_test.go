package flow_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/semantics"
)

// Each model is asked for each of some constants in each argument of each predicate.
func TestWhatIsSaidNeverToMatchIsNeverReached(t *testing.T) {
	warned, reached := 0, 0
	for seed := range uint64(80) {
		text := modeltest.Random(seed) + "\n"
		known := core.Open(*modeltest.Load(t, text, semantics.Options{})).Known
		first := strings.Count(text, "\n") + 1
		for _, p := range slices.SortedFunc(maps.Keys(known), func(a, b datalog.Predicate) int { return strings.Compare(a.String(), b.String()) }) {
			for i := range p.Arity {
				for _, c := range []string{"0", "1", "2", "3", "x", "y", "true"} {
					args := slices.Repeat([]string{"_"}, p.Arity)
					args[i] = c
					text += fmt.Sprintf("reachable line%d: %s(%s)\n", strings.Count(text, "\n")+1, p.Name, strings.Join(args, ", "))
				}
			}
		}
		model := modeltest.Load(t, text, semantics.Options{})
		report, err := explore.Check(t.Context(), model, explore.Options{MaxStates: 1000, Engine: "explicit"})
		if err != nil {
			t.Fatal(err)
		}
		holds := func(line int) bool { return report.Verdict(fmt.Sprint("line", line)) == explore.Holds }
		for _, w := range core.Open(*model).Warnings {
			if w.Pos.Line >= first {
				if warned++; holds(w.Pos.Line) {
					t.Errorf("seed %d: %s: %s, but it is reached in\n%s", seed, w.Pos, w.Message, text)
				}
			}
		}
		for line := first; line <= strings.Count(text, "\n"); line++ {
			if holds(line) {
				reached++
			}
		}
	}
	if warned < 100 || reached < 100 {
		t.Errorf("only %d warnings and %d witnesses", warned, reached)
	}
}
