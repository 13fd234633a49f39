package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/codacheck/coda/internal/testkit/transcript"
)

// TestDocs runs the commands in README.md and docs/*.md, and compares their
// output with what the pages show. To put the real output into the pages:
//
//	go test ./cmd/coda -run TestDocs -update
//
// Each page runs from top to bottom in a folder of its own, which starts with a
// copy of models/. The words after a code fence say what a block does:
//
//	console          each "$ " line is run by sh; the lines below it are its output
//	console skip     not run, like any block not listed here
//	coda file=NAME   writes the file; any language will do
//	coda append=NAME adds an empty line and the block to the file
//	diff file=NAME   edits the file: one hunk of " ", "-" and "+" lines, with no header
//
// Output is standard output and standard error together, and `$ echo $?` shows
// the last exit code. A line of just "..." or "…" stands for any number of lines,
// and "…" inside a line for any text. Timings such as 12ms match any other, and
// progress lines are dropped. -update keeps the elisions, and the number of lines
// shown between them.
func TestDocs(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("the pages' commands need sh")
	}
	readme, _ := filepath.Glob("../../README.md")
	pages, _ := filepath.Glob("../../docs/*.md")
	if len(pages) == 0 {
		t.Fatal("no pages")
	}
	for _, path := range append(readme, pages...) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			runPage(t, path)
		})
	}
}

func runPage(t *testing.T, path string) {
	page, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	sh := &transcript.Shell{
		Dir:      t.TempDir(),
		Programs: []string{"coda", "cat", "cp", "echo", "grep", "head", "ls", "mkdir", "printf", "sed"},
		Noise:    regexp.MustCompile(`^\S+: [\w, ]+, [\d.]+ .iB, [\dhms]+$`),
	}
	if err := os.CopyFS(filepath.Join(sh.Dir, "models"), os.DirFS("../../models")); err != nil {
		t.Fatal(err)
	}
	fresh, mismatches, err := sh.Run(t.Context(), string(page))
	if err != nil {
		t.Fatalf("%s:%v", path, err)
	}
	if *update && len(mismatches) > 0 {
		if err := os.WriteFile(path, []byte(fresh), 0o666); err != nil {
			t.Fatal(err)
		}
		return
	}
	for _, m := range mismatches {
		t.Errorf("%s:%d: %s (-page +real; -update rewrites the page):\n%s", path, m.Line, m.Command, m.Diff)
	}
}
