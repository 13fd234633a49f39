package explicit_test

import (
	"context"
	"errors"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit"
	"github.com/codacheck/coda/internal/search/explicit/space"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/semantics"
)

func loadFile(t *testing.T, path string, defines map[string]string) *core.Model {
	t.Helper()
	text, err := os.ReadFile(path + ".coda")
	if err != nil {
		t.Fatal(err)
	}
	return core.Open(*modeltest.Load(t, string(text), semantics.Options{Defines: defines}))
}

func violated(r *result.Report) (names []string) {
	for _, p := range r.Properties {
		if p.Verdict == result.Violated {
			names = append(names, p.Name)
		}
	}
	return names
}

// Each file names the source of its count.
func TestPublishedCounts(t *testing.T) {
	t.Parallel()
	for name, want := range map[string]int{"abp": 240, "chameneos": 34534, "chang-roberts": 137, "elevator": 4122, "klotski": 25955, "life": 65536,
		"paxos": 3921, "peterson": 42, "philosophers": 67, "prisoners": 214, "smokers": 6, "tcommit": 34} {
		m := loadFile(t, "testdata/published/"+name, nil)
		r, _ := check(t.Context(), t, m, result.Options{})
		got := r.States.Int()
		if got != want { // a handler that forks has states of its own
			got = len(contexts(t.Context(), t, m, result.Options{}))
		}
		if got != want || !r.Complete || violated(r) != nil {
			t.Errorf("%s: %d contexts, want %d; violated: %s", name, got, want, violated(r))
		}
	}
}

// The counts are published, or are those of SPIN on the Promela beside each model.
func TestModelsOfNumbersAndQueues(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name    string
		defines map[string]string
		only    string
		states  int
	}{
		{"kanban", map[string]string{"n": "3"}, "overfull", 58400},
		{"readers", nil, "two_writers", 21527},
		{"coffee-can", map[string]string{"top": "100"}, "no_beans", 5151},
		{"channels", map[string]string{"n": "3", "cap": "2"}, "overfull", 13 * 13 * 13},
		{"accounts", map[string]string{"n": "4", "each": "5"}, "lost", 23 * 22 * 21 / 6},
		{"mutex", map[string]string{"n": "3", "top": "3"}, "both", 10209},
		{"termination", map[string]string{"most": "1"}, "early", 16234},
		{"window", nil, "wide", 1132},
		{"ring", nil, "lost", 1020},
		{"broadcast", nil, "ahead", 8832},
		{"bakery", map[string]string{"n": "4", "top": "1"}, "both", 40490},
		{"balancer", map[string]string{"cap": "3"}, "overloaded", 4 * 4 * 4 * 4 * 4 * 4 * 4},
		{"tariffs", nil, "in_debt", 9216},
		{"heap", map[string]string{"cap": "7", "keys": "5"}, "disorder", 6036},
		{"deadlines", map[string]string{"slots": "3", "horizon": "8"}, "late", 1732},
		{"mailbox", map[string]string{"pool": "5"}, "counted", 6331},
		{"outbox", map[string]string{"messages": "60", "window": "4"}, "lost", 128535},
		{"matrix", map[string]string{"writes": "2"}, "too_soon", 1432},
		{"watchdog", nil, "forgotten", 1024},
		{"paxos", nil, "disagree", 3921},
		{"raft", map[string]string{"terms": "3"}, "diverged", 6841},
		{"debounce", map[string]string{"period": "16"}, "many", 221570},
		{"sender", map[string]string{"n": "700", "tries": "10"}, "skipped", 72101},
		{"pile", map[string]string{"n": "5000"}, "beyond", 5001},
	} {
		m := loadFile(t, "../../../models/bench/"+c.name, c.defines)
		r, work := check(t.Context(), t, m, result.Options{Workers: 1}, c.only)
		if r.States.Int() != c.states || r.Property(c.only).Verdict != result.Holds {
			t.Errorf("%s: %v, want %d states", c.name, meaning(r), c.states)
		}
		if diff := cmp.Diff(stories(r, work), stories(check(t.Context(), t, m, result.Options{Workers: 3}, c.only))); diff != "" {
			t.Errorf("%s with one worker and three:\n%s", c.name, diff)
		}
		unrolled := func(t *space.Thresholds) { t.CompilingShare, t.CompilingBias, t.AuditWork = 0, 1<<20, 1e5 }
		if compiled, _ := check(space.WithThresholds(t.Context(), unrolled), t, m, result.Options{}, c.only); !slices.Equal(meaning(r), meaning(compiled)) {
			t.Errorf("%s: %v, but all compiled %v", c.name, meaning(r), meaning(compiled))
		}
	}
}

