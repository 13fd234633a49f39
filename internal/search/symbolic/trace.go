package symbolic

import (
	"slices"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/evidence"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/symbolic/bdd"
	"github.com/codacheck/coda/internal/search/symbolic/graph"
)

// Paths become runs of the reference.

func (s *space) replayer() evidence.Replayer {
	return evidence.Replayer{Model: s.model, Same: s.code.Trees.Same}
}

// pathTo returns a path with the fewest events to some of the reachable states, once all are known.
func (s *space) pathTo(target graph.Sets) *graph.Path {
	path := s.nearest.PathTo(target, s.reached)
	if path == nil {
		bdd.Stop(graph.ErrLost)
	}
	return path
}

func (s *space) trace(path *graph.Path) *result.Trace {
	return must(s.replayer().Trace(s.meter.Context(), s.decode(path.Start), s.legs(path.Hops)))
}

// lasso returns the run that takes a path and then a cycle for ever.
func (s *space) lasso(stem *graph.Path, cycle []graph.Hop) *result.Trace {
	return must(s.replayer().Lasso(s.meter.Context(), s.decode(stem.Start), s.legs(stem.Hops), s.legs(cycle)))
}

// legs leaves out the hops that are no steps: silence, and those of a tableau.
func (s *space) legs(hops []graph.Hop) (legs []evidence.Leg) {
	for _, h := range hops {
		s.meter.Charge(4 * referenceStep)
		switch {
		case h.Event:
			legs = append(legs, evidence.Leg{Label: s.event(h), To: s.decode(h.To)})
		case h.Label != nil:
			legs = append(legs, evidence.Leg{Label: h.Label, To: s.decode(h.To)})
		}
	}
	return legs
}

// event finds out which instance a hop handles.
func (s *space) event(h graph.Hop) *core.Label {
	if first := h.Move.Begins; first != nil { // it has a handler, so all its firings are of one instance
		f := s.parts[first][0].firing
		return &core.Label{Rule: core.Eman, Event: f.Event.Instance(f.Theta)}
	}
	scope := s.m.Scope()
	defer scope.Keep()
	from := s.m.Single(h.From.Bits)
	for _, p := range s.parts[h.Move.Whole()] {
		if !s.m.Has(p.domain, h.From.Bits) || !s.m.Has(s.m.Image(from, p.Relation), h.To.Bits) {
			continue
		}
		e := p.firing.Event
		solutions := must(e.Guard.Solve(s.meter.Context(), s.decode(h.From).Context, nil))
		if i := slices.IndexFunc(solutions, p.firing.Fits); i >= 0 {
			return &core.Label{Rule: core.Eman, Event: e.Instance(solutions[i])}
		}
	}
	bdd.Stop(evidence.ErrReplay)
	return nil
}

// shorten prepares the graph for the passes that follow a complete search.
func (s *space) shorten() {
	s.short = s.graph.Shortened(func(v int) bool { return s.points[v].stuck != bdd.False })
	s.nearest = s.short.NewLayers(s.starts, nil, graph.Forward)
}
