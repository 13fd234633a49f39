package packed

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/join"
	"github.com/codacheck/coda/internal/search/explicit/linear"
	"github.com/codacheck/coda/internal/search/explicit/native"
	"github.com/codacheck/coda/internal/search/explicit/rows"
	"github.com/codacheck/coda/internal/search/explicit/space"
)

// A question is a goal with its inputs, as one worker asks it.
type question struct {
	*tuning
	join  *join.Goal
	usage usage // since the last Tune

	ran       *circuit   // the one that solutions belong to
	solutions []solution // by output
	serial    int        // of the batch that hits are about
	hits      []hit
	found     *rows.Set // the solutions of one lane

	together      *native.Solutions
	solvedIn      int // the serial of the batch that those are about
	tried, solved space.Lanes
}

// A solution is a θ of a circuit, with what it makes an event do if the goal is a guard.
type solution struct {
	theta      []datalog.Const
	firing     *firing
	action     *action
	generation int // of that
}

// A hit is a solution with the lanes in which it holds.
type hit struct {
	*solution
	lanes space.Lanes
}

type questionKey struct {
	goal   *datalog.Goal
	inputs string
}

func (w *worker) question(g *datalog.Goal, inputs []datalog.Const) *question {
	var packed []byte
	for _, c := range inputs {
		packed = binary.LittleEndian.AppendUint64(packed, c.Hash()) // which tells all constants apart
	}
	key := questionKey{g, string(packed)}
	q := w.questions[key]
	if q == nil {
		q = &question{tuning: w.tuning(key, inputs), join: w.machine.Goal(g)}
		w.questions[key] = q
	}
	return q
}

// grounded reports whether a grounding, if there is one, is cheaper than joining in some lanes.
// One run serves the whole batch, and other places in the program tend to ask the same.
func (q *question) grounded(b *batch, lanes space.Lanes) bool {
	return max(bits.OnesCount64(lanes), bits.OnesCount64(b.all)/2) >= q.fewestLanes
}

func (q *question) prefersCircuit(b *batch, lanes space.Lanes) bool {
	return q.circuit != nil && q.grounded(b, lanes)
}

// prefersLinear is stricter, since its results are not kept for the batch. For one state, one instance is less work than a join.
func (q *question) prefersLinear(b *batch, lanes space.Lanes) bool {
	return q.linear != nil && (bits.OnesCount64(lanes) >= q.fewestLanes || b.all == 1 && len(q.linear.Instances) == 1)
}

func (w *worker) startLinear(b *batch, g *linear.Goal) *linear.Batch {
	w.machine.Work += g.Cost
	b.linear.Keys = b.keys
	b.linear.Start(g)
	return &b.linear
}

// solve joins in one lane. A batch of one state has the order of the reference, so that small stories are tidy.
func (w *worker) solve(b *batch, q *question, lane int) (found *rows.Set) {
	before, weighed := w.machine.Work, w.weighed()
	if b.all == 1 {
		found = q.join.Sorted(b.key(lane), q.inputs)
	} else {
		found = q.join.Solve(b.key(lane), q.inputs)
	}
	w.machine.Work += solutionCost * int64(found.N)
	w.tally(q, weighed, 1)
	w.use(q, usage{w.machine.Work - before, w.machine.Work - before, 1, found.N})
	return found
}

func (w *worker) use(q *question, u usage) {
	if q.usage.work == 0 {
		w.asked = append(w.asked, q)
	}
	q.usage.add(u)
}

func (q *question) emptied() *rows.Set {
	if q.found == nil {
		q.found = rows.New(len(q.goal.Vars()))
	}
	q.found.Reset()
	return q.found
}

// holds returns the lanes in which a question has a solution.
func (w *worker) holds(b *batch, q *question, lanes space.Lanes) (holds space.Lanes) {
	switch {
	case lanes == 0:
	case w.prefersCompiled(q.choice, lanes):
		lanes &^= w.solveCompiled(b, q, lanes)
		holds = q.together.Holds
	case q.prefersCircuit(b, lanes):
		for _, h := range w.run(b, q) {
			holds |= h.lanes
		}
		return holds & lanes
	case q.prefersLinear(b, lanes):
		before := w.weighed()
		numbers := w.startLinear(b, q.linear)
		w.tally(q, before, lanes)
		for i := 0; i < len(q.linear.Instances) && holds != lanes; i++ {
			holds |= numbers.Holds(&q.linear.Instances[i], lanes&^holds)
		}
		return holds
	}
	for lane := range space.Each(lanes) {
		if w.solve(b, q, lane).N > 0 {
			holds |= 1 << lane
		}
	}
	return holds
}

// solveLoop answers the goal of a `for` in the lane that is being changed. One with inputs is always joined.
func (w *worker) solveLoop(g *core.Goal, inputs []datalog.Const) *rows.Set {
	if len(inputs) > 0 {
		return nil
	}
	i := slices.IndexFunc(w.loops[:], func(q *question) bool { return q != nil && q.goal == g.Goal })
	if i < 0 {
		copy(w.loops[1:], w.loops[:])
		i, w.loops[0] = 0, w.question(g.Goal, nil)
	}
	return w.solveLane(w.applying, w.loops[i], w.lane)
}

// solveLane is solve, or takes a lane's solutions from those of the circuit or of the machine code.
func (w *worker) solveLane(b *batch, q *question, lane int) *rows.Set {
	switch {
	case q.prefersCircuit(b, 1):
	case w.prefersCompiled(q.choice, b.all):
		return w.solveWith(b, q, lane, b.beside(lane))
	default:
		return w.solve(b, q, lane)
	}
	found := q.emptied()
	for _, h := range w.run(b, q) {
		if h.lanes>>lane&1 != 0 {
			found.Append(h.theta)
		}
	}
	return found
}
