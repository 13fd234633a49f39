package resolve

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/format"
)

// swipl returns the lines that a goal of answers.pro prints for a file.
func swipl(t *testing.T, goal, path string) []string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "swipl", "-q", "-f", "none", "-g", fmt.Sprintf("%s('%s')", goal, filepath.ToSlash(path)),
		"-t", "halt", "testdata/prolog/answers.pro")
	var stderr strings.Builder
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil || len(out) == 0 {
		t.Fatalf("swipl on %s: %v\n%s", path, err, &stderr)
	}
	return strings.Split(strings.TrimSpace(string(out)), "\n")
}

// allAnswers is what answers/1 prints, but by package datalog.
func allAnswers(t *testing.T, m *core.Model) (lines []string) {
	for p := range m.Known {
		question := datalog.Atom{Name: p.Name}
		for i := range p.Arity {
			question.Args = append(question.Args, datalog.Term{Var: fmt.Sprint("V", i)})
		}
		g, err := m.Datalog.Compile([]datalog.Literal{{Atom: question}}, nil)
		if err != nil {
			t.Fatal(err)
		}
		rows, err := g.Solve(t.Context(), datalog.Context{}, nil)
		if err != nil {
			t.Fatal(err)
		}
		for _, row := range rows {
			shown := make([]string, len(row))
			for i, c := range row {
				text, isSymbol := c.Symbol()
				if !isSymbol {
					text = c.String()
				}
				if _, isInt := c.Int(); !isInt {
					text = strings.ReplaceAll(fmt.Sprint([]rune(text)), " ", ",")
				}
				shown[i] = text
			}
			lines = append(lines, p.Name+" ["+strings.Join(shown, ",")+"]")
		}
	}
	return lines
}

func TestPrologFilesMeanWhatTheyMeanInSWIProlog(t *testing.T) {
	if _, err := exec.LookPath("swipl"); err != nil {
		t.Skip("swipl is not installed")
	}
	paths, _ := filepath.Glob("testdata/prolog/*.pl")
	if len(paths) == 0 {
		t.Fatal("no test data")
	}
	set := func(lines []string) []string { return slices.Compact(slices.Sorted(slices.Values(lines))) }
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			text, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			formatted, err := format.Source(path, text)
			if err != nil {
				t.Fatal(err)
			}
			want := set(swipl(t, "answers", path))
			for _, text := range [][]byte{text, formatted} {
				m := load(t, files{"m.coda": `const limit = 3 import "r.pl"`, "r.pl": string(text)})
				if diff := cmp.Diff(want, set(allAnswers(t, m))); diff != "" || m.Warnings != nil {
					t.Errorf("answers (-swipl +coda):\n%s%v", diff, m.Warnings)
				}
			}
			tidy := filepath.Join(t.TempDir(), "r.pl")
			if err := os.WriteFile(tidy, formatted, 0o666); err != nil {
				t.Fatal(err)
			}
			if diff := cmp.Diff(swipl(t, "terms", path), swipl(t, "terms", tidy)); diff != "" {
				t.Errorf("fmt has changed the terms:\n%s", diff)
			}
		})
	}
}

// said returns the errors or else the warnings of a folder's model.
func said(t *testing.T, folder files, defines map[string]string) string {
	m, err := Load(t.Context(), "m.coda", Options{ReadFile: folder.read, Defines: defines})
	if err != nil {
		return "error: " + err.Error()
	}
	var lines []string
	for _, w := range m.Warnings {
		lines = append(lines, fmt.Sprint(w.Pos, ": ", w.Message))
	}
	return strings.Join(lines, "\n")
}

func wantSaid(t *testing.T, input, got, want string) {
	t.Helper()
	if !strings.Contains(got, want) || want == "" && got != "" {
		t.Errorf("%s\n got: %s\nwant: %s", input, got, want)
	}
}

func TestWhatPrologReadsOtherwiseGetsAMessage(t *testing.T) {
	for text, want := range map[string]string{
		"shift(early, 9-17).":                       "r.pl:2:14: Prolog keeps `9-17` as a term",
		"p(X) :- X = 1+2.":                          "Prolog keeps `1+2`",
		"p(X + 1) :- n(X).":                         "Prolog keeps `X + 1`",
		"p(X) :- n(X), X * 2 == 4.":                 "Prolog keeps `X * 2`",
		"p(Y) :- n(X), Y is X / 2.":                 "7 / 2 is 3.5",
		"p(X) :- \\+ q(X), n(X).":                   "before X has a value",
		"p(X, Y) :- X \\= Y, n(X), n(Y).":           "before X has a value",
		"p(X) :- n(X), Y == X, q(Y).":               "before Y has a value",
		`s("a"). s(a).`:                             "this string is not the atom a",
		`s("a"). s(b).`:                             "",
		`s('c:\path').`:                             "error: r.pl:2:3: Prolog has no escape `\\p`",
		"p(X) :- n(X), number(X).":                  "number/1 is Prolog's own",
		"p(X, Y) :- n(X), n(Y), dif(X, Y).":         `write X \= Y`,
		"p(X) :- between(1, 3, X).":                 "between/3 is Prolog's own",
		"between(1, 3, 2). p(X) :- between(1,3,X).": "",
		"p(X) :- n(X), X < limit.":                  "does not see the model's consts",
		"p(X, Y) :- n(X), n(Y), X @>= Y.":           "(`@>=`)",
		"p(Y) :- n(X), Y is X rem 2.":               "operator `rem`",
		"p(X) :- n(X), X >> 1 =:= 0.":               "operator `>>`",
		"p(a-b).":                                   "put a term such as a-b in quotes",
	} {
		wantSaid(t, text, said(t, files{"m.coda": `const limit = 3 import "r.pl"`, "r.pl": "n(1). n(2). q(1).\n" + text}, nil), want)
	}
}

func TestSlashesInAFileOfClauses(t *testing.T) {
	m := load(t, files{"m.coda": `import "r.dl"`, "r.dl": `n(7). // 2 facts
		p(X) :- n(X) // X is a number
		  , X > 3 // The least that will do
		  , X // 2 = 3, X < (X + 9) // 2
		  .`})
	if got := answers(t, m, "p(X)"); got != "[[7]]" {
		t.Errorf("got %s", got)
	}
}
