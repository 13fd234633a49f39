package explicit

import (
	"context"

	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/evidence"
	"github.com/codacheck/coda/internal/search/explicit/cycle"
	"github.com/codacheck/coda/internal/search/explicit/space"
	"github.com/codacheck/coda/internal/search/explicit/store"
	"github.com/codacheck/coda/internal/search/result"
)

// linkAll finds the edges and the failures of the first n states.
func (g *Graph) linkAll(n int) error {
	s := g.s
	if err := s.link(n); err != nil {
		return err
	}
	g.failed = newBitset(n)
	return s.sweep(0, n, func(w *worker, first int, status space.Status) {
		w.Steps(status.All, &w.out)
		for _, fault := range w.out.Faults {
			g.failed[first/space.Batch] |= fault.Lanes
		}
	})
}

func (g *Graph) mark() error {
	s, n := g.s, g.s.log.Len()
	if err := g.linkAll(n); err != nil {
		return err
	}
	good, _, err := s.recoverable()
	if err != nil {
		return err
	}
	for _, word := range good {
		g.unrecoverable = append(g.unrecoverable, ^word)
	}
	if !evidence.MayStarve(s.model) {
		return nil
	}
	cycles, err := cycle.Find(s.ctx, s.starvation(n)[0])
	if err != nil {
		return err
	}
	g.starving = newBitset(n)
	for v := range uint32(n) {
		if cycles.Has(v) {
			g.starving.add(v)
		}
	}
	return nil
}

// salvage gives a graph that was cut off what edges it can. If it was time or
// memory that ran out, those are few, and it may get none.
func (g *Graph) salvage() {
	s := g.s
	n := s.log.Len()
	if n < s.opts.MaxStates {
		n = min(s.expanded, s.thresholds.FirstPrefix)
	}
	grace, cancel := budget.Grace(s.ctx)
	defer cancel()
	s.resume(grace)
	_ = g.linkAll(n)
}

// Marks returns the marks of a state.
func (g *Graph) Marks(id int64) (marks result.Marks) {
	v := uint32(id)
	mark := func(m result.Marks, holds bool) {
		if holds {
			marks |= m
		}
	}
	in := func(b bitset) bool { return int(v/64) < len(b) && b.has(v) }
	state := g.s.state(v)
	mark(result.Initial, int(id) < g.s.starts)
	mark(result.Finished, state.Stable() && state.Finished())
	mark(result.Failure, in(g.failed))
	mark(result.Starving, in(g.starving))
	mark(result.Unrecoverable, in(g.unrecoverable))
	mark(result.Cut, int(id) >= g.s.linked)
	for _, arc := range g.arcs(id) {
		mark(result.Cut, arc.To == store.None)
	}
	return marks
}

// Satisfying returns a test of which states are stable and satisfy a goal. Of a graph
// that was cut off, it looks only at those that are initial or at the end of an edge.
func (g *Graph) Satisfying(ctx context.Context, goal *core.Goal) (func(id int) bool, error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	n := max(g.s.linked, g.s.starts)
	for id := int64(0); id < int64(g.s.linked) && n < g.Len(); id++ {
		for line := range g.Out(id) {
			n = max(n, int(line.To)+1)
		}
	}
	g.s.resume(ctx)
	states, err := g.s.satisfying(n, goal.Goal)
	return func(id int) bool { return id < n && states.has(uint32(id)) }, err
}
