package transcript

import (
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func run(t *testing.T, page string) (string, []Mismatch, error) {
	t.Helper()
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("there is no sh")
	}
	sh := &Shell{Dir: t.TempDir(), Programs: []string{"cat", "echo", "printf", "exit"}, Noise: regexp.MustCompile(`^noise$`)}
	fresh, mismatches, err := sh.Run(t.Context(), strings.ReplaceAll(page, "~~~", "```"))
	return strings.ReplaceAll(fresh, "```", "~~~"), mismatches, err
}

func TestPages(t *testing.T) {
	const five = "~~~console\n$ printf '%s\\n' a b c d e\n"
	for name, c := range map[string]struct{ page, fresh string }{
		"same":            {page: "~~~console\n$ echo a\na\n\n$ echo \\\n  b\nb\n~~~\n"},
		"exit code":       {page: "~~~console\n$ exit 1\n$ echo $?\n1\n~~~"},
		"timing":          {page: "~~~console\n$ echo in 0.25 s\nin 3ms\n~~~"},
		"part of a line":  {page: "~~~console\n$ echo a b c\na … c\n~~~"},
		"noise":           {page: "~~~console\n$ echo noise; echo a\na\n~~~"},
		"elided":          {page: five + "a\n...\nc\n…\n~~~"},
		"not run":         {page: "~~~console skip\n$ make\n~~~\n~~~sh\nmake\n~~~"},
		"files":           {page: "~~~text file=d/f\na\nb\n~~~\n~~~text append=d/f\nc\n~~~\n~~~diff file=d/f\n a\n-b\n+B\n~~~\n~~~console\n$ cat d/f\na\nB\n\nc\n~~~"},
		"wrong":           {"~~~console\n$ echo a\nb\n~~~", "~~~console\n$ echo a\na\n~~~"},
		"missing":         {"  ~~~console\n  $ echo a >&2\n  ~~~", "  ~~~console\n  $ echo a >&2\n  a\n  ~~~"},
		"too short":       {five + "a\nb\n~~~", five + "a\nb\nc\nd\ne\n~~~"},
		"elisions remain": {five + "x\n...\nc\ny\n...\nz\n~~~", five + "a\n...\nc\nd\n...\ne\n~~~"},
	} {
		t.Run(name, func(t *testing.T) {
			fresh, mismatches, err := run(t, c.page)
			if err != nil {
				t.Fatal(err)
			}
			want, stale := c.page, 0
			if c.fresh != "" {
				want, stale = c.fresh, 1
			}
			if diff := cmp.Diff(want, fresh); diff != "" || len(mismatches) != stale {
				t.Errorf("%d mismatches, want %d\n%s", len(mismatches), stale, diff)
			}
		})
	}
}

func TestRefusedPages(t *testing.T) {
	for page, want := range map[string]string{
		"text\n~~~console\n$ make\n~~~":                         "2: make is not run",
		"~~~console\nno prompt\n~~~":                            "starts with",
		"~~~console\n$ exit 2\n...\n~~~":                        "hides why",
		"~~~text file=../f\n~~~":                                "outside",
		"~~~text file=f\na\n~~~\n~~~diff file=f\n-b\n+c\n~~~\n": "fits in 0 places",
	} {
		if _, _, err := run(t, page); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", page, err, want)
		}
	}
}
