// Package reduce is the program's side of the state graph, as both fast engines see it.
//
// It defines no semantics. It runs the reference with an oracle in place of the
// context, which gives each control a decision tree: a node either asks a goal
// or has the moves. Five reductions apply, none of which changes a verdict:
//
//   - There is no queue. An event acts only when it is dequeued, so each run has
//     a twin in which it arrives just then.
//   - Pure steps join the step before them. They neither read nor write the
//     context, so they commute with events (commute.go).
//   - Controls that differ only in a flag that cannot matter are one.
//   - By the default rules a handler's running cases cannot restart, so they are
//     dropped. A loop through adapt then has one control, not one for each history.
//   - Nor can a case of the application whose body is a value, so it forgets what it has read.
//
// An Eager reducer has two more (movers.go).
package reduce

import (
	"context"
	"slices"
	"sync"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
)

// A Reducer gives the reduced moves of one model. It is safe for concurrent use.
type Reducer struct {
	model     *core.Model
	rules     core.Rules
	pureSteps int
	traced    bool
	movers    *movers // nil unless it is Eager

	mu       sync.Mutex
	computed map[uint64]computation // by the hash of from
	steps    int64                  // that those took
}

// New returns the reducer for a search of at most so many states.
func New(m *core.Model, maxStates int) *Reducer {
	return &Reducer{model: m, rules: m.Rules, pureSteps: pureSteps(maxStates), computed: map[uint64]computation{}}
}

// Traced returns a reducer that takes its steps by other rules. Their controls may stand for many, and then
// do not tell where a loop closes. So it looks for none, and the rules must end a computation that takes long.
func (r *Reducer) Traced(rules core.Rules) *Reducer {
	traced := New(r.model, 0)
	traced.rules, traced.traced, traced.movers = rules, true, r.movers
	return traced
}

// Model returns the one that it reduces.
func (r *Reducer) Model() *core.Model { return r.model }

// A Move is a step of the reference, whose To is the control after the pure steps that follow it.
type Move struct {
	core.Move
	Merging
}

// A Merging says whether a move joins the one after it. If so it changes nothing in the context,
// and no property needs the state after it, provided that the application can go on from there.
type Merging uint8

// The mergings.
const (
	Stays  Merging = iota
	Pure           // it does
	Asking         // it does, unless it has itself joined such a move. They could go on for ever.
)

// Joins reports whether a move joins the next, given whether one that is Asking has come before it. It also tells that for the next.
func (m Merging) Joins(asked bool) (joins, askedThen bool) {
	return m == Pure || m == Asking && !asked, asked || m == Asking
}

// Start returns the initial control.
func (r *Reducer) Start() core.Control { return r.Canonical(r.model.Rules.Told().Control) }

// Canonical returns the control that stands for one of the reference.
func (r *Reducer) Canonical(c core.Control) core.Control { return r.canonical(c, false) }

// A Question is a goal that the reference asks of the context.
type Question struct {
	Goal   *datalog.Goal
	Inputs []datalog.Const
}

// A Node is a place in the decision tree of a control. It has Questions, or else Moves or Stuck.
type Node struct {
	// Questions has the question asked here, and then those that follow while each is
	// answered yes. Or rechecking d running cases would take d runs of d questions.
	Questions []Question
	Moves     []Move
	Stuck     core.Stuck
}

// Node returns the node that the answers lead to. An answer is one solution or
// none: each solution of a dispatch is a move of its own, whatever the others are.
func (r *Reducer) Node(ctx context.Context, c core.Control, answers [][][]datalog.Const) (n Node, err error) {
	moves, stuck := r.rules.Moves(c, func(g *datalog.Goal, inputs []datalog.Const) (answer [][]datalog.Const) {
		if len(answers) > 0 {
			answer, answers = answers[0], answers[1:]
			return answer
		}
		if last := len(n.Questions) - 1; last >= 0 && len(n.Questions[last].Goal.Vars()) > 0 {
			return nil
		}
		n.Questions = append(n.Questions, Question{g, inputs})
		if len(g.Vars()) > 0 {
			return nil
		}
		return Yes
	})
	if n.Questions != nil {
		return n, nil
	}
	if n.Moves, err = r.extendAll(ctx, c, moves); err != nil {
		return Node{}, err
	}
	n.Stuck = stuck
	return n, nil
}

