package symbolic

import (
	"go/token"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/evidence"
	"github.com/codacheck/coda/internal/search/reduce"
	"github.com/codacheck/coda/internal/search/symbolic/bdd"
	"github.com/codacheck/coda/internal/search/symbolic/encode"
	"github.com/codacheck/coda/internal/search/symbolic/graph"
	"github.com/codacheck/coda/internal/search/walk"
)

// A point is a control. Its decision tree is unfolded only as far as reachable states
// lead, since a branch that no run takes may compute for ever, and since the cases
// that are unfolded are then just those that are covered. All its diagrams are pinned.
type point struct {
	*encode.Tree
	distance int // in steps of a handler, on the way by which it was found
	triggers []trigger
	stuck    bdd.Node // where the program has no move, among the states expanded so far
	faults   []fault
	escapes  []*escape
}

// A trigger is work that is put off until a state needs it.
type trigger struct {
	when bdd.Node
	do   func(v int, states bdd.Node)
}

// A fault is where a point violates a built-in property.
type fault struct {
	property string
	pos      token.Position
	where    bdd.Node
}

// A part is one of the transitions that a move has joined.
type part struct {
	bdd.Relation
	domain bdd.Node
	firing *encode.Firing // nil for a step
}

func (s *space) vertex(c core.Control, distance int) int {
	tree := s.code.Trees.Root(c)
	v, known := s.vertices[tree]
	if !known {
		v = s.graph.AddVertex(c.Stable())
		s.vertices[tree], s.points = v, append(s.points, &point{Tree: tree, distance: distance})
		s.later(v, bdd.True, s.begin)
	}
	return v
}

func (s *space) later(v int, when bdd.Node, do func(v int, states bdd.Node)) {
	if p := s.points[v]; when != bdd.False {
		p.triggers = append(p.triggers, trigger{s.m.Pin(when), do})
	}
}

// expand does the work that some states of a vertex need.
func (s *space) expand(v int, states bdd.Node) {
	p := s.points[v]
	s.pull(&p.triggers, v, states)
	if s.graph.Stable(v) {
		s.pull(&s.anywhere, v, states)
	}
	for _, x := range p.escapes {
		s.note(x, states)
	}
}

// pull runs the triggers that the states meet, and those that these add.
func (s *space) pull(triggers *[]trigger, v int, states bdd.Node) {
	var left []trigger
	for i := 0; i < len(*triggers); i++ {
		s.m.Charge(1)
		if t := (*triggers)[i]; s.m.Meet(states, t.when) {
			t.do(v, states)
		} else {
			left = append(left, t)
		}
	}
	*triggers = left
}

// begin unfolds the root of a point. A program may count for ever, and events must
// still get their turn. So only so many points step, and the rest are escapes.
func (s *space) begin(v int, _ bdd.Node) {
	p := s.points[v]
	if s.graph.Stable(v) {
		s.stepping++
		s.offer(v, &s.interrupting, bdd.True)
	}
	if s.graph.Stable(v) && s.stepping > s.mostPoints || p.distance > s.mostPoints {
		p.escapes = append(p.escapes, &escape{where: bdd.True, when: everywhere})
		return
	}
	s.unfold(v, p.Tree, bdd.True)
}

// unfold is for a place in the tree of a point, and the states that lead there.
func (s *space) unfold(v int, n *encode.Tree, where bdd.Node) {
	p := s.points[v]
	s.code.Trees.Learn(n)
	switch {
	case n.Runaway != nil:
		p.escapes = append(p.escapes, &escape{where: where, when: everywhere, runaway: n.Runaway})
	case n.Question != nil:
		s.ask(v, n, where)
	case n.Stuck != core.NotStuck:
		p.stuck = s.m.Pin(s.m.Or(p.stuck, where))
		if property, pos := evidence.Blame(&p.Control, n.Stuck); property != "" {
			p.faults = append(p.faults, fault{property, pos, where})
		}
		if s.graph.Stable(v) {
			s.offer(v, &s.idle, where)
		}
	}
	for i := range n.Moves {
		s.step(v, &n.Moves[i], where)
	}
}

func (s *space) ask(v int, n *encode.Tree, where bdd.Node) {
	answers := s.code.Ask(n.Question.Goal, n.Question.Inputs, encode.Status{}, n.Control.Turn().Pos())
	branch := func(when bdd.Node, child func() *encode.Tree) {
		when = s.m.And(where, when)
		s.later(v, when, func(int, bdd.Node) { s.unfold(v, child(), when) })
	}
	for i, solution := range answers.Solutions {
		branch(answers.Holds[i], func() *encode.Tree { return n.Some(solution) })
	}
	branch(answers.Any().Not(), n.None)
	s.mayOverflow(&s.points[v].triggers, where, answers.Overflows)
}

// mayOverflow has the reference go through states in which arithmetic overflows, so that it warns as it always does.
func (s *space) mayOverflow(triggers *[]trigger, where bdd.Node, overflows []bdd.Node) {
	for _, when := range overflows {
		when = s.m.Pin(s.m.And(where, when))
		*triggers = append(*triggers, trigger{when, func(v int, states bdd.Node) {
			for state := range s.overflowing(v, s.m.And(states, when)) {
				must(walk.All(s.meter.Context(), state))
			}
		}})
	}
}

func (s *space) step(v int, move *reduce.Move, where bdd.Node) {
	p, change := s.points[v], s.code.Change(where, move.Effects)
	add := func(move *core.Move, part part) {
		s.later(v, part.domain, func(int, bdd.Node) {
			s.coverage.Note(&move.Label)
			distance, actor := 0, graph.NoActor
			if !move.To.Stable() {
				distance = p.distance + 1
			}
			if move.Rule == core.Eexpr {
				actor = application
			}
			bundle := graph.Only(s.m, part.Relation, actor)
			s.parts[bundle.Moves[0]] = append(s.parts[bundle.Moves[0]], part)
			s.graph.AddArc(&graph.Arc{From: v, To: s.vertex(move.To, distance), Bundle: bundle, Label: &move.Label})
		})
	}
	add(&move.Move, part{Relation: change.Relation, domain: change.Domain})
	for _, f := range change.Faults {
		failed := s.model.Rules.Fail(p.Control, move.Label, f.Fault)
		add(&failed, part{Relation: f.Relation, domain: f.Domain})
	}
	if len(change.Escapes) > 0 {
		p.escapes = append(p.escapes, &escape{where: bdd.True, when: s.anyOf(change.Escapes), effects: change.Escapes})
	}
	s.mayOverflow(&p.triggers, bdd.True, change.Overflows)
}
