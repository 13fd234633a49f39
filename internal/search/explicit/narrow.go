package explicit

import "github.com/codacheck/coda/internal/search/explicit/space"

// In a deep, narrow graph a layer has a few states, and a round for each would cost more than
// its transitions. Where main has ended they have no steps, so one layer's events can follow
// another's at once. The properties are then asked of several batches together, and only
// after that do the layers count as seen. Whatever is unusual is left to the rounds.

const narrowLayer = 16

// descend takes some narrow layers, and reports whether it has taken any.
func (s *search) descend() (bool, error) {
	w, start, known := s.workers[0], s.stepped, s.log.Len()
	next, layers := start, 0
	var taken, spared int64
	s.arrivals.renew(s.space.Generation())
	for s.alone = true; next < start+4*space.Batch; layers++ {
		end := s.log.Len()
		if end == next || end-next > narrowLayer {
			break
		}
		w.keys = s.log.Keys(w.keys[:0], next, end)
		w.out.Reset()
		status := w.Load(w.keys)
		if status.Ended != status.All {
			break
		}
		s.takeEvents(w, next, status)
		if w.Err() != nil || s.space.Outgrown() || end+len(w.out.From) > s.opts.MaxStates {
			break
		}
		if err := s.admitAlone(w, next); err != nil {
			return false, err
		}
		next, taken, spared = end, w.out.Count, w.out.Spared
	}
	w.out.Count, w.out.Spared = 0, 0
	if next == start {
		return false, w.Err()
	}
	s.transitions += taken + spared
	s.meter.charge(transitionCost * taken)
	if _, err := s.visit(start, next, s.takeSteps); err != nil {
		return false, err
	}
	s.stepped, s.expanded, s.layers, s.entered = next, next, s.layers+layers, 0
	return true, s.endRound(s.log.Len() - known)
}
