package explicit_test

import (
	"context"
	"flag"
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/codacheck/coda/internal/base/bfs"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit"
	"github.com/codacheck/coda/internal/search/explicit/space"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/semantics"
)

var (
	firstSeed = flag.Uint64("first", 0, "the first seed of the random models")
	seeds     = flag.Uint64("models", 40, "how many random models to try")
)

// lowered are thresholds under which a small model takes the paths of a large one.
var lowered = map[string]func(*space.Thresholds){
	"circuits": func(t *space.Thresholds) {
		t.TidyStates, t.BlockStates, t.ParallelCandidates, t.FirstPrefix, t.RecoveryStretch = 0, space.Batch, 0, space.Batch, 1
		t.GroundingWork, t.GroundingBias, t.HandlerFuel, t.Remembered, t.ControlBits = 0, 500, 0, 4, 1
		t.LinearSteps = 0
		remember(t)
	},
	"linear": func(t *space.Thresholds) {
		t.TidyStates, t.GroundingWork, t.GroundingBias, t.CircuitCosts = 0, 0, 500, 0
		t.WordBits = 5
		remember(t)
	},
	"trees": func(t *space.Thresholds) {
		t.TidyStates, t.FewBits, t.MostSlots, t.SetsPerSlot, t.FirstReview, t.ExactRange = 0, 2, 4, 2, 16, 1
		t.SliceSteps, t.MostListed = 5, 1
		remember(t)
	},
	"lists": func(t *space.Thresholds) {
		compile(t, 1)
		listed(t)
	},
	"joins": func(t *space.Thresholds) {
		t.TidyStates, t.BlockStates, t.ParallelCandidates, t.GroundingWork, t.ExactRange = 0, space.Batch, 0, 1<<60, 2
		t.TuningWork, t.ManySolutions = 1<<60, 1
	},
	"routines": func(t *space.Thresholds) {
		t.TidyStates, t.NarrowNodes, t.HandlerFuel, t.GroundingWork, t.GroundingBias, t.Remembered = 0, 0, 0, 0, 500, 64
		remember(t)
	},
	"some routines": func(t *space.Thresholds) { t.TidyStates, t.NarrowNodes, t.StatesPerPoint, t.TuningWork = 0, 3, 4, 0 },
	"some boxes": func(t *space.Thresholds) {
		t.TidyStates, t.NarrowNodes, t.StatesPerPoint, t.TuningWork, t.BoxPoints = 0, 3, 2, 0, 0
	},
	"compiled": func(t *space.Thresholds) {
		compile(t, 0)
		t.WordBits, t.NativeResults = 9, 8
	},
	"unrolled": func(t *space.Thresholds) { compile(t, 2) },
	"compiled steps": func(t *space.Thresholds) {
		compile(t, 1)
		t.NarrowNodes, t.NativeResults, t.ControlBits, t.BoxPoints = 0, 16, 1, 8
	},
	"short words": func(t *space.Thresholds) {
		t.TidyStates, t.GroundingWork, t.GroundingBias, t.WordBits = 0, 0, 4, 3
		t.AuditWork, t.AuditShare, t.CompilingShare, t.NativeWork, t.NativeSize = 1e4, 4, 0, 400, 100
		remember(t)
	},
	"memos": func(t *space.Thresholds) {
		t.TidyStates, t.GroundingWork, t.MemoWords, t.MostSlots = 0, 1<<60, 200, 6
		remember(t)
	},
}

func remember(t *space.Thresholds) { t.TuningWork, t.MemberCalls, t.MemoWork = 0, 1, 0 }

func listed(t *space.Thresholds) {
	t.FewBits, t.MostListed, t.ListPercent, t.FirstReview, t.ExactRange = 0, 5, 1<<20, 16, 2
}

func interpret(t *space.Thresholds) { t.AuditWork = 1 << 60 }

// compile has all compiled at once, and used wherever it can be.
func compile(t *space.Thresholds, effort int) {
	t.TidyStates, t.TuningWork, t.GroundingWork, t.MemoWork = 0, 0, 1<<60, 1<<40
	t.AuditWork, t.AuditShare, t.CompilingShare, t.CompilingBias, t.MostEffort = 0, 2, 0, 1<<20, effort
}

