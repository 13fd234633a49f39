package packed

import (
	"context"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/join"
	"github.com/codacheck/coda/internal/search/explicit/points"
	"github.com/codacheck/coda/internal/search/explicit/space"
)

// Nothing can interrupt a handler, so from Eman to Ehdr2 is one transition. Mostly
// compiled code takes it. Otherwise the states on the way wait in a queue, and are run in
// batches like any others. One becomes a state of the search only where the handler is
// stuck, has forked too often, or has taken so many steps that it may never end.

// It exceeds any HandlerFuel, so compiled code never passes a place where the steps would stop.
const mostSteps = 4096

// An origin is the transition that a handler's state belongs to.
type origin struct {
	label *space.Label
	lane  int // of the current batch
	steps int // that it may still take
	ways  int // into which it may still fork
}

// A progress is an origin with the point that it has reached. With a fifth field, Go would not keep an origin in registers.
type progress struct {
	origin
	at points.ID
}

type pending struct {
	keys    []uint64
	origins []progress
}

// past returns the origin after a step that can go so many ways.
func (o origin) past(ways int) origin {
	if ways > 1 {
		if o.ways /= ways; o.ways == 0 {
			o.steps = 0
		}
	}
	return o
}

// mostWays returns those that the handler of an event may go. By the printed rules a restart would fork again.
func (e *engine) mostWays() int {
	if e.model.Printed {
		return 1
	}
	return space.MostWays
}

// handle runs the handler of an event whose effects have led to w.next, and leaves its result there.
// If that is Done but not resting, w.next is as it was, and the handler must be taken step by step.
func (w *worker) handle(e *event, theta []datalog.Const) (_ join.Outcome, resting bool) {
	var h *core.Handler
	if e.Handlers != nil {
		h = e.HandlerOf(e.arguments(theta))
	}
	if h == nil {
		return join.Done, true
	}
	if e.usage.runs++; !w.model.Printed && !w.handlers[e.Index].stepwise {
		switch w.runCompiled(e, h) {
		case join.Done:
			w.next, w.handled = w.handled, w.next
			return join.Done, true
		case join.Missed:
			return join.Missed, false
		}
	}
	return join.Done, false
}

// runCompiled runs a handler from w.next to w.handled.
func (w *worker) runCompiled(e *event, h *core.Handler) join.Outcome {
	m, i := w.machine, slices.Index(e.Handlers, h)
	if e.handlers[i] == nil {
		e.handlers[i] = m.Handler(h)
	}
	copy(w.handled, w.next)
	derived := m.Derived
	outcome := e.handlers[i].Run(w.handled, e.args, w.thresholds.HandlerFuel)
	e.usage.derived += m.Derived - derived
	if outcome == join.Unusual {
		e.usage.unusual++
	}
	return outcome
}

// enter goes on from w.next with a handler that must be taken step by step.
func (w *worker) enter(e *event, theta []datalog.Const, from origin, out *space.Out) {
	b := w.current
	if w.wideEvents[e.Index] || b.programs[from.lane].routine != nil {
		if _, ok := w.enterRoutine(b.ids[from.lane], e.HandlerOf(e.arguments(theta)), e.args); ok {
			w.proceed(from, false, out)
			return
		}
	}
	w.arrive(w.entered(w.program(b.ids[from.lane]), e, theta).point, w.next, from, out)
}

// entered returns the program after Eman and the pure steps that follow it.
func (w *worker) entered(p *program, e *event, theta []datalog.Const) *program {
	a := w.instance(e, theta)
	if p.handling[a] == nil {
		m, err := w.Handle(w.machine.Ctx, p.Control, e.Event, theta)
		w.fail(err)
		if p.handling == nil {
			p.handling = map[*instance]*program{}
		}
		p.handling[a] = w.programOf(m.To)
		w.vary(subject{event: e.Event}, core.Mix(a.label.Event.Hash(), ^p.id))
		w.remembered++
	}
	return p.handling[a]
}

// end completes a key with its program, and records the transition.
func (w *worker) end(to points.ID, key []uint64, label *space.Label, lane int, out *space.Out) {
	control := w.layout.Control
	control.Put(key, to&control.Mask) // if it does not fit, the round is taken again
	out.Add(lane, label, key)
}

// arrive ends a transition or queues the rest of it.
func (w *worker) arrive(to point, key []uint64, from origin, out *space.Out) {
	if to.stable || from.steps == 0 {
		w.end(to.id, key, from.label, from.lane, out)
		return
	}
	w.pending.keys = append(w.pending.keys, key...)
	w.pending.origins = append(w.pending.origins, progress{from, to.id})
}

func (w *worker) finishHandlers(out *space.Out) {
	if len(w.pending.origins) == 0 {
		return
	}
	b, hits, running := w.running, len(w.hits), w.spare
	advance := func(_ *program, n *node, lanes, forked space.Lanes) { w.advance(n, lanes, forked, out) }
	for len(w.pending.origins) > 0 {
		running, w.pending = w.pending, pending{running.keys[:0], running.origins[:0]}
		if ctx := w.machine.Ctx; ctx.Err() != nil {
			w.fail(context.Cause(ctx))
		}
		for first := 0; first < len(running.origins) && w.machine.Spend(0) && w.err == nil; first += space.Batch {
			end := min(first+space.Batch, len(running.origins))
			w.load(b, running.keys[first*b.width:end*b.width], end-first)
			b.origins = running.origins[first:end]
			for lane, from := range b.origins {
				b.ids[lane] = from.at
			}
			w.arrange(b, end-first)
			for _, g := range b.groups {
				if r := g.program.routine; r != nil {
					w.decideEach(b, w.advanceRoutine(r, g.lanes, out), advance)
				} else {
					w.decide(b, g.program, g.lanes, advance)
				}
			}
			w.hits = w.hits[:hits]
		}
	}
	w.spare = running
}

func (w *worker) advance(n *node, lanes, forked space.Lanes, out *space.Out) {
	b := w.running
	for lane := range space.Each(lanes) {
		from := b.origins[lane]
		w.machine.Work += moveCost
		if n.stuck != core.NotStuck {
			copy(w.next, b.key(lane))
			w.end(from.at, w.next, from.label, from.lane, out)
		}
		from.steps--
		from.origin = from.past(b.ways(forked, lane))
		for i := range n.moves {
			if to := w.take(&n.moves[i], b, lane); to != nil {
				w.arrive(to.point, w.next, from.origin, out)
			}
		}
	}
}
