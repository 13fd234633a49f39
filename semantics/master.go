package semantics

import (
	"context"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
)

// The master system: events arrive, are handled, and interrupt the application.

func (r rules) Next(ctx context.Context, s *core.State, queue int) ([]core.Step, error) {
	if s.Fault != nil {
		return nil, nil
	}
	w := &world{ctx: ctx, context: s.Context}
	var steps []core.Step
	if !s.Interrupted() {
		steps, _ = r.run(s, w)
	}
	if s.Stable() && len(s.Queue) > 0 {
		steps = append(steps, r.dequeue(s, w)...)
	}
	for _, a := range r.enabled(s, w) {
		if queued(s, a.Event.Priority) < queue {
			steps = append(steps, enew(s, a))
		}
	}
	return steps, w.err
}

func queued(s *core.State, priority int64) (n int) {
	for _, a := range s.Queue {
		if a.Event.Priority == priority {
			n++
		}
	}
	return n
}

// guard returns the solutions of an event's guard, unless it has reached its limit.
func guard(s *core.State, e *core.Event, w *world) [][]datalog.Const {
	if e.Spent(s) {
		return nil
	}
	return w.solve(e.Guard.Goal, nil)
}

func (r rules) enabled(s *core.State, w *world) (all []core.Instance) {
	for _, e := range r.model.Events {
		var instances []core.Instance
		for _, theta := range guard(s, e, w) {
			instances = append(instances, e.Instance(theta))
		}
		slices.SortFunc(instances, core.Instance.Compare)
		all = append(all, slices.CompactFunc(instances, core.Instance.Equal)...)
	}
	return all
}

func (r rules) canStep(s *core.State, w *world) bool {
	_, stuck := r.Moves(s.Control, w.solve)
	return stuck == core.NotStuck
}

// Enew: an enabled instance joins the end of its priority's queue.
func enew(s *core.State, a core.Instance) core.Step {
	end := 0
	for end < len(s.Queue) && s.Queue[end].Event.Priority >= a.Event.Priority {
		end++
	}
	to := *s
	to.Queue = slices.Insert(slices.Clone(s.Queue), end, a)
	return core.Step{Label: core.Label{Rule: core.Enew, Pos: a.Event.Pos, Event: a}, From: s, To: &to}
}

// dequeue takes the first event of the highest queue. Priority 0 never interrupts.
func (r rules) dequeue(s *core.State, w *world) (steps []core.Step) {
	a := s.Queue[0]
	if a.Event.Priority == 0 && r.canStep(s, w) {
		return nil
	}
	for _, theta := range guard(s, a.Event, w) {
		if a.Event.Instance(theta).Equal(a) {
			steps = append(steps, r.eman(s, theta, w))
		}
	}
	if steps == nil {
		steps = append(steps, edrop(s))
	}
	return steps
}

// Eman: the first event leaves its queue, is counted, and is handled.
func (r rules) eman(s *core.State, theta []datalog.Const, w *world) core.Step {
	e := s.Queue[0].Event
	step := r.take(s, r.Handle(s.Control, e, theta), w)
	step.To.Queue = s.Queue[1:]
	if e.Limit != core.NoLimit {
		step.To.Counts = slices.Clone(s.Counts)
		step.To.Counts[e.Index]++
	}
	return step
}

// Handle is the program's side of Eman: the effects C → C′, and then [h(α)] e.
func (r rules) Handle(c core.Control, e *core.Event, theta []datalog.Const) core.Move {
	a := e.Instance(theta)
	label := core.Label{Rule: core.Eman, Pos: e.Pos, Event: a, Goal: e.Guard, Values: theta}
	c.Flag = r.model.Printed // by default the flag waits for Ehdr2, so that no handler swallows it
	if label.Effects, c.Fault = e.Ground(theta); c.Fault != nil {
		return core.Move{Label: label, To: c}
	}
	handler := core.UnitValue()
	if h := e.HandlerOf(a.Args); h != nil {
		handler, c.Origin = h.Body.Subst(0, core.Constants(a.Args)...), h.On
	}
	c.Handler = focus(core.Thread{Focus: handler})
	return core.Move{Label: label, To: c}
}

// Edrop: an event that is no longer enabled is discarded.
func edrop(s *core.State) core.Step {
	to := *s
	to.Queue = s.Queue[1:]
	a := s.Queue[0]
	return core.Step{Label: core.Label{Rule: core.Edrop, Pos: a.Event.Pos, Event: a}, From: s, To: &to}
}

func (r rules) Moves(c core.Control, ask core.Oracle) ([]core.Move, core.Stuck) {
	switch {
	case c.Fault != nil:
		return nil, core.Ended
	case c.Stable():
		return r.eexpr(c, ask)
	case c.Handler.Done():
		return []core.Move{r.ehdr2(c)}, core.NotStuck
	}
	return r.ehdr1(c, ask)
}

// Ehdr1: the handler steps, while the application stays suspended.
func (r rules) ehdr1(c core.Control, ask core.Oracle) ([]core.Move, core.Stuck) {
	reductions, stuck := r.reduce(config{c.Env, c.Flag, c.Handler}, ask)
	moves := make([]core.Move, len(reductions))
	for i, d := range reductions {
		d.Rule = core.Ehdr1
		c.Env, c.Flag, c.Handler, c.Fault = d.env, d.flag, d.thread, d.fault
		moves[i] = core.Move{Label: d.Label, To: c}
	}
	return moves, stuck
}

// Ehdr2: the handler is (), and the application resumes.
func (r rules) ehdr2(c core.Control) core.Move {
	label := core.Label{Rule: core.Ehdr2}
	if c.Origin != nil {
		label.Pos = c.Origin.Pos
	}
	if v := c.Handler.Focus; v.Kind != core.Unit {
		label.Rule, label.Axiom = core.Ehdr1, core.ErrorRule
		c.Fault = &core.Fault{Pos: label.Pos, Message: "a handler or undo must return (), but this one returns " + v.String()}
		return core.Move{Label: label, To: c}
	}
	c.Handler, c.Origin = core.Thread{}, nil
	c.Flag = c.Flag || !r.model.Printed
	return core.Move{Label: label, To: c}
}

// Eexpr: the application steps, and the flag is cleared. The undos of a restart become a handler.
func (r rules) eexpr(c core.Control, ask core.Oracle) ([]core.Move, core.Stuck) {
	reductions, stuck := r.reduce(config{c.Env, c.Flag, c.App}, ask)
	moves := make([]core.Move, len(reductions))
	for i, d := range reductions {
		d.Rule = core.Eexpr
		to := core.Control{Env: d.env, Flag: d.flag && r.model.Printed, App: d.thread, Fault: d.fault}
		if d.undo != nil {
			to.Handler, to.Origin = focus(core.Thread{Focus: d.undo}), d.undoOf
		}
		moves[i] = core.Move{Label: d.Label, To: to}
	}
	return moves, stuck
}
