package packed

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/points"
	"github.com/codacheck/coda/internal/search/explicit/rows"
	"github.com/codacheck/coda/internal/search/explicit/space"
	"github.com/codacheck/coda/internal/search/reduce"
)

// A point is the number of a control.
type point struct {
	id     points.ID
	stable bool
}

// A program is a control with what has been learnt of its moves.
type program struct {
	core.Control
	point
	finished    bool
	template    *points.Template
	routine     *routine // unless nil, it stands for all the points of that, and has only its traits
	root        *node
	interrupted *program // after an event without a handler
	handling    map[*instance]*program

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
	label *space.Label
	change
	from, to *program
	merging  reduce.Merging
}

func (w *worker) program(id points.ID) *program {
	if p := w.programs.Get(w.points, id); p != nil {
		return p
	}
	return w.newProgram(id)
}

func (w *worker) newProgram(id points.ID) *program {
	c := w.points.Control(id)
	p := &program{Control: c, point: point{id, c.Stable()}, finished: c.Finished(), template: w.points.Template(id)}
	w.programs.Put(w.points, id, p)
	return p
}

// valuesAt returns those of a point, until the next call.
func (w *worker) valuesAt(id points.ID, of *points.Template) []datalog.Const {
	return w.points.Values(w.point, id, of)
}

// programOf goes on from the table's copy of a control. The successors of a deep one then share
// their frames with the table's, so finding them costs the same at any depth.
func (w *worker) programOf(c core.Control) *program { return w.program(w.intern(c)) }

func (w *worker) root(p *program) *node {
	if p.root == nil {
		if w.learnt.Get(w.points, p.id) {
			w.relearnt++
		}
		w.learnt.Put(w.points, p.id, true)
		p.root = w.learn(p, &node{})
	}
	return p.root
}

// child follows the answer to a node's question: a solution, if there is one.
func (w *worker) child(p *program, n *node, solved bool, theta []datalog.Const) *node {
	grow := func(answer ...[]datalog.Const) *node { return w.learn(p, &node{parent: n, answer: answer}) }
	switch {
	case !solved:
		if n.none == nil {
			n.none = grow()
		}
		return n.none
	case len(theta) == 0:
		if n.some == nil {
			n.some = grow(nil)
		}
		return n.some
	}
	hash := rows.Hash(theta)
	for _, child := range n.each[hash] {
		if slices.Equal(child.answer[0], theta) {
			return child
		}
	}
	if n.each == nil {
		n.each = map[uint64][]*node{}
	}
	child := grow(slices.Clone(theta))
	n.each[hash] = append(n.each[hash], child)
	return child
}

// learn fills in a node from the answers that lead to it.
func (w *worker) learn(p *program, n *node) *node {
	var answers [][][]datalog.Const
	hash := core.Mix(0, p.id)
	for at := n; at.parent != nil; at = at.parent {
		answers, hash = append(answers, at.answer), core.Mix(hash, uint64(len(at.answer)))
		for _, theta := range at.answer {
			hash = core.Mix(hash, rows.Hash(theta))
		}
	}
	if !p.template.Whole {
		w.vary(subject{template: p.template}, hash)
	}
	slices.Reverse(answers)
	learnt, err := w.Node(w.machine.Ctx, p.Control, answers)
	w.fail(err)
	w.remembered += max(1, len(learnt.Questions))
	last := n
	for i, q := range learnt.Questions {
		if i > 0 {
			last.some = &node{parent: last, answer: reduce.Yes}
			last = last.some
		}
		last.question = w.question(q.Goal, q.Inputs)
	}
	n.stuck = learnt.Stuck
	for _, m := range learnt.Moves {
		w.coverage.Step(&m.Label)
		n.moves = append(n.moves, move{&space.Label{Label: m.Label}, change{effects: m.Effects}, p, w.programOf(m.To), m.Merging})
	}
	return n
}

// A leafVisitor gets the lanes that reach a leaf. In the forked ones, other solutions reach other leaves.
type leafVisitor func(p *program, leaf *node, lanes, forked space.Lanes)

// decide sends lanes down the decision tree of a program.
func (w *worker) decide(b *batch, p *program, lanes space.Lanes, visit leafVisitor) {
	if lanes != 0 && w.err == nil {
		w.descend(b, p, w.root(p), lanes, 0, visit)
	}
}

func (w *worker) descend(b *batch, p *program, n *node, lanes, forked space.Lanes, visit leafVisitor) {
	if w.Err() != nil {
		return
	}
	q := n.question
	if q == nil {
		visit(p, n, lanes, forked)
		return
	}
	var solved space.Lanes
	switch {
	case len(q.goal.Vars()) == 0:
		if solved = w.holds(b, q, lanes); solved != 0 {
			w.descend(b, p, w.child(p, n, true, nil), solved, forked, visit)
		}
	case q.prefersCircuit(b, lanes):
		hits, counted := w.run(b, q), lanes
		if b != w.running {
			counted = 0
		}
		for _, h := range hits {
			for lane := range space.Each(solved & h.lanes & counted) {
				b.forks[lane] = b.ways(forked, lane) + 1
			}
			forked |= solved & h.lanes
			solved |= h.lanes
		}
		for _, h := range hits {
			if h.lanes&lanes != 0 {
				w.descend(b, p, w.child(p, n, true, h.theta), h.lanes&lanes, forked, visit)
			}
		}
	default:
		for lane := range space.Each(lanes) {
			found, top := w.solveWith(b, q, lane, lanes), len(w.solutions)
			if found.N > 1 {
				forked, b.forks[lane] = forked|1<<lane, found.N
			}
			w.solutions = append(w.solutions, found.Cells...) // the goal may be asked again further down
			for rest := w.solutions[top:]; len(rest) > 0 && w.Err() == nil; rest = rest[found.Arity:] {
				solved |= 1 << lane
				w.descend(b, p, w.child(p, n, true, rest[:found.Arity]), 1<<lane, forked, visit)
			}
			w.solutions = w.solutions[:top]
		}
	}
	if rest := lanes &^ solved; rest != 0 && w.Err() == nil {
		w.descend(b, p, w.child(p, n, false, nil), rest, forked, visit)
	}
}
