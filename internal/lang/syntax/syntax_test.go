package syntax

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/source"
)

func parse(t *testing.T, text string) *File {
	t.Helper()
	f, err := Parse(t.Context(), source.NewFile("m.coda", text))
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func TestSpans(t *testing.T) {
	f := parse(t, "/* é */ event e when p(1). // two\nmain = adapt { <- p(X). X undo 2 <- q. (3) } % three")
	var got []string
	for _, c := range f.Comments {
		got = append(got, f.Text[c.Start:c.End])
	}
	for _, d := range f.Decls {
		Walk(d, func(n Node) bool {
			switch n.(type) {
			case *Event, *Variation, *Case, *Atom:
				got = append(got, fmt.Sprintf("%s %s", f.Position(n.Extent().Start), f.Slice(n)))
			}
			return true
		})
	}
	want := []string{
		"/* é */", "// two", "% three", "m.coda:1:9 event e when p(1)", "m.coda:1:22 p(1)",
		"m.coda:2:8 adapt { <- p(X). X undo 2 <- q. (3) }", "m.coda:2:16 <- p(X). X undo 2", "m.coda:2:19 p(X)",
		"m.coda:2:34 <- q. (3)", "m.coda:2:37 q",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestSymbols(t *testing.T) {
	for written, want := range map[string]string{
		`"a b"`: "a b", `'a"b'`: `a"b`, "“it’s\u00a0on”": "it's on", `‘a’`: "a", `"a\"b\\\n"`: "a\"b\\\n",
		`"C:\dir"`: `C:\dir`, `"50% // x"`: "50% // x", `"e\u0301"`: "é", `""`: "",
	} {
		term, err := ParseTerm(source.NewFile("", written))
		if err != nil || term.Value != datalog.Symbol(want) {
			t.Errorf("%s: got %v, %v, want %q", written, term, err, want)
		}
	}
}

func TestWordsOfAnyScript(t *testing.T) {
	for word, want := range map[string]TermKind{"été_2": NameTerm, "Été": VarTerm, "_x": VarTerm, "温度": NameTerm, "हिन्दी": NameTerm, "Ωmega": VarTerm} {
		if term, err := ParseTerm(source.NewFile("", word)); err != nil || term.Kind != want || term.Name != word {
			t.Errorf("%s: got %v, %v", word, term, err)
		}
	}
}

func TestFormulaPrecedence(t *testing.T) {
	for text, want := range map[string]string{
		"{a} -> {b} leadsto {c} or {d}":       "(a -> (b leadsto (c or d)))",
		"{a} or {b} and {c} or {d}":           "((a or (b and c)) or d)",
		"{a} and {b} until {c} until {d}":     "(a and (b until (c until d)))",
		"not {a} until always ¬{b}":           "((not a) until (always (not b)))",
		"eventually ({a} or {b}) always x: c": "(eventually (a or b))",
	} {
		f := parse(t, "property p: "+text)
		var show func(*Formula) string
		show = func(g *Formula) string {
			switch {
			case g.Goal != nil:
				return f.Slice(g.Goal)
			case g.Right == nil:
				return "(" + g.Word + " " + show(g.Left) + ")"
			}
			return "(" + show(g.Left) + " " + g.Word + " " + show(g.Right) + ")"
		}
		if got := show(f.Decls[0].(*Property).Formula); got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}

func TestDepthLimits(t *testing.T) {
	nested := func(n int) string { return strings.Repeat("(", n) + "1" + strings.Repeat(")", n) }
	chain := func(link string) string { return strings.Repeat(link, MaxDepth+1) }
	parse(t, "main = "+nested(MaxBrackets))
	parse(t, "context { "+chain("p(1 + 1). ")+"oneof "+chain("p(1), ")+"q. }")
	for _, c := range []struct{ text, want string }{
		{"main = " + nested(MaxBrackets+1), "brackets"},
		{"never n: p" + nested(MaxBrackets+1), "brackets"},
		{"main = " + chain("1 + ") + "1", "chained"},
		{"main = " + chain("1; ") + "1", "chained"},
		{"main = " + chain("not ") + "1", "chained"},
		{"main = " + chain("f "), "chained"},
		{"fun f " + chain("_ ") + "= 1", "chained"},
		{"const n = " + chain("- ") + "n", "chained"},
		{"property p: " + chain("{a} or ") + "{a}", "chained"},
		// No one chain is long here, but each stands on the one before.
		{"main = " + strings.Repeat("(", 200) + "1" + strings.Repeat(strings.Repeat("+1", 1000)+")", 200), "chained"},
	} {
		if _, err := Parse(t.Context(), source.NewFile("", c.text)); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%.30s: got %v, want %s", c.text, err, c.want)
		}
	}
}

func TestSoundDeclarationsSurviveAnError(t *testing.T) {
	f, err := Parse(t.Context(), source.NewFile("", "const a = 1\nfun f = (\ncontext { p(. q. }\nmain = a"))
	if err == nil || len(f.Decls) != 3 || len(f.Decls[1].(*Context).Clauses) != 1 {
		t.Errorf("got %v, %v", f.Decls, err)
	}
}
