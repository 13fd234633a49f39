package resolve

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/lang/syntax"
)

func load(t testing.TB, folder files) *core.Model {
	t.Helper()
	m, err := Load(t.Context(), "m.coda", Options{ReadFile: folder.read})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func stored(m *core.Model) string { return fmt.Sprint(m.Datalog.Facts(datalog.Context{})) }

func answers(t *testing.T, m *core.Model, goal string) string {
	t.Helper()
	g, err := Goal(m, goal)
	if err != nil {
		t.Fatal(err)
	}
	solutions, err := g.Solve(t.Context(), datalog.Context{}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return fmt.Sprint(solutions)
}

// shape shows the tree of e, with the level of each variable and binder.
func shape(e *core.Expr) string {
	var head string
	switch e.Kind {
	case core.Const, core.Unit:
		return e.String()
	case core.Global:
		return "@" + e.Site.Name
	case core.Var:
		return fmt.Sprint(e.Site.Name, e.Site.Level)
	case core.Op:
		head = e.Site.Op.String()
	case core.Fact:
		head = "fact " + e.Site.Atom.String()
	case core.Ask:
		head = "ask " + e.Site.Goal.Text(nil)
	case core.Let, core.Fn, core.Case:
		head = fmt.Sprint(map[core.Kind]string{core.Let: "let", core.Fn: "fn", core.Case: "case"}[e.Kind], e.Site.Level)
	default:
		head = map[core.Kind]string{
			core.If: "if", core.App: "app", core.VaApp: "#", core.Variation: "variation", core.Append: "++",
			core.Dlet: "dlet", core.Param: "~", core.Tell: "tell", core.Retract: "retract", core.Holds: "holds",
		}[e.Kind]
	}
	for _, kid := range e.Kids {
		head += " " + shape(kid)
	}
	return "[" + head + "]"
}

func TestExpressions(t *testing.T) {
	const prelude = `const k = 7  val word = "w"  val note = fact p(k)  fun f x = x  val v = (x){}  main = `
	for text, want := range map[string]string{
		`1 + 2 * 3 - 4`:                    `[- [+ 1 [* 2 3]] 4]`,
		`-7 / -(7)`:                        `[/ -7 [- 7]]`,
		`-9223372036854775808`:             `-9223372036854775808`,
		`f -1`:                             `[- @f 1]`,
		`-f 1`:                             `[- [app @f 1]]`,
		`not 1 = 2 && true || false`:       `[if [if [not [= 1 2]] true false] true false]`,
		`v ++ v = v`:                       `[= [++ @v @v] @v]`,
		`f(1, 2) 3`:                        `[app [app [app @f 1] 2] 3]`,
		`#v 1 2`:                           `[app [# @v 1] 2]`,
		`#v(1, 2)`:                         `[app [# @v 1] 2]`,
		`#(v, 1) + #(v) 2`:                 `[+ [# @v 1] [# @v 2]]`,
		`if true then 1; 2`:                `[let0 [if true 1 ()] 2]`,
		`if true then let x = 1 in 2; x`:   `[if true [let0 1 [let1 2 x0]] ()]`,
		`let x = 1 in let x = x in x`:      `[let0 1 [let1 x0 x1]]`,
		`let fun g a () = g a in g`:        `[let0 [fn0 [fn2 [app g0 a1]]] g0]`,
		`tell(p(k, word, f, note, "k"))`:   `[tell [fact p(7, w, f, note, k)]]`,
		`fn k => tell(p(k + 1))`:           `[fn0 [tell [fact p(k + 1) k1]]]`,
		`tell(f); tell(note); tell(f ())`:  `[let0 [tell [fact f]] [let1 [tell [fact p(7)]] [tell [app @f ()]]]]`,
		`fn p => tell(p)`:                  `[fn0 [tell p1]]`,
		`retract(on(_))`:                   `[retract [fact on(_)]]`,
		`dlet ~x = X when p(X) in ~x`:      `[dlet [case0 [ask p(X)] X1] [~]]`,
		`adapt { <- p(X). 1 undo X }`:      `[# [variation [case0 [ask p(X)] 1 X1]] ()]`,
		`(a){ ← p(a), p(Y). holds(p(Y)) }`: `[variation [case0 [ask p(a), p(Y) a0] [holds [ask p(Y) Y1]]]]`,
		`holds(not false, \+ true, 1 ≠ 2)`: `[holds [ask true, false, 1 != 2]]`,
	} {
		if got := shape(load(t, files{"m.coda": prelude + text}).Main); got != want {
			t.Errorf("%s\n got %s\nwant %s", text, got, want)
		}
	}
}

func TestRangesAndChoices(t *testing.T) {
	m := load(t, files{"m.coda": `context { p(1..n, a, -1..0). q(2..1). maybe m(1..n). maybe m(1). oneof o(1..n), o(2), z. } const n = half * 2 const half = 1`})
	if got, want := stored(m), "[p(1, a, -1) p(1, a, 0) p(2, a, -1) p(2, a, 0)]"; got != want {
		t.Errorf("stored %s, want %s", got, want)
	}
	var got string
	for _, c := range m.Choices {
		got += fmt.Sprint(c.Maybe, c.Facts)
	}
	if want := "true [m(1)]true [m(2)]false [o(1) o(2) z]"; got != want {
		t.Errorf("choices %s, want %s", got, want)
	}
}

func TestDefines(t *testing.T) {
	folder := files{"m.coda": `const size = 1  val other = 2  context { p(size). }`}
	for define, want := range map[string]string{
		"size=-5":                   "[p(-5)]",
		"size=true":                 "[p(true)]",
		"size=New York":             `[p("New York")]`,
		`size="5"`:                  `[p("5")]`,
		"size=cafe\u0301":           "[p(café)]",
		"size=2.5":                  "64-bit integer",
		"size=1,000":                "64-bit integer",
		"size=99999999999999999999": "64-bit integer",
		"size=":                     "missing",
		"szie=1":                    "did you mean size?",
		"other=1":                   "only a const",
	} {
		name, value, _ := strings.Cut(define, "=")
		m, err := Load(t.Context(), "m.coda", Options{ReadFile: folder.read, Defines: map[string]string{name: value}})
		got := fmt.Sprint(err)
		if err == nil {
			got = stored(m)
		}
		if !strings.Contains(got, want) {
			t.Errorf("-D %s: got %s, want %s", define, got, want)
		}
	}
}

func TestPrologLoadsUnchanged(t *testing.T) {
	m := load(t, files{"m.coda": `import "rules.pl"`, "rules.pl": `
:- module(rooms, [free_/1]).
:- dynamic booked/1,
   broken/2.
:- table half/2.
room_('Room 1', 7).  room_('it''s', 8).  'in use'('it''s').
small(N) :- N =< 7.   /* left to the caller */
free_(R) :- room_(R, N), \+ booked(R), not('in use'(R)), small(N), R \== x, \+ R = y.
half(R, H) :- room_(R, N), H is N // 2, N mod 2 =:= 0. // a comment again
`})
	for goal, want := range map[string]string{"free_(R)": `[["Room 1"]]`, "half(R, H).": `[["it's" 4]]`, "broken(_, _)": "[]"} {
		if got := answers(t, m, goal); got != want {
			t.Errorf("%s gives %s, want %s", goal, got, want)
		}
	}
	if m.Warnings != nil {
		t.Errorf("warnings: %v", m.Warnings)
	}
}

func TestTypedGoalsAndAtoms(t *testing.T) {
	m := load(t, files{"m.coda": `const n = 2  context { up(1..n). }  import "d.csv" as device`, "d.csv": "name,floor\nlamp,2\n"})
	if got := answers(t, m, "up(X), X = n, device(D, X), not finished"); got != "[[2 lamp]]" {
		t.Errorf("got %s", got)
	}
	for _, text := range []string{"", "upp(X)", "X < 1", "up(x), x < 1", "up(X) up(Y)"} {
		if _, err := Goal(m, text); err == nil {
			t.Errorf("the goal %q is accepted", text)
		}
	}
	name, args, err := Atom(m, " drop(n + 1,\u00a0“a b”, c).")
	if got := fmt.Sprint(name, args, err); got != `drop[3 "a b" c] <nil>` {
		t.Errorf("got %s", got)
	}
	for _, text := range []string{"", "drop(X)", "drop(1..2)", "drop(1"} {
		if _, _, err := Atom(m, text); err == nil {
			t.Errorf("the atom %q is accepted", text)
		}
	}
}

func TestLongChainsLoadUpToTheLimit(t *testing.T) {
	for _, link := range []string{"1 + ", "1; ", "not ", "fn x => ", "let x = 1 in ", "if true then 1 else "} {
		load(t, files{"m.coda": "main = " + strings.Repeat(link, syntax.MaxDepth-10) + "1"})
	}
}

func TestErrorsAreCapped(t *testing.T) {
	for _, text := range []string{"context {" + strings.Repeat("p(X).\n", 1000) + "}", strings.Repeat("fun = 1\n", 1000)} {
		_, err := Load(t.Context(), "m.coda", Options{ReadFile: files{"m.coda": text}.read})
		if list, _ := errors.AsType[source.Diagnostics](err); len(list) != source.MaxErrors+1 {
			t.Errorf("%d errors", len(list))
		}
	}
}

func TestLoadStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancelCause(t.Context())
	cause := errors.New("time is up")
	_, err := Load(ctx, "m.coda", Options{ReadFile: func(string) ([]byte, error) {
		cancel(cause)
		return []byte("context { n(1..10000000). }"), nil
	}})
	if !errors.Is(err, cause) {
		t.Errorf("got %v", err)
	}
}

func TestUnreadableFiles(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "museum.coda"), []byte("\x00\x00\x00\x00"), 0o600); err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{"musuem.coda": "did you mean museum.coda?", "museum.coda": "not a text file", "": "cannot read"} {
		if _, err := Load(t.Context(), filepath.Join(dir, name), Options{}); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q: got %v, want %s", name, err, want)
		}
	}
}

