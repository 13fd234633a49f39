package lts

import (
	"cmp"
	"context"

	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/base/intern"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/evidence"
	"github.com/codacheck/coda/internal/search/explicit"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/walk"
)

// An Unfolding is the system of the reference rules, which it asks only about the states
// that are looked at. A search will not do for the near part of an infinite graph:
// it goes in layers of events, and the first layer may never end.
type Unfolding struct {
	Queue int // 0 for none: an event is then handled as it arrives
	// Once it has more states than Most, it is Spent and expands no more. A view's cut
	// does not bound them, since one edge may hide any amount of computation.
	Most  int
	Spent bool
	Err   error  // after which the system means nothing
	Known *Known // may be nil

	ctx      context.Context
	meter    *budget.Meter // of ctx, or nil; costly goals use up some of the states
	states   intern.Table[*core.State]
	initial  []int // the first ids
	expanded map[int]expansion
	violated map[int][]string
}

type expansion struct {
	arcs  []Arc
	marks result.Marks // Failure and Cut
}

// Unfold returns a system without states. If ctx has a meter, its work counts against most.
func Unfold(ctx context.Context, most int) *Unfolding {
	return &Unfolding{Most: most, ctx: ctx, meter: budget.MeterOf(ctx), expanded: map[int]expansion{}, violated: map[int][]string{}}
}

// Add returns the number of a state.
func (u *Unfolding) Add(s *core.State) int {
	id, _ := u.states.Add(s)
	return int(id)
}

// Start adds an initial state. All of them come before any other.
func (u *Unfolding) Start(s *core.State) {
	if id := u.Add(s); id == len(u.initial) {
		u.initial = append(u.initial, id)
	}
}

// StartAll adds the model's initial states, but no more than most unless that is 0. It reports whether that was all.
func (u *Unfolding) StartAll(m *core.Model, most int) bool {
	for s := range m.Rules.Initial() {
		if most > 0 && len(u.initial) == most || u.ctx.Err() != nil {
			return false
		}
		u.Start(s)
	}
	return true
}

// Starts implements [System].
func (u *Unfolding) Starts() []int { return u.initial }

// State implements [System].
func (u *Unfolding) State(id int) *core.State { return u.states.At(uint32(id)) }

// Out implements [System].
func (u *Unfolding) Out(id int) []Arc { return u.expand(id).arcs }

// Marks implements [System].
func (u *Unfolding) Marks(id int) result.Marks {
	s := u.State(id)
	marks := u.expand(id).marks | u.Known.marks(s)
	if id < len(u.initial) {
		marks |= result.Initial
	}
	if s.Stable() && s.Finished() {
		marks |= result.Finished
	}
	return marks
}

// Violated implements [System].
func (u *Unfolding) Violated(id int) []string {
	names, known := u.violated[id]
	if !known && u.Err == nil {
		names, u.Err = evidence.ViolatedInvariants(u.ctx, u.State(id))
		u.violated[id] = names
	}
	return names
}

func (u *Unfolding) expand(id int) expansion {
	e, known := u.expanded[id]
	if known || u.Err != nil {
		return e
	}
	if len(u.states.All())+u.meter.Steps() > u.Most {
		u.Spent = true
		return expansion{marks: result.Cut}
	}
	s := u.State(id)
	next, err := u.next(s)
	// As in a search, a failure is marked where nothing is queued.
	if name, _ := evidence.Blame(&s.Control, next.Stuck); name != "" && len(s.Queue) == 0 {
		e.marks = result.Failure
	}
	if next.Untried > 0 {
		e.marks |= result.Cut
	}
	for _, t := range next.Transitions {
		e.arcs = append(e.arcs, Arc{u.Add(t.To()), &t.Last().Label})
	}
	u.expanded[id], u.Err = e, cmp.Or(err, context.Cause(u.ctx))
	return e
}

func (u *Unfolding) next(s *core.State) (next walk.Successors, err error) {
	if u.Queue == 0 {
		return walk.Next(u.ctx, s, func(int) bool { return u.meter.Steps() > u.Most })
	}
	if _, next.Stuck, err = walk.Steps(u.ctx, s); err == nil {
		next.Transitions, err = walk.Queued(u.ctx, s, u.Queue)
	}
	return next, err
}

// Known holds the marks that need a whole graph, Starving and Unrecoverable, for some states without a queue.
type Known struct {
	states intern.Table[*core.State]
	each   []result.Marks
}

func (k *Known) add(s *core.State, marks result.Marks) {
	id, fresh := k.states.Add(Unqueued(s))
	if fresh {
		k.each = append(k.each, 0)
	}
	k.each[id] |= marks
}

func (k *Known) marks(s *core.State) result.Marks {
	if k == nil {
		return 0
	}
	if id, ok := k.states.Find(s); ok {
		return k.each[id]
	}
	return 0
}

// AddGraph adds the marks of a whole literal graph.
func (k *Known) AddGraph(g *explicit.Graph) {
	for id := range int64(g.Len()) {
		if s := g.State(id); len(s.Queue) == 0 {
			k.add(s, g.Marks(id)&(result.Starving|result.Unrecoverable))
		}
	}
}

// AddFinding adds the marks of which a counterexample to a property tells.
func (k *Known) AddFinding(property string, f *result.Finding) {
	for i := range len(f.Steps) + 1 {
		if property == core.Starvation && i >= f.Loop {
			k.add(f.At(i), result.Starving)
		} else if property == core.Recovery && i > f.NoReturn {
			k.add(f.At(i), result.Unrecoverable)
		}
	}
}

// Unqueued returns a state with its queues emptied.
func Unqueued(s *core.State) *core.State {
	bare := *s
	bare.Queue = nil
	return &bare
}
