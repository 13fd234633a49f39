package diagram

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"gonum.org/v1/gonum/graph/encoding/dot"
	"gonum.org/v1/gonum/graph/multi"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/present/view"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/semantics"
)

// switches has 2048 states, which is several pages, and two parallel edges for each switch that is off.
const switches = `context { s(1..11). }
event on(S) when s(S), not lit(S) { tell(lit(S)) }
event also(S) when s(S), not lit(S) { tell(lit(S)) }`

func viewOf(t *testing.T, text string) *view.View {
	t.Helper()
	v, err := view.NewBuilder(core.Open(*modeltest.Load(t, text, semantics.Options{})), result.Options{}).Build(t.Context(), view.Steps, false, view.Cut{})
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func written(t *testing.T, v *view.View, format Format) []byte {
	t.Helper()
	var text bytes.Buffer
	if err := Write(t.Context(), &text, v, format); err != nil {
		t.Fatal(err)
	}
	return text.Bytes()
}

func TestEveryFormatHasEveryNodeAndEdge(t *testing.T) {
	v := viewOf(t, strings.Replace(switches, "11", "10", 1))
	const nodes, edges = 1024, 10 * 1024
	check := func(format Format, gotNodes, gotEdges int, err error) {
		t.Helper()
		if gotNodes != nodes || gotEdges != edges || err != nil {
			t.Errorf("%s: %d nodes and %d edges (%v), want %d and %d", format, gotNodes, gotEdges, err, nodes, edges)
		}
	}

	g, lines := multi.NewDirectedGraph(), 0
	err := dot.UnmarshalMulti(written(t, v, DOT), g)
	for all := g.Edges(); all.Next(); {
		lines += all.Edge().(multi.Edge).Len()
	}
	check(DOT, g.Nodes().Len(), lines, err)

	var doc struct{ Nodes, Edges []struct{} }
	err = json.Unmarshal(written(t, v, JSON), &doc)
	check(JSON, len(doc.Nodes), len(doc.Edges), err)

	text := written(t, v, Mermaid)
	check(Mermaid, len(regexp.MustCompile(`(?m)^  n\d+\(`).FindAll(text, -1)), bytes.Count(text, []byte("-->")), nil)

	var states, transitions int
	text = written(t, v, Aldebaran)
	_, err = fmt.Sscanf(string(text), "des (0, %d, %d)", &transitions, &states)
	check(Aldebaran, states, transitions, err)
	check(Aldebaran, states, bytes.Count(text, []byte("\n(")), nil)
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

func TestTextComesInPiecesAndStopsWithItsContext(t *testing.T) {
	v := viewOf(t, switches)
	for _, format := range Formats() {
		ctx, cancel := context.WithCancel(t.Context())
		total := 0
		err := Write(ctx, writerFunc(func(p []byte) (int, error) {
			total += len(p)
			cancel()
			return len(p), nil
		}), v, format)
		if !errors.Is(err, context.Canceled) || total > 1<<16 {
			t.Errorf("%s: %v after %d bytes", format, err, total)
		}
	}
}

func TestEscapes(t *testing.T) {
	const text = "<b>&lt; \"\\N\" `x` $$y$$ _z_ fa:fa-car a_b"
	for _, c := range []struct{ got, want string }{
		{quote(text, "two"), "\"<b>&amp;lt; \\\"\\\\N\\\" `x` $$y$$ _z_ fa:fa-car a_b\\ntwo\""},
		{markup(text), "&lt;b&gt;&amp;lt; &#34;\\\\N&#34; `x` $$y$$ _z_ fa:fa-car a_b"},
		{mermaidText(text), `"#60;b#62;#38;lt#59; #34;#92;N#34; #96;x#96; #36;#8288;#36;y#36;#8288;#36; #95;z#95; fa#58;#8288;fa-car a_b"`},
		{mermaidText("direction TBD"), `"direction#32;TBD"`},
		{action("Eman", `say(":)", "é")`, `"("`), `"Eman(say(':)', '\u00e9'\x29, '\x28')"`},
		{fmt.Sprint(len(action("start", strings.Repeat("(é", 4000))) <= longestLabel), "true"},
		{action("Eman", "", "p(\"a\nb\")"), `"Eman(p('a\nb'))"`},
		{safe("a\x1b[2J\uffff", 40), `a\x1b[2J\uffff`},
	} {
		if c.got != c.want {
			t.Errorf("got  %s\nwant %s", c.got, c.want)
		}
	}
}
