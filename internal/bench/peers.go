//go:build linux

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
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

func (b *bench) safety(w workload, flags ...string) search {
	return b.check(w.model, w.consts, append(flags, "--only", w.properties)...)
}

// pan returns the time that SPIN takes to generate and compile its search, and the search.
func (b *bench) pan(w workload) (building float64, search usage) {
	var args []string
	for define := range strings.FieldsSeq(w.consts) {
		args = append(args, "-D"+strings.ToUpper(define))
	}
	building = b.run("", "spin", append(args, "-a", b.model(w.model+".pml"))...).seconds
	building += b.run("", "gcc", strings.Fields("-O2 -w -DSAFETY -DNOREDUCE -DNOFAIR -DNOBOUNDCHECK -DMEMLIM=20000 -o pan pan.c")...).seconds
	if search = b.run("errors: 0", "./pan", strings.Fields(w.pan)...); strings.Contains(search.output, "too small") {
		b.err = fmt.Errorf("SPIN did not finish %s", w)
	}
	return building, search
}

func spin(b *bench) {
	b.header("workload", "states", "coda", "SPIN", "coda is faster by")
	for _, w := range []workload{twoPhase, mesh, roaming} {
		ours := b.safety(w)
		_, theirs := b.pan(w)
		b.row(w.String(), humanize.Comma(ours.States), ours.String(), theirs.String(), ratio(theirs.seconds, ours.seconds))
	}
}

// losses are models of plain counters, which SPIN holds as machine integers.
func losses(b *bench) {
	b.header("workload", "states", "coda", "SPIN", "SPIN with its compilation", "SPIN's search is faster by")
	for _, w := range []workload{{"deep", "n=1000000", "beyond", "-w22 -m1000010"}, {"gauges", "n=600", "beyond", "-w20"}} {
		ours := b.safety(w)
		building, theirs := b.pan(w)
		b.row(w.String(), humanize.Comma(ours.States), ours.String(), theirs.String(),
			fmt.Sprintf("%.2f s", building+theirs.seconds), ratio(ours.seconds, theirs.seconds))
	}
}

func small(b *bench) {
	w := workload{"two-phase", "n=3", "split", ""}
	ours := b.check(w.model, w.consts)
	building, theirs := b.pan(w)
	total := building + theirs.seconds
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
	ours := b.safety(twoPhase)
	b.run("", "rumur", "--threads", strconv.Itoa(runtime.NumCPU()), "--deadlock-detection", "off", "--counterexample-trace", "off",
		"--output", "model.c", "model.m")
	b.run("", "gcc", strings.Fields("-std=c11 -O3 -march=native -o model model.c -lpthread -latomic")...)
	theirs := b.run(fmt.Sprint(ours.States, " states"), "./model")
	b.header("workload", "coda", "Rumur", "coda is faster by")
	b.row(twoPhase.String(), ours.String(), theirs.String(), ratio(theirs.seconds, ours.seconds))
}

func clingo(b *bench) {
	ours := b.check("joins", "n=5000")
	theirs := median(3, func() usage { return b.run("\nSATISFIABLE", "clingo", "-c", "n=5000", b.model("joins.lp")) })
	b.header("workload", "coda", "clingo", "coda is faster by")
	b.row("joins, 100,000 facts", ours.String(), theirs.String(), ratio(theirs.seconds, ours.seconds))
}
