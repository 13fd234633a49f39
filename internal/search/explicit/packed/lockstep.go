package packed

import (
	"math/bits"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/search/explicit/rows"
	"github.com/codacheck/coda/internal/search/explicit/space"
	"github.com/codacheck/coda/internal/search/explicit/vector"
)

// What is neither grounded nor remembered runs in lockstep, by package vector, unless that has proved slower than one lane at a time.
// Here that is for a goal, on the lanes of its batch; queue.go has it for effects and handlers.

// lockstep is a worker's vector machines.
type lockstep struct {
	reader, writer *vector.Machine
	epoch          int // of the layout that they are for
	loaded         int // the serial of the batch that the reader has
}

func (w *worker) machines() *lockstep {
	if l := w.layout; w.lockstep.epoch != l.Epoch {
		most := w.thresholds.LockstepWork
		w.lockstep = lockstep{reader: vector.New(l, w.machine, most), writer: vector.New(l, w.machine, most), epoch: l.Epoch}
	}
	return &w.lockstep
}

func (w *worker) prefersLockstep(q *question, lanes space.Lanes) bool {
	return q.lockstep && bits.OnesCount64(lanes) >= w.thresholds.LockstepLanes
}

// solveTogether puts the solutions for some lanes in q.together. It returns those for which they are right.
func (w *worker) solveTogether(b *batch, q *question, lanes space.Lanes) space.Lanes {
	l, before := w.machines(), w.machine.Work
	if l.loaded != b.serial {
		l.loaded = b.serial
		l.reader.Load(b.keys)
	}
	l.reader.Goal(q.goal).Solve(&q.together, q.inputs, lanes)
	q.tried, lanes = lanes, lanes&^l.reader.Left
	w.use(q, usage{w.machine.Work - before, int64(bits.OnesCount64(lanes)), len(q.together.Rows)})
	q.solvedIn, q.solved = b.serial, lanes
	return lanes
}

// solveWith is solve, but on the first call does so for some other lanes too.
func (w *worker) solveWith(b *batch, q *question, lane int, others space.Lanes) *rows.Set {
	if (q.solvedIn != b.serial || q.tried>>lane&1 == 0) && w.prefersLockstep(q, others) {
		w.solveTogether(b, q, others)
	}
	if q.solvedIn != b.serial || q.solved>>lane&1 == 0 {
		return w.solve(b, q, lane)
	}
	found := q.emptied()
	for _, row := range q.together.Rows {
		if row.Lanes>>lane&1 != 0 {
			var tuple [8]datalog.Const
			found.Append(row.Append(tuple[:0], lane))
		}
	}
	w.machine.Work += solutionCost * int64(1+found.N)
	return found
}

// fireTogether takes an event in lockstep. It returns the lanes in which it goes, and those that are left to fireJoined.
func (w *worker) fireTogether(e *event, out *space.Out) (going, left space.Lanes) {
	solved := w.solveTogether(w.current, e.guard, e.allowed)
	for _, row := range e.guard.together.Rows {
		if row.Lanes&solved != 0 {
			w.enable(e)
		}
		lanes := row.Lanes & solved & e.going
		going |= lanes
		for lane := range space.Each(lanes) {
			w.theta = row.Append(w.theta[:0], lane)
			w.machine.Work += moveCost
			w.fireSolution(e, w.theta, lane, out)
		}
	}
	return going, e.allowed &^ solved
}

// lockstepCost returns what a question costs for 64 states like some sample.
func (e *engine) lockstepCost(t *tuning, sample []uint64) int64 {
	w, n := e.workers[0], len(sample)/e.layout.Width
	l, all, before := w.machines(), space.Lanes(1)<<n-1, w.machine.Work
	l.loaded = 0
	l.reader.Load(sample)
	l.reader.Goal(t.goal).Solve(&vector.Relation{}, t.inputs, all)
	return (w.machine.Work - before + t.perCall*int64(bits.OnesCount64(l.reader.Left))) * space.Batch / int64(n)
}
