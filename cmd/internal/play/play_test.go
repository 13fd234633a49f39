package play_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/codacheck/coda/cmd/internal/play"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/semantics"
)

const links = `
context { link(a, b). link(b, "c, d@e"). maybe spare. oneof mode(fast), mode(slow). }
event drop(X, Y) when link(X, Y) { retract(link(X, Y)) }
event late when sent(_)
event spared when link(a, b), spare
event idle priority 0 limit 1
main = adapt { <- link(X, _). tell(sent(X)); X }
`

func load(t *testing.T, text string) *core.Model {
	t.Helper()
	m, err := semantics.Load(t.Context(), "m.coda", semantics.Options{ReadFile: func(string) ([]byte, error) { return []byte(text), nil }})
	if err != nil {
		t.Fatal(err)
	}
	return core.Open(*m)
}

func run(t *testing.T, m *core.Model, list string, opts play.Options) *play.Run {
	t.Helper()
	start, err := play.Start{}.Pick(m, opts.Random)
	if err == nil {
		opts.Cues, err = play.ParseCues(m, list)
	}
	if err != nil {
		t.Fatal(err)
	}
	return play.Play(t.Context(), start, opts)
}

func TestCues(t *testing.T) {
	m := load(t, links)
	for list, want := range map[string]string{
		``:                           `[] "a" [] <nil>`,
		`drop(a, b)`:                 `[drop(a, b)@0] "b" [] <nil>`,
		`drop(a,b)@2`:                `[drop(a, b)@2] "b" [] <nil>`,
		`drop(a,b)@3`:                `[drop(a, b)@3] "a" [] <nil>`,
		`drop(b, "c, d@e") @ rest`:   `[drop(b, "c, d@e")@4] "a" [] <nil>`,
		`late, idle`:                 `[late@2 idle@4] "a" [] <nil>`,
		`late@1`:                     `[late@2] "a" [late@1 came at @2, the first moment at which it could] <nil>`,
		`late@9`:                     `[late@4] "a" [late@9 came at @4, where the application could go no further] <nil>`,
		`spared`:                     `[] "a" [] spared cannot come: its guard does not hold: spare`,
		`idle,idle`:                  `[idle@4] "a" [] idle cannot come: it has reached its limit of 1`,
		`drop(a,b)@4,drop(a,b)@rest`: `[drop(a, b)@4] "a" [] drop(a, b)@rest cannot come: its guard does not hold: link(a, b)`,
	} {
		r := run(t, m, list, play.Options{})
		if got := fmt.Sprint(r.Cues, " ", r.End().App, " ", r.Notes, " ", r.Missed); got != want {
			t.Errorf("%s:\n got %s\nwant %s", list, got, want)
		}
	}
}

func TestBadCues(t *testing.T) {
	m := load(t, links)
	for list, want := range map[string]string{
		"lat":           "did you mean late?",
		"drop(a)":       "declared as drop(X, Y)",
		"late@x":        "a number of application steps",
		"late@-1":       "a number of application steps",
		"late@":         "write EVENT",
		"@":             "write EVENT",
		"late@3,idle@2": "counted from the start",
		"drop(a":        "drop(a: ",
	} {
		if _, err := play.ParseCues(m, list); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", list, err, want)
		}
	}
}

func TestStart(t *testing.T) {
	m := load(t, links)
	for list, want := range map[string]string{
		"":                       "[mode(fast)]",
		"spare":                  "[mode(fast) spare]",
		"not mode(fast)":         "[mode(slow)]",
		"mode(fast), mode(slow)": "no start has mode(fast), mode(slow)",
		"spare, not spare":       "no start both has and lacks spare",
		"spar":                   "spar is not a maybe or oneof fact of the model; did you mean spare?",
	} {
		var state *core.State
		start, err := play.ParseStart(m, list)
		if err == nil {
			state, err = start.Pick(m, nil)
		}
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(m.Datalog.Facts(state.Context)[2:])
		}
		if !strings.HasPrefix(got, want) {
			t.Errorf("%s: got %s, want %s", list, got, want)
		}
	}
}

func TestAnOpenStartIsEveryInitialState(t *testing.T) {
	m := load(t, "context { maybe a. oneof a, b, c. maybe d(1..2). }")
	var want []*core.State
	for s := range m.Rules.Initial() {
		want = append(want, s)
	}
	for s := range (play.Start{}).States(m) {
		if len(want) == 0 || !s.Equal(want[0]) {
			t.Fatalf("unexpected start %v", m.Datalog.Facts(s.Context))
		}
		want = want[1:]
	}
	if len(want) > 0 {
		t.Errorf("%d starts are missing", len(want))
	}
}

func TestHaltAndBound(t *testing.T) {
	m := load(t, "event tick fun loop () = loop () main = loop ()")
	if r := run(t, m, "tick@2", play.Options{Halt: true}); len(r.Steps) != 5 || r.Stopped != nil {
		t.Errorf("halted after %d steps with %v, want 5", len(r.Steps), r.Stopped)
	}
	if r := run(t, m, "", play.Options{MaxSteps: 50}); len(r.Steps) != 50 || r.Stopped == nil {
		t.Errorf("ended after %d steps with %v, want a limit at 50", len(r.Steps), r.Stopped)
	}
}

func TestASeedFixesTheRun(t *testing.T) {
	m, runs := load(t, links), map[string]bool{}
	for seed := range uint64(20) {
		roam := func() string {
			return fmt.Sprint(run(t, m, "", play.Options{Random: rand.New(rand.NewPCG(seed, 0)), Roam: true, MaxSteps: 30}).Cues)
		}
		if runs[roam()] = true; !runs[roam()] {
			t.Errorf("seed %d gives two runs", seed)
		}
	}
	if len(runs) < 10 {
		t.Errorf("20 seeds give only %d runs", len(runs))
	}
}
