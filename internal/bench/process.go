//go:build linux

package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"
)

// A bench runs programs in a scratch folder. After the first failure it runs and prints nothing.
type bench struct {
	dir, models string
	err         error

	section string            // that is being printed
	figures map[string]string // what the current part has printed, by section
}

// A usage is what a whole process took.
type usage struct {
	seconds float64
	mib     int64
	output  string
}

func (u usage) String() string { return fmt.Sprintf("%.2f s, %d MiB", u.seconds, u.mib) }

func newBench() (*bench, error) {
	models, err := filepath.Abs("models/bench")
	if err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp("", "coda-bench")
	if err != nil {
		return nil, err
	}
	b := &bench{dir: dir, models: models}
	if output, err := exec.Command("go", "build", "-o", dir, "./cmd/coda").CombinedOutput(); err != nil {
		b.err = fmt.Errorf("building coda: %w\n%s", err, output)
	}
	return b, nil
}

func (b *bench) model(name string) string { return filepath.Join(b.models, name) }

// run times a command, whose output must contain want. Some peers report success by exit codes other than 0.
func (b *bench) run(want, name string, args ...string) usage {
	if b.err != nil {
		return usage{}
	}
	cmd := exec.Command(name, args...)
	cmd.Dir = b.dir
	start := time.Now()
	output, err := cmd.Output()
	seconds := time.Since(start).Seconds()
	if cmd.ProcessState == nil || want == "" && err != nil || !strings.Contains(string(output), want) {
		b.err = fmt.Errorf("%s did not finish its work: %w", cmd, cmp.Or(err, fmt.Errorf("it did not print %q", want)))
		return usage{}
	}
	return usage{seconds, cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss / 1024, string(output)}
}

func median(n int, run func() usage) usage {
	runs := make([]usage, n)
	for i := range runs {
		runs[i] = run()
	}
	slices.SortFunc(runs, func(a, b usage) int { return cmp.Compare(a.seconds, b.seconds) })
	return runs[n/2]
}

// A search is a complete run of coda check in which everything holds.
type search struct {
	usage
	States, Transitions int64
}

// check gives the median of three runs. consts are such as "n=9 chunks=8".
func (b *bench) check(model, consts string, flags ...string) (s search) {
	args := append([]string{"check", b.model(model + ".coda"), "--engine", "explicit", "--format", "json"}, flags...)
	for define := range strings.FieldsSeq(consts) {
		args = append(args, "-D", define)
	}
	s.usage = median(3, func() usage { return b.run("", "./coda", args...) })
	if b.err == nil {
		b.err = json.Unmarshal([]byte(s.output), &s)
	}
	return s
}

func (b *bench) header(titles ...string) {
	b.row(titles...)
	b.row(slices.Repeat([]string{"---"}, len(titles))...)
}

func (b *bench) row(cells ...string) { b.print("| " + strings.Join(cells, " | ") + " |") }

func (b *bench) print(line string) {
	if b.err == nil {
		fmt.Println(line)
		b.figures[b.section] += line + "\n"
	}
}

func ratio[T int64 | float64](a, b T) string { return fmt.Sprintf("%.1f×", float64(a)/float64(b)) }
