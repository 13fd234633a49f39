package packed

import (
	"math/bits"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/linear"
	"github.com/codacheck/coda/internal/search/explicit/space"
	"github.com/codacheck/coda/internal/search/explicit/vector"
)

// One solution of a guard may hold in few lanes. So to run in lockstep, the firings of an event wait
// until there are 64 or their batch ends, whichever states and solutions they are of.

// A queue is the firings of one event that wait.
type queue struct {
	n      int
	theta  []*vector.Register
	lanes  [space.Batch]uint8
	labels [space.Batch]*space.Label
}

// A trial compares the two ways to fire an event.
type trial struct {
	on              bool
	alone, together usage // since it was last judged
	perCall         int64 // alone
	calls, retry    int64
}

// mayLockstep is false for a handler whose cases can restart.
func (e *engine) mayLockstep(event *core.Event) bool {
	return event.Handlers == nil || !e.model.Printed
}

// queue returns that of an event, which has room.
func (w *worker) queue(e *event) *queue {
	if e.queue == nil {
		e.queue = &queue{}
		for range e.Guard.Vars() {
			e.queue.theta = append(e.queue.theta, &vector.Register{})
		}
	}
	if e.queue.n == 0 {
		w.queued = append(w.queued, e)
	}
	return e.queue
}

// enqueue is fire, for later.
func (w *worker) enqueue(e *event, theta []datalog.Const, label *space.Label, lane int, out *space.Out) {
	q := w.queue(e)
	i := q.n % space.Batch
	for k, r := range q.theta {
		r.Values()[i] = theta[k]
	}
	q.lanes[i], q.labels[i] = uint8(lane), label
	if q.n++; q.n == space.Batch {
		w.flush(e, out)
	}
}

// enqueueLinear is enqueue for an instance in some lanes, without labels.
func (w *worker) enqueueLinear(e *event, in *linear.Instance, lanes space.Lanes, out *space.Out) {
	for lanes != 0 {
		q := w.queue(e)
		first := q.n
		for ; lanes != 0 && q.n < space.Batch; lanes, q.n = lanes&(lanes-1), q.n+1 {
			q.lanes[q.n], q.labels[q.n] = uint8(bits.TrailingZeros64(lanes)), nil
		}
		for k, r := range q.theta {
			w.current.linear.Variable(in, k, q.lanes[first:q.n], r.Values()[first:])
		}
		if q.n == space.Batch {
			w.flush(e, out)
		}
	}
}

// flush takes the firings that wait.
func (w *worker) flush(e *event, out *space.Out) {
	q, m, before := e.queue, w.machines().writer, w.machine.Work
	all, done := space.Lanes(1)<<q.n-1, space.Lanes(0)
	for _, r := range q.theta {
		r.Seal(q.n)
	}
	if q.n >= w.thresholds.LockstepLanes {
		m.Gather(w.current.keys, q.lanes[:q.n])
		done = m.Fire(e.Event, q.theta, all, w.thresholds.HandlerFuel)
		u := usage{work: w.machine.Work - before, calls: int64(bits.OnesCount64(done))}
		e.usage.together.add(u)
		// Remembering also spares transitions, so it is tried as if they had been taken alone.
		e.acting.tally.Calls += u.calls
		e.acting.tally.Work += u.calls * w.handlers[e.Index].lockstep.perCall
		if e.Handlers != nil {
			e.usage.runs += u.calls
		}
	}
	first := len(out.From)
	out.Keys = m.Keys(out.Keys, done)
	for i := range q.n {
		if done>>i&1 == 0 {
			continue
		}
		if out.From = append(out.From, q.lanes[i%space.Batch]); out.Labelled {
			out.Labels = append(out.Labels, q.labels[i])
		}
	}
	w.concludeAll(e, first, out)
	var theta [8]datalog.Const
	for i := range space.Each(all &^ done) {
		w.fireAlone(e, nil, (&vector.Row{Cells: q.theta}).Append(theta[:0], i), q.labels[i], int(q.lanes[i]), out)
	}
	q.n = 0
}

func (w *worker) flushAll(out *space.Out) {
	for _, e := range w.queued {
		if e.queue.n > 0 {
			w.flush(e, out)
		}
	}
	w.queued = w.queued[:0]
}

// review judges once there is enough to go by. Lanes that were left count as work without calls.
func (t *trial) review(thresholds *space.Thresholds) {
	switch enough := thresholds.LockstepCalls; {
	case !t.on && t.alone.calls >= enough:
		t.perCall, t.calls = t.alone.work/max(t.alone.calls, 1), t.calls+t.alone.calls
		t.on = t.calls >= t.retry
	case t.on && t.together.work > 4*enough*t.perCall:
		t.calls += t.together.calls
		t.on, t.retry = t.together.work <= thresholds.GroundingBias*t.perCall*t.together.calls, 4*t.calls
	default:
		return
	}
	t.alone, t.together = usage{}, usage{}
}

// missCalls returns how many hits make up for an outcome that must be learnt, which is done one lane at a time.
func (h *handlerTuning) missCalls() int64 {
	if h.lockstep.on {
		return 8
	}
	return 2
}
