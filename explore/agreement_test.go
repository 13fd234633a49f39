package explore_test

import (
	"flag"
	"fmt"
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

var (
	firstSeed = flag.Uint64("first", 0, "the first seed of the random models")
	seeds     = flag.Uint64("models", 120, "how many random models to try")
)

func check(t testing.TB, m *semantics.Model, opts explore.Options) *result.Report {
	t.Helper()
	report, err := explore.Check(t.Context(), m, opts)
	if err != nil {
		t.Fatalf("%v, with %+v\n%s", err, opts, core.Open(*m).Sources["model.coda"])
	}
	return core.Open(*report)
}

// meaning is what every engine must agree on.
func meaning(r *result.Report) (lines []string) {
	for _, p := range r.Properties {
		line := p.Name + " " + string(p.Verdict)
		var places []string
		for _, f := range p.Findings {
			switch {
			case p.Name == core.Adaptation || p.Name == core.Errors:
				places = append(places, fmt.Sprint(f.Pos, " after ", len(f.Events())))
			case f.Loop == result.NoLoop && p.Name != core.Handlers:
				places = append(places, fmt.Sprint("after ", len(f.Events())))
			}
		}
		slices.Sort(places)
		lines = append(lines, line+" "+strings.Join(places, ", "))
	}
	for _, w := range r.Warnings {
		if w.Dropped() {
			w.Subject, w.Message = "", "" // they tell one of the shortest runs
		}
		if !strings.Contains(w.Message, "overflow") { // those stay with the model, from any earlier search
			lines = append(lines, fmt.Sprint(w))
		}
	}
	return lines
}

// anyLoop is meaning without the place of a loop that stops the clock. Of several, the literal rules may come to another first.
func anyLoop(r *result.Report) []string {
	rest := *r
	rest.Warnings = slices.DeleteFunc(slices.Clone(r.Warnings), func(w core.Warning) bool { return w.Kind == core.StoppedClock })
	return append(meaning(&rest), fmt.Sprint(len(r.Warnings)-len(rest.Warnings), " stopped clocks"))
}

// everything is what the number of workers must not change.
func everything(r *result.Report) []string {
	lines := append(meaning(r), fmt.Sprint(r.States.Int(), r.Transitions, r.Complete))
	for _, p := range r.Properties {
		for _, f := range p.Findings {
			lines = append(lines, fmt.Sprint(p.Name, f.Loop, f.NoReturn, f.Mend, f.MendedBy, core.Seal[semantics.State](f.Start)))
			for _, step := range f.Steps {
				lines = append(lines, fmt.Sprint(step.Rule, step.Axiom, step.Event, step.Pos, step.Values))
			}
		}
	}
	return lines
}

func TestEnginesAgreeOnRandomModels(t *testing.T) {
	t.Parallel()
	const most = 10_000
	compared, declined, verdicts := 0, 0, map[string]int{}
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		text := modeltest.Random(seed)
		m := modeltest.Load(t, text, semantics.Options{Printed: seed%3 == 0})
		fast := check(t, m, explore.Options{Workers: 1, MaxStates: most / 5})
		if !fast.Complete {
			continue
		}
		for _, p := range fast.Properties {
			verdicts[p.Name+" "+string(p.Verdict)]++
		}
		if diff := cmp.Diff(everything(fast), everything(check(t, m, explore.Options{Workers: 3}))); diff != "" {
			t.Fatalf("seed %d, one worker and three:\n%s\n%s", seed, diff, text)
		}
		if symbolic := check(t, m, explore.Options{Engine: explore.Symbolic}); !symbolic.Complete && declined < int(*seeds)/500 {
			declined++ // a long run meets a few goals that it cannot encode
		} else if diff := cmp.Diff(meaning(fast), meaning(symbolic)); diff != "" {
			t.Fatalf("seed %d, explicit and symbolic:\n%s\n%s", seed, diff, text)
		}
		for queue := 1; queue <= 3; queue++ {
			literal := check(t, m, explore.Options{Literal: true, Queue: queue, MaxStates: most})
			if !literal.Complete {
				break
			}
			compared++
			if diff := cmp.Diff(anyLoop(literal), anyLoop(fast)); diff != "" {
				t.Fatalf("seed %d, literal with queue %d and fast:\n%s\n%s", seed, queue, diff, text)
			}
			if literal.States.Int() > most/8 {
				break
			}
		}
	}
	if compared < 2*int(*seeds) {
		t.Errorf("only %d searches were compared", compared)
	}
	for _, name := range append(core.BuiltIn(), "bad", "good", "some", "first", "second") {
		if verdicts[name+" holds"] == 0 || verdicts[name+" violated"] == 0 {
			t.Errorf("the models do not try both verdicts on %s: %v", name, verdicts)
		}
	}
}
