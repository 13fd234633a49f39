package view

import (
	"context"
	"go/token"
	"slices"
	"strings"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/bfs"
	"github.com/codacheck/coda/internal/base/intern"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/search/lts"
	"github.com/codacheck/coda/internal/search/reduce"
	"github.com/codacheck/coda/internal/search/result"
)

// A table is a sheet that is written out in full.
type table struct {
	initial []int
	nodes   []Node
	out     [][]Edge
}

func (t *table) Starts() []int        { return t.initial }
func (t *table) node(id int) Node     { return t.nodes[id] }
func (t *table) edges(id int) []Edge  { return t.out[id] }
func (t *table) targets(id int) []int { return targetsOf(t.out[id]) }

func targetsOf(edges []Edge) (ids []int) {
	for _, e := range edges {
		ids = append(ids, e.To)
	}
	return ids
}

// A grouping says how states become the nodes of a table.
type grouping interface {
	// group returns the node of a state. Nodes are numbered in the order in which they turn up.
	group(id int) int
	// edge returns the edge for an arc between two nodes, if it is worth one.
	edge(from int, a lts.Arc) (Edge, bool)
	// describe gives the nodes their text, once all are known.
	describe(m *core.Model, t *table)
}

// group walks a system breadth first, and expands no more than most states, unless that is 0.
// The nodes of the table have only their marks.
func group(ctx context.Context, m *core.Model, s lts.System, by grouping, most int) (*table, error) {
	t := &table{}
	var q bfs.Queue[struct{}]
	var nodeOf []int // in the queue's order
	meet := func(id int) int {
		if q.Start(id); q.Len() > len(nodeOf) {
			n := by.group(id)
			if n == len(t.nodes) {
				t.nodes, t.out = append(t.nodes, Node{Marks: result.Unrecoverable}), append(t.out, nil)
			}
			nodeOf = append(nodeOf, n)
		}
		i, _ := q.Index(id)
		return nodeOf[i]
	}
	for _, id := range s.Starts() {
		if n := meet(id); n == len(t.initial) {
			t.initial = append(t.initial, n)
		}
	}
	for id := range q.Visit(ctx) {
		from := meet(id)
		if i, _ := q.Index(id); most > 0 && i >= most {
			t.nodes[from].Marks = t.nodes[from].Marks.Join(result.Cut)
			continue
		}
		for _, a := range s.Out(id) {
			a.To = meet(a.To)
			e, worth := by.edge(from, a)
			if worth && !slices.ContainsFunc(t.out[from], func(d Edge) bool { return d.To == e.To && d.Role == e.Role && d.Label == e.Label }) {
				t.out[from] = append(t.out[from], e)
			}
		}
		n := &t.nodes[from]
		n.Marks, n.Violates = n.Marks.Join(shownMarks(m, s.Marks(id))), result.JoinNames(n.Violates, s.Violated(id))
	}
	return t, context.Cause(ctx)
}

type byContext struct {
	lts.System
	contexts intern.Table[datalog.Context]
}

func (g *byContext) group(id int) int {
	n, _ := g.contexts.Add(g.State(id).Context)
	return int(n)
}

func (g *byContext) edge(from int, a lts.Arc) (Edge, bool) {
	if from == a.To && a.Label.Rule != core.Eman {
		return Edge{}, false
	}
	return describeEdge(from, a, false), true
}

func (g *byContext) describe(m *core.Model, t *table) {
	at := func(n int) datalog.Context { return g.contexts.At(uint32(n)) }
	facts := findFacts(m, len(t.nodes), at, func(n int) (next []datalog.Context) {
		for _, e := range t.out[n] {
			next = append(next, at(e.To))
		}
		return next
	})
	for i := range t.nodes {
		n := &t.nodes[i]
		n.Facts, n.Given = facts.in(at(i), n.Marks)
	}
}

type byPlace struct {
	*lts.Folded
	numbers map[place]int
	places  []place
	results []string // the first few values of main
}

// A place is a point in the source, with what the program is doing there.
type place struct {
	pos  token.Position
	text string
}

const (
	returned   = "returned"
	fewResults = 4
)

func (g *byPlace) group(id int) int {
	p := g.placeOf(id)
	n, known := g.numbers[p]
	if !known {
		n = len(g.places)
		g.numbers[p], g.places = n, append(g.places, p)
	}
	return n
}

func (g *byPlace) placeOf(id int) place {
	s := g.State(id)
	if step, ok := lts.OwnStep(g.System.Out(id)); ok && step.Label.Axiom == core.Brk4 {
		return place{step.Label.Case.Pos, "broken case " + step.Label.Goal.Text(nil)}
	}
	c := reduce.Ahead(s.Model, s.Control)
	turn := c.Turn()
	switch {
	case c.Fault != nil:
		return place{c.Fault.Pos, "error in " + story.Line(s.Model, c.Fault.Pos)}
	case turn.Done() && c.Stable():
		if text := turn.Focus.String(); len(g.results) <= fewResults && !slices.Contains(g.results, text) {
			g.results = append(g.results, text)
		}
		return place{text: returned}
	case turn.Done():
		return place{text: "handler: done"}
	}
	focus, failed := turn.Focus, g.System.Marks(id)&result.Failure != 0
	p := place{focus.Site.Pos, story.Excerpt(s.Model, focus.Site.Pos)}
	switch focus.Kind {
	case core.Running:
		p.text = "end of case " + focus.Goal().Text(nil)
	case core.Bar:
		p.text = redexText(focus)
	case core.Param:
		p.text = "~" + focus.Site.Name
	case core.Tell, core.Retract, core.Holds, core.Wait:
		p.text = call(p.text)
	case core.Atomic:
		if strings.HasPrefix(p.text, "set") {
			p.text = call(p.text)
		}
	case core.VaApp:
		if strings.HasPrefix(p.text, "adapt") {
			p.text = "adapt"
		}
		p.text = call(p.text)
	default:
		p.text = story.Line(s.Model, p.pos)
	}
	if failed && focus.Kind != core.Wait {
		p.text = "no case fits: " + p.text
	}
	if !c.Stable() {
		p.text = "handler: " + p.text
	}
	return p
}

// call returns text up to the bracket that closes its first.
func call(text string) string {
	depth := 0
	for i, r := range text {
		switch r {
		case '(':
			depth++
		case ')':
			if depth--; depth == 0 {
				return text[:i+1]
			}
		}
	}
	return text
}

// edge leaves out the values, which differ among the states of a place, and the
// events that leave the program where it is.
func (g *byPlace) edge(from int, a lts.Arc) (Edge, bool) {
	l := a.Label
	if from == a.To && l.Rule == core.Eman {
		return Edge{}, false
	}
	e := Edge{From: from, To: a.To, Role: role(l), Rule: l.Rule, Axiom: l.Axiom, Pos: l.Pos}
	switch e.Role {
	case Event:
		e.Subject = l.Event.Event.Name
	case Choice, Restart:
		e.Subject = l.Goal.Text(nil)
	default:
		return e, true
	}
	e.Label = e.inWords()
	return e, true
}

func (g *byPlace) describe(_ *core.Model, t *table) {
	if slices.Sort(g.results); len(g.results) > fewResults {
		g.results[fewResults] = "…"
	}
	for i, p := range g.places {
		if p.text == returned && !p.pos.IsValid() {
			p.text += " " + strings.Join(g.results, ", ")
		}
		t.nodes[i].Place, t.nodes[i].Pos = p.text, p.pos
	}
}
