package view

import (
	"cmp"
	"context"

	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/base/intern"
	"github.com/codacheck/coda/internal/lang/core"
)

// A space is a graph of states. It may be infinite.
type space interface {
	starts() []int
	state(id int) *core.State
	marks(id int) explore.Marks
	out(id int) []arc
}

type arc struct {
	to    int
	label *core.Label
}

// searched is the space that a search has found.
type searched struct {
	graph   *explore.Graph
	initial []int
}

func newSearched(g *explore.Graph) *searched {
	s := &searched{graph: g}
	for id := 0; id < g.Len() && s.marks(id)&explore.Initial != 0; id++ {
		s.initial = append(s.initial, id)
	}
	return s
}

func (s *searched) starts() []int              { return s.initial }
func (s *searched) state(id int) *core.State   { return core.Open(s.graph.State(int64(id))) }
func (s *searched) marks(id int) explore.Marks { return s.graph.Marks(int64(id)) }

func (s *searched) out(id int) (arcs []arc) {
	for sealed := range s.graph.Out(int64(id)) {
		line := core.Open(sealed)
		arcs = append(arcs, arc{int(line.To), line.Label})
	}
	return arcs
}

// unfolding is the space of the reference rules, which it asks only about the states
// that are looked at. A search will not do for the near part of an infinite graph:
// it goes in layers of events, and the first layer may never end.
type unfolding struct {
	ctx   context.Context
	rules core.Rules
	queue int // 0 for none: an event is then handled as it arrives
	// Once it has more states than most, it is spent and expands no more. A view's cut
	// does not bound them, since one edge may hide any amount of computation.
	most  int
	spent bool
	err   error // after which the space means nothing

	states  intern.Table[*core.State]
	initial []int // the first ids
	arcs    map[int][]arc
	own     map[int]explore.Marks           // Failed and Cut
	judged  func(*core.State) explore.Marks // Starving and Unrecoverable, where they are known
}

func newUnfolding(ctx context.Context, m *core.Model, most int) *unfolding {
	return &unfolding{ctx: ctx, rules: m.Rules, most: most, arcs: map[int][]arc{}, own: map[int]explore.Marks{}}
}

func (u *unfolding) add(s *core.State) int {
	id, _ := u.states.Add(s)
	return int(id)
}

// start adds an initial state. All of them come before any other.
func (u *unfolding) start(s *core.State) {
	if id := u.add(s); id == len(u.initial) {
		u.initial = append(u.initial, id)
	}
}

func (u *unfolding) starts() []int            { return u.initial }
func (u *unfolding) state(id int) *core.State { return u.states.At(uint32(id)) }

func (u *unfolding) marks(id int) (marks explore.Marks) {
	s := u.state(id)
	if id < len(u.initial) {
		marks |= explore.Initial
	}
	if s.Stable() && s.Finished() {
		marks |= explore.Finished
	}
	if u.judged != nil {
		marks |= u.judged(s)
	}
	u.out(id)
	return marks | u.own[id]
}

func (u *unfolding) out(id int) []arc {
	arcs, known := u.arcs[id]
	if known || u.err != nil {
		return arcs
	}
	if len(u.states.All()) > u.most {
		u.own[id], u.spent = explore.Cut, true
		return nil
	}
	s := u.state(id)
	steps, stuck, err := u.rules.Run(u.ctx, s)
	if len(s.Queue) == 0 && stuck != core.NotStuck && (stuck == core.Failed || !s.Stable()) {
		u.own[id] = explore.Failed
	}
	if err == nil && u.queue > 0 {
		steps, err = u.rules.Next(u.ctx, s, u.queue)
	} else if err == nil && s.Stable() {
		steps, err = u.withEvents(steps, s)
	}
	for i := range steps {
		arcs = append(arcs, arc{u.add(steps[i].To), &steps[i].Label})
	}
	u.arcs[id], u.err = arcs, cmp.Or(err, context.Cause(u.ctx))
	return arcs
}

// withEvents adds an Eman for each event that can go, as if it had just arrived.
func (u *unfolding) withEvents(steps []core.Step, s *core.State) ([]core.Step, error) {
	ready, err := u.rules.Ready(u.ctx, s)
	for i := 0; i < len(ready) && err == nil; i++ {
		var ways [][2]core.Step
		ways, err = u.rules.Deliver(u.ctx, s, ready[i])
		for _, way := range ways {
			steps = append(steps, way[1])
		}
	}
	return steps, err
}
