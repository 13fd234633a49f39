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
)

// A picture is a view of the state graph. The page lays it out when it is looked at.
type picture struct {
	Name   string `json:"name"`
	About  string `json:"about"`
	Nodes  []node `json:"nodes"`
	Edges  []edge `json:"edges"`
	NodeOf []int  `json:"nodeOf"` // for each state, or none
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
	var pictures []picture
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
		p := draw(m.View, edgesPerNode*limits.nodes)
		for _, s := range d.states.All() {
			id, ok := m.Find(s)
			if !ok || id >= len(p.Nodes) {
				id = none
			}
			p.NodeOf = append(p.NodeOf, id)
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
		p.Nodes = append(p.Nodes, label(n))
	}
	return p
}

// merged returns the edges of a view, with those that differ only in their labels as one.
func merged(v *view.View) (edges []edge) {
	for id := range v.Len {
		first := len(edges)
		for _, e := range v.Out(id) {
			i := slices.IndexFunc(edges[first:], func(d edge) bool { return d.To == e.To && d.Kind == e.Role })
			if i < 0 {
				i, edges = len(edges)-first, append(edges, edge{e.From, e.To, e.Role, []string{}})
			}
			if lines := &edges[first+i].Lines; e.Label != "" && len(*lines) <= edgeLines && !slices.Contains(*lines, short(e.Label)) {
				if *lines = append(*lines, short(e.Label)); len(*lines) > edgeLines {
					(*lines)[edgeLines] = "…"
				}
			}
		}
	}
	return edges
}

func short(text string) string { return plain(story.Clip(text, lineWidth)) }

func label(n view.Node) node {
	out := node{Marks: view.MarkNames(n.Marks)}
	var whole []string
	if n.Place != "" {
		out.Lines, whole = []string{short(n.Place)}, []string{plain(n.Place)}
	}
	if facts := slices.Concat(n.Facts, n.Given); len(facts) > 0 {
		out.Lines, whole = append(out.Lines, wrap(facts)...), append(whole, plain(strings.Join(facts, ", ")))
	}
	for _, note := range n.Notes[:min(len(n.Notes), factLines)] {
		out.Lines, whole = append(out.Lines, short(note)), append(whole, plain(note))
	}
	if out.Lines == nil {
		out.Lines = []string{"no changing fact"}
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
