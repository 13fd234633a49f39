package explore_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/symbolic"
	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/semantics"
)

// premises returns a model of n devices that are served one at a time, and a formula with a premise for each.
func premises(n int, premise, conclusion string) string {
	var all []string
	for i := 1; i <= n; i++ {
		all = append(all, "("+strings.ReplaceAll(premise, "#", fmt.Sprint(i))+")")
	}
	return fmt.Sprintf(`context { dev(1..%d). }
		event ask(D) when dev(D), not req(_) { tell(req(D)) }
		event answer(D) when req(D) { retract(req(D)) }
		property p: (%s) -> %s`, n, strings.Join(all, " and "), conclusion)
}

func TestFormulasWithManyPremises(t *testing.T) {
	for _, c := range []struct{ premise, conclusion, violated string }{
		{"{req(#)} leadsto {not req(#)}", "always eventually {not req(_)}", ""},
		{"{req(#)} leadsto {not req(#)}", "always eventually {req(1)}", "p"},
		{"always eventually {req(#)}", "always eventually {not req(_)}", ""},
		{"eventually always {not req(_)} -> always eventually {req(#)}", "always eventually {req(_)}", ""},
		{"always eventually {not req(_)} -> always eventually {req(#)}", "eventually ({req(7)} or always {req(_)})", ""},
		{"always eventually {not req(_)} -> always eventually {req(#)}", "eventually always {req(_)}", "p"},
	} {
		for engine, opts := range engines {
			if got := violated(checkText(t, premises(24, c.premise, c.conclusion), opts)); got != c.violated {
				t.Errorf("%s engine on %v: violated: %q", engine, c, got)
			}
		}
	}
}

// The model has 21 states, and the automaton 2²⁰ nodes.
var exponential = premises(20, "eventually {req(#)} -> eventually {req(#), dev(1)}", "always eventually {dev(1)} and eventually {not dev(2)}")

func TestACutOffNamesTheFormulaThatCausedIt(t *testing.T) {
	m := core.Open(*modeltest.Load(t, exponential, semantics.Options{}))
	for name, check := range map[string]func(context.Context, *result.Report, result.Options, func(int64) error) error{
		result.Explicit: explicit.Check, result.Symbolic: symbolic.Check,
	} {
		// With too little work the model's own states are not done, and with too much the formula is.
		for limit, named := int64(10e6), false; !named; limit += limit / 2 {
			r := &result.Report{Search: result.Search{Model: m}}
			for _, name := range core.BuiltIn() {
				r.Properties = append(r.Properties, &result.Property{Name: name, Verdict: result.Skipped})
			}
			r.Properties = append(r.Properties, &result.Property{Name: "p", Declared: m.Properties[0], Verdict: result.Unknown})
			left := limit
			err := check(t.Context(), r, result.Options{}, func(work int64) error {
				if left -= work; left < 0 {
					return &budget.Exceeded{Limit: "the test's work"}
				}
				return nil
			})
			if err != nil || !r.Undecided() || limit > 2e9 {
				t.Fatalf("%s engine: no cut-off has named the formula (%v)", name, err)
			}
			named = r.Growth.Kind == result.Automaton && r.Growth.Name == "p"
		}
	}
}

func TestALargeAutomatonLeavesTimeForTheOtherEngine(t *testing.T) {
	if got := violated(checkText(t, exponential, explore.Options{})); got != "p" {
		t.Errorf("violated: %q", got)
	}
}
