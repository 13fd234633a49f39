package replay

import (
	"context"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/codacheck/coda/cmd/internal/logs"
	"github.com/codacheck/coda/cmd/internal/play"
	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/bfs"
	"github.com/codacheck/coda/internal/base/intern"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/walk"
	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/semantics"
)

func modelOf(t *testing.T, text string) *core.Model {
	return core.Open(*modeltest.Load(t, text, semantics.Options{}))
}

func historyOf(t *testing.T, m *core.Model, text string, partial bool) history {
	log, err := logs.New(t.Context(), logs.FromBytes("log", []byte(text)), m, logs.Options{})
	if err != nil {
		t.Fatal(err)
	}
	r := &logReader{stride: newStride(t.Context(), m), log: log, model: m, known: map[logs.Statement]*observation{}}
	if _, err := r.validate(); err != nil {
		t.Fatal(err)
	}
	return r.history(partial)
}

func monitorOf(m *core.Model, opts result.Options) *monitor {
	return &monitor{m, func(ctx context.Context) (*core.Model, error) { return play.Reload(ctx, m, semantics.Options{}, nil) }, opts}
}

func (d decision) String() string {
	if d.mismatch != nil {
		return fmt.Sprint("refused at ", d.mismatch.Line)
	}
	return fmt.Sprint(d.unlogged, " unlogged, fewest ", d.fewest)
}

// exhaustive decides a history on pairs of a state and a place in the log, one rule at a time.
func exhaustive(t *testing.T, h history, most int) (verdict string, known bool) {
	var entries []entry
	for e, err := range h.entries {
		if err != nil {
			t.Fatal(err)
		}
		entries = append(entries, e)
	}
	var states intern.Table[*core.State]
	var q bfs.Queue[bool]
	places, furthest := len(entries)+1, 0
	node := func(s *core.State, n int) int { id, _ := states.Add(s); return int(id)*places + n }
	for s := range h.starts {
		q.Start(node(s, 0))
	}
	for at, costly := range q.VisitByCost(t.Context()) {
		s, n := states.At(uint32(at/places)), at%places
		if furthest = max(furthest, n); n == len(entries) {
			paid := slices.DeleteFunc(q.Path(at), func(unlogged bool) bool { return !unlogged })
			return fmt.Sprint(len(paid), " unlogged, fewest true"), true
		} else if q.Len() > most {
			return "", false
		}
		all, _ := walk.All(t.Context(), s)
		for _, tr := range all {
			event := tr.Last().Rule == core.Eman
			if event == costly && (!event || h.unlogged != nil) {
				q.Reach(node(tr.To(), n), event)
			}
			if !costly && event && entries[n].event != nil && entries[n].event.Equal(tr.Last().Event) {
				q.Reach(node(tr.To(), n+1), false)
			}
		}
		if !costly && entries[n].holds != nil {
			if holds, _ := entries[n].holds(s); holds {
				q.Reach(node(s, n+1), false)
			}
		}
	}
	return fmt.Sprint("refused at ", entries[furthest].line), true
}

// randomLog has some of the events and facts of a run, and may have two lines swapped.
func randomLog(t *testing.T, m *core.Model, random *rand.Rand) string {
	start, _ := play.Start{}.Pick(m, random)
	run := play.Play(t.Context(), start, play.Options{Random: random, Roam: true, MaxSteps: 60})
	lines := []string{"{true}"}
	for _, step := range run.Steps {
		if step.Rule == core.Eman && random.IntN(3) == 0 {
			lines = append(lines, step.Event.String())
		} else if changed := step.To.Context.Diff(datalog.Context{}); step.To.Stable() && len(changed) > 0 && random.IntN(8) == 0 {
			slices.SortFunc(changed, (*datalog.Fact).Compare)
			f := changed[random.IntN(len(changed))]
			lines = append(lines, "{"+map[bool]string{false: "not "}[step.To.Context.Has(f) == (random.IntN(8) > 0)]+f.String()+"}")
		}
	}
	return strings.Join(lines, "\n")
}

func TestBeamsAndEnginesAgreeWithAnExhaustiveSearch(t *testing.T) {
	const most = 4000
	seen := map[string]int{}
	for seed := range uint64(120) {
		text := modeltest.Random(seed)
		m, partial := modelOf(t, text), seed%4 > 0
		log := randomLog(t, m, rand.New(rand.NewPCG(seed, 1)))
		h := historyOf(t, m, log, partial)
		want, known := exhaustive(t, h, most)
		if !known {
			continue
		}
		check := func(how string, d decision) {
			if d.String() != want {
				t.Fatalf("seed %d, %s: got %v, want %s\n%s\n%s", seed, how, d, want, text, log)
			}
			seen[how+" "+strings.Fields(want)[0]]++
			if d.run != nil {
				checkRun(t, m, d)
			}
		}
		if d, err := decide(t.Context(), h, most, nil); err == nil && (d.fewest || d.run == nil) {
			check("beams", d)
		}
		var d decision
		f := newFollower(t.Context(), h)
		if monitorOf(m, result.Options{MaxStates: most}).decide(&d, f, &pass{fitted: -1}, most) {
			check("engines", d)
		}
	}
	for _, kind := range []string{"beams refused", "beams 0", "beams 1", "beams 2", "engines refused", "engines 0", "engines 1"} {
		if seen[kind] < 2 {
			t.Errorf("too few cases of %q in %v", kind, seen)
		}
	}
}

