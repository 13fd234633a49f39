//go:build linux

// Command bench measures coda beside its peers, and against itself at ten times
// the size. It prints the tables of docs/performance.md. Run it from the root of
// the repository, on an idle machine:
//
//	go run ./internal/bench [spin] [rumur] [clingo] [small] [scaling] [shapes] [losses]
//
// It needs Debian's spin, rumur, gringo and gcc.
package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
)

type part struct {
	name string
	run  func(*bench)
}

func main() {
	parts := []part{{"spin", spin}, {"rumur", rumur}, {"clingo", clingo}, {"small", small},
		{"scaling", scaling}, {"shapes", shapes}, {"losses", losses}}
	if err := measure(parts, os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func measure(parts []part, wanted []string) error {
	for _, name := range wanted {
		if !slices.ContainsFunc(parts, func(p part) bool { return p.name == name }) {
			return fmt.Errorf("there is no part %q", name)
		}
	}
	b, err := newBench()
	if err != nil {
		return err
	}
	for _, p := range parts {
		if b.err == nil && (len(wanted) == 0 || slices.Contains(wanted, p.name)) {
			fmt.Printf("\n## %s\n\n", p.name)
			p.run(b)
		}
	}
	return errors.Join(b.err, os.RemoveAll(b.dir))
}