// Work is counted, so this times nothing.
func TestWhatIsRememberedSavesWork(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		path    string
		defines map[string]string
		only    string
		percent int64
	}{
		{"../../../models/bench/mesh", map[string]string{"n": "6"}, "ghost_route", 70},
		{"../../../models/bench/mutex", map[string]string{"n": "3", "top": "4"}, "both", 70},
		{"testdata/published/life", nil, core.Errors, 25},
	} {
		m := loadFile(t, c.path, c.defines)
		r, work := check(space.WithThresholds(t.Context(), interpret), t, m, result.Options{}, c.only)
		forgetful := func(t *space.Thresholds) { t.MemberCalls, t.MemoMisses, t.AuditWork = 1<<60, 1<<60, 1<<60 }
		plain, more := check(space.WithThresholds(t.Context(), forgetful), t, m, result.Options{MaxStates: r.States.Int()}, c.only)
		if !slices.Equal(meaning(r), meaning(plain)) || 100*work > c.percent*more {
			t.Errorf("%s: %v for %d; with nothing remembered, %v for %d", c.path, meaning(r), work, meaning(plain), more)
		}
	}
}

func TestMachineCodeListsAndRoutinesSaveWork(t *testing.T) {
	t.Parallel()
	narrow := func(t *space.Thresholds) { t.NarrowNodes = 1 << 60 }
	unlisted := func(t *space.Thresholds) { t.MostListed = 0 }
	for _, c := range []struct {
		name    string
		defines map[string]string
		only    string
		without func(*space.Thresholds)
		percent int64
	}{
		{"heap", map[string]string{"cap": "10", "keys": "5"}, "disorder", interpret, 60},
		{"window", map[string]string{"k": "8", "w": "4", "cap": "4"}, "wide", interpret, 90},
		{"broadcast", map[string]string{"top": "5"}, "ahead", interpret, 75},
		{"tariffs", map[string]string{"ceiling": "40"}, "in_debt", interpret, 50},
		{"mailbox", map[string]string{"pool": "6"}, "counted", interpret, 60},
		{"outbox", map[string]string{"messages": "400", "window": "3"}, "lost", unlisted, 50},
		{"debounce", map[string]string{"period": "12"}, "many", narrow, 30},
		{"sender", map[string]string{"n": "100", "tries": "10"}, "skipped", narrow, 40},
	} {
		m := loadFile(t, "../../../models/bench/"+c.name, c.defines)
		r, work := check(t.Context(), t, m, result.Options{}, c.only)
		plain, more := check(space.WithThresholds(t.Context(), c.without), t, m, result.Options{}, c.only)
		if !r.Complete || !slices.Equal(meaning(r), meaning(plain)) || 100*work > c.percent*more {
			t.Errorf("%s: %v for %d; without, %v for %d", c.name, meaning(r), work, meaning(plain), more)
		}
	}
}

// This search is too short for machine code to pay, so both go without.
func TestRoutinesAloneSaveWork(t *testing.T) {
	t.Parallel()
	m, ctx := loadFile(t, "../../../models/bench/controller", map[string]string{"n": "30"}), t.Context()
	r, work := check(space.WithThresholds(ctx, interpret), t, m, result.Options{}, "beyond")
	narrow := func(t *space.Thresholds) { interpret(t); t.NarrowNodes = 1 << 30 }
	plain, more := check(space.WithThresholds(ctx, narrow), t, m, result.Options{}, "beyond")
	if !r.Complete || !slices.Equal(meaning(r), meaning(plain)) || 100*work > 70*more {
		t.Errorf("%v for %d; point by point, %v for %d", meaning(r), work, meaning(plain), more)
	}
}

// In failsafe, layers of cheap steps alternate with layers of costly handlers. The other engine waits for each report.
func TestWorkIsReportedInSmallParts(t *testing.T) {
	t.Parallel()
	r := &result.Report{Properties: []*result.Property{{Name: core.Errors}}}
	r.Model = loadFile(t, "../../../models/real/failsafe", nil)
	var total, largest int64
	enough := errors.New("enough")
	err := explicit.Check(t.Context(), r, result.Options{Workers: 1, MaxStates: 1 << 30}, func(work int64) error {
		if total, largest = total+work, max(largest, work); total > 1.5e9 {
			return enough
		}
		return nil
	})
	if err != nil || !errors.Is(r.Stopped, enough) || largest > total/10 {
		t.Errorf("%d of %d in one report; stopped by %v, with error %v", largest, total, r.Stopped, err)
	}
}

