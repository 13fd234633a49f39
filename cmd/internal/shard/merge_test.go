package shard

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/codacheck/coda/cmd/internal/discover"
	"github.com/codacheck/coda/cmd/internal/plan"
	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/reports"
	"github.com/codacheck/coda/semantics"
)

var seeds = flag.Uint64("models", 40, "how many random models to try")

const build = "v1.0.0"

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// planFor plans the check of model.coda, as each shard does for itself.
func planFor(t *testing.T, flags plan.Flags, shards int) *plan.Plan {
	t.Helper()
	p, choice := &plan.Plan{Build: build, Flags: flags}, discover.Choice{Defines: map[string]string{}}
	grid, err := flags.Grid()
	must(t, err)
	for _, axis := range grid {
		choice.Defines[axis.Name] = axis.Values[0]
	}
	p.Add(t.Context(), &discover.File{Path: "model.coda"}, choice, grid)
	must(t, p.Number())
	_, err = p.Split(t.Context(), shards)
	must(t, err)
	return p
}

// merged checks model.coda in shards, and merges their files.
func merged(t *testing.T, flags plan.Flags, shards int) (r reports.Result, parts int) {
	t.Helper()
	var paths []string
	for i := shards; i > 0; i-- {
		p := planFor(t, flags, shards)
		outcomes, err := p.Run(t.Context(), p.Share(i, shards), plan.Runner{Limits: context.WithCancel, Workers: 1, Finished: func(int) {}})
		must(t, err)
		var file bytes.Buffer
		must(t, Write(&file, Shard{i, shards}, p, outcomes))
		paths = append(paths, fmt.Sprint(i, ".json"))
		must(t, os.WriteFile(paths[len(paths)-1], file.Bytes(), 0o666))
	}
	whole, err := Merge(paths, build)
	must(t, err)
	return whole.Results(t.Context(), whole.Outcomes, context.WithCancel)[0], whole.Parts
}

// alone checks model.coda with no plan and no record. It returns nil if the model is too large for a quick test.
func alone(t *testing.T, flags plan.Flags, defines map[string]string) *explore.Report {
	t.Helper()
	m, err := semantics.Load(t.Context(), "model.coda", semantics.Options{Printed: flags.Printed, Defines: defines})
	must(t, err)
	opts := explore.Options{Engine: result.Explicit, Literal: flags.Queue > 0, Queue: flags.Queue, Workers: 1, MaxStates: 3000}
	report, err := explore.Check(t.Context(), m, opts)
	must(t, err)
	if !core.Open(*report).Complete {
		return nil
	}
	if flags.Engine != result.Explicit {
		opts.Engine, opts.MaxStates = flags.Engine, 0
		report, err = explore.Check(t.Context(), m, opts)
		must(t, err)
	}
	return report
}

// withFixedChoices returns a random model that also has a const, and choices that never change and bear on all the rest.
func withFixedChoices(seed uint64) string {
	random := rand.New(rand.NewPCG(seed, 15))
	pick := func(texts ...string) string { return texts[random.IntN(len(texts))] }
	fixed := func() string {
		return pick("opt(1)", "not opt(1)", "opt(2)", "hw(x)", "hw(z)", "not hw(y)", "opt(knob)")
	}
	return modeltest.Random(seed) + strings.Join([]string{
		"const knob = 1",
		"context { " + pick("maybe opt(1..2). oneof hw(x), hw(y), hw(z).", "oneof hw(x), hw(y), hw(z). opt(2).", "oneof opt(1), opt(2). oneof hw(z), hw(y)."),
		"  " + pick("a", "b", "c", "d") + " <- " + fixed() + ", " + fixed() + ".",
		"  " + pick("a", "b", "q(2)", "d") + " <- " + fixed() + ". }",
		"event gated when " + fixed() + ", " + fixed() + " { " + pick("tell(b)", "retract(a)", "tell(hw(z))") + " }",
		"reachable rare: " + fixed() + ", " + fixed() + ", " + pick("b", "not a", "finished"),
		"property answered: {" + fixed() + ", " + fixed() + "} leadsto {" + pick("true", "a", "finished") + "}",
		pick("", "expect rare", "expect bad", "expect answered", "expect errors expect adaptation"),
		pick("", "", "assume fair gated"),
	}, "\n")
}

// meaning is all that a split may not change. Which of two equally short runs is shown is no part of it.
func meaning(r *result.Report) (lines []string) {
	for _, p := range r.Properties {
		var runs []string
		for _, f := range p.Findings {
			switch {
			case p.Name == core.Adaptation || p.Name == core.Errors:
				runs = append(runs, fmt.Sprint(f.Pos, " after ", len(f.Events())))
			case f.Loop == result.NoLoop && p.Name != core.Handlers:
				runs = append(runs, fmt.Sprint("after ", len(f.Events()), f.NeverHome))
			}
		}
		slices.Sort(runs)
		lines = append(lines, fmt.Sprintln(p.Name, p.Verdict, p.Expected, runs))
	}
	for _, w := range r.Warnings {
		if w.Dropped() {
			w.Subject = "" // the events of one such run
		}
		if !strings.Contains(w.Message, "overflow") { // which sums are ever worked out depends on the search
			lines = append(lines, fmt.Sprint(w.Pos, w.Kind, w.Subject))
		}
	}
	for _, c := range r.Model.Cases() {
		lines = append(lines, fmt.Sprintln(c.Site.Pos, r.Coverage.Chosen[c.Site], r.Coverage.Restarted[c.Site]))
	}
	return append(lines, fmt.Sprint(r.Complete, r.Contexts, r.StopsDead))
}

