package page

import (
	"context"
	"slices"
	"strings"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/present/view"
	"github.com/codacheck/coda/internal/search/result"
)

const (
	edgesPerNode = 3  // on average; a denser picture loses its furthest nodes
	lineWidth    = 36 // characters
	factLines    = 4
	edgeLines    = 3

	mostVariables = 12
	mostValues    = 60 // of one
)

// A picture is a view of the state graph. The page lays it out when it is looked at.
type picture struct {
	Name   string `json:"name"`
	About  string `json:"about"`
	Nodes  []node `json:"nodes"`
	Edges  []edge `json:"edges"`
	NodeOf []int  `json:"nodeOf"` // for each state, or none

	// Variable means that it is the diagram of a state variable. Assigning then has the
	// states that count as the node before them if a retract has led there.
	Variable  bool  `json:"variable,omitempty"`
	Assigning []int `json:"assigning,omitempty"`
}

type node struct {
	Lines []string `json:"lines"`
	Title string   `json:"title,omitempty"` // the whole text, if Lines are cut short
	Marks []string `json:"marks"`
}

type edge struct {
	From  int       `json:"from"`
	To    int       `json:"to"`
	Kind  view.Role `json:"kind"`
	Lines []string  `json:"lines"`
}

func (d *describer) pictures(ctx context.Context, r *result.Report, starts []*core.State, limits bounds) ([]picture, error) {
	mapper, err := view.NewMapper(ctx, r, limits.effort/4)
	if err != nil {
		return nil, err
	}
	// Of a long trace, the end matters most.
	near := d.passed[max(len(d.passed)-limits.nodes, 0):]
	// Where there is no room for every start, those that the page opens with get it all.
	first := starts[:max(len(d.starts), 1)]
	if r.States.Int() > 5*limits.nodes {
		starts = first
	}
	maps, err := mapper.Variables(ctx, mostVariables, mostValues)
	if err != nil {
		return nil, err
	}
	for _, kind := range []view.Kind{view.Events, view.Program, view.Contexts} {
		if kind == view.Program && d.model.Main.Kind == core.Unit {
			continue
		}
		m, err := mapper.Map(ctx, kind, starts, near, limits.nodes)
		if err == nil && m.Cut && len(starts) > len(first) {
			m, err = mapper.Map(ctx, kind, first, near, limits.nodes)
		}
		if err != nil {
			return nil, err
		}
		maps = append(maps, m)
	}
	// The page opens with the first, which should not be a counter that goes on beyond its diagram.
	if i := slices.IndexFunc(maps, func(m view.Map) bool { return m.Kind != view.Facts || m.Len < mostValues }); i > 0 {
		maps = slices.Concat(maps[i:], maps[:i])
	}
	var pictures []picture
	for _, m := range maps {
		p := draw(m.View, edgesPerNode*limits.nodes)
		for i, s := range d.states.All() {
			id, ok := m.Find(s)
			if !ok || id >= len(p.Nodes) {
				id = none
			}
			p.NodeOf = append(p.NodeOf, id)
			if m.Assigning(s) {
				p.Assigning = append(p.Assigning, i)
			}
		}
		pictures = append(pictures, p)
	}
	return pictures, context.Cause(ctx)
}

func draw(v *view.View, mostEdges int) picture {
	p := picture{Edges: []edge{}}
	switch v.Kind {
	case view.Events:
		p.Name, p.About = "Events", "States, with routine steps folded."
	case view.Program:
		p.Name, p.About = "Program", "A node for each place in the program."
	case view.Facts:
		p.Name, p.About, p.Variable = short(v.Show[0]), plain("A node for each value of "+v.Show[0]+"."), true
		if len(v.Everywhere) > 0 {
			p.About += plain(" Violated in some state of every node: " + strings.Join(v.Everywhere, ", ") + ".")
		}
		if !v.Judged {
			p.About += " Not all states were searched, so more may happen."
		}
	default:
		p.Name, p.About = "Contexts", "A node for each context."
	}
	all := merged(v)
	needs := func(e edge) int { return max(e.From, e.To) }
	shown := v.Len
	if len(all) > mostEdges {
		byNeed := slices.SortedFunc(slices.Values(all), func(a, b edge) int { return needs(a) - needs(b) })
		shown = max(needs(byNeed[mostEdges]), 1)
	}
	cut := map[int]bool{}
	for _, e := range all {
		if needs(e) < shown {
			p.Edges = append(p.Edges, e)
		} else {
			cut[e.From] = true
		}
	}
	for id := range shown {
		n := v.Node(id)
		if cut[id] {
			n.Marks |= result.Cut
		}
		p.Nodes = append(p.Nodes, label(v, n))
	}
	return p
}

// merged returns the edges of a view, with those that differ only in their labels as one.
func merged(v *view.View) (edges []edge) {
	for id := range v.Len {
		for _, a := range v.Arrows(id) {
			lines := []string{}
			for _, text := range a.Short(edgeLines) {
				lines = append(lines, short(text))
			}
			edges = append(edges, edge{a.From, a.To, a.Role, lines})
		}
	}
	return edges
}

func short(text string) string { return plain(story.Clip(text, lineWidth)) }

func label(v *view.View, n view.Node) node {
	out := node{Marks: view.MarkNames(n.Marks)}
	var whole []string
	if n.Place != "" {
		out.Lines, whole = []string{short(n.Place)}, []string{plain(n.Place)}
	}
	if facts := slices.Concat(n.Facts, n.Given); len(facts) > 0 {
		out.Lines, whole = append(out.Lines, wrap(facts)...), append(whole, plain(strings.Join(facts, ", ")))
	}
	if out.Lines == nil && v.Kind == view.Facts {
		out.Lines = []string{short(v.NoFacts())}
	} else if out.Lines == nil && n.Notes == nil {
		out.Lines = []string{"no changing fact"}
	}
	notes := slices.Clone(n.Notes[:min(len(n.Notes), factLines)])
	if names := v.Particular(&n); len(names) > 0 {
		notes = append(notes, "violates "+names[0])
		notes = append(notes, plainAll(names[1:], factLines-1)...)
	}
	for _, note := range notes {
		out.Lines, whole = append(out.Lines, short(note)), append(whole, plain(note))
	}
	if slices.ContainsFunc(out.Lines, func(line string) bool { return strings.HasSuffix(line, "…") }) {
		out.Title = strings.Join(whole, "\n")
	}
	return out
}

// wrap fills a few lines with facts.
func wrap(facts []string) (lines []string) {
	for _, fact := range facts {
		switch last := len(lines) - 1; {
		case last >= 0 && len(lines[last])+len(fact)+2 <= lineWidth:
			lines[last] += ", " + short(fact)
		case len(lines) == factLines:
			lines[last] += " …"
			return lines
		default:
			lines = append(lines, short(fact))
		}
	}
	return lines
}
