package explore_test

import (
	"fmt"
	"os"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/semantics"
)

// benchmark loads a model of models/bench, with more declarations and with consts such as "n=3".
func benchmark(t testing.TB, name, consts, more string) *semantics.Model {
	t.Helper()
	text, err := os.ReadFile("../models/bench/" + name + ".coda")
	if err != nil {
		t.Fatal(err)
	}
	defines := map[string]string{}
	for define := range strings.FieldsSeq(consts) {
		name, value, _ := strings.Cut(define, "=")
		defines[name] = value
	}
	return modeltest.Load(t, string(text)+more, semantics.Options{Defines: defines})
}

// The counts are published, or follow from the model by arithmetic. Between them
// the models need wide keys, sets, promotion to bits, and a second layout.
func TestStateCounts(t *testing.T) {
	for _, c := range []struct {
		model, consts string
		states        int
	}{
		{"two-phase", "n=3", 288},
		{"two-phase", "n=5", 8832},
		{"two-phase", "n=6", 50816},
		{"mesh", "n=5", 1 << 13},
		{"tokens", "n=70", 70 * 69 * 68 / 6},
		{"flags", "n=260 modes=1", 1 + 260 + 260*259/2},
		{"counters", "n=20", 20 * 20 * 20},
		{"gauges", "n=150", 151 * 151},
		{"puzzle", "rows=2 columns=4", 20160 + 7},
		{"handlers", "n=9", 1 << 9},
		{"joins", "n=200", 20},
		{"deep", "n=3000", 3001},
	} {
		r := check(t, benchmark(t, c.model, c.consts, ""), explore.Options{})
		if r.States.Int() != c.states || violated(r) != "" {
			t.Errorf("%s with %s: %d states, want %d; violated: %s", c.model, c.consts, r.States.Int(), c.states, violated(r))
		}
	}
}

// Each model is large enough for all the workers to take part.
func TestWorkersChangeNothing(t *testing.T) {
	for _, c := range []struct {
		model, consts, more, violated string
		opts                          explore.Options
	}{
		{model: "two-phase", consts: "n=6", more: "never done: state(1, committed), state(6, committed) recover to deciding", violated: "recovery done"},
		{model: "two-phase", consts: "n=6", more: "never early: voted(1), voted(2)", opts: explore.Options{MaxStates: 30_000, Only: []string{"early"}}},
		{model: "mesh", consts: "n=6", more: "property home: always eventually {reach(11)} assume fair heal", violated: "home"},
		{model: "gauges", consts: "n=140", more: "never far: level(left, 135), level(right, 139)", violated: "far"},
		{model: "roaming", consts: "n=7 chunks=3", more: "never late: stalled, up(1), up(7)", violated: "late"},
		{model: "roaming", consts: "n=3 chunks=1", more: "never late: stalled", violated: "late", opts: explore.Options{Literal: true}},
	} {
		m := benchmark(t, c.model, c.consts, c.more)
		c.opts.Workers = 1
		alone := check(t, m, c.opts)
		if c.violated != "" && violated(alone) != c.violated {
			t.Errorf("%s: violated: %s, want %s", c.model, violated(alone), c.violated)
		}
		for _, c.opts.Workers = range []int{2, 5} {
			if diff := cmp.Diff(everything(alone), everything(check(t, m, c.opts))); diff != "" {
				t.Errorf("%s with %d workers:\n%s", c.model, c.opts.Workers, diff)
			}
		}
	}
}

func TestLayoutsThatProveTooNarrow(t *testing.T) {
	// Prediction cannot see that the handler tells b(2), which enables an effect on c.
	unforeseen := `context { a. } event e limit 1 on e => let k = 1 + 1 in tell(b(k))
		event f(K) when b(K), not c(K) { tell(c(K)) } reachable seen: c(2)`
	// Goals that no circuit can answer: with both links, the rule would count for ever.
	ungroundable := `context { oneof link(1, 2), link(2, 1). far(1, 0). far(B, N + 1) <- far(A, N), link(A, B). }
		event cut(A) when far(A, 1) { retract(link(_, A)) } reachable alone: not link(_, _)`
	// 63 facts leave no bit for the program, and then an effect fails.
	full := "context { g(1..63). } event e when g(1) { retract(g(_)) } event f when not g(1) { tell(g(1 / 0)) }"
	for text, want := range map[string]string{
		unforeseen: "", ungroundable: "", full: "errors recovery",
	} {
		fast, literal := checkText(t, text, explore.Options{}), checkText(t, text, explore.Options{Literal: true, Queue: 1})
		if diff := cmp.Diff(meaning(literal), meaning(fast)); diff != "" || violated(fast) != want {
			t.Errorf("%s\nviolated: %s\n%s", text, violated(fast), diff)
		}
	}
}

// 47 facts leave the counter a field of 16 bits, which its values outgrow.
func TestAFieldThatOverflowsIsWidened(t *testing.T) {
	m := benchmark(t, "deep", "n=66000", "context { pad(1..47). } event ghost when pad(1), not pad(2) { retract(pad(_)) }")
	if r := check(t, m, explore.Options{}); r.States.Int() != 66001 || violated(r) != "" {
		t.Errorf("%d states; violated: %s", r.States.Int(), violated(r))
	}
}

func TestACycleBeyondTheFirstPrefixIsFound(t *testing.T) {
	m := benchmark(t, "starts", "n=14", `
		event idle when not online, feature(1), feature(14), plain
		assume weakly fair disconnect`)
	r := check(t, m, explore.Options{})
	if r.States.Int() < 1<<16 || violated(r) != "starvation" {
		t.Errorf("%d states; violated: %s", r.States.Int(), violated(r))
	}
}

func TestTwoSearchesOfOneModelAtOnce(t *testing.T) {
	m := benchmark(t, "roaming", "n=5 chunks=2", "context { near(A) <- ap(A), ap(A + 1). } reachable far: using(A), not near(A)")
	var results [3]string
	var group sync.WaitGroup
	for i := range results {
		group.Go(func() {
			if report, err := explore.Check(t.Context(), m, explore.Options{}); err == nil && report.OK() {
				results[i] = fmt.Sprint(report.States(), report.Trace("far").Steps()[0].To())
			}
		})
	}
	group.Wait()
	if results[0] == "" || results[0] != results[1] || results[0] != results[2] {
		t.Errorf("%q", results)
	}
}
