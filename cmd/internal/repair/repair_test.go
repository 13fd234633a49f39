package repair_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/codacheck/coda/cmd/internal/repair"
	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/semantics"
)

func check(t *testing.T, text string, opts explore.Options) *result.Report {
	t.Helper()
	report, err := explore.Check(t.Context(), modeltest.Load(t, text, semantics.Options{}), opts)
	if err != nil {
		t.Fatal(err)
	}
	return core.Open(*report)
}

// edited makes the edits as a person would, by line and column.
func edited(t *testing.T, text string, edits []result.Edit) string {
	t.Helper()
	edits = slices.Clone(edits)
	slices.SortFunc(edits, func(a, b result.Edit) int { return (b.Pos.Line-a.Pos.Line)<<20 + b.Pos.Column - a.Pos.Column })
	for _, e := range edits {
		lines := strings.SplitAfter(text, "\n")
		head := strings.Join(lines[:e.Pos.Line-1], "") + string([]rune(lines[e.Pos.Line-1])[:e.Pos.Column-1])
		tail, ok := strings.CutPrefix(text[len(head):], e.Old)
		if !ok {
			t.Fatalf("%q is not at %s", e.Old, e.Pos)
		}
		text = head + e.New + tail
	}
	return text
}

// suggest returns the report with its repairs, after checking the model again with each.
func suggest(t *testing.T, text string, opts explore.Options) (report *result.Report, repairs int) {
	t.Helper()
	report = check(t, text, opts)
	repair.Suggest(t.Context(), report, semantics.Options{}, opts)
	whole := check(t, text, explore.Options{Workers: 1})
	for _, p := range report.Properties {
		for _, f := range p.Findings {
			if answered := f.Repairs != nil || f.NoRepair != ""; answered != (p.Verdict == result.Violated) {
				t.Errorf("%s %s, but has the repairs %v and says %q", p.Name, p.Verdict, f.Repairs, f.NoRepair)
			}
			for _, r := range f.Repairs {
				repairs++
				changed := edited(t, text, r.Edits)
				after := check(t, changed, explore.Options{Workers: 1})
				for i, now := range after.Properties {
					was := whole.Properties[i]
					if now.Verdict != result.Holds && was.Verdict == result.Holds ||
						now.Verdict == result.Violated && len(now.Findings) > len(was.Findings) ||
						now.Name == p.Name && len(now.Findings) >= len(was.Findings) {
						t.Errorf("after %q, %s is %s:\n%s", r.Summary, now.Name, now.Verdict, changed)
					}
				}
				if strings.Contains(fmt.Sprint(after.Warnings), "no run") && !strings.Contains(fmt.Sprint(whole.Warnings), "no run") {
					t.Errorf("%q leaves no run", r.Summary)
				}
			}
		}
	}
	return report, repairs
}

const flapping = `context { up. }
event down when up { retract(up) }
event back when not up { tell(up) }
`

