//go:build linux

package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"
)

// A workload is one system with one safety question, for coda and for SPIN.
type workload struct {
	model, consts, properties string
	pan                       string // the best options found for SPIN's search
}

var (
	twoPhase = workload{"two-phase", "n=9", "split", "-w26"}
	mesh     = workload{"mesh", "n=8", "ghost_route", "-w24 -m5000000"}
	roaming  = workload{"roaming", "n=14 chunks=8", "adaptation,errors,two_links", "-w24 -m1100000"}
)

func (w workload) String() string { return w.model + ", " + w.consts }

func (b *bench) safety(w workload, flags ...string) func() usage {
	return b.checker(w.model, w.consts, append(flags, "--only", w.properties)...)
}

// buildPan returns the time that SPIN takes to generate and compile its search.
func (b *bench) buildPan(w workload) float64 {
	var args []string
	for define := range strings.FieldsSeq(w.consts) {
		args = append(args, "-D"+strings.ToUpper(define))
	}
	generating := b.run("", "spin", append(args, "-a", b.model(w.model+".pml"))...)
	compiling := b.run("", "gcc", strings.Fields("-O2 -w -DSAFETY -DNOREDUCE -DNOFAIR -DNOBOUNDCHECK -DMEMLIM=20000 -o pan pan.c")...)
	return generating.seconds + compiling.seconds
}

// pan runs the search that buildPan last built.
func (b *bench) pan(w workload) usage {
	search := b.run("errors: 0", "./pan", strings.Fields(w.pan)...)
	if strings.Contains(search.output, "too small") {
		b.err = fmt.Errorf("SPIN did not finish %s", w)
	}
	return search
}

var races = []workload{twoPhase, mesh, roaming,
	{"kanban", "n=5", "overfull", "-w23 -m2400000"},
	{"battery", "cap=1000", "flat,burnt", "-w23 -m2200000"},
	{"readers", "n=4", "mixed,two_writers", "-w22 -m300000"},
	{"channels", "n=4 cap=3", "overfull", "-w23 -m1600000"},
	{"clocks", "top=5", "from_the_future", "-w23"},
	{"accounts", "n=6 each=6", "lost", "-w21 -m800000"},
	{"mutex", "n=3 top=7", "both", "-w22 -m1000"},
	{"termination", "n=3 most=3", "miscounted,early", "-w22 -m400000"},
	{"bakery", "n=4 top=6", "both", "-w22 -m40000"},
	{"window", "k=8 w=4 cap=5", "wide", "-w21 -m300000"},
	{"ring", "cap=7 m=16", "lost", "-w22 -m1000000"},
	{"broadcast", "top=7", "ahead", "-w22 -m1000"},
	{"balancer", "cap=6", "overloaded", "-w21 -m500000"},
	{"tariffs", "n=3 ceiling=24", "in_debt,barred_in_funds", "-w21 -m1500000"},
	{"heap", "cap=12 keys=5", "disorder", "-w21 -m6200"},
	{"deadlines", "slots=5 horizon=14", "late", "-w21 -m70000"},
	{"mailbox", "pool=7 sizes=2", "leaked,counted", "-w21 -m520000"},
	{"outbox", "messages=200 window=5", "lost", "-w21 -m900"},
	{"matrix", "n=3 writes=3 total=6", "too_soon", "-w21 -m100"},
	{"watchdog", "n=3 beat=4 patience=12 longest=16", "false_alarm,forgotten", "-w21 -m600000"},
	{"paxos", "n=4 ballots=3 values=2", "disagree", "-w22 -m100"},
	{"raft", "terms=4 entries=5", "diverged", "-w21 -m100"},
	{"coffee-can", "top=1000", "no_beans", "-w20"},
	{"gauges", "n=600", "beyond", "-w20"},
	{"deep", "n=1000000", "beyond", "-w22 -m1000010"},
	{"controller", "n=100", "beyond", "-w22 -m30000"},
	{"batcher", "cap=6 largest=4 mtu=11", "oversize,wasteful", "-w20 -m110000"},
	{"debounce", "period=64", "many", "-w24 -m530000"},
	{"sender", "n=1000 tries=20", "skipped", "-w20 -m100000"},
}

func spin(b *bench) {
	type race struct {
		model    string
		all, one float64 // SPIN's time over coda's, with all cores and with one
	}
	var results []race
	b.header("workload", "states", "coda", "SPIN", "times as fast", "on one core")
	for _, w := range races {
		b.buildPan(w)
		times := medians(b.safety(w), b.safety(w, "--workers", "1"), func() usage { return b.pan(w) })
		ours, alone, theirs := b.counted(times[0]), times[1], times[2]
		results = append(results, race{w.model, theirs.seconds / ours.seconds, theirs.seconds / alone.seconds})
		b.row(w.String(), humanize.Comma(ours.States), ours.String(), theirs.String(),
			ratio(theirs.seconds, ours.seconds), ratio(theirs.seconds, alone.seconds))
	}
	slices.SortFunc(results, func(a, b race) int { return cmp.Compare(a.all, b.all) })
	worst, median, best := results[0], results[len(results)/2], results[len(results)-1]
	slices.SortFunc(results, func(a, b race) int { return cmp.Compare(a.one, b.one) })
	b.section = "summary"
	b.print(fmt.Sprintf("On %d systems, the explicit search on %d cores is %.1f times as fast as SPIN's compiled search on one, at the median.",
		len(results), runtime.GOMAXPROCS(0), median.all))
	b.print(fmt.Sprintf("The best case is %.1f times (%s) and the worst %.1f (%s). With one core each, the median is %.1f.",
		best.all, best.model, worst.all, worst.model, results[len(results)/2].one))
}

func small(b *bench) {
	w := workload{"two-phase", "n=3", "split", ""}
	ours := b.check(w.model, w.consts)
	total := b.buildPan(w) + b.pan(w).seconds
	b.header("workload", "coda, all properties", "SPIN: generate, compile and run", "coda is faster by")
	b.row(w.String(), fmt.Sprintf("%.3f s", ours.seconds), fmt.Sprintf("%.2f s", total), ratio(total, ours.seconds))
}

func rumur(b *bench) {
	text, err := os.ReadFile(b.model("two-phase.m"))
	if err == nil {
		err = os.WriteFile(filepath.Join(b.dir, "model.m"), []byte(strings.ReplaceAll(string(text), "SIZE", "9")), 0o600)
	}
	if b.err = err; err != nil {
		return
	}
	ours := b.counted(medians(b.safety(twoPhase))[0])
	b.run("", "rumur", "--threads", strconv.Itoa(runtime.NumCPU()), "--deadlock-detection", "off", "--counterexample-trace", "off",
		"--output", "model.c", "model.m")
	b.run("", "gcc", strings.Fields("-std=c11 -O3 -march=native -o model model.c -lpthread -latomic")...)
	theirs := b.run(fmt.Sprint(ours.States, " states"), "./model")
	b.header("workload", "coda", "Rumur", "coda is faster by")
	b.row(twoPhase.String(), ours.String(), theirs.String(), ratio(theirs.seconds, ours.seconds))
}

func clingo(b *bench) {
	times := medians(b.checker("joins", "n=5000"), func() usage { return b.run("\nSATISFIABLE", "clingo", "-c", "n=5000", b.model("joins.lp")) })
	ours, theirs := times[0], times[1]
	b.header("workload", "coda", "clingo", "coda is faster by")
	b.row("joins, 100,000 facts", ours.String(), theirs.String(), ratio(theirs.seconds, ours.seconds))
}
