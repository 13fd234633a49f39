// Package transcript runs the commands that a Markdown page shows, and compares
// their real output with the page's. cmd/coda/docs_test.go has the conventions.
package transcript

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/google/go-cmp/cmp"
)

// A Mismatch is a command whose output is not what the page shows.
type Mismatch struct {
	Line    int
	Command string
	Diff    string
}

// A Shell runs a page's commands in one folder.
type Shell struct {
	Dir string
	// Programs are those that a command may start with.
	Programs []string
	// Noise, if set, matches the lines that come or not with the machine's speed. They are dropped.
	Noise *regexp.Regexp

	status     int // of the last command
	mismatches []Mismatch
}

// Run runs a page. It returns the page with the real output, and where that differs.
func (sh *Shell) Run(ctx context.Context, page string) (string, []Mismatch, error) {
	lines := strings.Split(page, "\n")
	var out []string
	for i := 0; i < len(lines); i++ {
		out = append(out, lines[i])
		b, ok := blockAt(lines, i)
		if !ok {
			continue
		}
		body, err := sh.block(ctx, b)
		if err != nil {
			return "", nil, fmt.Errorf("%d: %w", i+1, err)
		}
		end := i + 1 + len(b.body)
		if slices.Equal(body, b.body) {
			out = append(out, lines[i+1:end]...)
		} else {
			for _, line := range body {
				out = append(out, strings.TrimRight(b.indent+line, " "))
			}
		}
		out, i = append(out, lines[end]), end
	}
	return strings.Join(out, "\n"), sh.mismatches, nil
}

// A block is a fenced code block, without its indentation.
type block struct {
	line   int // of the opening fence
	indent string
	info   []string // the words after the fence
	body   []string
}

func blockAt(lines []string, start int) (block, bool) {
	text := strings.TrimLeft(lines[start], " ")
	info := strings.TrimLeft(text, "`")
	fence := text[:len(text)-len(info)]
	if len(fence) < 3 || strings.Contains(info, "`") {
		return block{}, false
	}
	b := block{line: start + 1, indent: strings.TrimSuffix(lines[start], text), info: strings.Fields(info)}
	for _, line := range lines[start+1:] {
		if strings.TrimSpace(line) == fence {
			return b, true
		}
		b.body = append(b.body, strings.TrimPrefix(line, b.indent))
	}
	return block{}, false
}

// block does what a block says, and returns its body as it should be.
func (sh *Shell) block(ctx context.Context, b block) ([]string, error) {
	if slices.Equal(b.info, []string{"console"}) {
		return sh.console(ctx, b)
	}
	for _, word := range b.info {
		if how, name, _ := strings.Cut(word, "="); how == "file" || how == "append" {
			return b.body, sh.edit(name, b, how == "append")
		}
	}
	return b.body, nil
}

func (sh *Shell) edit(name string, b block, appending bool) error {
	if !filepath.IsLocal(name) {
		return fmt.Errorf("%q is outside the page's folder", name)
	}
	path, text := filepath.Join(sh.Dir, name), strings.Join(b.body, "\n")+"\n"
	if appending || b.info[0] == "diff" {
		old, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		if appending {
			text = string(old) + "\n" + text
		} else if text, err = patch(string(old), b.body); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	return os.WriteFile(path, []byte(text), 0o666)
}

// patch applies one hunk, which has no line numbers and must fit in one place only.
func patch(text string, hunk []string) (string, error) {
	before, after := "\n", "\n"
	for _, line := range hunk {
		sign, rest := line[:min(1, len(line))], line[min(1, len(line)):]
		if sign != "+" {
			before += rest + "\n"
		}
		if sign != "-" {
			after += rest + "\n"
		}
	}
	if n := strings.Count("\n"+text, before); n != 1 {
		return "", fmt.Errorf("the diff fits in %d places", n)
	}
	return strings.Replace("\n"+text, before, after, 1)[1:], nil
}

func (sh *Shell) console(ctx context.Context, b block) (body []string, err error) {
	for i := 0; i < len(b.body); {
		if !strings.HasPrefix(b.body[i], "$ ") {
			return nil, errors.New(`a console block starts with "$ " and a command`)
		}
		start := i
		for i++; i < len(b.body) && strings.HasSuffix(b.body[i-1], `\`); {
			i++
		}
		typed := b.body[start:i]
		for i < len(b.body) && !strings.HasPrefix(b.body[i], "$ ") {
			i++
		}
		between := b.body[start+len(typed) : i]
		shown := trimmed(between)
		command := strings.Join(typed, "\n")[len("$ "):]
		got, err := sh.run(ctx, command)
		if err != nil {
			return nil, err
		}
		if sh.status >= 2 && !slices.ContainsFunc(shown, func(line string) bool { return !elided(line) }) && len(shown) > 0 {
			return nil, fmt.Errorf("%s exits %d, and the page hides why:\n%s", command, sh.status, strings.Join(got, "\n"))
		}
		body = append(body, typed...)
		if matches(shown, got) {
			body = append(body, between...)
			continue
		}
		fresh := refresh(shown, got)
		sh.mismatches = append(sh.mismatches, Mismatch{b.line + start + 1, command, cmp.Diff(shown, fresh)})
		body = slices.Concat(body, fresh, between[len(shown):])
	}
	return body, nil
}

// run returns standard output and standard error as a terminal would mix them.
func (sh *Shell) run(ctx context.Context, command string) ([]string, error) {
	if program, _, _ := strings.Cut(command, " "); !slices.Contains(sh.Programs, program) {
		return nil, fmt.Errorf("%s is not run from a page: make this block `sh` or `console skip`", program)
	}
	cmd := exec.CommandContext(ctx, "sh", "-c", fmt.Sprintf("(exit %d); %s", sh.status, command))
	cmd.Dir = sh.Dir
	output, err := cmd.CombinedOutput()
	if _, exited := errors.AsType[*exec.ExitError](err); err != nil && !exited {
		return nil, err
	}
	sh.status = cmd.ProcessState.ExitCode()
	lines := strings.Split(string(output), "\n")
	if sh.Noise != nil {
		lines = slices.DeleteFunc(lines, sh.Noise.MatchString)
	}
	return trimmed(lines), nil
}

// trimmed drops what cannot be seen: spaces at the ends of lines, and empty lines at the end.
func trimmed(lines []string) []string {
	lines = slices.Clone(lines)
	for i, line := range lines {
		lines[i] = strings.TrimRight(line, " \r")
	}
	for len(lines) > 0 && lines[len(lines)-1] == "" {
		lines = lines[:len(lines)-1]
	}
	return lines
}
