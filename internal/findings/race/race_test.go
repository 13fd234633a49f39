package race_test

import (
	"fmt"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/codacheck/coda/internal/findings/race"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/semantics"
)

const world = `
	context { a. work <- a. work <- c. }
	event lose { retract(a); tell(b) }
	event blink { retract(a) }
	on blink => tell(a)
	event late
	on late => retract(a)
`

// run lets the event come after the application's first test, and then runs until it cannot step.
func run(t *testing.T, program, event string) *result.Trace {
	t.Helper()
	m := core.Open(*modeltest.Load(t, world+program, semantics.Options{}))
	trace := &result.Trace{Loop: result.NoLoop}
	for s := range m.Rules.Initial() {
		trace.Start = s
	}
	for len(trace.Steps) < 200 {
		steps, _, err := m.Rules.Run(t.Context(), trace.End())
		if err != nil {
			t.Fatal(err)
		}
		if len(steps) == 0 {
			break
		}
		trace.Steps = append(trace.Steps, steps[0])
		if a := steps[0].Axiom; a != core.HoldsRule && a != core.WaitRule && a != core.VaApp3 {
			continue
		}
		for _, e := range m.Events {
			if e.Name == event {
				ways, _ := m.Rules.Deliver(t.Context(), trace.End(), core.Instance{Event: e})
				trace.Steps, event = append(trace.Steps, ways[0][:]...), ""
			}
		}
	}
	return trace
}

func TestFind(t *testing.T) {
	for _, c := range []struct {
		name, program, event string
		want                 []string
	}{
		{"then", `main = if holds(a) then tell(x)`, "lose", []string{"a true"}},
		{"else", `main = if holds(b) then () else tell(x)`, "lose", []string{"b false"}},
		{"by a handler", `main = if holds(a) then tell(x)`, "late", []string{"a true"}},
		{"a tell that changes nothing", `main = if not holds(b) then tell(b)`, "lose", []string{"b false"}},
		{"through a let", `main = let ok = holds(a) in (); if ok then tell(x)`, "lose", []string{"a true"}},
		{"through a function", `fun ok () = holds(a) main = if ok () then tell(x)`, "lose", []string{"a true"}},
		{"two tests that never hold together", `main = if holds(a) && holds(b) then tell(x)`, "lose", []string{"a true"}},
		{"wait", `main = wait(a); tell(x)`, "lose", []string{"a true"}},
		{"two waits", `main = wait(a); wait(true); tell(x)`, "lose", []string{"a true"}},
		{"lost wake-up", `main = if not holds(b) then wait(c)`, "lose", []string{"b false"}},
		{"no case", `main = if holds(a) then adapt { <- a. () }`, "lose", []string{"a true"}},
		{"assertion", `main = if holds(a) then assert(holds(a))`, "lose", []string{"a true"}},
		{"an earlier case", `main = adapt { <- b. () <- true. tell(x) }`, "lose", []string{"b false"}},

		{"changed back", `main = if holds(a) then tell(x)`, "blink", nil},
		{"another goal", `main = if holds(not c) then tell(x)`, "lose", nil},
		{"nothing done", `main = (if holds(a) then ()); tell(x)`, "lose", nil},
		{"tested again", `main = if holds(a) then (if holds(a) then () else tell(x))`, "lose", nil},
		{"waited for", `main = if not holds(b) then (wait(b); tell(x))`, "lose", nil},
		{"restarted", `main = adapt { <- a. tell(x) <- true. tell(y) }`, "lose", nil},
		{"polling", `main = wait(work); if holds(a) then () else tell(x)`, "lose", nil},
	} {
		t.Run(c.name, func(t *testing.T) {
			trace := run(t, c.program, c.event)
			var got []string
			for _, r := range race.Find(t.Context(), trace, 0) {
				got = append(got, fmt.Sprint(r.Goal, " ", r.Held))
				if r.Test >= r.Event || r.Event >= r.Use || trace.Steps[r.Event].Event.String() != c.event {
					t.Errorf("%+v does not have %s between its test and its use", r, c.event)
				}
			}
			if diff := cmp.Diff(c.want, got); diff != "" {
				t.Error(diff)
			}
		})
	}
}
