package explore_test

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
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

func TestACutOffNamesTheFormulaThatCausedIt(t *testing.T) {
	model := premises(30, "eventually {req(#)} -> eventually {req(#), dev(1)}", "eventually {dev(0)}")
	ctx, cancel := context.WithTimeout(t.Context(), time.Second) // the model has 31 states, and the automaton 2³⁰ nodes
	defer cancel()
	report, err := explore.Check(ctx, modeltest.Load(t, model, semantics.Options{}), explore.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if r := core.Open(*report); r.Property("p").Verdict != result.Unknown || !strings.Contains(report.Growth(), "the formula of p at") {
		t.Errorf("%s, and what grows is %q", r.Property("p").Verdict, report.Growth())
	}
}
