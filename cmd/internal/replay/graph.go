package replay

import (
	"context"

	"github.com/codacheck/coda/internal/base/intern"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/reduce"
	"github.com/codacheck/coda/internal/search/walk"
)

// moves returns some of the transitions from a state, always in the same order.
type moves func(s *core.State) ([]walk.Transition, error)

// A graph remembers where moves lead, since a long log passes the same states again and again.
type graph struct {
	states intern.Table[*core.State]
	out    map[question][]int32
	bytes  int // about
}

// A question asks where a state goes by an observation, or by what a file leaves out.
type question struct {
	state int32
	by    *observation
}

func newGraph() *graph { return &graph{out: map[question][]int32{}} }

func (g *graph) add(s *core.State) int32 {
	id, fresh := g.states.Add(s)
	if fresh {
		g.bytes += 500
	}
	return int32(id)
}

func (g *graph) at(id int32) *core.State { return g.states.At(uint32(id)) }

// successors returns the end of each move that fits, and how many steps of the reference it took to find them.
func (g *graph) successors(id int32, o *observation) (ends []int32, steps int, err error) {
	ends, known := g.out[question{id, o}]
	if known {
		return ends, 0, nil
	}
	var transitions []walk.Transition
	if o.holds == nil {
		transitions, err = o.moves(g.at(id))
	} else if holds, failure := o.holds(g.at(id)); holds {
		ends, err = []int32{id}, failure
	} else {
		err = failure
	}
	if err != nil {
		return nil, 0, err
	}
	for _, t := range transitions {
		ends, steps = append(ends, g.add(t.To())), steps+len(t)
	}
	g.out[question{id, o}] = ends
	g.bytes += 80 + 4*len(ends)
	return ends, steps + 1, nil
}

// A stride makes transitions as long as a log allows. It sees only stable states, and cannot
// tell those apart that differ by steps which commute with every event.
type stride struct {
	ctx   context.Context
	steps *reduce.Independence
}

func newStride(ctx context.Context, m *core.Model) stride {
	return stride{ctx, reduce.NewIndependence(m)}
}

// program has the steps of the application, or of a handler that is too long for one transition.
func (st stride) program(s *core.State) ([]walk.Transition, error) {
	steps, _, err := walk.Steps(st.ctx, s)
	if err != nil || !s.Stable() {
		return steps, err
	}
	return st.finish(steps, nil)
}

// events has every event that can go.
func (st stride) events(s *core.State) ([]walk.Transition, error) {
	return st.finish(walk.Events(st.ctx, s))
}

// event has the ways to handle one instance.
func (st stride) event(a core.Instance) moves {
	return func(s *core.State) ([]walk.Transition, error) { return st.finish(walk.Handle(st.ctx, s, a)) }
}

// finish extends transitions by their handlers, and then by the application's routine steps.
func (st stride) finish(begun []walk.Transition, err error) (all []walk.Transition, _ error) {
	for i := 0; i < len(begun) && err == nil; i++ {
		var ends []walk.Transition
		ends, err = walk.Rests(st.ctx, begun[i], longestHandler)
		all = append(all, ends...)
	}
	for i := 0; i < len(all) && err == nil; i++ {
		all[i], err = st.routine(all[i])
	}
	return all, err
}

const (
	longestHandler = 10_000 // states
	longestRoutine = 100    // steps
)

func (st stride) routine(t walk.Transition) (walk.Transition, error) {
	for range longestRoutine {
		s := t.To()
		if kind := s.App.Focus.Kind; !s.Stable() || kind == core.Holds || kind == core.Wait || kind == core.VaApp {
			break // before the work of asking a goal
		}
		next, _, err := walk.Steps(st.ctx, s)
		if err != nil || len(next) != 1 {
			return t, err
		}
		if step := next[0].Last(); !step.To.Stable() || step.To.Finished() || !st.steps.Commutes(&step.Label, s.Control, step.To.Control) {
			break
		}
		t = append(t, next[0]...)
	}
	return t, nil
}
