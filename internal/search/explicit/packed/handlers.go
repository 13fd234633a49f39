package packed

import (
	"context"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/space"
)

// Nothing can interrupt a handler, so from Eman to Ehdr2 is one transition. The
// states on the way wait in a queue, and are run in batches like any others.
// One becomes a state of the search only where the handler is stuck, forks, or
// has used up its fuel and so may never end.

const fullTank = 4096

// An origin is the transition that a handler's state belongs to.
type origin struct {
	label *space.Label
	lane  int // of the current batch
	fuel  int
}

type pending struct {
	keys    []uint64
	origins []origin
}

func fuel(forked space.Lanes, lane, left int) int {
	if forked>>lane&1 != 0 {
		return 0
	}
	return left
}

// arrive completes a key with its program, and ends the transition or queues the rest of it.
func (w *worker) arrive(to *program, key []uint64, from origin, out *space.Out) {
	w.control.put(key, to.id)
	if to.stable || from.fuel == 0 {
		out.Add(from.lane, from.label, key)
		return
	}
	w.pending.keys = append(w.pending.keys, key...)
	w.pending.origins = append(w.pending.origins, from)
}

func (w *worker) finishHandlers(out *space.Out) {
	b, hits := w.handlers, len(w.hits)
	var running pending
	for len(w.pending.origins) > 0 {
		running, w.pending = w.pending, pending{running.keys[:0], running.origins[:0]}
		if w.ctx.Err() != nil {
			w.fail(context.Cause(w.ctx))
		}
		for first := 0; first < len(running.origins) && w.err == nil; first += space.Batch {
			end := min(first+space.Batch, len(running.origins))
			w.load(b, running.keys[first*b.width:end*b.width])
			b.origins = running.origins[first:end]
			for _, g := range b.groups {
				w.decide(b, g.program, g.lanes, func(n *node, lanes, forked space.Lanes) { w.advance(n, lanes, forked, out) })
			}
			w.hits = w.hits[:hits]
		}
	}
	if cap(running.keys) > cap(w.pending.keys) {
		w.pending = pending{running.keys[:0], running.origins[:0]}
	}
}

func (w *worker) advance(n *node, lanes, forked space.Lanes, out *space.Out) {
	b := w.handlers
	for lane := range space.Each(lanes) {
		from := b.origins[lane]
		out.Work += 60
		if n.stuck != core.NotStuck {
			out.Add(from.lane, from.label, b.key(lane))
		}
		from.fuel = fuel(forked, lane, from.fuel-1)
		for i := range n.moves {
			m := &n.moves[i]
			to, next := w.take(m.change, m.change.from, m.to, b.key(lane))
			w.arrive(to, next, from, out)
		}
	}
}