// Each of these is wrongly decided by a plausible slip in one line.
func TestVerdictsThatHangOnOneLine(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name, model, violated string
	}{
		{"a gate over a recursive stratum waits for it",
			"context { maybe e(1, 2). maybe e(2, 3). r(A, B) <- e(A, B). r(A, C) <- r(A, B), e(B, C). } never linked: r(_, _)", "linked"},
		{"events of priority 0 can restart a case",
			`context { a. b <- false. } event off priority 0 when a { retract(a) } event back priority 0 when not a { tell(a) }
			main = adapt { <- a. wait(b) <- not a. wait(b) } recover to true`, "livelock"},
		{"recovery follows a long way back", `context { count(0). } recover to count(0)
			event up when count(N), N < 70000 { set(count(N + 1)) } event down when count(N), N > 0 { set(count(N - 1)) }`, ""},
		{"each of many instances has its own effect",
			"context { many(1..6000). } event e(X) limit 1 when many(X) { tell(p(X)) } never last: p(6000)", "last"},
		{"rules are not evaluated in a context that no run has",
			"context { oneof last(1..129). c(0). c(N + 1) <- c(N), not last(N). } event e limit 1 when c(5) { tell(hit) } reachable r: hit", ""},
		{"nor are endless rules that no run asks",
			`context { oneof a, b. maybe x(1..8). n(0). n(M) <- n(N), M = N + 1. } never bad: a, b, n(X), X < 0`, ""},
		{"nor does such a context overflow",
			`context { oneof last(1..129). big(9223372036854775807). ok <- last(_). ok <- big(B), not last(_), B + 1 > 0. }
			event e limit 1 when ok { tell(hit) }`, ""},
		{"a value that is told and retracted beside another leaves nothing",
			"context { n(0). } event e when n(0) { tell(n(1)); retract(n(1)); retract(n(0)) } never left: n(1)", ""},
		{"a `for` in a handler sees the change before it",
			"event e limit 1 on e => tell(p(1)); atomic { for p(X) { tell(q(X)) } } never copied: q(1)", "copied"},
		{"a change in a handler sees what the one before it has returned",
			"context { p(1). } event e(X) limit 1 when p(X) on e(X) => let X = tell(r(X)) in tell(q(X)) never told: q(_)", "errors recovery"},
		{"so does what follows them",
			"event e limit 1 on e => let x = tell(a) in tell(b); if x = () then tell(c) never told: c", "told"},
	} {
		t.Run(c.name, func(t *testing.T) {
			m := load(t, c.model)
			eager := func(t *space.Thresholds) { t.TidyStates, t.GroundingWork, t.GroundingBias, t.LinearSteps = 0, 0, 20, 0 }
			for _, ctx := range []context.Context{t.Context(), space.WithThresholds(t.Context(), eager)} {
				r, _ := check(ctx, t, m, result.Options{Workers: 1})
				if got := strings.Join(violated(r), " "); !r.Complete || got != c.violated || m.Overflows() != nil {
					t.Errorf("violated: %s; complete: %v; overflows: %v", got, r.Complete, m.Overflows())
				}
			}
		})
	}
}

func TestOverflowInAReachedStateIsWarnedOf(t *testing.T) {
	for _, guard := range []string{"n(N), N + N > 0", "sum(N : n(N)) > 0", "n(N), not n(N * 2)"} {
		m := load(t, "context { n(1). } event grow { tell(n(9223372036854775807)) } event e when "+guard)
		if check(t.Context(), t, m, result.Options{}); len(m.Overflows()) != 1 {
			t.Errorf("%s: %v", guard, m.Overflows())
		}
	}
}

func TestACutOffSearchTellsItsDepth(t *testing.T) {
	m := load(t, "context { n(0). } event tick when n(N) { set(n(N + 1)) } never far: n(20)")
	ctx := space.WithThresholds(t.Context(), func(t *space.Thresholds) { t.TidyStates = 8 })
	for _, literal := range []bool{false, true} {
		for most := 5; most < 50; most++ {
			r, _ := check(ctx, t, m, result.Options{MaxStates: most, Literal: literal, Queue: 1}, "far")
			found := r.Property("far").Verdict == result.Violated
			if r.Depth == nil || !literal && *r.Depth != most-1 || *r.Depth >= 20 && !found {
				t.Fatalf("%d states, literal %v: depth %v, found %v", most, literal, r.Depth, found)
			}
		}
	}
}

