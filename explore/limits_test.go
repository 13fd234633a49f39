package explore_test

import (
	"context"
	"errors"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/semantics"
)

const counter = "context { n(0). } event tick when n(N) { retract(n(N)); tell(n(N + 1)) }\n"

func TestACutOffSearchKeepsItsFindingsAndPassesNothing(t *testing.T) {
	const model = counter + "event idle main = 1 + 1 never five: n(5) never low: n(-1) reachable three: n(3) reachable minus: n(-1)"
	for engine, opts := range engines {
		opts.MaxStates = 3000
		r := checkText(t, model, opts)
		if want := "adaptation? errors? handlers? starvation livelock? recovery? five low? minus?"; violated(r) != want {
			t.Errorf("%s: %s, want %s", engine, violated(r), want)
		}
		if _, limit := errors.AsType[*budget.Exceeded](r.Stopped); !limit || r.Complete || r.States.Int() != 3000 {
			t.Errorf("%s: %+v", engine, r.Search)
		}
	}
}

func TestALimitThatIsJustReachedCutsNothingOff(t *testing.T) {
	const model = "context { maybe a. maybe b. }"
	if r := checkText(t, model, explore.Options{MaxStates: 4}); !r.Complete {
		t.Error("4 states do not fit in 4")
	}
	if r := checkText(t, model, explore.Options{MaxStates: 3}); r.Complete {
		t.Error("4 states fit in 3")
	}
}

func TestAStoppedSearchNamesWhatGrows(t *testing.T) {
	for model, want := range map[string]string{
		"fun f n = f (n + 1) main = f 0": "near model.coda:1",
		counter:                          "the predicate n/1",
		"fun f () = adapt { <- true. f () } main = f ()":                     "recursion inside the case at model.coda:1",
		"fun f () = dlet ~x = 1 when true in f () main = f ()":               "the parameter ~x",
		"fun f n = tell(a); 1 + f n main = f 0":                              "recursion near model.coda:1",
		"fun f n = tell(a); f (n + 1) main = f 0":                            "new values near model.coda:1",
		"context { maybe b(1..12). } event e(X) when b(X) { retract(b(X)) }": "",
	} {
		for engine, opts := range engines {
			opts.MaxStates = 1000
			if got := story.Growth(checkText(t, model, opts).Growth); !strings.Contains(got, want) || want == "" && got != "" {
				t.Errorf("%s engine on %s: %q, want %q", engine, model, got, want)
			}
		}
	}
}

func TestTheMemoryLimitReachesRulesAndComputations(t *testing.T) {
	for model, want := range map[string]string{
		"context { n(0). n(M) <- n(N), M = N + 1. } never low: n(X), X < 0": "the rules for n/1",
		"fun f n = 1 + f n main = f 0":                                      "recursion near",
	} {
		debug.FreeOSMemory()
		r := checkText(t, model, explore.Options{MaxMemory: budget.Used() + 48<<20})
		if r.Stopped == nil || !strings.Contains(story.Growth(r.Growth), want) || r.Property(core.Errors).Verdict != result.Unknown {
			t.Errorf("%s: %+v", model, r.Search)
		}
	}
}

func TestACancelledSearchDecidesNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	opts := explore.Options{Progress: func(states int) {
		if states > 100 {
			cancel()
		}
	}}
	report, err := explore.Check(ctx, modeltest.Load(t, counter, semantics.Options{}), opts)
	if err != nil || report.OK() || report.Complete() || !errors.Is(report.Stopped(), context.Canceled) {
		t.Fatalf("%+v, %v", core.Open(*report), err)
	}
}

func TestASearchCanEndAtAnyMoment(t *testing.T) {
	const text = flapping + `context { maybe b(1..3). } main = adapt { <- up, b(X). tell(c(X)); 1 }
		never seen: c(2) property ends: eventually {finished} property fine: always {not c(4)}`
	m := modeltest.Load(t, text, semantics.Options{})
	whole := check(t, m, explore.Options{})
	for rounds := 0; rounds < 400; rounds += 1 + rounds/8 {
		start := func() (context.Context, explore.Options) {
			ctx, cancel := context.WithCancel(t.Context())
			t.Cleanup(cancel)
			left := rounds
			if left == 0 {
				cancel()
			}
			return ctx, explore.Options{Progress: func(int) {
				if left--; left == 0 {
					cancel()
				}
			}}
		}
		ctx, opts := start()
		report, err := explore.Check(ctx, m, opts)
		if err != nil {
			t.Fatal(err)
		}
		for _, p := range whole.Properties {
			if got := result.Verdict(report.Verdict(p.Name)); got != result.Unknown && got != p.Verdict {
				t.Errorf("after %d rounds %s is %s, not %s", rounds, p.Name, got, p.Verdict)
			}
		}
		ctx, opts = start()
		if g, err := explore.Explore(ctx, m, opts); err == nil && g.Stopped() == nil && g.Len() != whole.States.Int() {
			t.Errorf("after %d rounds a graph of %d states passes for whole", rounds, g.Len())
		}
	}
}

func TestFailFastStopsAtTheFirstUnexpectedViolation(t *testing.T) {
	r := checkText(t, counter+"never two: n(2) expect two never five: n(5) never far: n(5000)", explore.Options{FailFast: true})
	if !strings.HasSuffix(violated(r), "two five far?") || r.Stopped != nil || r.Complete {
		t.Errorf("%s; %+v", violated(r), r.Search)
	}
}

func TestOnlyAndSkip(t *testing.T) {
	m := modeltest.Load(t, "main = assert(false) never a: finished", semantics.Options{})
	var got []result.Verdict
	for _, p := range check(t, m, explore.Options{Only: []string{"errors", "recovery", "a"}, Skip: []string{"recovery"}}).Properties {
		got = append(got, p.Verdict)
	}
	if diff := cmp.Diff([]result.Verdict{"skipped", "violated", "skipped", "skipped", "skipped", "skipped", "holds"}, got); diff != "" {
		t.Error(diff)
	}
	if _, err := explore.Check(t.Context(), m, explore.Options{Only: []string{"eror"}}); err == nil || !strings.Contains(err.Error(), "did you mean errors?") {
		t.Error(err)
	}
}