func BenchmarkLoadFacts(b *testing.B) {
	var text strings.Builder
	for i := range 100_000 {
		fmt.Fprintf(&text, "link(node%d, %d).\n", i, i+1)
	}
	for b.Loop() {
		load(b, files{"m.coda": `import "f.dl"`, "f.dl": text.String()})
	}
}

func TestExamplesInTheReference(t *testing.T) {
	page, err := os.ReadFile("../../../docs/language.md")
	examples := strings.Split(string(page), "```coda\n")[1:]
	if len(examples) == 0 {
		t.Fatal("no examples", err)
	}
	for _, example := range examples {
		example, _, _ = strings.Cut(example, "```")
		if m := load(t, files{"m.coda": example}); m.Warnings != nil {
			t.Errorf("%s%v", example, m.Warnings)
		}
	}
}

func TestMixedEncodingsGetAWarning(t *testing.T) {
	if m := load(t, files{"m.coda": "context { p('café'). }\n% d\xe9but\n"}); len(m.Warnings) != 1 || m.Warnings[0].Pos.Line != 2 {
		t.Errorf("mixed: %v", m.Warnings)
	}
	// The bytes of É” happen to be valid UTF-8.
	if m := load(t, files{"m.coda": "context { caf\xe9(\x93CAF\xc9\x94). }"}); m.Warnings != nil || stored(m) != `[café("CAFÉ")]` {
		t.Errorf("Windows-1252: %v %s", m.Warnings, stored(m))
	}
}
