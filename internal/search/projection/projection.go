// Package projection reduces a state graph to a state diagram: a node for each value
// of some chosen facts, and an edge for each event or step that changes them.
//
// It is the quotient of the reachable graph, so each edge is part of some run, but a path
// need not be a run. Two kinds of state count as the node that the run was in before them:
//
//   - A state inside a handler. The handler's changes belong to the event that started it.
//   - A state in the gap of an assignment: the application has changed the value by a
//     retract, and its next step, pure ones aside, tells a fact on which the value depends.
//     The gap lasts through pure steps, and through events that leave the value alone.
//
// This file has what the engines share. The explicit one is in explicit.go, and the
// symbolic one in its own package.
package projection

import (
	"cmp"
	"context"
	"go/token"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/bfs"
	"github.com/codacheck/coda/internal/base/intern"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/search/result"
)

// A Diagram has its initial nodes first, and then the nearest. Its order depends on no engine.
type Diagram struct {
	Nodes []Node
	// Cut means that nodes or edges may be missing, beyond the nodes that are marked so.
	Cut bool
}

// A Node stands for all the states that have one value.
type Node struct {
	Value Value
	// Marks has Unrecoverable if all the states are, and never Starving or Violating. It has any other that one state has.
	Marks    result.Marks
	Violates []string // the invariants that some of the states violate, sorted
	Out      []Edge
}

// A Value is the shown facts that hold in a state, in order.
type Value []*datalog.Fact

// Hash returns a number that is the same for equal values.
func (v Value) Hash() uint64 { return datalog.Context{}.Flip(v...).Hash() }

// Equal compares two values whole.
func (v Value) Equal(w Value) bool { return slices.Equal(v, w) }

// Compare orders values by their facts.
func (v Value) Compare(w Value) int { return slices.CompareFunc(v, w, (*datalog.Fact).Compare) }

// An Edge leads to another node.
type Edge struct {
	To int
	Cause
}

// A Cause is an event with its handler, a restart with its undos, or a step of the application.
type Cause struct {
	Event core.Instance // none, unless it is an event; without its Args, it stands for further instances
	Axiom core.Rule     // empty for an event; Retract2 for an assignment
	Pos   token.Position
}

// Hash returns a number that is the same for equal causes.
func (c Cause) Hash() uint64 { return core.Mix(c.Event.Hash(), uint64(c.Pos.Offset)) }

// Equal compares two causes whole.
func (c Cause) Equal(d Cause) bool {
	return c.Event.Equal(d.Event) && c.Axiom == d.Axiom && c.Pos == d.Pos
}

func (c Cause) compare(d Cause) int {
	if c.Event.Event != nil && d.Event.Event != nil {
		return c.Event.Compare(d.Event)
	}
	return cmp.Or(cmp.Compare(min(len(c.Axiom), 1), min(len(d.Axiom), 1)), source.Compare(c.Pos, d.Pos), cmp.Compare(c.Axiom, d.Axiom)) // events first
}

// A Builder collects a diagram in any order. The zero Builder is empty.
type Builder struct {
	values intern.Table[Value]
	causes intern.Table[Cause]
	nodes  []Node // by value
	edges  map[[3]int]bool
}

// Node returns the number of a value. It becomes a node only if edges lead there from an initial one.
func (b *Builder) Node(v Value) int {
	id, fresh := b.values.Add(v)
	if fresh {
		b.nodes = append(b.nodes, Node{Value: v, Marks: result.Unrecoverable})
	}
	return int(id)
}

// Mark says that some state of a node has the marks, and violates the invariants.
func (b *Builder) Mark(node int, marks result.Marks, violates ...string) {
	n := &b.nodes[node]
	n.Marks, n.Violates = n.Marks.Join(marks&^result.Starving), result.JoinNames(n.Violates, violates)
}

// Cause returns the number of a cause.
func (b *Builder) Cause(c Cause) int {
	id, _ := b.causes.Add(c)
	return int(id)
}

// Edge adds an edge, unless it is there or changes nothing.
func (b *Builder) Edge(from, to, cause int) {
	if key := [3]int{from, to, cause}; from != to && !b.edges[key] {
		if b.edges == nil {
			b.edges = map[[3]int]bool{}
		}
		b.edges[key], b.nodes[from].Out = true, append(b.nodes[from].Out, Edge{to, b.causes.At(uint32(cause))})
	}
}

// Finish returns the diagram, with no more than most nodes unless that is 0.
func (b *Builder) Finish(most int) *Diagram {
	byValue := func(i, j int) int { return b.nodes[i].Value.Compare(b.nodes[j].Value) }
	var starts []int
	for id, n := range b.nodes {
		if n.Marks&result.Initial != 0 {
			starts = append(starts, id)
		}
	}
	slices.SortFunc(starts, byValue)
	var q bfs.Queue[struct{}]
	q.Start(starts...)
	d := new(Diagram)
	for id := range q.Visit(context.Background()) {
		if most > 0 && len(d.Nodes) == most {
			d.Cut = true
			break
		}
		n := b.nodes[id]
		slices.SortFunc(n.Out, func(e, f Edge) int { return cmp.Or(byValue(e.To, f.To), e.compare(f.Cause)) })
		all := n.Out
		n.Out = nil
		for _, e := range all {
			q.Reach(e.To, struct{}{})
			if e.To, _ = q.Index(e.To); most > 0 && e.To >= most {
				n.Marks |= result.Cut
			} else {
				n.Out = append(n.Out, e)
			}
		}
		d.Nodes, d.Cut = append(d.Nodes, n), d.Cut || n.Marks&result.Cut != 0
	}
	return d
}
