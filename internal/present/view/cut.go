package view

import (
	"context"

	"github.com/codacheck/coda/datalog"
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
	v.ids, v.index = []int{}, map[int]int32{}
	meet := func(id, depth int) {
		if _, met := v.index[id]; met {
			return
		}
		if cut.Depth != nil && depth > *cut.Depth || cut.MaxNodes > 0 && len(v.ids) == cut.MaxNodes {
			v.Cut = true
			return
		}
		v.index[id], v.ids = int32(len(v.ids)), append(v.ids, id)
	}
	for _, id := range roots {
		meet(id, 0)
	}
	for i, depth, layerEnd := 0, 1, len(v.ids); i < len(v.ids); i++ {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		if i == layerEnd {
			depth, layerEnd = depth+1, len(v.ids)
		}
		for _, to := range v.sheet.targets(v.ids[i]) {
			meet(to, depth)
		}
	}
	v.Len = len(v.ids)
	return nil
}

// findFacts tells a sheet of states which facts change among the chosen nodes.
func (v *View) findFacts(s *states) {
	at := func(i int) datalog.Context { return s.state(v.sheetID(i)).Context }
	s.facts = findFacts(v.Model, v.Len, at, func(i int) (next []datalog.Context) {
		for _, to := range v.sheet.targets(v.sheetID(i)) {
			next = append(next, s.state(to).Context)
		}
		return next
	})
}
