package explicit

import (
	"slices"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/evidence"
	"github.com/codacheck/coda/internal/search/explicit/cycle"
	"github.com/codacheck/coda/internal/search/explicit/space"
	"github.com/codacheck/coda/internal/search/explicit/store"
	"github.com/codacheck/coda/internal/search/result"
)

// A leg is a transition of the search.
type leg struct {
	label *core.Label
	to    uint32
}

// pathTo returns the first path found to a state: its start and its legs.
func (s *search) pathTo(v uint32) (start uint32, legs []leg, err error) {
	for parent := s.log.Parent(int(v)); parent != store.None; v, parent = parent, s.log.Parent(int(parent)) {
		found := len(legs)
		err := s.successors(parent, func(label *core.Label, key []uint64) bool {
			if slices.Equal(key, s.log.Key(int(v))) {
				legs = append(legs, leg{label, v})
			}
			return len(legs) == found
		})
		if err != nil {
			return 0, nil, err
		}
		if len(legs) == found {
			return 0, nil, evidence.ErrReplay
		}
	}
	slices.Reverse(legs)
	return v, legs, nil
}

// successors visits the transitions from one state, first those without an event, until visit returns false.
func (s *search) successors(v uint32, visit func(*core.Label, []uint64) bool) error {
	var out space.Out
	for _, events := range []bool{false, true} {
		err := s.sweep(int(v), int(v)+1, func(w *worker, _ int, status space.Status) {
			if out = (space.Out{Labelled: true}); events {
				w.Events(status.All, &out)
			} else {
				w.Steps(status.All, &out)
			}
		})
		if err != nil {
			return err
		}
		for i, label := range out.Labels {
			if width := s.space.Width(); !visit(&label.Label, out.Keys[i*width:][:width]) {
				return nil
			}
		}
	}
	return nil
}

// traceTo replays the first path found to a state.
func (s *search) traceTo(v uint32) (*result.Trace, error) {
	start, legs, err := s.pathTo(v)
	if err != nil {
		return nil, err
	}
	return s.replayer().Trace(s.ctx, s.state(start), s.decode(legs))
}

func (s *search) state(v uint32) *core.State {
	s.revising.RLock()
	defer s.revising.RUnlock()
	return s.space.Decode(s.log.Key(int(v)))
}

func (s *search) replayer() evidence.Replayer {
	return evidence.Replayer{Model: s.model, Literal: s.opts.Literal, Queue: s.opts.Queue, Same: s.space.Same}
}

func (s *search) decode(legs []leg) []evidence.Leg {
	decoded := make([]evidence.Leg, len(legs))
	for i, l := range legs {
		decoded[i] = evidence.Leg{Label: l.label, To: s.state(l.to)}
	}
	return decoded
}

// loop replays a lasso. state maps its nodes to states.
func (s *search) loop(l cycle.Lasso, state func(uint32) uint32) (*result.Trace, error) {
	legs := func(hops []cycle.Hop) (legs []evidence.Leg) {
		for _, h := range hops {
			if h.Label != silence {
				legs = append(legs, evidence.Leg{Label: &s.labels.At(h.Label).Label, To: s.state(state(h.To))})
			}
		}
		return legs
	}
	start := s.state(state(slices.Concat(l.Stem, l.Loop)[0].From))
	return s.replayer().Lasso(s.ctx, start, legs(l.Stem), legs(l.Loop))
}
