package diagram

import (
	"bufio"
	"bytes"
	"fmt"
	"html"
	"strings"

	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/encoding"
	"gonum.org/v1/gonum/graph/encoding/dot"
	"gonum.org/v1/gonum/graph/iterator"
	"gonum.org/v1/gonum/graph/multi"

	"github.com/codacheck/coda/internal/present/view"
	"github.com/codacheck/coda/internal/search/result"
)

// gonum marshals a whole graph into memory. So it is given a page of nodes at a
// time, and the statements of the pages are written inside one pair of braces.
const pageSize = 512

type attributes = encoding.Attributes

// A page is some nodes with the edges that leave them, as a gonum multigraph.
type page struct {
	graph.DirectedMultigraph // the rest of the interface, which dot does not call

	whole, node, edge attributes
	nodes             []graph.Node
	lines             map[int64][]dotLine
}

type dotNode struct {
	multi.Node
	attributes
}

type dotLine struct {
	multi.Line
	attributes
}

func (n dotNode) Attributes() []encoding.Attribute { return n.attributes }
func (l dotLine) Attributes() []encoding.Attribute { return l.attributes }

func (p *page) DOTAttributers() (whole, node, edge encoding.Attributer) {
	return &p.whole, &p.node, &p.edge
}

func (p *page) Nodes() graph.Nodes { return iterator.NewOrderedNodes(p.nodes) }

// Edge makes p a graph.Directed, which is how dot knows to write arrows.
func (p *page) Edge(_, _ int64) graph.Edge { return nil }

func (p *page) From(id int64) graph.Nodes {
	var targets []graph.Node
	seen := map[int64]bool{}
	for _, l := range p.lines[id] {
		if to := l.To(); !seen[to.ID()] {
			seen[to.ID()], targets = true, append(targets, to)
		}
	}
	return iterator.NewOrderedNodes(targets)
}

func (p *page) Lines(from, to int64) graph.Lines {
	var lines []graph.Line
	for _, l := range p.lines[from] {
		if l.To().ID() == to {
			lines = append(lines, l)
		}
	}
	return iterator.NewOrderedLines(lines)
}

func (p *page) addNode(id int, a attributes) { p.nodes = append(p.nodes, dotNode{multi.Node(id), a}) }

func (p *page) addEdge(e *view.Edge, a attributes) {
	if p.lines == nil {
		p.lines = map[int64][]dotLine{}
	}
	from := int64(e.From)
	p.lines[from] = append(p.lines[from], dotLine{multi.Line{F: multi.Node(from), T: multi.Node(e.To), UID: int64(len(p.lines[from]))}, a})
}

// flush writes the page's statements, each on one line, and empties it.
func (p *page) flush(w *bufio.Writer) error {
	text, err := dot.MarshalMulti(p, "", "", "\t")
	if err != nil {
		return err
	}
	*p = page{}
	text = text[bytes.IndexByte(text, '\n')+1 : len(text)-1]
	var previous []byte
	for line := range bytes.Lines(text) {
		if line = bytes.TrimSpace(line); len(line) == 0 || line[0] == '/' {
			continue
		}
		switch {
		case previous == nil:
			w.WriteByte('\t')
		case line[0] != ']' && previous[len(previous)-1] != '[':
			w.WriteString(", ")
		}
		if _, err = w.Write(line); line[len(line)-1] == ';' {
			w.WriteByte('\n')
			line = nil
		}
		previous = line
	}
	return err
}

// quote makes lines a DOT string. gonum would leave text shaped like <…> as markup,
// and Graphviz reads backslashes and entities even within quotes.
func quote(lines ...string) string {
	return `"` + dotEscaper.Replace(strings.Join(lines, "\n")) + `"`
}

var dotEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`, "&", "&amp;")

func pairs(keysAndValues ...string) (a attributes) {
	for i := 0; i < len(keysAndValues); i += 2 {
		a = append(a, encoding.Attribute{Key: keysAndValues[i], Value: keysAndValues[i+1]})
	}
	return a
}

func firstPage() *page {
	return &page{
		whole: pairs("fontname", "Helvetica", "fontsize", "10", "fontcolor", ink, "bgcolor", "white", "pad", "0.2", "nodesep", "0.3", "ranksep", "0.3"),
		node: pairs("shape", "box", "style", `"rounded,filled"`, "fillcolor", paper, "color", muted,
			"fontname", "Helvetica", "fontsize", "11", "fontcolor", ink, "margin", `"0.14,0.06"`, "height", "0.3"),
		edge: pairs("color", muted, "fontname", "Helvetica", "fontsize", "10", "fontcolor", muted, "arrowsize", "0.7"),
	}
}

func nodeStyle(n *view.Node) (a attributes) {
	if n.Marks&^result.Cut != 0 {
		l := lookOf(n.Marks)
		a = pairs("fillcolor", l.fill, "color", l.border)
	}
	if n.Marks&result.Initial != 0 || n.OnTrace {
		a = append(a, pairs("penwidth", "2")...)
	}
	if n.Marks&result.Cut != 0 {
		a = append(a, pairs("style", `"rounded,filled,dashed"`)...)
	}
	return a
}

func edgeStyle(e *view.Edge) (a attributes) {
	if color := roleColor(e.Role); color != muted {
		a = pairs("color", color, "fontcolor", color)
	}
	if len(e.Order) > 0 {
		a = append(a, pairs("penwidth", "2.4", "weight", "8")...)
	}
	return a
}

func writeDOT(w *bufio.Writer, v *view.View) error {
	w.WriteString("digraph coda {\n")
	p := firstPage()
	var seen used
	for n := range v.Nodes() {
		seen.marks |= n.Marks
		p.addNode(n.ID, append(pairs("label", quote(plainLabel(v, &n)...)), nodeStyle(&n)...))
		for e, lines := range drawn(v, n.ID) {
			seen.edge(e)
			p.addEdge(e, append(pairs("label", quote(lines...)), edgeStyle(e)...))
		}
		if len(p.nodes) == pageSize || n.ID == v.Len-1 {
			if err := p.flush(w); err != nil {
				return err
			}
		}
	}
	return finishDOT(w, p, v, &seen)
}

// finishDOT writes the legend, which comes last because it lists only what was used.
func finishDOT(w *bufio.Writer, p *page, v *view.View, seen *used) error {
	p.whole = append(p.whole, pairs("labelloc", "b", "label", legend(v, seen))...)
	if err := p.flush(w); err != nil {
		return err
	}
	_, err := w.WriteString("}\n")
	return err
}

// markup escapes text for a label in Graphviz's HTML, where a backslash is still special.
func markup(text string) string { return strings.ReplaceAll(html.EscapeString(text), `\`, `\\`) }

// legend is the graph's own label, so it adds no nodes and cannot disturb the layout.
func legend(v *view.View, seen *used) string {
	var b strings.Builder
	row := func(text string) { fmt.Fprintf(&b, `<TR><TD COLSPAN="2" ALIGN="LEFT">%s</TD></TR>`, text) }
	b.WriteString(`<<TABLE BORDER="0" CELLSPACING="3" CELLPADDING="2"><TR><TD COLSPAN="2" HEIGHT="8"></TD></TR>`)
	row("<B>Legend: " + markup(title(v)) + "</B>")
	for _, l := range seen.looks() {
		style := ""
		if l.mark == result.Cut {
			style = ` STYLE="dashed"`
		}
		fmt.Fprintf(&b, `<TR><TD BORDER="1" WIDTH="78" BGCOLOR="%s" COLOR="%s"%s>%s</TD><TD ALIGN="LEFT">%s</TD></TR>`, l.fill, l.border, style, l.name(), l.meaning)
	}
	var roles []string
	for _, r := range []view.Role{view.Event, view.Queue, view.Choice, view.Restart, view.Step} {
		if seen.roles[r] {
			roles = append(roles, fmt.Sprintf(`<FONT COLOR="%s">→ %s</FONT>`, roleColor(r), r))
		}
	}
	if roles != nil {
		row(strings.Join(roles, "     "))
	}
	for _, text := range remarks(v) {
		row(`<FONT COLOR="` + muted + `">` + markup(text) + `</FONT>`)
	}
	return b.String() + "</TABLE>>"
}
