package packed

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/space"
	"github.com/codacheck/coda/internal/search/reduce"
)

// A program is a control with what has been learnt of its moves.
type program struct {
	core.Control
	id               uint32
	stable, finished bool
	root             *node
	interrupted      *program // after an event without a handler
	handling         map[*firing]*program

	serial, group int // its place in the latest batch that has it
}

// A node is a point in the decision tree of a program. The reference either asks
// a question there, or has its moves. Every solution of a dispatch is a move of
// its own, so the tree branches on single solutions, not on sets of them.
type node struct {
	parent *node
	answer [][]datalog.Const // to the parent's question

	question   *question
	none, some *node // some is for a goal without variables
	each       map[uint64][]*node

	moves []move
	stuck core.Stuck
}

type move struct {
	label  *space.Label
	change *change
	to     *program
	merges bool // it is pure, and joins the move after it
}

func (w *worker) program(id uint32) *program {
	if int(id) < len(w.programs) && w.programs[id] != nil {
		return w.programs[id]
	}
	if missing := int(id) + 1 - len(w.programs); missing > 0 {
		w.programs = append(w.programs, make([]*program, missing)...)
	}
	c := w.controls.At(id)
	w.programs[id] = &program{Control: c, id: id, stable: c.Stable(), finished: c.Finished()}
	return w.programs[id]
}

func (w *worker) intern(c core.Control) *program {
	id, _ := w.controls.Add(c)
	if uint64(id) > w.control.mask {
		w.fail(w.outgrow(func(l *lessons) { l.wide = true }))
		id = 0
	}
	return w.program(id)
}

func (w *worker) root(p *program) *node {
	if p.root == nil {
		p.root = w.learn(p, &node{})
	}
	return p.root
}

// child follows the answer to a node's question: a solution, or nil for none.
func (w *worker) child(p *program, n *node, s *solution) *node {
	grow := func(answer ...[]datalog.Const) *node { return w.learn(p, &node{parent: n, answer: answer}) }
	switch {
	case s == nil:
		if n.none == nil {
			n.none = grow()
		}
		return n.none
	case len(s.theta) == 0:
		if n.some == nil {
			n.some = grow(nil)
		}
		return n.some
	}
	hash := hashConsts(s.theta)
	for _, child := range n.each[hash] {
		if slices.Equal(child.answer[0], s.theta) {
			return child
		}
	}
	if n.each == nil {
		n.each = map[uint64][]*node{}
	}
	child := grow(s.theta)
	n.each[hash] = append(n.each[hash], child)
	return child
}

// learn fills in a node from the answers that lead to it.
func (w *worker) learn(p *program, n *node) *node {
	var answers [][][]datalog.Const
	for at := n; at.parent != nil; at = at.parent {
		answers = append(answers, at.answer)
	}
	slices.Reverse(answers)
	learnt, err := w.Node(w.ctx, p.Control, answers)
	w.fail(err)
	w.remembered += max(1, len(learnt.Questions))
	last := n
	for i, q := range learnt.Questions {
		if i > 0 {
			last.some = &node{parent: last, answer: reduce.Yes}
			last = last.some
		}
		last.question = w.question(q.Goal, q.Inputs, false)
	}
	n.stuck = learnt.Stuck
	for _, m := range learnt.Moves {
		w.coverage.Step(&m.Label)
		n.moves = append(n.moves, move{&space.Label{Label: m.Label}, w.compileMove(p.Control, &m.Label), w.intern(m.To), m.Merges})
	}
	return n
}
