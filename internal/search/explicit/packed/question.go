package packed

import (
	"errors"
	"math/bits"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/space"
	"github.com/codacheck/coda/internal/search/explicit/store"
)

// The largest circuit, in wires. Running one this size costs about a
// millisecond for a batch, so beyond it solving state by state is as good.
const circuitBudget = 1 << 20

// A question is a goal with its inputs.
type question struct {
	*scope
	inputs   []datalog.Const
	finished bool

	circuit  *grounding              // if the scope gives nothing
	circuits map[uint64][]*grounding // else by the hash of what it gives

	serial int // of the batch that hits are about
	hits   []hit
}

// A scope is the part of a key that a goal depends on. The open facts are
// inputs of its circuit. The rest is given: there is a circuit for each value of it.
type scope struct {
	goal  *datalog.Goal
	open  []*datalog.Fact
	bits  []int // of the open facts
	words []int // that hold them
	given []uint64
}

type grounding struct {
	*datalog.Circuit
	given     []uint64
	solutions []solution
}

// A solution is a θ, with what it makes an event do if the goal is a guard.
type solution struct {
	theta  []datalog.Const
	firing *firing
}

// A hit is a solution with the lanes in which it holds.
type hit struct {
	*solution
	lanes space.Lanes
}

type questionKey struct {
	goal     *datalog.Goal
	inputs   uint64
	finished bool
}

func hashConsts(values []datalog.Const) (h uint64) {
	for _, c := range values {
		h = core.Mix(h, c.Hash())
	}
	return h
}

func (w *worker) question(g *datalog.Goal, inputs []datalog.Const, finished bool) *question {
	key := questionKey{g, hashConsts(inputs), finished}
	for _, q := range w.questions[key] {
		if slices.Equal(q.inputs, inputs) {
			return q
		}
	}
	q := &question{scope: w.scope(g), inputs: inputs, finished: finished}
	w.questions[key] = append(w.questions[key], q)
	return q
}

func (w *worker) scope(g *datalog.Goal) *scope {
	if s := w.scopes[g]; s != nil {
		return s
	}
	s := &scope{goal: g}
	for _, id := range g.Reads() {
		s.open = append(s.open, w.dense[id]...)
		if set := w.setOf[id]; set != nil {
			set.cover(s.give(w.width))
		}
	}
	for _, f := range s.open {
		s.bits = append(s.bits, w.bits[f])
		if word := w.bits[f] / 64; !slices.Contains(s.words, word) {
			s.words = append(s.words, word)
		}
	}
	w.scopes[g] = s
	return s
}

func (s *scope) give(width int) []uint64 {
	if s.given == nil {
		s.given = make([]uint64, width)
	}
	return s.given
}

// closed returns the scope with every fact given, for a goal that cannot be grounded.
func (s *scope) closed(width int) *scope {
	c := &scope{goal: s.goal, given: slices.Clone(s.given)}
	for _, bit := range s.bits {
		c.give(width)[bit/64] |= 1 << (bit % 64)
	}
	return c
}

// ask returns the solutions that hold in some of the lanes, in order. A hit may
// include other lanes too.
func (w *worker) ask(b *batch, q *question, lanes space.Lanes) []hit {
	if q.serial == b.serial {
		return q.hits
	}
	first := len(w.hits)
	if q.given == nil {
		lanes = b.all
	}
	groups := 0
	for rest := lanes; rest != 0 && w.err == nil; groups++ {
		some := rest
		if q.given != nil {
			some = b.alike(rest, q.given)
		}
		g, err := w.ground(q, b.key(bits.TrailingZeros64(some)))
		if errors.Is(err, datalog.ErrNotGroundable) {
			q.scope, q.circuits = q.closed(w.width), nil
			w.scopes[q.goal], w.hits = q.scope, w.hits[:first]
			return w.ask(b, q, lanes)
		}
		if w.fail(err) {
			return nil
		}
		w.run(b, q.scope, g, some)
		rest &^= some
	}
	if groups > 1 {
		w.hits = w.hits[:first+len(merge(w.hits[first:]))]
	}
	if q.given == nil {
		q.serial, q.hits = b.serial, w.hits[first:]
	}
	return w.hits[first:]
}

// merge sorts hits and joins equal ones, so that their order does not depend on the layout.
func merge(hits []hit) []hit {
	slices.SortFunc(hits, func(a, b hit) int { return slices.CompareFunc(a.theta, b.theta, datalog.Const.Compare) })
	merged := hits[:0]
	for _, h := range hits {
		if n := len(merged); n > 0 && slices.Equal(merged[n-1].theta, h.theta) {
			merged[n-1].lanes |= h.lanes
		} else {
			merged = append(merged, h)
		}
	}
	return merged
}

func (w *worker) run(b *batch, s *scope, g *grounding, lanes space.Lanes) {
	if len(g.solutions) == 0 {
		return
	}
	for _, word := range s.words {
		b.need(word)
	}
	w.inputs = w.inputs[:0]
	for _, bit := range s.bits {
		w.inputs = append(w.inputs, b.columns[bit])
	}
	for i, holds := range g.Run(w.inputs, &w.nodes) {
		if holds &= lanes; holds != 0 {
			w.hits = append(w.hits, hit{&g.solutions[i], holds})
		}
	}
}

// ground returns the circuit for the states that agree with key on what is given.
func (w *worker) ground(q *question, key []uint64) (*grounding, error) {
	if q.circuit != nil {
		return q.circuit, nil
	}
	given := w.masked[:0]
	for i, mask := range q.given {
		given = append(given, key[i]&mask)
	}
	hash := store.Hash(given)
	for _, g := range q.circuits[hash] {
		if slices.Equal(g.given, given) {
			return g, nil
		}
	}
	var c datalog.Context
	if q.given != nil {
		c = w.context(key, q.given)
	}
	if q.finished {
		c = c.Flip(w.model.Datalog.Fact(core.Finished))
	}
	circuit, err := q.goal.Ground(w.ctx, c, q.open, q.inputs, circuitBudget)
	if err != nil {
		return nil, err
	}
	g := &grounding{Circuit: circuit, given: slices.Clone(given), solutions: make([]solution, len(circuit.Solutions()))}
	for i, theta := range circuit.Solutions() {
		g.solutions[i].theta = theta
	}
	if q.given == nil {
		q.circuit = g
	} else {
		if q.circuits == nil {
			q.circuits = map[uint64][]*grounding{}
		}
		q.circuits[hash] = append(q.circuits[hash], g)
	}
	if q.given != nil || len(q.inputs) > 0 {
		w.remembered += 1 + len(g.solutions) + circuit.Size()/32
	}
	return g, nil
}
