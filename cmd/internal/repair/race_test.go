package repair_test

import (
	"strings"
	"testing"

	"github.com/codacheck/coda/cmd/internal/repair"
	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/semantics"
)

// offered returns the model as each repair of a property's first finding leaves it.
func offered(t *testing.T, model, property string) string {
	report, _ := suggest(t, model, explore.Options{Workers: 1, Only: []string{property}})
	var all strings.Builder
	for _, r := range report.Property(property).Findings[0].Repairs {
		all.WriteString(edited(t, model, r.Edits) + "\n----\n")
	}
	return strings.Join(strings.Fields(all.String()), " ")
}

func wantParts(t *testing.T, got string, parts []string) {
	t.Helper()
	for _, part := range parts {
		if part, absent := strings.CutPrefix(part, "!"); strings.Contains(got, part) == absent {
			t.Errorf("%q (absent: %v) in:\n%s", part, absent, strings.ReplaceAll(got, "---- ", "\n"))
		}
	}
}

func TestRaces(t *testing.T) {
	const taken = `context { free. } event take when free, not mine { retract(free) } never p: mine, not free
`
	for _, c := range []struct {
		name, property, model string
		parts                 []string
	}{
		{"check and use", "p", taken + `main = if holds(free) then tell(mine)`,
			[]string{"then atomic { for free { tell(mine) } }", "!if holds(free) then (tell"}},
		{"a test that did not hold", "p", taken + `main = if holds(not free) then () else (tell(a); tell(mine))`,
			[]string{"else (atomic { for free { tell(a); tell(mine) } })"}},
		{"a helper that tests", "p", taken + `fun ok () = holds(free) main = if ok () then tell(mine); 1`,
			[]string{"then atomic { for free { tell(mine) } }; 1"}},
		{"a wait", "p", taken + `main = wait(free); tell(mine); 1`, []string{"wait(free); atomic { for free { tell(mine) } }; 1"}},
		{"arguments and conditions", "p", taken + `fun grab x n = if n > 0 && not holds(old(X, x)) then tell(mine) else tell(old(n, x))
main = let k = 2 in if holds(free) then grab "a" (k - 1)`,
			[]string{`for (k - 1) > 0, not (old(X, "a")) { tell(mine) }; for not ((k - 1) > 0, not (old(X, "a"))) { tell(old((k - 1), "a")) }`}},
		{"a condition on what the block has written", "p", taken + `fun grab () = tell(a); if holds(a) then tell(mine) main = if holds(free) then grab ()`,
			[]string{"!for a {"}},
		{"two races", "p", taken + `context { maybe b. } main = if holds(b) then (if holds(free) then tell(mine)) else if holds(free) then (tell(c); tell(mine))`,
			[]string{"then atomic { for free { tell(mine) } }) else if holds(free) then (atomic { for free { tell(c); tell(mine) } })"}},
		{"a test again is enough", "p", `context { free. } event take priority 0 when free, not mine { retract(free) }
event ack priority 0 when not acked { tell(acked) } main = if holds(free) then (wait(acked); tell(mine)) never p: mine, not free`,
			[]string{"wait(acked); (if holds(free) then (tell(mine)))"}},
		{"a wait that comes too late", "recovery", `event done limit 1 when not ready { tell(ready); tell(pulse) } event fade when pulse { retract(pulse) }
main = if not holds(ready) then wait(pulse) recover to finished`, []string{"wait(not (not pulse, not ready))"}},
		{"a value that is missing", "p", `context { mode(a). } main = retract(mode(_)); tell(mode(b)) never p: not mode(_)`, []string{"main = set(mode(b)) never"}},
		{"changes that belong together", "p", `fun two () = tell(b) main = tell(a); two (); 1 never p: a, not b`, []string{"main = atomic { tell(a); tell(b) }; 1"}},
	} {
		t.Run(c.name, func(t *testing.T) { wantParts(t, offered(t, c.model, c.property), c.parts) })
	}
}

func TestWhatTheProgramWaitsForGoesOn(t *testing.T) {
	for _, c := range []struct {
		name, property, model string
		parts                 []string
	}{
		{"an event", "p", `context { n(0). work <- job. } event submit when not job { tell(job) }
fun loop () = wait(work); atomic { retract(job); for n(N), N < 2 { set(n(N + 1)) } }; loop () main = loop () recover to true never p: n(2)`, []string{"!limit"}},
		{"but not its opposite", "starvation", flapping + `main = wait(up); tell(x)`, []string{"event down limit 1", "!event back limit", "!assume calm"}},
		{"a timer", "p", `context { n(0). } event arm when not timer on arm => tell(timer)
event ring when timer, n(N), N < 2 { retract(timer); set(n(N + 1)) } never p: n(2)`, []string{"event arm limit 1", "!ring limit"}},
		{"a starting fact", "p", `context { maybe go. } event e limit 1 { retract(go) } main = wait(go); tell(bad) recover to true never p: bad`, []string{"!context { }", "!go <- false"}},
	} {
		t.Run(c.name, func(t *testing.T) { wantParts(t, offered(t, c.model, c.property), c.parts) })
	}
}

func TestRepairsAreCheckedByTheEngineThatDecided(t *testing.T) {
	const model = `context { maybe bit(1..60). free. } event take when free, not mine { retract(free) }
main = if holds(free, bit(9)) then tell(mine) never p: mine, not free`
	report := check(t, model, explore.Options{Engine: result.Symbolic})
	repair.Suggest(t.Context(), report, semantics.Options{}, explore.Options{})
	if f := report.Property("p").Findings[0]; len(f.Repairs) == 0 || !strings.Contains(f.Repairs[0].Summary, "atomic") {
		t.Errorf("got %v and %q", f.Repairs, f.NoRepair)
	}
}