// Moves returns those of a control where the oracle gives the answers.
func (r *Reducer) Moves(ctx context.Context, c core.Control, ask core.Oracle) ([]Move, core.Stuck, error) {
	steps, stuck := r.rules.Moves(c, ask)
	moves, err := r.extendAll(ctx, c, steps)
	return moves, stuck, err
}

func (r *Reducer) extendAll(ctx context.Context, c core.Control, steps []core.Move) (moves []Move, err error) {
	moves = make([]Move, len(steps))
	for i := 0; i < len(steps) && err == nil; i++ {
		moves[i], err = r.extend(ctx, c, steps[i])
	}
	return moves, err
}

// Yes is the answer to a goal without variables that holds.
var Yes = [][]datalog.Const{nil}

// extend adds to a step from c the pure steps that follow it.
func (r *Reducer) extend(ctx context.Context, c core.Control, step core.Move) (m Move, err error) {
	m.Move = step
	if step.Pure() || !step.To.Stable() {
		if m.To, err = r.compute(ctx, c, r.dropCases(step.To)); err != nil {
			return m, err
		}
		if c.Stable() && step.Pure() && r.passing(m.To) {
			m.Merging = Pure
		}
	}
	if r.movers != nil && c.Stable() && m.To.Stable() && (!step.Pure() || atValue(m.To)) {
		if r.movers.persists(c, &step.Label) && !atValue(m.To) && !m.To.Finished() {
			m.Merging = Asking
		}
		r.advance(&m)
	}
	// A flagged application steps only if the goals of its running cases hold.
	// They still do unless the step's own effects touch them.
	checked := c.Flag && c.Stable() && step.To.Stable()
	m.To = r.canonical(m.To, checked && m.To.App.Depth() <= deepestIntact && !mayBreak(step.Effects, m.To.App))
	return m, nil
}

// dropCases removes the case that a handler has just entered. One that is at its value completes.
func (r *Reducer) dropCases(c core.Control) core.Control {
	c = r.model.WithoutHandlerCases(c)
	if !r.model.Printed && c.Fault == nil && !c.Stable() && c.Handler.Focus.Kind == core.Running {
		moves, _ := r.model.Rules.Moves(c, nil)
		return moves[0].To
	}
	return c
}

// Handle is Eman for a solution of the event's guard, with the pure steps that follow it.
func (r *Reducer) Handle(ctx context.Context, c core.Control, e *core.Event, theta []datalog.Const) (m core.Move, err error) {
	m = r.model.Rules.Handle(c, e, theta)
	m.To, err = r.compute(ctx, c, m.To)
	m.To = r.canonical(m.To, false)
	return m, err
}

// canonical picks one of the controls that differ only in values or a flag that cannot
// matter. intact says that the goals of all running cases are known to hold.
//
// By default the flag only makes the application check those goals, so it may as
// well be set: then an event leads to the same control, and the states are halved.
func (r *Reducer) canonical(c core.Control, intact bool) core.Control {
	switch c = r.model.WithoutDeadValues(c); {
	case !c.Stable():
	case r.model.Printed:
		c.Flag = c.Flag && !c.Finished()
	case intact || c.App.Depth() == 0:
		c.Flag = true
	}
	return c
}

// Same reports whether a state of the reference is one that a reduced state stands for.
func (r *Reducer) Same(reference, reduced *core.State) bool {
	if reference.Stable() != reduced.Stable() || !reference.Context.Equal(reduced.Context) {
		return false // before the work of dropping cases
	}
	s := *reference.WithoutHandlerCases()
	s.Control = r.canonical(s.Control, false)
	if !r.model.Printed {
		s.Flag = reduced.Flag
	}
	return s.Equal(reduced)
}

// Setting the flag halves the states, but makes each step recheck every running
// case. In a recursion inside a case that would take quadratic time.
const deepestIntact = 16

// mayBreak reports whether the effects touch anything that a running case depends on.
func mayBreak(effects []core.Effect, app core.Thread) bool {
	for _, e := range effects {
		for _, running := range app.Cases() {
			if slices.Contains(running.Expr.Goal().Reads(), e.Atom.Predicate()) {
				return true
			}
		}
	}
	return false
}
