package viability_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/codacheck/coda/cmd/internal/viability"
	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/base/intern"
	"github.com/codacheck/coda/internal/findings/condition"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/semantics"
)

func analyze(t *testing.T, m *semantics.Model, opts explore.Options) *viability.Report {
	t.Helper()
	r, err := viability.Analyze(t.Context(), m, opts)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func futures(r *viability.Report) string {
	var all []string
	for _, v := range r.Document().Variations {
		for _, c := range v.Cases {
			text := c.Goal
			if !*c.Chosen {
				text += " unchosen"
			}
			for _, cause := range c.RestartedBy {
				text += fmt.Sprintf(" %s:%s%d", cause.Kind, cause.Event, cause.Line)
			}
			if *c.Restarted != (len(c.RestartedBy) > 0) {
				text += " without a cause"
			}
			all = append(all, text)
		}
		if *v.CanFail {
			all = append(all, "fails")
		}
	}
	return strings.Join(all, "; ")
}

func TestCauses(t *testing.T) {
	for _, c := range []struct{ name, model, want string }{
		{"not an event that only comes meanwhile", `context { up. }
			event tick { tell(ticked) }
			event down { retract(up) }
			main = adapt { <- up. tell(a); 1  <- ticked. 2 }`, "up event:down3; ticked; fails"},
		{"not an event whose handler puts the fact back", `context { up. }
			event blink { retract(up) }
			on blink => tell(up)
			main = adapt { <- up. tell(a); 1  <- true. 2 }`, "up; true unchosen"},
		{"a handler that forks", `context { up. n(1..2). }
			event e limit 1
			on e => adapt { <- n(N). if N = 2 then retract(up)  <- up. () }
			main = adapt { <- up. tell(a); 1  <- true. 2 }`, "n(N); up unchosen; up event:e2; true"},
		{"an event that restarts the outer case", `context { power. net. }
			event blackout { retract(power); retract(net) }
			event unplug { retract(net) }
			main = adapt { <- power. adapt { <- net. tell(a); 1  <- true. 2 }  <- true. 3 }`,
			"power event:blackout2; true; net event:unplug3; true"},
		{"an undo", `context { power. net. }
			event unplug { retract(net) }
			main = adapt { <- power. adapt {
				<- net. tell(a); 1 undo retract(power)  <- true. 2 }  <- true. 3 }`, "power undo:4; true; net event:unplug2; true"},
		{"the application itself", `context { up. }
			event tick limit 1
			main = adapt { <- up.
				retract(up); 1  <- true. 2 }`, "up application:4; true"},
		{"a parameter", `context { up(a). up(b). }
			event drop(X) when up(X) { retract(up(X)) }
			main = dlet ~x = (tell(used(A)); A) when up(A) in ~x`, "up(A) event:drop2; fails"},
	} {
		for _, literal := range []bool{false, true} {
			r := analyze(t, modeltest.Load(t, c.model, semantics.Options{}), explore.Options{Literal: literal})
			if got := futures(r); got != c.want {
				t.Errorf("%s (literal: %v):\n got %s\nwant %s", c.name, literal, got, c.want)
			}
		}
	}
}

// canFail searches the reference rules from one start.
func canFail(t *testing.T, start *core.State) bool {
	var seen intern.Table[*core.State]
	seen.Add(start)
	for i := 0; i < len(seen.All()); i++ {
		s := seen.All()[i]
		if _, why, _ := s.Model.Rules.Run(t.Context(), s); why == core.Failed && len(s.Queue) == 0 {
			return true
		}
		steps, _ := s.Model.Rules.Next(t.Context(), s, 1)
		for _, step := range steps {
			seen.Add(step.To)
		}
	}
	return false
}

func satisfies(s *core.State, c condition.Condition) bool {
	return c.Negated != slices.ContainsFunc(c.Terms, func(term []condition.Literal) bool {
		return !slices.ContainsFunc(term, func(l condition.Literal) bool { return s.Context.Has(l.Fact) == l.Absent })
	})
}

func TestRandomModelsAgainstTheReference(t *testing.T) {
	mixed, partial := 0, 0
	for seed := range uint64(80) {
		m := modeltest.Load(t, modeltest.Random(seed), semantics.Options{})
		whole := analyze(t, m, explore.Options{Workers: 1, MaxStates: 120})
		if !whole.Complete {
			continue
		}
		literal := analyze(t, m, explore.Options{Workers: 1, Literal: true, Queue: 1})
		if a, b := futures(whole), futures(literal); a != b || strings.Contains(a, "without a cause") {
			t.Errorf("seed %d:\nreduced %s\nliteral %s", seed, a, b)
		}
		cut := analyze(t, m, explore.Options{Workers: 1, MaxStates: max(whole.States.Int()*2/3, 1)})
		for s := range whole.Model.Rules.Initial() {
			fails := canFail(t, s)
			if satisfies(s, whole.Safe.When) == fails || satisfies(s, whole.Unsafe.When) != fails {
				t.Errorf("seed %d: %s is not exactly where it is safe", seed, whole.Safe.When)
			}
			if satisfies(s, cut.Safe.When) && fails || satisfies(s, cut.Unsafe.When) && !fails {
				t.Errorf("seed %d: a cut-off search claims too much", seed)
			}
		}
		mixed += min(whole.Safe.Count.Int(), whole.Unsafe.Count.Int(), 1)
		if !cut.Complete {
			partial += min(cut.Safe.Count.Add(cut.Unsafe.Count).Int(), 1)
		}
	}
	if mixed < 3 || partial < 3 {
		t.Errorf("only %d models had both kinds of start, and %d cut-off searches knew anything", mixed, partial)
	}
}

func TestManyStarts(t *testing.T) {
	r := analyze(t, modeltest.Load(t, `context { maybe s(1..16). }
		main = adapt { <- s(1), s(2). 1  <- not s(16). 2 }`, semantics.Options{}), explore.Options{})
	if got := fmt.Sprint(r.Safe.Count, r.Starts, r.Safe.When); got != "40,960 65,536 not s(16) or (s(1) and s(2))" {
		t.Errorf("got %s", got)
	}
}

func TestMissingStartsLeaveNoCondition(t *testing.T) {
	r := analyze(t, modeltest.Load(t, `context { maybe s(1..8). } main = adapt { <- not s(1). 1 }`, semantics.Options{}), explore.Options{MaxStates: 20})
	if doc := r.Document(); doc.AllStarts || doc.Safe.When != nil || doc.Variations[0].Viable != nil {
		t.Errorf("claims too much: %+v", doc)
	}
}
