package packed

import (
	"math/bits"
	"slices"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/fixed"
	"github.com/codacheck/coda/internal/search/explicit/layout"
	"github.com/codacheck/coda/internal/search/explicit/linear"
	"github.com/codacheck/coda/internal/search/explicit/space"
)

// The innermost loops of most searches: an event or a step whose outcome needs no run, in all its lanes at once.

// interrupt prepares the keys with the program that any plain event leaves.
func (w *worker) interrupt() {
	b, control := w.current, w.layout.Control
	w.interrupted = append(w.interrupted, b.keys...)
	for _, g := range b.groups {
		if p := g.program; !p.stable || p.interrupted == p || p.routine != nil && p.routine.unmoved {
			continue
		}
		for lane := range space.Each(g.lanes) {
			control.Put(w.interrupted[lane*b.width:], w.resumed(lane)&control.Mask)
		}
	}
}

func (w *worker) fireMasks(m *layout.Masks, lanes space.Lanes, out *space.Out) {
	if len(w.interrupted) == 0 {
		w.interrupt()
	}
	switch w.current.width {
	case 1:
		applyAll[fixed.One](w, m, lanes, out)
	case 2:
		applyAll[fixed.Two](w, m, lanes, out)
	default:
		applyAll[fixed.Any](w, m, lanes, out)
	}
}

// applyAll writes every successor and then keeps it or not: a branch on whether the
// event changed anything would be mispredicted too often.
func applyAll[W fixed.Width](w *worker, m *layout.Masks, lanes space.Lanes, out *space.Out) {
	width, keys, interrupted := fixed.Words[W](w.current.width), w.current.keys, w.interrupted
	n, most := len(out.From), bits.OnesCount64(lanes)
	out.Count += int64(most)
	to := slices.Grow(out.Keys, most*width)[:(n+most)*width]
	from := slices.Grow(out.From, most)[:n+most]
	keep, add := m.Keep[:width], m.Add[:width]
	for ; lanes != 0; lanes &= lanes - 1 {
		lane := bits.TrailingZeros64(lanes) & 63
		next := fixed.At(to, n*width, width)
		fixed.Mask(next, fixed.At(interrupted, lane*width, width), keep, add)
		from[n] = uint8(lane)
		n += fixed.Count(fixed.Difference(next, fixed.At(keys, lane*width, width)))
	}
	out.Keys, out.From = to[:n*width], from[:n]
}

// takeAll takes a move of the application where masks can, and returns the other lanes.
func (w *worker) takeAll(m *move, lanes space.Lanes, out *space.Out) (left space.Lanes) {
	masks := w.masks(&m.change)
	if masks == nil || !m.to.stable || out.Labelled || lanes&(lanes-1) == 0 {
		return lanes
	}
	b, control := w.current, w.layout.Control
	fitting := b.fitting(masks, lanes)
	keep, add := w.next, w.handled
	copy(keep, masks.Keep)
	copy(add, masks.Add)
	control.Put(keep, 0)
	control.Put(add, m.to.id&control.Mask) // if it does not fit, the round is taken again
	maskAll(out, b.keys, keep, add, fitting)
	most := bits.OnesCount64(fitting)
	out.Count, w.machine.Work = out.Count+int64(most), w.machine.Work+moveCost*int64(most)
	return lanes &^ fitting
}

// fireNumbers is fireMasks for an instance with numbers. It returns the lanes in which those leave their ranges.
func (w *worker) fireNumbers(in *linear.Instance, lanes space.Lanes, out *space.Out) (beyond space.Lanes) {
	if len(w.interrupted) == 0 {
		w.interrupt()
	}
	b, first := w.current, len(out.From)
	w.machine.Work += solutionCost * int64(bits.OnesCount64(lanes))
	fire := func(lanes space.Lanes) space.Lanes {
		out.Keys, out.From = out.Keys[:first*b.width], out.From[:first]
		maskAll(out, w.interrupted, in.Masks.Keep, in.Masks.Add, lanes)
		return in.CompleteAll(out.Keys[first*b.width:], b.keys, b.width, out.From[first:])
	}
	if beyond = fire(lanes); beyond != 0 {
		fire(lanes &^ beyond)
	}
	out.Count += int64(len(out.From) - first)
	return beyond
}

// maskAll adds a successor for each lane, without counting it.
func maskAll(out *space.Out, keys, keep, add []uint64, lanes space.Lanes) {
	width, n, most := len(keep), len(out.From), bits.OnesCount64(lanes)
	out.Keys, out.From = slices.Grow(out.Keys, most*width)[:(n+most)*width], slices.Grow(out.From, most)[:n+most]
	for to, from := out.Keys, out.From; lanes != 0; lanes, n = lanes&(lanes-1), n+1 {
		lane := bits.TrailingZeros64(lanes)
		fixed.Mask(fixed.At(to, n*width, width), fixed.At(keys, lane*width, width), keep, add)
		from[n] = uint8(lane)
	}
}

// recallAll is the loop of fireAllKnown where no labels are wanted.
func recallAll[W fixed.Width](w *worker, e *event, a *action, lanes, needed space.Lanes, out *space.Out) (unknown space.Lanes) {
	width, first, most := fixed.Words[W](w.current.width), len(out.From), bits.OnesCount64(lanes)
	to, from := slices.Grow(out.Keys, most*width)[:(first+most)*width], slices.Grow(out.From, most)[:first+most]
	n, keys, spans := first, w.current.keys, a.outcomes.Spans
	for ; lanes != 0; lanes &= lanes - 1 {
		lane := bits.TrailingZeros64(lanes) & 63
		key, next := fixed.At(keys, lane*width, width), fixed.At(to, n*width, width)
		flipped := a.outcomes.Get(key)
		if flipped == nil {
			unknown |= 1 << lane
			continue
		}
		fixed.Copy(next, key)
		for i := range spans {
			next[spans[i].Word] ^= flipped[i]
		}
		from[n] = uint8(lane)
		n += int(needed >> lane & 1)
	}
	hits := int64(most - bits.OnesCount64(unknown))
	w.machine.Work, e.acting.tally.Calls = w.machine.Work+hitCost*hits, e.acting.tally.Calls+hits
	out.Keys, out.From = to[:n*width], from[:n]
	w.concludeAll(e, first, out)
	return unknown
}

// concludeAll is conclude for the transitions from the first on, whose keys and lanes are in place.
func (w *worker) concludeAll(e *event, first int, out *space.Out) {
	width, control, from := w.current.width, w.layout.Control, out.From[first:]
	keys := out.Keys[first*width:]
	out.Count += int64(len(from))
	for i := 0; e.Limit != core.NoLimit && i < len(from); i++ {
		count := w.layout.Counts[e.Index]
		keys[i*width+count.Word] += 1 << count.Shift
	}
	if g := w.current.groups; len(g) == 1 && g[0].program.interrupted == g[0].program {
		return
	}
	for i, lane := range from {
		control.Put(keys[i*width:], w.resumed(int(lane))&control.Mask)
	}
}
