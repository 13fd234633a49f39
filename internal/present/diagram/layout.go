package diagram

import (
	"bufio"
	"bytes"
	"fmt"
	"slices"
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
	var seen used
	for n := range v.Nodes() {
		aside := v.Kind == view.Trace && !n.OnTrace
		seen.marks |= n.Marks
		style := nodeStyle(&n)
		if aside && n.Marks&^result.Cut == 0 {
			style = append(style, pairs("color", faint, "fillcolor", "white", "fontcolor", muted)...)
		}
		p.addNode(n.ID, append(pairs("label", typeset(v, &n)), style...))
		for _, a := range arrows(v.Out(n.ID)) {
			seen.edge(&a.Edge)
			p.addEdge(&a.Edge, append(pairs("label", quote(a.lines()...)), edgeStyle(&a.Edge)...))
		}
	}
	for _, prop := range newRanking(v).props() {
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

// An arrow is the parallel edges of one role.
type arrow struct {
	view.Edge
	texts []string
}

func arrows(edges []view.Edge) (all []arrow) {
	for _, e := range edges {
		i := slices.IndexFunc(all, func(a arrow) bool { return a.To == e.To && a.Role == e.Role && a.Order == nil && e.Order == nil })
		if i < 0 {
			i, all = len(all), append(all, arrow{Edge: e})
		}
		if text := edgeText(&e); text != "" && !slices.Contains(all[i].texts, text) {
			all[i].texts = append(all[i].texts, text)
		}
	}
	return all
}

// lines returns the arrow's label, with spaces that keep it off the arrow.
func (a *arrow) lines() (lines []string) {
	const most = 5
	for i, text := range a.texts {
		if i == most-1 && len(a.texts) > most {
			return append(lines, fmt.Sprintf(" … and %d more ", len(a.texts)-i))
		}
		lines = append(lines, "  "+text+" ")
	}
	return lines
}
