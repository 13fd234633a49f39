package plan

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/codacheck/coda/cmd/internal/discover"
	"github.com/codacheck/coda/cmd/internal/record"
	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/search/result"
)

const counter = `const n = 1
context { c(0). }
event up when c(N), N < n { retract(c(N)); tell(c(N + 1)) }
never high: c(3)
`

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// sweepOf plans a sweep of one model, in a working folder of the test's own.
func sweepOf(t *testing.T, text, values string) *Plan {
	t.Helper()
	must(t, os.WriteFile("model.coda", []byte(text), 0o666))
	p := &Plan{Build: "v1", Flags: Flags{Engine: result.Explicit, Each: []string{"n=" + values}}}
	grid, err := p.Flags.Grid()
	must(t, err)
	p.Add(t.Context(), &discover.File{Path: "model.coda"}, discover.Choice{Defines: map[string]string{"n": "1"}}, grid)
	must(t, p.Number())
	return p
}

func statuses(p *Plan, outcomes []record.Outcome) string {
	var all []result.Status
	for unit, o := range outcomes {
		all = append(all, p.Status(unit, o))
	}
	return fmt.Sprint(all)
}

func TestSharesHaveEveryUnitOnceAndDifferByAtMostOne(t *testing.T) {
	p := &Plan{Flags: Flags{Each: []string{"a=1..4", "b=1..6"}}, Models: []*Model{
		{}, {Each: []string{"a", "b"}}, {}, {Each: []string{"b"}}, {}, {Each: []string{"a"}},
	}}
	must(t, p.Number())
	for shards := 1; shards <= 40; shards++ {
		var all, sizes []int
		for shard := 1; shard <= shards; shard++ {
			share := p.Share(shard, shards)
			all, sizes = append(all, share...), append(sizes, len(share))
		}
		slices.Sort(all)
		if len(all) != 37 || len(slices.Compact(all)) != 37 || all[36] != 36 || slices.Max(sizes) > slices.Min(sizes)+1 {
			t.Errorf("%d shards have %v units: %v", shards, sizes, all)
		}
	}
}

// resume runs a plan with a journal, and counts the checks that it has to make.
func resume(t *testing.T, p *Plan, limits string) (all string, checks int) {
	t.Helper()
	journal, err := p.OpenJournal("journal", p.Share(1, 1), limits)
	must(t, err)
	outcomes, err := p.Run(t.Context(), p.Share(1, 1), Runner{
		Workers: 1, Journal: journal, Finished: func(int) {},
		Limits: func(ctx context.Context) (context.Context, context.CancelFunc) {
			checks++
			return context.WithCancel(ctx)
		},
	})
	must(t, err)
	must(t, journal.Close())
	return statuses(p, outcomes), checks
}

func TestAJournalThatEndsAnywhereKeepsJustItsWholeLines(t *testing.T) {
	t.Chdir(t.TempDir())
	p := sweepOf(t, counter, "2..4")
	resume(t, p, "")
	whole, err := os.ReadFile("journal")
	must(t, err)
	for end := 0; end < len(whole); end += 1 + end/8 {
		for _, rest := range []string{"", "\x00\x00\x00"} {
			must(t, os.WriteFile("journal", append(slices.Clone(whole[:end]), rest...), 0o666))
			lines := bytes.Count(whole[:end], []byte("\n"))
			if all, checks := resume(t, p, ""); all != "[passed failed failed]" || checks != 3-lines && whole[end] != '\n' {
				t.Fatalf("after %d bytes and %d lines, %d checks give %s", end, lines, checks, all)
			}
			if _, checks := resume(t, p, ""); checks != 0 {
				t.Fatalf("after %d bytes, a third run makes %d checks", end, checks)
			}
		}
	}
}

