package packed

import (
	"context"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/space"
)

// A worker keeps what it learns to itself, so that the hot path takes no lock.
type worker struct {
	*engine
	ctx context.Context
	err error

	programs   []*program // by number
	scopes     map[*datalog.Goal]*scope
	questions  map[questionKey][]*question
	guards     []*question // by event
	enabled    []bool      // by event: coverage knows
	setResults [1 << 12]setResult
	remembered int // a measure of what could be forgotten
	capacity   int // for remembered
	age        int // batches since it last forgot

	current, handlers *batch
	stable            space.Lanes
	pending           pending
	serial            int

	// Scratch space.
	hits                                     []hit
	inputs, nodes, next, masked, interrupted []uint64
}

// What is remembered of states that never recur, such as a counter's, would
// otherwise take far more memory than the states do.
const firstCapacity = 1 << 15

func (e *engine) NewWorker(ctx context.Context) space.Worker {
	return &worker{engine: e, ctx: ctx, capacity: firstCapacity,
		scopes: map[*datalog.Goal]*scope{}, questions: map[questionKey][]*question{},
		guards: make([]*question, len(e.model.Events)), enabled: make([]bool, len(e.model.Events)),
		current: newBatch(e.width), handlers: newBatch(e.width), next: private[uint64](e.width), masked: private[uint64](e.width),
		inputs: private[uint64](0), nodes: private[uint64](0)}
}

// private returns scratch space that shares no cache line with another worker's.
// Sharing one cost a twentieth of the search.
func private[T any](n int) []T { return make([]T, n, n+128) }

func (w *worker) Within(ctx context.Context) { w.ctx = ctx }
func (w *worker) Err() error                 { return w.err }

func (w *worker) fail(err error) bool {
	if w.err == nil {
		w.err = err
	}
	return w.err != nil
}

func (w *worker) forget() {
	if w.age < 16 {
		w.capacity *= 2 // or each batch would learn everything again
	}
	w.programs, w.remembered, w.age = nil, 0, 0
	for key, questions := range w.questions {
		if len(questions[0].inputs) > 0 {
			delete(w.questions, key)
		}
		questions[0].circuits = nil
	}
}

func (w *worker) Load(keys []uint64) space.Status {
	if w.age++; w.remembered > w.capacity {
		w.forget()
	}
	w.hits, w.stable = w.hits[:0], 0
	w.load(w.current, keys)
	for _, g := range w.current.groups {
		if g.program.stable {
			w.stable |= g.lanes
		}
	}
	return space.Status{All: w.current.all, Stable: w.stable, Quiet: w.current.all}
}

func (w *worker) Holds(lanes space.Lanes, g *datalog.Goal) (holds space.Lanes) {
	if w.model.AsksDeadlock && slices.Contains(g.Reads(), datalog.Predicate{Name: core.Deadlock}) {
		for lane := range space.Each(lanes) {
			found, err := w.model.Rules.Solve(w.ctx, w.Decode(w.current.key(lane)), g.Exists())
			if !w.fail(err) && len(found) > 0 {
				holds |= 1 << lane
			}
		}
		return holds
	}
	var finished space.Lanes
	if slices.Contains(g.Reads(), datalog.Predicate{Name: core.Finished}) {
		for _, group := range w.current.groups {
			if group.program.finished {
				finished |= group.lanes
			}
		}
	}
	for i, some := range [...]space.Lanes{lanes &^ finished, lanes & finished} {
		if some != 0 {
			for _, h := range w.ask(w.current, w.question(g.Exists(), nil, i == 1), some) {
				holds |= h.lanes & some
			}
		}
	}
	return holds
}

func (w *worker) Steps(lanes space.Lanes, out *space.Out) (able space.Lanes) {
	b := w.current
	for _, g := range b.groups {
		w.decide(b, g.program, g.lanes&lanes, func(n *node, lanes, forked space.Lanes) {
			if n.stuck != core.NotStuck {
				out.Stuck(lanes, &g.program.Control, n.stuck)
				return
			}
			able |= lanes
			for i := range n.moves {
				w.step(&n.moves[i], lanes, forked, out)
			}
		})
	}
	w.finishHandlers(out)
	return able & w.stable
}

// step takes a move in lanes of the current batch, and the move after it if the two merge.
func (w *worker) step(m *move, lanes, forked space.Lanes, out *space.Out) {
	b := w.current
	take := func(m *move, lanes, forked space.Lanes) {
		for lane := range space.Each(lanes) {
			to, next := w.take(m.change, m.change.from, m.to, b.key(lane))
			w.arrive(to, next, origin{m.label, lane, fuel(forked, lane, fullTank)}, out)
		}
	}
	if !m.merges {
		take(m, lanes, forked)
		return
	}
	w.decide(b, m.to, lanes, func(n *node, lanes, forked space.Lanes) {
		if n.stuck != core.NotStuck {
			take(m, lanes, 0) // a state in which the application cannot step must stay
		}
		for i := range n.moves {
			take(&n.moves[i], lanes, forked)
		}
	})
}

// A leafVisitor gets the lanes that reach a leaf. In the forked ones, other solutions reach other leaves.
type leafVisitor func(leaf *node, lanes, forked space.Lanes)

// decide sends lanes down the decision tree of a program.
func (w *worker) decide(b *batch, p *program, lanes space.Lanes, visit leafVisitor) {
	if lanes != 0 && w.err == nil {
		w.descend(b, p, w.root(p), lanes, 0, visit)
	}
}

func (w *worker) descend(b *batch, p *program, n *node, lanes, forked space.Lanes, visit leafVisitor) {
	if w.err != nil {
		return
	}
	if n.question == nil {
		visit(n, lanes, forked)
		return
	}
	hits := w.ask(b, n.question, lanes)
	var solved space.Lanes
	for _, h := range hits {
		forked |= solved & h.lanes
		solved |= h.lanes
	}
	for _, h := range hits {
		if h.lanes&lanes != 0 {
			w.descend(b, p, w.child(p, n, h.solution), h.lanes&lanes, forked, visit)
		}
	}
	if rest := lanes &^ solved; rest != 0 && w.err == nil {
		w.descend(b, p, w.child(p, n, nil), rest, 0, visit)
	}
}
