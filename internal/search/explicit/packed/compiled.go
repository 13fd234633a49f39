package packed

import (
	"math/bits"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/search/explicit/native"
	"github.com/codacheck/coda/internal/search/explicit/rows"
	"github.com/codacheck/coda/internal/search/explicit/space"
)

// How a worker runs the machine code. What that leaves is joined. compiling.go says when there is such code, and what for.

// compiled is a worker's use of the code.
type compiled struct {
	*native.Machine
	loaded   int      // the serial of the batch that it has
	offered  []*event // in the current batch
	cohorts  []cohort
	landings native.Landings
}

// A grounding is less likely to beat the machine code than a join, so that earns only a part of the budget for one.
const nativeDiscount = 2

// ran counts the work of the machine code, and returns it.
func (w *worker) ran() (work int64) {
	m := w.compiled.Machine
	work, m.Work = m.Work, 0
	if w.machine.Work += work; m.Err != nil {
		w.fail(m.Err)
	}
	return work
}

// fireCompiled takes the events that have been offered, and returns the lanes in which one goes.
func (w *worker) fireCompiled(out *space.Out) (going space.Lanes) {
	m, lanes := w.compiled.Machine, space.Lanes(0)
	for _, e := range w.compiled.offered {
		offered := e.going
		if !w.parts.Enabled[e.Event] { // the code then leaves wherever the guard holds
			offered = e.allowed
		}
		m.Offer(e.Event, offered)
		lanes |= offered
	}
	if len(w.interrupted) == 0 {
		w.interrupt()
	}
	m.Load(w.interrupted)
	w.compiled.loaded = w.current.serial // goals do not read the control
	var label func(int, []datalog.Const)
	if out.Labelled {
		label = func(event int, theta []datalog.Const) {
			out.Labels = append(out.Labels, w.label(w.events[event], theta, out))
		}
	}
	going = m.Fire(lanes, out, label)
	w.ran()
	for _, e := range w.compiled.offered {
		u := m.Withdraw(e.Event)
		e.work += u.Work
		w.use(e.guard, usage{work: u.Work / nativeDiscount})
		if e.allowed = u.Left; u.Left != 0 {
			w.joined, w.audit.left = append(w.joined, e), true
		}
	}
	return going
}

// prefersCompiled reports whether the code is to be used in some lanes.
func (w *worker) prefersCompiled(c *choice, lanes space.Lanes) bool {
	worth := w.audit.way >= compiling || w.audit.way == choosing && c.saving*int64(bits.OnesCount64(lanes)) >= native.CallCost
	return c.compiled && worth && w.hasMachine()
}

// hasMachine gives the worker one for the code, unless that fails.
func (w *worker) hasMachine() bool {
	if m := w.compiled.Machine; m == nil || m.Code != w.code {
		m, err := w.code.NewMachine()
		w.compiled.Machine, w.compiled.loaded = m, 0
		w.fail(err)
	}
	return w.compiled.Machine != nil
}

// machineWith returns the worker's, with the keys of a batch.
func (w *worker) machineWith(b *batch) *native.Machine {
	c := &w.compiled
	if c.loaded != b.serial {
		c.loaded = b.serial
		c.Load(b.keys)
	}
	return c.Machine
}

// solveCompiled puts the solutions for some lanes in q.together. It returns those for which they are right.
func (w *worker) solveCompiled(b *batch, q *question, lanes space.Lanes) space.Lanes {
	if q.together == nil {
		q.together = &native.Solutions{}
	}
	w.machineWith(b).Solve(q.goal, q.inputs, lanes, q.together)
	q.solvedIn, q.tried, q.solved = b.serial, lanes, lanes&^q.together.Left
	w.audit.left = w.audit.left || q.solved != lanes
	before := w.weighed()
	w.use(q, usage{work: w.ran() / nativeDiscount})
	w.tally(q, before, lanes)
	return q.solved
}

// solveWith is solve, but on the first call does so for some other lanes too.
func (w *worker) solveWith(b *batch, q *question, lane int, others space.Lanes) *rows.Set {
	if (q.solvedIn != b.serial || q.tried>>lane&1 == 0) && w.prefersCompiled(q.choice, others) {
		w.solveCompiled(b, q, others)
	}
	if q.solvedIn != b.serial || q.solved>>lane&1 == 0 {
		return w.solve(b, q, lane)
	}
	found, all := q.emptied(), q.together
	if found.N = int(all.Holds >> lane & 1); found.Arity > 0 {
		found.Cells = append(found.Cells, all.Cells[all.First[lane]:all.First[lane+1]]...)
		found.N = len(found.Cells) / found.Arity
	}
	w.machine.Work += solutionCost * int64(1+found.N)
	return found
}