func TestKinds(t *testing.T) {
	for _, c := range []struct {
		name, property, model string
		program, world        []string // parts of changed models; after a "!", of none
	}{
		{"a missing case and a starting fact", "adaptation", `context { phone. maybe near. }
event lost when phone { retract(phone) }
on lost => if holds(near) then tell(wifi)
main = adapt {
  ← wifi. tell(web)
  ← phone. () % by text
}
reachable r: web`, []string{"% by text\n  ← not wifi, not phone. ()\n}", "!priority 0"}, []string{"{ phone. near. }"}},
		{"a value for the caller", "adaptation", `context { maybe n(1..2). } main = 1 + adapt { <- n(N). 5 }`,
			[]string{"<- not n(_). 5 }"}, []string{"n(1). maybe n(1..2)."}},
		{"literals that fail only together", "adaptation", `context { oneof n(1), n(2), n(3). } main = adapt { <- n(N), N > 1. N }`,
			[]string{"<- true. ()"}, []string{"oneof n(2), n(3)."}},
		{"a default", "adaptation", `context { maybe a. } main = dlet ~x = 1 when a in ~x + 1`,
			[]string{"dlet ~x = 1 when true in dlet"}, nil},
		{"a wait", "adaptation", `event on limit 1 { tell(up) } main = adapt { <- up. 1 }`, []string{"main = wait(up); adapt"}, nil},
		{"a wait in brackets", "adaptation", `event on limit 1 { tell(up) } main = if false then adapt { <- up. 1 } else 1 + adapt { <- up. 1 }`,
			[]string{"1 + (wait(up); adapt { <- up. 1 })"}, nil},
		{"a case that waits, where a wait before it can be overtaken", "adaptation", flapping + `assume calm main = adapt { <- up. 1 }`,
			[]string{"<- not up. wait(false)", "!wait(up)"}, nil},
		{"an undo", "twice", `context { a. } event e when a { retract(a) }
main = adapt { <- a. tell(paid(1)); 1  <- true. tell(paid(2)); 2 }
never twice: paid(1), paid(2)`, []string{"1 undo retract(paid(1))"}, nil},
		{"two events that each starve", "starvation", `context { k(1). } event a(X) when k(X) event b priority 2 main = tell(x)`,
			[]string{"event a(X) priority 0 when k(X) event b priority 0 "}, []string{"a(X) limit 1 when k(X) event b limit 1 priority 2", "\nassume calm\n", "assume weakly fair app"}},
		{"strong fairness, where weak is not enough", "p", flapping + `event go when up { tell(gone) } assume fair back property p: eventually {gone}`,
			nil, []string{"assume fair go", "!assume weakly fair go", "!assume calm"}},
		{"a lower limit", "p", `context { n(0). } event up limit 5 when n(N) { retract(n(N)); tell(n(N + 1)) } never p: n(3)`,
			nil, []string{"up limit 2 when"}},
		{"not one that a reachable needs", "p", `context { n(0). } event up limit 5 when n(N) { retract(n(N)); tell(n(N + 1)) }
never p: n(3) reachable r: n(4)`, nil, []string{"!limit"}},
		{"a case for too few", "adaptation", `context { maybe v(1..2). } main = adapt { <- count(v(_)) >= 2. 1 }`, []string{"<- count(v(_)) < 2. ()"}, nil},
		{"a case for no minimum", "adaptation", `context { maybe v(1). } main = adapt { <- M = min(X : v(X)). M }`, []string{"<- not (M = min(X : v(X))). ()"}, nil},
		{"a case for not all", "adaptation", `context { k(1..2). for k(X): maybe v(X). } main = adapt { <- not (k(X), not v(X)). 1 }`,
			[]string{"<- k(X), not v(X). ()"}, nil},
		{"one of the starts of a for", "adaptation", `context { k(1..2). for k(X): maybe v(X). } main = adapt { <- v(2). 1 }`,
			nil, []string{"v(2). for k(X): maybe v(X)."}},
		{"a set", "gap", `context { mode(a). } event peek limit 1 { for not mode(_) { tell(seen) } } main = retract(mode(_)); tell(mode(b)) never gap: seen`,
			[]string{"main = set(mode(b)) never"}, nil},
		{"a block", "half", `main = tell(a); tell(b); 1 never half: a, not b`, []string{"main = atomic { tell(a); tell(b) }; 1"}, nil},
		{"the undo of a set", "p", `context { a. mode(idle). } event e when a { retract(a) }
main = adapt { <- a. set(mode(busy)); 1  <- true. tell(gave_up); 2 }
never p: gave_up, mode(busy)`, []string{"1 undo set(mode(idle))"}, nil},
		{"a limit beside the built-in events", "p", `import "std/time"
event motion { tell(light); set(timer(lamp, 2)) } on timeout(lamp) => retract(light) property p: {light} leadsto {not light}`,
			nil, []string{"event motion limit 1"}},
		{"a fact ruled out", "handlers", `context { maybe jam. } event e limit 1 fun spin () = if holds(jam) then spin () on e => spin ()`,
			nil, []string{"jam <- false."}},
	} {
		t.Run(c.name, func(t *testing.T) {
			report, _ := suggest(t, c.model, explore.Options{Workers: 1, Only: []string{c.property}})
			changed := map[bool]string{}
			for _, r := range report.Property(c.property).Findings[0].Repairs {
				changed[r.World] += edited(t, c.model, r.Edits) + "\n----\n"
			}
			for world, parts := range map[bool][]string{false: c.program, true: c.world} {
				for _, part := range parts {
					if part, absent := strings.CutPrefix(part, "!"); strings.Contains(changed[world], part) == absent {
						t.Errorf("%q (absent: %v) in:\n%s", part, absent, changed[world])
					}
				}
			}
		})
	}
}

func TestRandomModels(t *testing.T) {
	total := 0
	for seed := range uint64(30) {
		if text := modeltest.Random(seed); check(t, text, explore.Options{Workers: 1, MaxStates: 100}).Complete {
			_, repairs := suggest(t, text, explore.Options{Workers: 1})
			total += repairs
		}
	}
	if total < 20 {
		t.Errorf("only %d repairs were checked", total)
	}
}

func TestNothingIsClaimedWithoutACheck(t *testing.T) {
	report := check(t, `context { maybe a. } main = adapt { <- a. 1 }`, explore.Options{})
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	repair.Suggest(ctx, report, semantics.Options{}, explore.Options{})
	if f := report.Property(core.Adaptation).Findings[0]; f.Repairs != nil || !strings.Contains(f.NoRepair, "limit") {
		t.Errorf("got %v and %q", f.Repairs, f.NoRepair)
	}
}