func TestAJournalIsTrustedOnlyForTheSameCheck(t *testing.T) {
	t.Chdir(t.TempDir())
	changed := func(change func(*Plan)) *Plan {
		p := sweepOf(t, counter, "2..4")
		change(p)
		return p
	}
	few := changed(func(p *Plan) { p.Flags.MaxStates = 3 })
	for _, c := range []struct {
		name   string
		plan   *Plan
		limits string
		checks int
	}{
		{"at first", sweepOf(t, counter, "2..4"), "", 3},
		{"with more time", sweepOf(t, counter, "2..4"), "1h", 0},
		{"with another value", sweepOf(t, counter, "1..4"), "", 1},
		{"with another text", sweepOf(t, counter+"% more", "2..4"), "", 3},
		{"with other rules", changed(func(p *Plan) { p.Flags.Printed = true }), "", 3},
		{"with another build", changed(func(p *Plan) { p.Build = "v2" }), "", 3},
		{"with fewer properties", changed(func(p *Plan) { p.Models[0].Skip = []string{"high"} }), "", 3},
		{"cut off", few, "", 3},
		{"cut off by the same limits", few, "", 0},
		{"cut off, with more time", few, "1h", 2},
	} {
		if _, checks := resume(t, c.plan, c.limits); checks != c.checks {
			t.Errorf("%s, it makes %d checks, want %d", c.name, checks, c.checks)
		}
	}

	text, err := os.ReadFile("journal")
	must(t, err)
	must(t, os.WriteFile("journal", bytes.ReplaceAll(text, []byte(`"violated"`), []byte(`"holds"`)), 0o666))
	if all, checks := resume(t, sweepOf(t, counter, "2..4"), ""); all != "[passed failed failed]" || checks != 2 {
		t.Errorf("with forged verdicts, %d checks give %s", checks, all)
	}
}

func TestAnInterruptedCheckIsNeitherKeptNorPassed(t *testing.T) {
	t.Chdir(t.TempDir())
	p := sweepOf(t, counter, "0..2")
	journal, err := p.OpenJournal("journal", p.Share(1, 1), "")
	must(t, err)
	ctx, interrupt := context.WithCancel(t.Context())
	begun := 0
	outcomes, err := p.Run(ctx, p.Share(1, 1), Runner{
		Workers: 1, Journal: journal, Finished: func(int) {},
		Limits: func(ctx context.Context) (context.Context, context.CancelFunc) {
			if begun++; begun == 2 {
				interrupt()
			}
			return context.WithCancel(ctx)
		},
	})
	interrupt()
	must(t, err)
	must(t, journal.Close())
	if got := statuses(p, outcomes); got != "[passed undecided undecided]" {
		t.Error(got)
	}
	if all, checks := resume(t, p, ""); all != "[passed passed passed]" || checks != 2 {
		t.Errorf("%d further checks give %s", checks, all)
	}
}

func TestACheckThatRunsOutOfSharedMemoryIsRepeatedAlone(t *testing.T) {
	t.Chdir(t.TempDir())
	p := sweepOf(t, counter, "0..5")
	for refusals, want := range map[int64]string{
		3:   "[passed passed passed failed failed failed]",
		100: "[undecided undecided undecided undecided undecided undecided]",
	} {
		// The first checks wait for each other, so that they are sure to share the memory.
		var begun atomic.Int64
		crowd := make(chan struct{})
		outcomes, err := p.Run(t.Context(), p.Share(1, 1), Runner{
			Workers: 3, Finished: func(int) {},
			Limits: func(ctx context.Context) (context.Context, context.CancelFunc) {
				ctx, cancel := context.WithCancelCause(ctx)
				n := begun.Add(1)
				if n == 3 {
					close(crowd)
				}
				if <-crowd; n <= refusals {
					cancel(budget.Memory(budget.Limit(ctx)))
				}
				return ctx, func() { cancel(nil) }
			},
		})
		must(t, err)
		if got := statuses(p, outcomes); got != want {
			t.Errorf("with %d refusals: %s", refusals, got)
		}
	}
}
