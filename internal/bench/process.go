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

// medians runs each command three times. They take turns, so that a machine whose speed drifts slows all alike.
func medians(commands ...func() usage) []usage {
	runs := make([][3]usage, len(commands))
	for round := range 3 {
		for i, command := range commands {
			runs[i][round] = command()
		}
	}
	middle := make([]usage, len(commands))
	for i, r := range runs {
		slices.SortFunc(r[:], func(a, b usage) int { return cmp.Compare(a.seconds, b.seconds) })
		middle[i] = r[1]
	}
	return middle
}

// A search is a complete run of coda check in which everything holds.
type search struct {
	usage
	States, Transitions int64
}

// checker returns a command that runs coda check. consts are such as "n=9 chunks=8".
func (b *bench) checker(model, consts string, flags ...string) func() usage {
	args := append([]string{"check", b.model(model + ".coda"), "--engine", "explicit", "--format", "json"}, flags...)
	for define := range strings.FieldsSeq(consts) {
		args = append(args, "-D", define)
	}
	return func() usage { return b.run("", "./coda", args...) }
}

func (b *bench) counted(u usage) search {
	s := search{usage: u}
	if b.err == nil {
		b.err = json.Unmarshal([]byte(u.output), &s)
	}
	return s
}

func (b *bench) check(model, consts string) search {
	return b.counted(medians(b.checker(model, consts))[0])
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
