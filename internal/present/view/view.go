// Package view turns a state graph into something that a person can read: nodes
// and edges with plain text on them, in no particular file format.
//
// The states and transitions come from package lts. They become nodes one each
// (describe.go), in groups (group.go) or by their chosen facts (facts.go), and the
// nearest nodes are shown (cut.go).
package view

import (
	"go/token"
	"iter"

	"github.com/codacheck/coda/internal/base/bfs"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
)

// Kind is what the nodes of a view stand for.
type Kind string

// The kinds of view.
const (
	Steps    Kind = "steps"    // a node for each state, and an edge for each rule
	Events   Kind = "events"   // without the queue, the insides of handlers and routine steps
	Contexts Kind = "contexts" // a node for each context
	Program  Kind = "program"  // a node for each place in the program
	Facts    Kind = "facts"    // a node for each value of some chosen facts
	Trace    Kind = "trace"    // one finding and its neighbours, folded as in Events
)

// Kinds returns every kind of view.
func Kinds() []Kind { return []Kind{Steps, Events, Contexts, Program, Facts, Trace} }

// Grouped reports whether a node stands for states that may behave differently.
// It is then unrecoverable if they all are, and has any other mark that one of them has.
func (k Kind) Grouped() bool { return k == Contexts || k == Program || k == Facts }

// A View is a graph whose nodes are numbered from 0, the initial ones first. It makes
// their text on demand, so it may be large. The text is raw: escape it for each
// format. A View is not safe for concurrent use.
type View struct {
	Kind     Kind
	Model    *core.Model
	Property string   // whose finding is drawn, if one is
	Show     []string // the patterns of Facts
	Len      int
	// Everywhere has the invariants that are violated in each of the several nodes of Facts. They tell no node from another.
	Everywhere []string

	// Cut means that nodes were left out, at the caller's wish or by a limit.
	Cut bool
	// Judged means that the whole graph was searched, so that Starving and Unrecoverable are marked.
	Judged bool
	// Search says how far the search went. Its Stopped is nil if the only cut was asked for.
	Search result.Search

	uneven bool // some node violates more than Everywhere, and only those are marked
	sheet  sheet
	shown  *bfs.Queue[struct{}] // the sheet's id of each node; nil if they are the same
}

// A Node is a state or a group of states.
type Node struct {
	ID    int
	Marks result.Marks
	Place string         // what the program does next, or how it ended; may be empty
	Pos   token.Position // of that place; may be invalid
	Facts []string       // those that hold here, of the facts that change in the view
	Given []string       // in an initial node: the `maybe` and `oneof` facts that hold, and never change
	Notes []string       // the running cases, the queue, the counts and the flag

	Violates []string // the `never` and `always` properties

	State   *core.State // nil in a grouped view
	More    int         // edges to nodes that were left out, if known
	OnTrace bool
}

// Role is what an edge means to the reader.
type Role string

// The roles.
const (
	Event   Role = "event"   // an event is handled
	Queue   Role = "queue"   // an event is queued or dropped
	Choice  Role = "choice"  // a case is chosen
	Restart Role = "restart" // a case is restarted
	Step    Role = "step"    // any other step
)

// An Edge is a transition, with the routine steps after it if the view folds them.
type Edge struct {
	From, To    int
	Role        Role
	Rule, Axiom core.Rule
	Subject     string // the event, the goal of the case, or the effect; may be empty
	Label       string // what to write on the edge
	Pos         token.Position

	// Order has the edge's places in a Trace, counted from 1. Loop means that it repeats for ever.
	Order []int
	Loop  bool
}

// A sheet is a view before its cut. Its ids need not be dense, and it may be infinite.
type sheet interface {
	Starts() []int
	targets(id int) []int // the To of each edge, which costs less than their text
	node(id int) Node
	edges(id int) []Edge
}

func (v *View) sheetID(id int) int {
	if v.shown == nil {
		return id
	}
	return v.shown.Node(id)
}

// Node returns the node with the given number.
func (v *View) Node(id int) Node {
	n := v.sheet.node(v.sheetID(id))
	n.ID = id
	if n.Violates != nil && (!v.uneven || len(v.Particular(&n)) > 0) {
		n.Marks |= result.Violating
	}
	if v.shown != nil && v.Cut {
		for _, to := range v.sheet.targets(v.sheetID(id)) {
			if !v.shown.Has(to) {
				n.More++
				n.Marks |= result.Cut
			}
		}
	}
	return n
}

// Out returns the edges from a node, in a fixed order.
func (v *View) Out(id int) []Edge {
	all := v.sheet.edges(v.sheetID(id))
	if v.shown == nil {
		return all
	}
	edges := make([]Edge, 0, len(all))
	for _, e := range all {
		if to, shown := v.shown.Index(e.To); shown {
			e.From, e.To = id, to
			edges = append(edges, e)
		}
	}
	return edges
}

// Nodes yields every node, in order.
func (v *View) Nodes() iter.Seq[Node] {
	return func(yield func(Node) bool) {
		for id := 0; id < v.Len && yield(v.Node(id)); id++ {
		}
	}
}

// Edges yields every edge, in order of the node that it leaves.
func (v *View) Edges() iter.Seq[Edge] {
	return func(yield func(Edge) bool) {
		for id := range v.Len {
			for _, e := range v.Out(id) {
				if !yield(e) {
					return
				}
			}
		}
	}
}

// Starts returns how many nodes are initial.
func (v *View) Starts() int { return min(len(v.sheet.Starts()), v.Len) }

// EdgeCount returns the number of edges.
func (v *View) EdgeCount() (n int) {
	for id := range v.Len {
		for _, to := range v.sheet.targets(v.sheetID(id)) {
			if v.shown == nil || v.shown.Has(to) {
				n++
			}
		}
	}
	return n
}

// MarkNames returns the names of the marks, as JSON spells them.
func MarkNames(marks result.Marks) []string {
	names := []string{}
	for i, name := range [...]string{"initial", "finished", "failed", "starving", "unrecoverable", "cut", "violating"} {
		if marks&(result.Initial<<i) != 0 {
			names = append(names, name)
		}
	}
	return names
}