// checkRun wants a run of the rules, with as many unlogged events as were claimed.
func checkRun(t *testing.T, m *core.Model, d decision) *Explanation {
	x, err := explain(t.Context(), m, d, 1000)
	if err != nil {
		t.Fatal(err)
	}
	if len(x.Inserted) != min(d.unlogged, mostInserted) || !x.before && m.Rules.Start(x.excerpt.Start.Context) == nil {
		t.Fatalf("%d unlogged events were claimed, and the run has %v", d.unlogged, x.Inserted)
	}
	for i, step := range x.excerpt.Steps {
		next, _ := m.Rules.Next(t.Context(), x.excerpt.At(i), 1)
		if !slices.ContainsFunc(next, func(s core.Step) bool { return s.To.Equal(step.To) }) {
			t.Fatalf("step %d is not one of the rules", i)
		}
	}
	return x
}

const lamp = `
context { maybe fused. }
event up when not lit { tell(lit) }
event down when lit { retract(lit) }
event blow when fused, lit { tell(smoke) }
event air when smoke { retract(smoke) }
never fire: smoke`

func TestALateLineDecidesTheStartOfALongRun(t *testing.T) {
	m := modelOf(t, lamp)
	cycles := strings.Repeat("up\n{not lit}\n", 3*segmentLength)
	d, err := decide(t.Context(), historyOf(t, m, cycles+"blow\n{not lit}\n"+cycles, true), 0, nil)
	if want := fmt.Sprint(6*segmentLength+2, " unlogged, fewest true"); err != nil || d.String() != want {
		t.Fatalf("got %v and %v, want %s", d, err, want)
	}
	x := checkRun(t, m, d)
	if want := []Violation{{Name: "fire", Line: 6*segmentLength + 1}}; !slices.Equal(x.Violated, want) || !x.before || !x.more {
		t.Errorf("got %+v", x.Violated)
	}
	if !slices.Contains(x.excerpt.Events(), "blow") {
		t.Error("the excerpt lacks the violation")
	}
}

func TestMemoryDoesNotGrowWithALog(t *testing.T) {
	// No state comes twice, so nothing that is remembered is of any use.
	m := modelOf(t, `event tick limit 1000000`)
	h := historyOf(t, m, strings.Repeat("tick\n", 120_000), false)
	heap := func() uint64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return stats.HeapAlloc
	}
	entries, before, peak := h.entries, heap(), uint64(0)
	h.entries = func(yield func(entry, error) bool) {
		for e, err := range entries {
			if e.line%10_000 == 0 {
				peak = max(peak, heap())
			}
			if !yield(e, err) {
				return
			}
		}
	}
	if d, err := decide(t.Context(), h, 0, nil); err != nil || d.run == nil || peak > before+2*leastRoom {
		t.Errorf("got %v and %v, with a heap of %d bytes after %d", d, err, peak, before)
	}
}

func TestStartsAreNotGoneThrough(t *testing.T) {
	m := modelOf(t, `
		context { maybe bit(1..200). half <- not (X in 1..100, not bit(X)). }
		event clear(X) when bit(X) { retract(bit(X)) }
		event raise(X) when X in 1..200, not bit(X) { tell(bit(X)) }
		event tick`)
	var long strings.Builder
	for x := range 200 {
		fmt.Fprintf(&long, "tick\ntick\n%s(%d)\n", []string{"clear", "raise"}[x%2], x+1)
	}
	for log, want := range map[string]string{
		long.String():                      "0 unlogged, fewest true",
		"tick\n{half, not bit(150)}":       "0 unlogged, fewest true",
		"clear(7)\n{bit(150)}\n{half}":     "refused at 3",
		"{half}\nclear(150)\nraise(100)\n": "refused at 3",
	} {
		if d, err := decide(t.Context(), historyOf(t, m, log, false), 1000, monitorOf(m, result.Options{Engine: result.Symbolic})); err != nil || d.String() != want {
			t.Errorf("%.40q: got %v and %v, want %s", log, d, err, want)
		}
	}
}
