package encode

import (
	"context"
	"errors"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/base/intern"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/reduce"
	"github.com/codacheck/coda/internal/search/symbolic/bdd"
)

// Trees remembers the decision tree of each control. That is the same in every encoding.
type Trees struct {
	*reduce.Reducer
	model    *core.Model
	work     Work
	steps    int // of the longest computation
	controls intern.Table[core.Control]
	roots    []*Tree
}

const firstSteps, mostSteps = 1 << 20, 1 << 26

func newTrees(m *core.Model, work Work) *Trees {
	return &Trees{Reducer: reduce.New(m, firstSteps), model: m, work: work, steps: firstSteps}
}

// Lengthen allows longer computations, and reports whether it can.
func (t *Trees) Lengthen() bool {
	if t.steps >= mostSteps {
		return false
	}
	t.steps *= 8
	t.Reducer = reduce.New(t.model, t.steps)
	return true
}

// A Tree is a place in the decision tree of a control.
type Tree struct {
	Control core.Control
	// It has a Question, or Moves, or is Stuck, or its computation is a Runaway.
	Question *reduce.Question
	Moves    []reduce.Move
	Stuck    core.Stuck
	Runaway  *reduce.Runaway

	parent   *Tree
	answer   [][]datalog.Const // to the parent's question
	steps    int               // the limit under which it was learnt, or 0
	none     *Tree
	children index[*Tree]
}

// Root returns the tree of a control, which is the same for equal controls. It has yet to be learnt.
func (t *Trees) Root(c core.Control) *Tree {
	id, fresh := t.controls.Add(c)
	if fresh {
		t.roots = append(t.roots, &Tree{Control: c})
	}
	return t.roots[id]
}

// Find is Root for a control that has been met, and else nil.
func (t *Trees) Find(c core.Control) *Tree {
	if id, known := t.controls.Find(c); known {
		return t.roots[id]
	}
	return nil
}

// Some returns the tree after a solution of the question.
func (n *Tree) Some(solution []datalog.Const) *Tree {
	child := n.children.at(solution)
	if *child == nil {
		*child = &Tree{Control: n.Control, parent: n, answer: [][]datalog.Const{solution}}
	}
	return *child
}

// None returns the tree after no solution.
func (n *Tree) None() *Tree {
	if n.none == nil {
		n.none = &Tree{Control: n.Control, parent: n}
	}
	return n.none
}

// Learn fills in a tree, if that is still to do.
func (t *Trees) Learn(n *Tree) {
	if n.steps == t.steps || n.steps > 0 && n.Runaway == nil {
		return
	}
	var answers [][][]datalog.Const
	for at := n; at.parent != nil; at = at.parent {
		answers = append(answers, at.answer)
	}
	slices.Reverse(answers)
	t.work.Charge(100 + 8*len(answers))
	node, err := t.Node(t.computing(), n.Control, answers)
	n.Runaway = t.runaway(err)
	n.steps, n.Moves, n.Stuck = t.steps, node.Moves, node.Stuck
	for i := range node.Questions {
		if i > 0 {
			n = n.Some(nil)
		}
		n.Question, n.steps = &node.Questions[i], t.steps
	}
}

func (t *Trees) computing() context.Context { return computing{t.work.Context(), t.work} }

// computing charges for a long computation while it goes on.
type computing struct {
	context.Context
	work Work
}

func (c computing) Err() error {
	c.work.Charge(10 * reduce.StepsPerPoll)
	return c.Context.Err()
}

// runaway returns an error as a computation that was too long, and stops for any other.
func (t *Trees) runaway(err error) *reduce.Runaway {
	if err == nil {
		return nil
	}
	runaway, ok := errors.AsType[*reduce.Runaway](err)
	if _, limit := errors.AsType[*budget.Exceeded](err); !ok || !limit || t.work.Context().Err() != nil {
		bdd.Stop(err)
	}
	return runaway
}

// Interrupt returns the control after Eman and the pure steps that follow it, if the effects do not fail.
// Of theta only the event's arguments matter, and those only if it has a handler.
func (t *Trees) Interrupt(c core.Control, e *core.Event, theta []datalog.Const) (core.Control, *reduce.Runaway) {
	bare := *e
	bare.Effects = nil
	t.work.Charge(60)
	move, err := t.Handle(t.computing(), c, &bare, theta)
	return move.To, t.runaway(err)
}