func TestOnlyAProgramWithoutBoundsIsBlamedForItsValues(t *testing.T) {
	for next, blamed := range map[string]bool{
		"k + 1": true, "(k + 1) mod 90000": false, "if k < 90000 then k + 1 else 0": false, "adapt { <- c(N). N }": false,
	} {
		m := load(t, `context { c(0). } event up when c(N), N < 90000, asked { set(c(N + 1)); retract(asked) }
			fun loop k = tell(asked); wait(not asked); loop (`+next+`) main = loop 0`)
		r, _ := check(t.Context(), t, m, result.Options{MaxStates: 3000}, core.Errors)
		if r.Complete || (r.Growth.Kind == result.Values) != blamed || !blamed && r.Growth.Kind != "" {
			t.Errorf("with %s: complete %v, and what grows is %+v", next, r.Complete, r.Growth)
		}
	}
}

func TestEndlessStepsDoNotKeepEventsFromBeingTried(t *testing.T) {
	m := load(t, `fun count n = tell(busy); count (n + 1) main = count 0
		event e { tell(one) } event f when one { tell(two) } never bad: two never fine: not busy, two, not one`)
	r, _ := check(t.Context(), t, m, result.Options{MaxStates: 2000}, "bad", "fine")
	if want := []string{"bad violated after 2", "fine unknown"}; r.Depth != nil || !slices.Equal(verdicts(r)[6:], want) {
		t.Errorf("depth %v, %v", r.Depth, verdicts(r))
	}
}

func TestTooManyStartsAreRefused(t *testing.T) {
	r := &result.Report{}
	r.Model = load(t, "context { maybe bit(1..200). }")
	_, err := explicit.Explore(t.Context(), r.Model, result.Options{}, nil)
	if !errors.Is(err, core.ErrTooManyStarts) || !errors.Is(explicit.Check(t.Context(), r, result.Options{}, nil), core.ErrTooManyStarts) {
		t.Error(err)
	}
}

// One state with an endless rule never returns to the search.
func TestWorkIsReportedFromInsideAGoal(t *testing.T) {
	r, enough := &result.Report{}, errors.New("enough")
	r.Model = load(t, "context { maybe on. n(0). n(N + 1) <- n(N), not on. } event e when n(-1)")
	var total, largest int64
	err := explicit.Check(t.Context(), r, result.Options{}, func(work int64) error {
		if total, largest = total+work, max(largest, work); total > 1e7 {
			return enough
		}
		return nil
	})
	if err != nil || !errors.Is(r.Stopped, enough) || largest > 2e6 {
		t.Errorf("%v, stopped by %v, after %d at once", err, r.Stopped, largest)
	}
}

// The work is counted, so this does not depend on the machine.
func TestWorkFollowsTheStatesReached(t *testing.T) {
	work := func(name, only, n string) float64 {
		r, work := check(t.Context(), t, loadFile(t, "../../../models/bench/"+name, map[string]string{"n": n}), result.Options{}, only)
		return float64(work) / float64(r.Transitions.Int())
	}
	if small, large := work("pile", "beyond", "2000"), work("pile", "beyond", "20000"); large > 1.5*small {
		t.Errorf("a transition takes %.0f among 2,000 facts, and %.0f among 20,000", small, large)
	}
	if each := work("kanban", "overfull", "1"); each > 10_000 {
		t.Errorf("a transition of the smallest kanban takes %.0f", each)
	}
}

func TestAValueThatAGuardBoundsIsNotBlamed(t *testing.T) {
	for name, defines := range map[string]map[string]string{"battery": nil, "deep": {"n": "100000"}, "kanban": {"n": "200"}, "pile": {"n": "100000"}} {
		r, _ := check(t.Context(), t, loadFile(t, "../../../models/bench/"+name, defines), result.Options{MaxStates: 1500}, core.Errors)
		if r.Stopped == nil || r.Growth != (result.Growth{}) {
			t.Errorf("%s: %+v, stopped by %v", name, r.Growth, r.Stopped)
		}
	}
}

// The first value is too far from 0 for a range, and the second makes one that covers both.
func TestAValueKeepsItsCodeWhenARangeReachesIt(t *testing.T) {
	m := load(t, `const far = 17592186044500 context { n(0). }
		event leap when n(0) { set(n(far)) } event back when n(far) { set(n(far - 500)) }
		event step when n(N), N >= far - 500, N < far { set(n(N + 100)) }`)
	if r, _ := check(t.Context(), t, m, result.Options{}); r.States.Int() != 7 {
		t.Errorf("%v states", r.States)
	}
}