func load(t testing.TB, text string) *core.Model {
	t.Helper()
	return core.Open(*modeltest.Load(t, text, semantics.Options{}))
}

// check decides all the properties, or only some. It returns the work too.
func check(ctx context.Context, t testing.TB, m *core.Model, opts result.Options, only ...string) (r *result.Report, work int64) {
	t.Helper()
	r = &result.Report{}
	r.Model = m
	for _, name := range core.BuiltIn() {
		r.Properties = append(r.Properties, &result.Property{Name: name})
	}
	for _, p := range m.Properties {
		r.Properties = append(r.Properties, &result.Property{Name: p.Name, Declared: p})
	}
	for _, p := range r.Properties {
		if p.Verdict = result.Unknown; only != nil && !slices.Contains(only, p.Name) {
			p.Verdict = result.Skipped
		}
	}
	if err := explicit.Check(ctx, r, opts, func(more int64) error { work += more; return nil }); err != nil {
		t.Fatalf("%v\n%s", err, m.Sources["model.coda"])
	}
	return r, work
}

// meaning is what no threshold may change.
func meaning(r *result.Report) []string {
	lines := []string{fmt.Sprint(r.States, r.Transitions, r.Complete, r.StopsDead, len(r.Coverage.Chosen), len(r.Coverage.Enabled))}
	return append(lines, verdicts(r)...)
}

func verdicts(r *result.Report) (lines []string) {
	for _, p := range r.Properties {
		line := p.Name + " " + string(p.Verdict)
		if len(p.Findings) > 0 && p.Findings[0].Loop == result.NoLoop && p.Name != core.Handlers {
			line += fmt.Sprint(" after ", len(p.Findings[0].Events()))
		}
		lines = append(lines, line)
	}
	return lines
}

// stories is what the number of workers must not change either.
func stories(r *result.Report, work int64) []string {
	lines := append(meaning(r), fmt.Sprint(work))
	for _, p := range r.Properties {
		for _, f := range p.Findings {
			for _, step := range f.Steps {
				lines = append(lines, fmt.Sprint(p.Name, step.Rule, step.Axiom, step.Event, step.Values))
			}
		}
	}
	return lines
}

// contexts returns those of the stable states, or nil if there are too many.
func contexts(ctx context.Context, t *testing.T, m *core.Model, opts result.Options) []string {
	t.Helper()
	g, err := explicit.Explore(ctx, m, opts, nil)
	if err != nil {
		t.Fatal(err)
	}
	if !g.Complete {
		return nil
	}
	found := map[string]bool{}
	for id := range int64(g.Len()) {
		if s := g.State(id); s.Stable() && len(s.Queue) == 0 {
			found[fmt.Sprint(m.Datalog.Facts(s.Context), s.Counts)] = true
		}
	}
	return slices.Sorted(maps.Keys(found))
}

// agree holds a model's search under each of the thresholds against the usual one. It returns that, unless it is too large.
func agree(t *testing.T, m *core.Model, most int) *result.Report {
	t.Helper()
	usual, _ := check(t.Context(), t, m, result.Options{Workers: 1, MaxStates: most})
	if !usual.Complete {
		return nil
	}
	for name, lower := range lowered {
		ctx := space.WithThresholds(t.Context(), lower)
		alone, work := check(ctx, t, m, result.Options{Workers: 1, MaxStates: most})
		if diff := cmp.Diff(meaning(usual), meaning(alone)); diff != "" {
			t.Fatalf("usual thresholds and %s:\n%s\n%s", name, diff, m.Sources["model.coda"])
		}
		if usual.States.Int() > 4*space.Batch {
			if diff := cmp.Diff(stories(alone, work), stories(check(ctx, t, m, result.Options{Workers: 3, MaxStates: most}))); diff != "" {
				t.Fatalf("one worker and three, with %s:\n%s\n%s", name, diff, m.Sources["model.coda"])
			}
		}
	}
	return usual
}

