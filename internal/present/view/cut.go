package view

import (
	"context"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/bfs"
)

// A Cut says which nodes to show. The zero Cut shows all.
type Cut struct {
	// Depth, if set, is the most edges between a node and an initial one, or the trace.
	Depth *int
	// MaxNodes, if not 0, is the most nodes. The nearest are kept.
	MaxNodes int
}

func (c Cut) asked() bool { return c.Depth != nil || c.MaxNodes > 0 }

// choose walks the sheet breadth first from the roots.
func (v *View) choose(ctx context.Context, roots []int, cut Cut) error {
	q := new(bfs.Queue[struct{}])
	var depths []int
	meet := func(id, depth int) {
		switch {
		case q.Has(id):
		case cut.Depth != nil && depth > *cut.Depth || cut.MaxNodes > 0 && q.Len() == cut.MaxNodes:
			v.Cut = true
		default:
			q.Start(id)
			depths = append(depths, depth)
		}
	}
	for _, id := range roots {
		meet(id, 0)
	}
	for id := range q.Visit(ctx) {
		i, _ := q.Index(id)
		for _, to := range v.sheet.targets(id) {
			meet(to, depths[i]+1)
		}
	}
	v.shown, v.Len = q, q.Len()
	return context.Cause(ctx)
}

// findFacts tells a sheet of states which facts change among the chosen nodes.
func (v *View) findFacts(s *states) {
	if v.shown != nil {
		for i := range v.Len {
			s.Violated(v.sheetID(i)) // now, since a node's text may be made after its context has ended
		}
	}
	at := func(i int) datalog.Context { return s.State(v.sheetID(i)).Context }
	s.facts = findFacts(v.Model, v.Len, at, func(i int) (next []datalog.Context) {
		for _, to := range v.sheet.targets(v.sheetID(i)) {
			next = append(next, s.State(to).Context)
		}
		return next
	})
}
