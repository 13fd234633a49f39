package packed

import (
	"math/bits"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/space"
)

// An event whose guard is grounded goes instance by instance, or solution by solution, each in all its lanes.

// fireLinear returns the lanes in which the event goes.
func (w *worker) fireLinear(e *event, out *space.Out) (going space.Lanes) {
	b, goal := w.current, e.guard.linear
	if b.all == 1 && !out.Labelled && len(goal.Instances) <= fewInstances {
		return w.fireLinearAlone(e, out)
	}
	numbers := w.startLinear(b, goal)
	for i := range goal.Instances {
		in := &goal.Instances[i]
		lanes := numbers.Holds(in, e.allowed)
		if lanes == 0 {
			continue
		}
		w.enable(e)
		lanes &= e.going
		going |= lanes
		a := w.linearAction(e, i, bits.OnesCount64(lanes))
		if in.Masks != nil && e.Handlers == nil && e.Limit == core.NoLimit && !out.Labelled {
			fitting, first := b.fitting(in.Masks, lanes), len(out.From)
			lanes = lanes&^fitting | w.fireNumbers(in, w.needed(a, fitting, out), out)
			a.name(first, out)
		}
		if w.machine.Work += moveCost * int64(bits.OnesCount64(lanes)); !out.Labelled {
			lanes = w.fireAllKnown(e, a, nil, lanes, out)
		}
		for lane := range space.Each(lanes) {
			w.theta = in.Theta(w.theta[:0], b.key(lane))
			if label := w.label(e, w.theta, out); label == nil || !w.fireKnown(e, a, label, lane, out) {
				w.fire(e, a, w.theta, label, lane, out)
			}
		}
	}
	return going
}

// More instances are likely to share conditions.
const fewInstances = 8

// fireLinearAlone is fireLinear for a batch of one.
func (w *worker) fireLinearAlone(e *event, out *space.Out) (going space.Lanes) {
	b, goal := w.current, e.guard.linear
	b.linear.Keys = b.keys
	for i := range goal.Instances {
		in := &goal.Instances[i]
		if w.machine.Work += moveCost; !b.linear.HoldsAlone(goal, in) {
			continue
		}
		w.enable(e)
		if going = e.going; going == 0 {
			break
		}
		if in.Masks != nil && e.Handlers == nil && in.Masks.Apply(w.next, b.keys) && in.Complete(w.next, b.keys) {
			w.conclude(e, nil, 0, out)
		} else if a := w.linearAction(e, i, 1); !w.fireKnown(e, a, nil, 0, out) {
			w.theta = in.Theta(w.theta[:0], b.keys)
			w.fire(e, a, w.theta, nil, 0, out)
		}
	}
	return going
}

func (w *worker) fireAll(e *event, s *solution, lanes space.Lanes, out *space.Out) {
	if lanes == 0 {
		return
	}
	if s.firing == nil {
		s.firing = w.firing(e, s.theta)
	}
	b, f := w.current, s.firing
	a := w.circuitAction(e, s, bits.OnesCount64(lanes))
	if m := w.masks(&f.change); m != nil && f.plain && e.Limit == core.NoLimit && !out.Labelled {
		fitting, first := b.fitting(m, lanes), len(out.From)
		w.fireMasks(m, w.needed(a, fitting, out), out)
		a.name(first, out)
		if lanes &^= fitting; lanes == 0 {
			return
		}
	}
	w.machine.Work += moveCost * int64(bits.OnesCount64(lanes))
	for lane := range space.Each(w.fireAllKnown(e, a, &f.label, lanes, out)) {
		if f.plain && w.masked(&f.change, b.key(lane)) {
			w.conclude(e, &f.label, lane, out)
		} else {
			w.fire(e, a, s.theta, &f.label, lane, out)
		}
	}
}
