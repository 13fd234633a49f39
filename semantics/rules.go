package semantics

import (
	"context"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
)

// rules implements core.Rules. This file joins the program's moves, which see
// the context only through an oracle, to real contexts.
type rules struct{ model *core.Model }

// A world answers goals in one context, and keeps the first failure to do so.
type world struct {
	ctx     context.Context
	context datalog.Context
	err     error
}

func (w *world) solve(g *datalog.Goal, inputs []datalog.Const) (solutions [][]datalog.Const) {
	if w.err == nil {
		solutions, w.err = g.Solve(w.ctx, w.context, inputs)
	}
	return solutions
}

func (r rules) Solve(ctx context.Context, s *core.State, g *datalog.Goal) ([][]datalog.Const, error) {
	c, err := r.SeenBy(ctx, s, g)
	if err != nil {
		return nil, err
	}
	return g.Solve(ctx, c, nil)
}

func (r rules) SeenBy(ctx context.Context, s *core.State, g *datalog.Goal) (c datalog.Context, err error) {
	c, dead := s.Context, false
	if s.Finished() {
		c = tell(c, r.model.Datalog.Fact(core.Finished))
	}
	if g != nil && r.model.KnowsDeadlock && slices.Contains(g.Reads(), datalog.Predicate{Name: core.Deadlock}) {
		if dead, err = r.Deadlocked(ctx, s); dead {
			c = tell(c, r.model.Datalog.Fact(core.Deadlock))
		}
	}
	return c, err
}

func (r rules) Deadlocked(ctx context.Context, s *core.State) (bool, error) {
	w := &world{ctx: ctx, context: s.Context}
	guardHolds := func(e *core.Event) bool { return len(w.solve(e.Guard.Exists(), nil)) > 0 }
	dead := r.model.MayDeadlock(s.Control) && !r.canStep(s, w) && !slices.ContainsFunc(r.model.Events, guardHolds)
	return dead, w.err
}

func (r rules) Run(ctx context.Context, s *core.State) ([]core.Step, core.Stuck, error) {
	w := &world{ctx: ctx, context: s.Context}
	steps, stuck := r.run(s, w)
	return steps, stuck, w.err
}

func (r rules) run(s *core.State, w *world) ([]core.Step, core.Stuck) {
	moves, stuck := r.Moves(s.Control, w.solve)
	steps := make([]core.Step, len(moves))
	for i, move := range moves {
		steps[i] = r.take(s, move, w)
	}
	return steps, stuck
}

func (r rules) take(s *core.State, move core.Move, w *world) core.Step {
	var fault *core.Fault
	if move.Effects, fault = r.Expand(move.Effects, w.solve); fault != nil {
		move = r.Fail(s.Control, move.Label, fault)
	}
	to := *s
	to.Control, to.Context = move.To, r.Apply(s.Context, move.Effects)
	return core.Step{Label: move.Label, From: s, To: &to}
}

func (r rules) Ready(ctx context.Context, s *core.State) ([]core.Instance, error) {
	if !s.Stable() {
		return nil, nil
	}
	w := &world{ctx: ctx, context: s.Context}
	ready := r.enabled(s, w)
	if r.canStep(s, w) {
		ready = slices.DeleteFunc(ready, func(a core.Instance) bool { return a.Event.Priority == 0 })
	}
	return ready, w.err
}

func (r rules) Deliver(ctx context.Context, s *core.State, a core.Instance) (ways [][2]core.Step, err error) {
	w := &world{ctx: ctx, context: s.Context}
	if s.Stable() && len(s.Queue) == 0 {
		arrival := enew(s, a)
		for _, step := range r.dequeue(arrival.To, w) {
			if step.Rule == core.Eman {
				ways = append(ways, [2]core.Step{arrival, step})
			}
		}
	}
	return ways, w.err
}
