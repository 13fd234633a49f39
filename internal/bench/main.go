//go:build linux

// Command bench measures coda's engines beside each other, and the explicit one beside its peers and
// against itself at ten times the size. It prints the figures of docs/performance.md and the README, and with
// -update writes them there. Run it from the root of the repository, on an idle machine:
//
//	go run ./internal/bench [-update] [engines] [spin] [rumur] [clingo] [small] [scaling] [shapes]
//
// It needs Debian's spin, rumur, gringo and gcc.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
)

type part struct {
	name string
	run  func(*bench)
}

func main() {
	parts := []part{{"engines", engines}, {"spin", spin}, {"rumur", rumur}, {"clingo", clingo}, {"small", small},
		{"scaling", scaling}, {"shapes", shapes}}
	update := flag.Bool("update", false, "write the figures into the pages")
	flag.Parse()
	if err := measure(parts, flag.Args(), *update); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func measure(parts []part, wanted []string, update bool) error {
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
			b.section, b.figures = p.name, map[string]string{}
			if p.run(b); b.err == nil && update {
				b.err = updatePages(b.figures)
			}
		}
	}
	return errors.Join(b.err, os.RemoveAll(b.dir))
}

// updatePages puts each text between the comments <!-- bench:NAME --> and <!-- /bench --> that have its name.
func updatePages(figures map[string]string) error {
	for name, text := range figures {
		path := "docs/performance.md"
		if name == "summary" {
			path = "README.md"
		}
		page, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		opening, closing := "<!-- bench:"+name+" -->\n", "<!-- /bench -->"
		before, rest, _ := strings.Cut(string(page), opening)
		_, after, found := strings.Cut(rest, closing)
		if !found {
			return fmt.Errorf("%s has no place for the figures of %s", path, name)
		}
		if err := os.WriteFile(path, []byte(before+opening+"\n"+text+"\n"+closing+after), 0o600); err != nil {
			return err
		}
	}
	return nil
}
