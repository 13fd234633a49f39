package diagram

import (
	"bufio"
	"bytes"
	"fmt"
	"iter"
	"strings"

	"github.com/codacheck/coda/internal/present/view"
	"github.com/codacheck/coda/internal/search/result"
)

// ForPicture returns DOT that is meant for the eye alone: its labels are typeset, and
// the edges of one role between two nodes are a single arrow. The view must be small.
func ForPicture(v *view.View) ([]byte, error) {
	var text bytes.Buffer
	w := bufio.NewWriter(&text)
	w.WriteString("digraph coda {\n")
	p := firstPage()
	if v.Len > 60 { // a little less tidy, and several times as fast
		p.whole = append(p.whole, pairs("nslimit", "4", "mclimit", "0.5")...)
	}
	if v.Kind == view.Facts { // few nodes, and many labels between them
		p.whole = append(p.whole, pairs("ranksep", "0.5", "mclimit", "4")...)
	}
	var seen used
	rows := newRanking(v)
	for n := range v.Nodes() {
		aside := v.Kind == view.Trace && !n.OnTrace
		seen.marks |= n.Marks
		style := nodeStyle(&n)
		if aside && n.Marks&^result.Cut == 0 {
			style = append(style, pairs("color", faint, "fillcolor", "white", "fontcolor", muted)...)
		}
		p.addNode(n.ID, append(pairs("label", typeset(v, &n)), style...))
		for _, a := range v.Arrows(n.ID) {
			seen.edge(&a.Edge)
			style := edgeStyle(&a.Edge)
			if v.Kind == view.Facts && v.Property != "" && a.Order == nil {
				style = pairs("color", faint, "fontcolor", muted)
			}
			if v.Kind == view.Facts && rows.rank[a.To] < rows.rank[a.From] { // Graphviz would break the cycles without regard to the trace
				a.From, a.To, style = a.To, a.From, append(style, pairs("dir", "back")...)
			}
			p.addEdge(&a.Edge, append(pairs("label", quote(arrowLines(&a, "  ", " ")...)), style...))
		}
	}
	for _, prop := range rows.props() {
		p.addEdge(&prop, pairs("style", "invis", "minlen", "2"))
	}
	if err := finishDOT(w, p, v, &seen); err != nil {
		return nil, err
	}
	err := w.Flush()
	return text.Bytes(), err
}

func typeset(v *view.View, n *view.Node) string {
	var b strings.Builder
	b.WriteString(`<<TABLE BORDER="0" CELLSPACING="0" CELLPADDING="1">`)
	for _, l := range labelLines(v, n) {
		format := [...]string{
			heading: `<B>%s</B>`,
			body:    `%s`,
			aside:   `<FONT POINT-SIZE="9" COLOR="` + muted + `">%s</FONT>`,
			tags:    `<FONT POINT-SIZE="9" COLOR="` + lookOf(n.Marks).border + `"><B>%s</B></FONT>`,
		}[l.part]
		fmt.Fprintf(&b, "<TR><TD>"+format+"</TD></TR>", markup(l.text))
	}
	return b.String() + "</TABLE>>"
}

// arrowLines returns the label of an arrow, each line between the margins.
func arrowLines(a *view.Arrow, left, right string) (lines []string) {
	const most = 4
	if a.Order != nil {
		return []string{left + edgeText(&a.Edge) + right}
	}
	for _, text := range a.Short(most) {
		lines = append(lines, left+safe(text, 2*lineWidth)+right)
	}
	return lines
}

// drawn yields the edges from a node with their labels, for DOT and Mermaid. Only a state diagram, which is for the eye, joins them.
func drawn(v *view.View, id int) iter.Seq2[*view.Edge, []string] {
	return func(yield func(*view.Edge, []string) bool) {
		if v.Kind == view.Facts {
			for _, a := range v.Arrows(id) {
				if !yield(&a.Edge, arrowLines(&a, "", "")) {
					return
				}
			}
			return
		}
		for _, e := range v.Out(id) {
			if !yield(&e, []string{edgeText(&e)}) {
				return
			}
		}
	}
}
