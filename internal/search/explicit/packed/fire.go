package packed

import (
	"math/bits"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/fixed"
	"github.com/codacheck/coda/internal/search/explicit/join"
	"github.com/codacheck/coda/internal/search/explicit/layout"
	"github.com/codacheck/coda/internal/search/explicit/points"
	"github.com/codacheck/coda/internal/search/explicit/space"
)

// One event in one lane.

// fireKnown takes an action, which may be nil, if its outcome in a lane is known without a run.
func (w *worker) fireKnown(e *event, a *action, label *space.Label, lane int, out *space.Out) bool {
	if a == nil || !w.recall(e, a, w.current.key(lane)) {
		return false
	}
	if w.needed(a, 1<<lane, out) != 0 {
		w.conclude(e, label, lane, out)
		a.name(len(out.From)-1, out)
	}
	return true
}

// fireAllKnown is fireKnown for some lanes. It returns those in which the outcome is unknown.
func (w *worker) fireAllKnown(e *event, a *action, label *space.Label, lanes space.Lanes, out *space.Out) (unknown space.Lanes) {
	if a == nil || a.masks == nil && a.outcomes.Empty() {
		return lanes
	}
	needed, first := a.needed(&w.arrivals, lanes), len(out.From)
	switch quick := a.masks == nil && !out.Labelled; {
	case quick && w.current.width == 1:
		unknown = recallAll[fixed.One](w, e, a, lanes, needed, out)
	case quick && w.current.width == 2:
		unknown = recallAll[fixed.Two](w, e, a, lanes, needed, out)
	case quick:
		unknown = recallAll[fixed.Any](w, e, a, lanes, needed, out)
	default:
		for lane := range space.Each(lanes) {
			switch {
			case !w.recall(e, a, w.current.key(lane)):
				unknown |= 1 << lane
			case needed>>lane&1 != 0:
				w.conclude(e, label, lane, out)
			}
		}
	}
	out.Spared += int64(bits.OnesCount64(lanes &^ needed &^ unknown))
	a.name(first, out)
	return unknown
}

// conclude records a transition that has led to w.next, and has left the program alone.
func (w *worker) conclude(e *event, label *space.Label, lane int, out *space.Out) {
	w.count(e)
	w.end(w.resumed(lane), w.next, label, lane, out)
}

// fire takes Eman in one lane and runs the handler, by the end of the batch. The action may be nil.
func (w *worker) fire(e *event, a *action, theta []datalog.Const, label *space.Label, lane int, out *space.Out) {
	b, m, tally := w.current, w.machine, &e.acting.tally
	if e.effects == nil {
		e.effects = m.Effects(e.Effects, e.Guard.Vars())
	}
	noting := a != nil && w.actionsOf[e.Index].On && !w.handlers[e.Index].stepwise
	if noting {
		clear(w.touched)
		m.Touched, m.Work = w.touched, m.Work+missCost
		tally.Misses++
	}
	before := m.Work
	outcome, resting := w.apply(e.effects, theta, b, lane), false
	if outcome == join.Done {
		outcome, resting = w.handle(e, theta)
	}
	m.Touched, tally.Calls, tally.Work = nil, tally.Calls+1, tally.Work+m.Work-before
	switch {
	case resting:
		if noting && m.Err == nil {
			w.note(e, a, b.key(lane), w.touched)
		}
		w.conclude(e, label, lane, out)
	case outcome == join.Done:
		w.count(e)
		e.work += stepwiseCost
		w.enter(e, theta, origin{label: label, lane: lane, steps: mostSteps, ways: w.mostWays()}, out)
	case outcome == join.Missed:
		w.miss()
	default:
		var to *program
		from := w.program(b.ids[lane])
		if m := w.model.Rules.Handle(from.Control, e.Event, theta); m.To.Fault == nil {
			to = w.failed(from, m.Label, b.key(lane))
		} else {
			to = w.programOf(m.To)
			copy(w.next, b.key(lane))
		}
		if w.count(e); to != nil {
			w.end(to.id, w.next, label, lane, out)
		}
	}
}

func (w *worker) count(e *event) {
	if e.Limit != core.NoLimit {
		count := w.layout.Counts[e.Index]
		w.next[count.Word] += 1 << count.Shift
	}
}

// resumed returns the point of a lane after an event whose handler, if any, has done nothing but change the context.
func (w *worker) resumed(lane int) points.ID {
	switch b, p := w.current, w.current.programs[lane]; {
	case p.interrupted != nil:
		return p.interrupted.id
	case p.routine == nil:
		return w.resumedProgram(p).id
	case p.routine.unmoved:
		return b.ids[lane]
	default:
		return w.resumedRoutine(b.ids[lane])
	}
}

func (w *worker) resumedProgram(p *program) *program {
	if p.interrupted == nil {
		m, err := w.Handle(w.machine.Ctx, p.Control, &core.Event{Guard: w.model.RecoverTo}, nil)
		w.fail(err)
		p.interrupted = w.programOf(m.To)
	}
	return p.interrupted
}

// recall writes the key after an action to w.next, if it can tell that without a run.
func (w *worker) recall(e *event, a *action, key []uint64) bool {
	if a.masks != nil && a.masks.Apply(w.next, key) {
		return true
	}
	flipped := a.outcomes.Get(key)
	if flipped == nil {
		return false
	}
	w.machine.Work += hitCost
	e.acting.tally.Calls++
	copy(w.next, key)
	for i, span := range a.outcomes.Spans {
		w.next[span.Word] ^= flipped[i]
	}
	return true
}

// note records a run of an action from a key to w.next.
func (w *worker) note(e *event, a *action, key []uint64, touched layout.Footprint) {
	u := &e.acting
	u.ran, u.runs = append(u.ran, a), append(u.runs, key...)
	for i, word := range key {
		u.runs = append(u.runs, word^w.next[i])
	}
	u.runs = append(u.runs, touched...)
}
