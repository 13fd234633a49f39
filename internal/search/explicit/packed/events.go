package packed

import (
	"math/bits"
	"slices"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/space"
)

// A firing is an event with a solution of its guard.
type firing struct {
	label  *space.Label
	change *change
	plain  bool // it has no handler, and its effects do not fail
}

func (w *worker) Events(lanes space.Lanes, out *space.Out) {
	b := w.current
	lanes &= w.stable
	able, knowAble := space.Lanes(0), false
	w.interrupted = w.interrupted[:0]
	for _, e := range w.model.Events {
		allowed := w.underLimit(e, lanes)
		if allowed == 0 || w.err != nil {
			continue
		}
		if w.guards[e.Index] == nil {
			w.guards[e.Index] = w.question(e.Guard.Goal, nil, false)
		}
		for _, h := range w.ask(b, w.guards[e.Index], allowed) {
			if h.lanes &= allowed; h.lanes != 0 && !w.enabled[e.Index] {
				w.enabled[e.Index] = true
				w.coverage.Enable(e)
			}
			if e.Priority == 0 {
				if !knowAble {
					able, knowAble = w.able(lanes), true
				}
				h.lanes &^= able
			}
			if h.lanes != 0 {
				w.fire(e, h, out)
			}
		}
	}
	w.finishHandlers(out)
}

func (w *worker) underLimit(e *core.Event, lanes space.Lanes) space.Lanes {
	if e.Limit != core.NoLimit {
		for lane := range space.Each(lanes) {
			if int64(w.counts[e.Index].wide(w.current.key(lane))) >= e.Limit {
				lanes &^= 1 << lane
			}
		}
	}
	return lanes
}

func (w *worker) able(lanes space.Lanes) (able space.Lanes) {
	for _, g := range w.current.groups {
		w.decide(w.current, g.program, g.lanes&lanes, func(n *node, lanes, _ space.Lanes) {
			if n.stuck == core.NotStuck {
				able |= lanes
			}
		})
	}
	return able
}

func (w *worker) fire(e *core.Event, h hit, out *space.Out) {
	b := w.current
	if h.firing == nil {
		m := w.model.Rules.Handle(w.program(0).Control, e, h.theta)
		h.firing = &firing{&space.Label{Label: m.Label}, w.compileMove(m.To, &m.Label),
			e.HandlerOf(m.Event.Args) == nil && m.To.Fault == nil && !core.Conditional(m.Effects)}
	}
	f, count := h.firing, w.counts[e.Index]
	if f.plain && len(w.interrupted) == 0 {
		w.interrupt(f)
	}
	if f.plain && len(f.change.sets) == 0 && count.mask == 0 && !out.Labelled {
		w.fireMasks(f.change, h.lanes, out)
		return
	}
	for _, g := range b.groups {
		if g.lanes&h.lanes == 0 {
			continue
		}
		to := w.handle(g.program, f)
		for lane := range space.Each(g.lanes & h.lanes) {
			to, next := w.take(f.change, g.program.Control, to, b.key(lane))
			next[count.word] += count.mask & 1 << count.shift
			w.arrive(to, next, origin{f.label, lane, fullTank}, out)
		}
	}
}

// handle returns the program after Eman and the pure steps that follow it.
func (w *worker) handle(p *program, f *firing) *program {
	known := p.interrupted
	if !f.plain {
		known = p.handling[f]
	}
	if known != nil {
		return known
	}
	m, err := w.Handle(w.ctx, p.Control, f.label.Event.Event, f.label.Values)
	w.fail(err)
	to := w.intern(m.To)
	if f.plain {
		p.interrupted = to
		return to
	}
	if p.handling == nil {
		p.handling = map[*firing]*program{}
	}
	p.handling[f] = to
	w.remembered++
	return to
}

// interrupt prepares the keys with the program that any plain event leaves.
func (w *worker) interrupt(f *firing) {
	b := w.current
	w.interrupted = append(w.interrupted, b.keys...)
	for _, g := range b.groups {
		if !g.program.stable {
			continue
		}
		if to := w.handle(g.program, f); to != g.program {
			for lane := range space.Each(g.lanes) {
				w.control.put(w.interrupted[lane*b.width:], to.id)
			}
		}
	}
}

// fireMasks is fire for the common case, and the innermost loop of most searches.
// It writes every successor and then keeps it or not: a branch on whether the
// event changed anything would be mispredicted too often.
func (w *worker) fireMasks(c *change, lanes space.Lanes, out *space.Out) {
	width, keys := w.width, w.current.keys
	n, most := len(out.From), bits.OnesCount64(lanes)
	out.Count += int64(most)
	to := slices.Grow(out.Keys, most*width)[:(n+most)*width]
	from := slices.Grow(out.From, most)[:n+most]
	keep, add, interrupted := c.keep[0], c.add[0], w.interrupted
	for ; lanes != 0; lanes &= lanes - 1 {
		lane := bits.TrailingZeros64(lanes)
		word := interrupted[lane*width]&keep | add
		to[n*width], from[n] = word, uint8(lane)
		changed := word ^ keys[lane*width]
		for i := 1; i < width; i++ {
			word = interrupted[lane*width+i]&c.keep[i] | c.add[i]
			to[n*width+i] = word
			changed |= word ^ keys[lane*width+i]
		}
		n += int((changed | -changed) >> 63)
	}
	out.Keys, out.From = to[:n*width], from[:n]
}