// followsTheRules holds a complete report, and the contexts under each of the thresholds, against the literal rules.
// It returns false if the model is too large for those.
func followsTheRules(t *testing.T, m *core.Model, fast *result.Report) bool {
	t.Helper()
	if fast.Transitions.Int() > 2500 {
		return false
	}
	opts, text := result.Options{Literal: true, Queue: 1, Workers: 1, MaxStates: 20_000}, m.Sources["model.coda"]
	want := contexts(t.Context(), t, m, opts)
	if want == nil {
		return false
	}
	literal, _ := check(t.Context(), t, m, opts, "bad", "some", core.Errors, core.Adaptation)
	for i, line := range verdicts(literal) {
		if literal.Properties[i].Verdict != result.Skipped && line != verdicts(fast)[i] {
			t.Fatalf("%s, but by the rules %s\n%s", verdicts(fast)[i], line, text)
		}
	}
	for name, lower := range lowered {
		got := contexts(space.WithThresholds(t.Context(), lower), t, m, result.Options{Workers: 1})
		if diff := cmp.Diff(want, got); diff != "" {
			t.Fatalf("the rules and %s:\n%s\n%s", name, diff, text)
		}
	}
	return true
}

func TestPredicatesThatAreAlmostFunctions(t *testing.T) {
	t.Parallel()
	compared := 0
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		m := load(t, modeltest.Numbers(seed))
		if fast := agree(t, m, 1500); fast != nil && followsTheRules(t, m, fast) {
			compared++
		}
	}
	if compared < int(*seeds)/2 {
		t.Errorf("only %d models were held against the rules", compared)
	}
}

// Package explore holds these models against the rules.
func TestThresholdsChangeNothing(t *testing.T) {
	t.Parallel()
	compared := 0
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		m := modeltest.Load(t, modeltest.Random(seed), semantics.Options{Printed: seed%3 == 0})
		if agree(t, core.Open(*m), 1000) != nil {
			compared++
		}
	}
	if compared < int(*seeds)/2 {
		t.Errorf("only %d models were small enough", compared)
	}
}

// layered fails unless a graph has the end of each of its edges, and its states are in the order of their fewest events.
func layered(ctx context.Context, t *testing.T, m *core.Model) {
	t.Helper()
	g, err := explicit.Explore(ctx, m, result.Options{Workers: 1}, nil)
	if err != nil {
		t.Fatal(err)
	}
	var q bfs.Queue[bool]
	for id := range int64(g.Len()) {
		if g.Marks(id)&result.Cut != 0 {
			t.Fatalf("state %d has a successor that was never found\n%s", id, m.Sources["model.coda"])
		} else if g.Marks(id)&result.Initial != 0 {
			q.Start(int(id))
		}
	}
	for from, costly := range q.VisitByCost(ctx) {
		for line := range g.Out(int64(from)) {
			if (line.Label.Rule == core.Eman) == costly {
				q.Reach(int(line.To), costly)
			}
		}
	}
	before := 0
	for id := range g.Len() {
		events := len(slices.DeleteFunc(q.Path(id), func(event bool) bool { return !event }))
		if events < before {
			t.Fatalf("state %d needs %d events, and is found after one that needs %d\n%s", id, events, before, m.Sources["model.coda"])
		}
		before = events
	}
}

func TestEventsThatAlmostCommute(t *testing.T) {
	t.Parallel()
	large := 0
	for seed := *firstSeed; seed < *firstSeed+3**seeds; seed++ {
		m := load(t, modeltest.Processes(seed))
		r := agree(t, m, 3000)
		if r == nil {
			continue
		}
		if r.States.Int() > 2*space.Batch {
			large++
		}
		for _, name := range []string{"circuits", "linear", "memos"} {
			layered(space.WithThresholds(t.Context(), lowered[name]), t, m)
		}
	}
	if large < int(*seeds) {
		t.Errorf("only %d models had several batches", large)
	}
}

// Only after `block` does the application let `idle` go, so the two do not commute, although they touch different facts.
func TestPriorityZeroIsNeverSpared(t *testing.T) {
	t.Parallel()
	m := load(t, `context { t(0). free. maybe x(1..3). }
		event idle priority 0 when not seen { tell(seen) } event block when free { retract(free) }
		event again when seen, not free, t(N), N < 12 { retract(seen); tell(free); set(t(N + 1)) }
		fun loop () = wait(free); loop () main = loop ()`)
	if agree(t, m, 10_000) == nil {
		t.Error("too many states")
	}
}
