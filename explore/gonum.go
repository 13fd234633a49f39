package explore

import (
	"go/token"
	"slices"

	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/iterator"
	"gonum.org/v1/gonum/graph/multi"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
)

var (
	_ graph.DirectedMultigraph = (*Graph)(nil)
	_ graph.Directed           = (*Graph)(nil)
)

// A Line is a transition. In a reduced graph it is an event with its handler, or
// a step of the application with the pure steps before it.
type Line core.Sealed[result.Line]

// From implements [graph.Line].
func (l Line) From() graph.Node { return multi.Node(core.Open(l).From) }

// To implements [graph.Line].
func (l Line) To() graph.Node { return multi.Node(core.Open(l).To) }

// ID tells the line from the others that leave its state.
func (l Line) ID() int64 { return core.Open(l).ID }

// ReversedLine implements [graph.Line]. A transition cannot be reversed, so it returns l.
func (l Line) ReversedLine() graph.Line { return l }

// Rule returns Enew, Eman, Edrop, Ehdr1, Ehdr2 or Eexpr.
func (l Line) Rule() string { return string(core.Open(l).Label.Rule) }

// Axiom returns the rule under an Ehdr1 or Eexpr, such as Brk4, and otherwise "".
func (l Line) Axiom() string { return string(core.Open(l).Label.Axiom) }

// Event returns the event of an Enew, Eman or Edrop, and otherwise "".
func (l Line) Event() string { return core.Open(l).Label.Event.String() }

// Pos returns the place in the model that the transition belongs to.
func (l Line) Pos() token.Position { return core.Open(l).Label.Pos }

// Node implements [graph.Graph].
func (g *Graph) Node(id int64) graph.Node {
	if id < 0 || id >= int64(g.Len()) {
		return nil
	}
	return multi.Node(id)
}

// Nodes implements [graph.Graph].
func (g *Graph) Nodes() graph.Nodes {
	return iterator.NewImplicitNodes(0, g.Len(), func(id int) graph.Node { return multi.Node(id) })
}

// From implements [graph.Graph].
func (g *Graph) From(id int64) graph.Nodes {
	var ids []uint32
	for line := range g.Out(id) {
		ids = append(ids, uint32(core.Open(line).To))
	}
	slices.Sort(ids)
	return nodes(ids)
}

// To implements [graph.Directed]. Its first call goes through the whole graph.
func (g *Graph) To(id int64) graph.Nodes {
	if g.Node(id) == nil {
		return graph.Empty
	}
	return nodes(core.Open(*g).Predecessors().Into(int(id)))
}

// nodes returns each of the sorted ids once.
func nodes(ids []uint32) graph.Nodes {
	var all []graph.Node
	for i, id := range ids {
		if i == 0 || id != ids[i-1] {
			all = append(all, multi.Node(id))
		}
	}
	return iterator.NewOrderedNodes(all)
}

// Lines implements [graph.Multigraph]. Each is a [Line].
func (g *Graph) Lines(from, to int64) graph.Lines {
	var lines []graph.Line
	for line := range g.Out(from) {
		if core.Open(line).To == to {
			lines = append(lines, line)
		}
	}
	return iterator.NewOrderedLines(lines)
}

// Edge implements [graph.Graph]. The edge is a [multi.Edge] with all the lines between the two.
func (g *Graph) Edge(from, to int64) graph.Edge {
	lines := g.Lines(from, to)
	if lines.Len() == 0 {
		return nil
	}
	return multi.Edge{F: multi.Node(from), T: multi.Node(to), Lines: lines}
}

// HasEdgeFromTo implements [graph.Directed].
func (g *Graph) HasEdgeFromTo(from, to int64) bool { return g.Lines(from, to).Len() > 0 }

// HasEdgeBetween implements [graph.Graph].
func (g *Graph) HasEdgeBetween(a, b int64) bool {
	return g.HasEdgeFromTo(a, b) || g.HasEdgeFromTo(b, a)
}