func written(t *testing.T, format reports.Format, r reports.Result) string {
	t.Helper()
	var text strings.Builder
	must(t, reports.Write(t.Context(), &text, format, reports.Options{Verbose: true}, r))
	return text.String()
}

func randomFlags(seed uint64) plan.Flags {
	flags := plan.Flags{Engine: result.Explicit, Printed: seed%3 == 0}
	switch seed % 5 {
	case 0:
		flags.Queue = 1
	case 1, 2:
		flags.Engine = result.Symbolic
	}
	return flags
}

func TestASplitModelMergesToItsSingleRun(t *testing.T) {
	t.Chdir(t.TempDir())
	seen := map[string]int{}
	for seed := range *seeds {
		text, flags := withFixedChoices(seed), randomFlags(seed)
		must(t, os.WriteFile("model.coda", []byte(text), 0o666))
		single := alone(t, flags, nil)
		if single == nil {
			continue
		}
		want := core.Open(*single)
		for _, shards := range []int{2, 3 + int(seed%4), 7 + int(seed%13)} {
			r, parts := merged(t, flags, shards)
			must(t, r.Err)
			if diff := cmp.Diff(meaning(want), meaning(core.Open(*r.Report))); diff != "" || parts < 2 {
				t.Fatalf("seed %d, alone and in %d parts for %d shards:\n%s\n%s", seed, parts, shards, diff, text)
			}
			if got := core.Open(*r.Report).States; flags.Queue > 0 && got != want.States {
				t.Fatalf("seed %d: %d parts have %s states, and the whole has %s\n%s", seed, parts, got, want.States, text)
			}
		}
		for _, p := range want.Properties {
			seen[p.Name+" "+string(p.Verdict)]++
		}
		seen["vacuity"] += len(want.Vacuity.Warnings)
	}
	for _, name := range []string{core.Adaptation, core.Errors, core.Starvation, core.Recovery, "bad", "rare", "first", "answered"} {
		if seen[name+" holds"] == 0 || seen[name+" violated"] == 0 || seen["vacuity"] == 0 {
			t.Errorf("the models do not try vacuity and both verdicts on %s: %v", name, seen)
		}
	}
}

func TestASweepMergesToTheReportsOfItsCombinations(t *testing.T) {
	t.Chdir(t.TempDir())
	compared := 0
	for seed := range *seeds / 2 {
		text, flags := withFixedChoices(seed), randomFlags(seed)
		must(t, os.WriteFile("model.coda", []byte(text), 0o666))
		var singles []*explore.Report
		for _, knob := range []string{"1", "2", "3"} {
			singles = append(singles, alone(t, flags, map[string]string{"knob": knob}))
		}
		if slices.Contains(singles, nil) {
			continue
		}
		flags.Each = []string{"knob=1..3"}
		r, _ := merged(t, flags, 1+int(seed%4))
		for i, single := range singles {
			report, err := core.Open(*r.Sweep).Open(i)
			must(t, err)
			got, want := reports.Result{Report: new(core.Seal[explore.Report](report))}, reports.Result{Report: single}
			for _, format := range []reports.Format{reports.JSON, reports.Text} {
				if diff := cmp.Diff(written(t, format, want), written(t, format, got)); diff != "" {
					t.Fatalf("seed %d, knob=%d, alone and merged:\n%s\n%s", seed, i+1, diff, text)
				}
			}
			compared++
		}
	}
	if compared < int(*seeds) {
		t.Errorf("only %d reports were compared", compared)
	}
}

// The files in testdata/version1 are never written again: they stand for those that users have kept.
func TestFormatVersion1(t *testing.T) {
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS("testdata/version1")))
	t.Chdir(dir)
	paths, _ := filepath.Glob("*.json")
	whole, err := Merge(paths, build)
	must(t, err)
	text := written(t, reports.Text, whole.Results(t.Context(), whole.Outcomes, context.WithCancel)[0])
	for _, want := range []string{"violated exactly when n >= 3 and guarded = false", "To repeat: coda check model.coda -D n=3 -D guarded=false", "6 passed, 2 failed"} {
		if !strings.Contains(text, want) {
			t.Errorf("the report lacks %q:\n%s", want, text)
		}
	}

	journal, err := whole.OpenJournal("all.resume", whole.Share(1, 1), "")
	must(t, err)
	if must(t, journal.Close()); journal.Kept != 8 || journal.Unused != 0 {
		t.Errorf("%d records are kept and %d ignored, want 8 and 0", journal.Kept, journal.Unused)
	}

	if _, err := Merge(paths, "v1.0.1"); err == nil || !strings.Contains(err.Error(), "1.json is from another version: coda v1.0.0") {
		t.Errorf("another build gives %v", err)
	}
}

func TestNoPrefixOfAShardAndNoChangedByteIsAccepted(t *testing.T) {
	data, err := os.ReadFile("testdata/version1/1.json")
	must(t, err)
	data, path := bytes.TrimSpace(data), filepath.Join(t.TempDir(), "1.json")
	original, err := read("testdata/version1/1.json", build)
	must(t, err)
	for i := 0; i < len(data); i += 3 {
		must(t, os.WriteFile(path, data[:i], 0o666))
		if _, err := read(path, build); err == nil || !strings.Contains(err.Error(), "cut off") {
			t.Fatalf("the first %d bytes give %v", i, err)
		}
		changed := slices.Clone(data)
		changed[i] ^= 1
		must(t, os.WriteFile(path, changed, 0o666))
		// Misspelling the name of a field that is zero changes nothing.
		if f, err := read(path, build); err == nil && f.sum() != original.Sum {
			t.Fatalf("a change to byte %d goes unnoticed", i)
		}
	}
}
