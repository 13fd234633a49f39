package lsp

import (
	"fmt"
	"strings"
	"testing"
	"unicode/utf16"

	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/codacheck/coda/internal/lang/format"
	"github.com/codacheck/coda/internal/lang/source"
)

func TestColumnsAreUTF16OfTheEditorsText(t *testing.T) {
	for _, before := range []string{"", "é", "e\u0301", "😀 ", "\u2028", "\ufeff", "\u1112\u1161\u11ab", "\t"} {
		for _, ending := range []string{"\n", "\r\n", "\r"} {
			tx := newText("a" + ending + before + "X" + ending)
			want := protocol.Position{Line: 1, Character: protocol.UInteger(len(utf16.Encode([]rune(before))))}
			decoded, _ := source.Decode([]byte(tx.decoded))
			if x := strings.Index(decoded, "X"); tx.position(x) != want || tx.offset(want) != x {
				t.Errorf("after %q: X is at %v and %d, want %v and %d", before, tx.position(x), tx.offset(want), want, x)
			}
		}
	}
}

// ask puts the cursor at the ‸ of a text.
func ask(t *testing.T, marked string) *question {
	f := &file{newText(strings.Replace(marked, "‸", "", 1)), "m.coda", "m.coda"}
	s := &server{open: map[string]*file{f.path: f}}
	return newQuestion(s.snapshot(t.Context()), f, strings.Index(marked, "‸"))
}

func TestDefinitions(t *testing.T) {
	// Each definition has a ° before it.
	for _, marked := range []string{
		"fun °f x = x  main = ‸f 1",
		"fun f °x = ‸x  val x = 1",
		"val °x = 1  main = let x = ‸x in x",
		"val x = 1  main = let °x = x in ‸x",
		"main = let fun °go n = ‸go n in 1",
		"main = fn °a => tell(p(‸a))",
		"const °n = 2  context { p(1..‸n). }",
		"context { p(‸a). }",
		"main = (°id){ <- p(‸id). 1 }",
		"main = adapt { <- not q(X), p(°X). adapt { <- r(X). ‸X } }",
		"main = adapt { <- p(X). 1  <- q(°X). 2 undo ‸X }",
		"main = dlet ~k = ‸X when p(°X) in 1",
		"main = dlet °~k = 1 when true in dlet °~k = 2 when p in ~‸k",
		"context { h(‸X) <- p(°X). }",
		"context { °p(1). p. °p(X) <- q(X). }  main = tell(p(2)); holds(‸p(1))",
		"event e { tell(°seen) }  never n: ‸seen",
		"main = let °f = fact p in tell(‸f)",
		"import \"d.csv\" as °device  never n: ‸device(_, _)",
		"event °e  on ‸e => ()",
		"event °e  fun e x = 1  assume fair ‸e",
		"event e(X) when p(°X) { retract(p(‸X)) }",
		"on e(°Y) => ‸Y",
		"on e(left, °Y) => ‸Y",
		"event e { for p(°X) { for q(X, Y) { tell(r(‸X)) } } }",
		"context { for node(°I): maybe up(‸I). }",
		"property p for client(°C): {asked(C)} leadsto {got(‸C)}",
		"never n: count(p(X)) = sum(‸X : q(°X))",
		"never n: not (p(X), s(X)), not (q(°X), r(‸X))",
		"never n: count(p(‸X)) > 1, q(°X)",
		"main = set(°mode(a)); holds(‸mode(_))",
		"fun set x = x  fun °mode x = x  main = set(‸mode(1))",
		"import \"std/time\"  assume fair ‸tick",
		"never °bad: p  expect ‸bad",
		"fun °f x = x\nfun broken = (\nmain = ‸f 1",
	} {
		want := []int{}
		for rest := strings.Replace(marked, "‸", "", 1); strings.Contains(rest, "°"); rest = strings.Replace(rest, "°", "", 1) {
			want = append(want, strings.Index(rest, "°"))
		}
		q, got := ask(t, strings.ReplaceAll(marked, "°", "")), []int{}
		for _, l := range q.definition() {
			got = append(got, q.unit.offset(l.Range.Start))
		}
		if fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("%s: got %v, want %v", marked, got, want)
		}
	}
}

func TestHoverKeepsTheModelInsideItsFence(t *testing.T) {
	got := ask(t, "val a = 1 % not this\n% Ends ``` here.\nfun f x = x\nmain = ‸f 1").hover().Contents.(protocol.MarkupContent).Value
	if want := "fun\n``````coda\n% Ends ``` here.\nfun f x = x\n``````"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestTheBuiltInEventsAreKnown(t *testing.T) {
	got := ask(t, "import \"std/time\"\non ‸timeout(a) => ()").hover().Contents.(protocol.MarkupContent).Value
	if !strings.Contains(got, "event timeout(T) when timer(T, 0)") {
		t.Errorf("got %q", got)
	}
}

func TestCompletion(t *testing.T) {
	const model = "context { up. }\nevent down\nfun send x = dlet ~mode = 1 when up in x\nnever bad: up\n"
	for _, c := range []struct{ typed, has, lacks string }{
		{"main = let y = 1 in ‸y", "y send up adapt atomic", "x down"},
		{"fun g count = if co‸", "count send", "co"},
		{"on ‸", "down", "send"},
		{"assume fair d‸", "down app", "up"},
		{"expect ‸", "bad livelock", "down"},
		{"main = dlet ~own = 1 when up in ~‸", "mode own", "send"},
		{"% se‸", "", "send"},
	} {
		offered := map[string]bool{}
		for _, item := range ask(t, model+c.typed).completion() {
			offered[item.Label] = true
		}
		for want, labels := range map[bool]string{true: c.has, false: c.lacks} {
			for label := range strings.FieldsSeq(labels) {
				if offered[label] != want {
					t.Errorf("%s: %s is offered: %t", c.typed, label, !want)
				}
			}
		}
	}
}

func TestEditsGiveTheFormattedText(t *testing.T) {
	for _, text := range []string{"main=1", "event a\nevent   b\nevent c\n", "event a\n\n\n\n", "\n\nevent a\n", "event a\r\nevent  b\r\n", "event a\n"} {
		q := ask(t, "‸"+text)
		got := q.unit.decoded
		for _, e := range q.formatting() {
			got = got[:q.unit.offset(e.Range.Start)] + strings.ReplaceAll(e.NewText, "\r", "") + got[q.unit.offset(e.Range.End):]
		}
		if want, _ := format.Source("m.coda", []byte(text)); got != string(want) {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func FuzzQuestions(f *testing.F) {
	f.Add("import \"x.dl\" context { p(X) <- q(X). } event e(X) when p(X) { tell(r) } on e(Y) => dlet ~a = 1 when p(Z) in ~a")
	f.Add("fun f x = (y){ <- p(x). let z = fact q in tell(z) undo () }\r\nproperty a: {p} until {q} main = (")
	f.Fuzz(func(t *testing.T, text string) {
		buffer := &file{newText(strings.ToValidUTF8(text, "?")), "m.coda", "m.coda"}
		w := (&server{open: map[string]*file{buffer.path: buffer}}).snapshot(t.Context())
		for offset := range min(len(buffer.decoded), 300) + 1 {
			q := newQuestion(w, buffer, buffer.offset(buffer.position(offset)))
			q.hover()
			q.completion()
			for _, l := range q.definition() {
				if l.URI == buffer.uri && int(l.Range.End.Line) >= len(buffer.lines) {
					t.Errorf("a definition ends on line %d of %d", l.Range.End.Line, len(buffer.lines))
				}
			}
		}
	})
}
