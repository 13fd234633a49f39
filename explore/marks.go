package explore

import (
	"errors"
	"sync"

	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/search/explicit/cycle"
	"github.com/codacheck/coda/internal/search/explicit/space"
	"github.com/codacheck/coda/internal/search/result"
)

// A stateGraph is a finished search with all its edges and marks.
type stateGraph struct {
	s *search
	result.Search

	failed, starving, unrecoverable bitset

	mu      sync.Mutex // guards the search's worker
	reverse func() [][]uint32
}

func (g *stateGraph) arcs(id int64) []cycle.Arc {
	if id < 0 || id >= int64(g.s.linked) {
		return nil
	}
	return g.s.out(uint32(id))
}

// linkAll finds the edges and the failures of the first n states.
func (g *stateGraph) linkAll(n int) error {
	s := g.s
	if err := s.link(n); err != nil {
		return err
	}
	g.failed = newBitset(n)
	return s.sweep(0, n, func(m *member, first int, status space.Status) {
		m.Steps(status.All, &m.out)
		for _, fault := range m.out.Faults {
			g.failed[first/space.Batch] |= fault.Lanes
		}
	})
}

func (g *stateGraph) mark() error {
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
	if !mayStarve(s.model) {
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
func (g *stateGraph) salvage() {
	s := g.s
	n := s.log.Len()
	if n < s.opts.MaxStates {
		n = min(s.expanded, firstPrefix)
	}
	grace, cancel := budget.Grace(s.ctx)
	defer cancel()
	s.resume(grace)
	if err := g.linkAll(n); errors.Is(err, space.ErrOutgrown) { // by a successor that the search had not met
		s.resume(grace)
		_ = g.linkAll(s.expanded)
	}
}
