package encode

import (
	"errors"
	"go/token"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/gates"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/symbolic/bdd"
)

// A circuit answers a goal from the facts that may change.
type circuit struct {
	*gates.Circuit // nil if the goal has none
	open           []*datalog.Fact
	solutions      [][]datalog.Const
}

// A condition is that a solution holds. The zero condition always does.
type condition struct {
	*circuit
	solution int
}

// ground returns the circuit of a goal, made anew if more of what it reads is known to change.
func (p *Plan) ground(g *datalog.Goal, inputs []datalog.Const) *circuit {
	// With a fact open, even one that is not read, an overflow is a wire and no warning yet.
	lists := [][]*datalog.Fact{{p.model.Datalog.Fact(core.Finished)}}
	if p.model.AsksDeadlock {
		lists[0] = append(lists[0], p.model.Datalog.Fact(core.Deadlock))
	}
	lists[0] = slices.DeleteFunc(lists[0], func(f *datalog.Fact) bool { return p.known[f] > 0 && slices.Contains(g.Reads(), f.Predicate()) })
	size := len(lists[0])
	for _, id := range g.Reads() {
		if q := p.predicates[id]; q != nil {
			lists, size = append(lists, q.facts), size+len(q.facts)
		}
	}
	if p.circuits[g] == nil {
		p.circuits[g] = &index[*circuit]{}
	}
	p.work.Charge(8)
	if c := p.circuits[g].get(inputs); c != nil && (c.Circuit == nil || len(c.open) == size) {
		return c
	}
	c := &circuit{open: slices.Concat(lists...)}
	grounded, err := g.Ground(p.work.Context(), datalog.Context{}, c.open, inputs, p.wires)
	if err != nil && !errors.Is(err, datalog.ErrNotGroundable) {
		bdd.Stop(err)
	}
	if grounded != nil {
		c.Circuit, c.solutions = gates.Open(grounded), grounded.Solutions()
		p.work.Charge(100 + 2*size + 4*grounded.Size())
	}
	*p.circuits[g].at(inputs) = c
	return c
}

func ungroundable(pos token.Position) *result.Refusal {
	return &result.Refusal{Kind: result.LargeGoal, Pos: pos}
}

// A write is a ground effect that applies under a condition, or else the fault that takes its place.
type write struct {
	core.Effect
	when  condition
	fault *core.Fault
	inFor bool // its fault comes after those of the other effects
}

// A block is the writes of one step, in order.
type block struct {
	writes []write
	loops  []*circuit // the goals of its `for`s
	err    *result.Refusal
}

// expand adds an effect whose only variables are those of its `for`.
func (p *Plan) expand(b *block, e core.Effect) {
	if e.For == nil {
		b.writes = append(b.writes, write{Effect: e})
		return
	}
	c := p.ground(e.For.Goal, e.Inputs)
	if c.Circuit == nil {
		b.err = ungroundable(e.For.Pos)
		return
	}
	if !slices.Contains(b.loops, c) {
		b.loops = append(b.loops, c)
	}
	p.work.Charge(8 * len(c.solutions))
	for i, solution := range c.solutions {
		one, fault := e.Ground(solution)
		b.writes = append(b.writes, write{one, condition{c, i}, fault, true})
	}
}

func (p *Plan) block(effects []core.Effect) *block {
	b := &block{}
	for _, e := range effects {
		p.expand(b, e)
	}
	return b
}
