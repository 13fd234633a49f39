package packed

import (
	"math/bits"
	"slices"

	"github.com/codacheck/coda/internal/search/explicit/layout"
	"github.com/codacheck/coda/internal/search/explicit/linear"
	"github.com/codacheck/coda/internal/search/explicit/space"
)

// The innermost loops of most searches: an event without a handler, in all its lanes at once.

// interrupt prepares the keys with the program that any plain event leaves.
func (w *worker) interrupt() {
	b, control := w.current, w.layout.Control
	w.interrupted = append(w.interrupted, b.keys...)
	for _, g := range b.groups {
		if p := g.program; !p.stable || p.interrupted == p || p.routine != nil && p.routine.unmoved {
			continue
		}
		for lane := range space.Each(g.lanes) {
			control.Put(w.interrupted[lane*b.width:], uint64(w.resumed(lane))&control.Mask)
		}
	}
}

// fireMasks writes every successor and then keeps it or not: a branch on whether the
// event changed anything would be mispredicted too often.
func (w *worker) fireMasks(m *layout.Masks, lanes space.Lanes, out *space.Out) {
	if len(w.interrupted) == 0 {
		w.interrupt()
	}
	width, keys := w.current.width, w.current.keys
	n, most := len(out.From), bits.OnesCount64(lanes)
	out.Count += int64(most)
	to := slices.Grow(out.Keys, most*width)[:(n+most)*width]
	from := slices.Grow(out.From, most)[:n+most]
	keep, add, interrupted := m.Keep[0], m.Add[0], w.interrupted
	for ; lanes != 0; lanes &= lanes - 1 {
		lane := bits.TrailingZeros64(lanes)
		word := interrupted[lane*width]&keep | add
		to[n*width], from[n] = word, uint8(lane)
		changed := word ^ keys[lane*width]
		for i := 1; i < width; i++ {
			word = interrupted[lane*width+i]&m.Keep[i] | m.Add[i]
			to[n*width+i] = word
			changed |= word ^ keys[lane*width+i]
		}
		n += int((changed | -changed) >> 63)
	}
	out.Keys, out.From = to[:n*width], from[:n]
}

// fireNumbers is fireMasks for an instance with numbers. It returns the lanes in which those leave their ranges.
func (w *worker) fireNumbers(in *linear.Instance, lanes space.Lanes, out *space.Out) (beyond space.Lanes) {
	if len(w.interrupted) == 0 {
		w.interrupt()
	}
	width, keys, keep, add := w.current.width, w.current.keys, in.Masks.Keep, in.Masks.Add
	n, most := len(out.From), bits.OnesCount64(lanes)
	to := slices.Grow(out.Keys, most*width)[:(n+most)*width]
	from := slices.Grow(out.From, most)[:n+most]
	for ; lanes != 0; lanes &= lanes - 1 {
		lane := bits.TrailingZeros64(lanes)
		next := to[n*width:][:width]
		for i := range next {
			next[i] = w.interrupted[lane*width+i]&keep[i] | add[i]
		}
		if from[n] = uint8(lane); in.Complete(next, keys[lane*width:]) {
			n++
		} else {
			beyond |= 1 << lane
		}
	}
	w.machine.Work += solutionCost * int64(most)
	out.Count += int64(n - len(out.From))
	out.Keys, out.From = to[:n*width], from[:n]
	return beyond
}
