package explicit

import (
	"context"
	"iter"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/intern"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/space"
)

// literal is the engine that takes the reference's states and steps as they
// are. A key is the number of a state, above the bit that every key has.
type literal struct {
	model    *core.Model
	queue    int
	coverage *space.Coverage
	states   intern.Table[*core.State]
}

func (l *literal) Size() int                                                     { return 64 }
func (l *literal) Width() int                                                    { return 1 }
func (l *literal) Decode(key []uint64) *core.State                               { return l.states.At(uint32(key[0] >> 1)) }
func (l *literal) Same(s, decoded *core.State) bool                              { return s.Equal(decoded) }
func (l *literal) Outgrown() bool                                                { return false }
func (l *literal) Generation() int                                               { return 0 }
func (l *literal) Due(int) bool                                                  { return false }
func (l *literal) Tune(context.Context, space.Extent, func(int64)) (bool, error) { return false, nil }

func (l *literal) Revise(iter.Seq[[]uint64], int) func() func(to, from []uint64) {
	return nil
}

func (l *literal) Encode(keys []uint64, s *core.State) []uint64 { return append(keys, l.key(s)) }

func (l *literal) key(s *core.State) uint64 {
	id, _ := l.states.Add(s)
	return uint64(id)<<1 | 1
}

func (l *literal) NewWorker(ctx context.Context, _ func()) space.Worker {
	return &literalWorker{literal: l, rules: l.model.Rules, ctx: ctx}
}

type literalWorker struct {
	*literal
	rules core.Rules
	ctx   context.Context
	err   error
	batch []*core.State
	work  int64
}

func (w *literalWorker) Within(ctx context.Context) { w.ctx = ctx }
func (w *literalWorker) Err() error                 { return w.err }

func (w *literalWorker) Misses() int { return 0 }

func (w *literalWorker) Work() (work int64) {
	work, w.work = w.work, 0
	return work
}

func (w *literalWorker) ok(err error) bool {
	if w.err == nil {
		w.err = err
	}
	return w.err == nil
}

func (w *literalWorker) Load(keys []uint64) (status space.Status) {
	w.batch = w.batch[:0]
	for lane := range keys {
		s := w.Decode(keys[lane:])
		w.batch = append(w.batch, s)
		status.All |= 1 << lane
		if s.Stable() {
			status.Stable |= 1 << lane
		}
		if len(s.Queue) == 0 {
			status.Quiet |= 1 << lane
		}
	}
	return status
}

func (w *literalWorker) Steps(lanes space.Lanes, out *space.Out) (able space.Lanes) {
	for lane := range space.Each(lanes) {
		s := w.batch[lane]
		steps, stuck, err := w.rules.Run(w.ctx, s)
		switch {
		case !w.ok(err):
			return 0
		case stuck != core.NotStuck && len(s.Queue) == 0:
			out.Stuck(1<<lane, &s.Control, stuck)
		case stuck == core.NotStuck && s.Stable():
			able |= 1 << lane
			offer(out, lane, steps[0].Label)
		}
		w.add(lane, false, out)
	}
	return able
}

func (w *literalWorker) Events(lanes space.Lanes, out *space.Out) (going space.Lanes) {
	first := len(out.From)
	for lane := range space.Each(lanes) {
		if s := w.batch[lane]; s.Stable() && len(s.Queue) > 0 {
			w.add(lane, true, out)
		}
		if out.Labelled {
			ready, err := w.rules.Ready(w.ctx, w.batch[lane])
			w.ok(err)
			for _, a := range ready {
				offer(out, lane, core.Label{Rule: core.Eman, Event: a})
			}
		}
	}
	for _, lane := range out.From[first:] {
		going |= 1 << lane
	}
	return going
}

func offer(out *space.Out, lane int, label core.Label) {
	if out.Labelled {
		out.Offers = append(out.Offers, space.Offer{From: lane, Label: &space.Label{Label: label}})
	}
}

// add records a lane's Eman steps, or all its others.
func (w *literalWorker) add(lane int, eman bool, out *space.Out) {
	steps, err := w.rules.Next(w.ctx, w.batch[lane], w.queue)
	if !w.ok(err) {
		return
	}
	w.work += stepCost * int64(1+len(steps))
	for i := range steps {
		step := &steps[i]
		if (step.Rule == core.Eman) != eman {
			continue
		}
		w.coverage.Step(&step.Label)
		if step.Rule == core.Enew && step.From.Stable() {
			w.coverage.Enable(step.Event.Event)
		}
		var label *space.Label
		if out.Labelled {
			label = &space.Label{Label: step.Label}
		}
		out.Add(lane, label, []uint64{w.key(step.To)})
	}
}

func (w *literalWorker) Holds(lanes space.Lanes, g *datalog.Goal) (holds space.Lanes) {
	for lane := range space.Each(lanes) {
		if found, err := w.rules.Solve(w.ctx, w.batch[lane], g.Exists()); w.ok(err) && len(found) > 0 {
			holds |= 1 << lane
		}
	}
	return holds
}

func (w *literalWorker) Deadlocked(lanes space.Lanes) (dead space.Lanes) {
	for lane := range space.Each(lanes) {
		if is, err := w.rules.Deadlocked(w.ctx, w.batch[lane]); w.ok(err) && is {
			dead |= 1 << lane
		}
	}
	return dead
}
