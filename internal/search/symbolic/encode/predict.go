package encode

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
)

// Prediction takes every firing and every step that some combination of the known
// facts allows, and adds the facts that those change, until there are no more. It
// needs to be neither complete nor tight, and so it is bounded.
const (
	mostRounds = 48
	mostTrees  = 1 << 14
	mostCases  = 32 // running, since rechecking them is quadratic
)

// A use is a step with what it reads and writes, for the order of the fields.
type use struct {
	reads   []condition
	asks    []*circuit // it reads whether there is any solution
	writes  []write
	counter *core.Event
	after   *use // a step that leads to it
}

func (p *Plan) predict() {
	g := &growth{Plan: p, grew: true, left: map[column]leeway{}, lines: map[column]*index[*line]{}}
	for _, e := range p.model.Events {
		for _, effect := range e.Effects {
			p.predicate(effect.Atom.Predicate())
		}
	}
	for ; g.grew && g.round < mostRounds; g.round++ {
		g.grew, p.uses = false, nil
		start := p.Trees.Start()
		visits := []visit{{tree: p.Trees.Root(start)}}
		for _, e := range p.model.Events {
			visits = g.event(e, start, visits)
		}
		g.program(visits)
	}
}

// A visit is a tree that is still to be followed, with the way to it.
type visit struct {
	tree *Tree
	use
}

func (g *growth) event(e *core.Event, from core.Control, visits []visit) []visit {
	firings, _, _ := g.firings(e)
	for _, f := range firings {
		if slices.ContainsFunc(f.factors, func(c *circuit) bool { return len(c.solutions) == 0 }) {
			continue
		}
		u := &use{reads: []condition{f.base}, asks: f.factors, writes: f.writes, counter: e}
		g.take(u)
		if len(e.Handlers) > 0 && len(visits) < mostTrees && !g.runaway {
			to, runaway := g.Trees.Interrupt(from, e, f.theta())
			if g.runaway = runaway != nil; !g.runaway {
				visits = append(visits, visit{g.Trees.Root(to), use{after: u}})
			}
		}
	}
	return visits
}

func (g *growth) program(visits []visit) {
	seen := map[*Tree]bool{}
	for i := 0; i < min(len(visits), mostTrees) && !g.runaway; i++ {
		n, u := visits[i].tree, visits[i].use
		if seen[n] || n.Control.Turn().Depth() > mostCases {
			continue
		}
		seen[n] = true
		g.Trees.Learn(n)
		g.runaway = n.Runaway != nil
		for _, move := range n.Moves {
			step := u
			step.writes = g.block(move.Effects).writes
			g.take(&step)
			visits = append(visits, visit{g.Trees.Root(move.To), use{after: &step}})
		}
		if n.Question == nil {
			continue
		}
		c := g.ground(n.Question.Goal, n.Question.Inputs)
		if c.Circuit == nil {
			continue
		}
		for k, solution := range c.solutions {
			some := u
			some.reads = append(slices.Clip(u.reads), condition{c, k})
			visits = append(visits, visit{n.Some(solution), some})
		}
		if !slices.Contains(c.Outputs, 0) {
			u.asks = append(slices.Clip(u.asks), c)
			visits = append(visits, visit{n.None(), u})
		}
	}
}

func (g *growth) take(u *use) {
	g.uses = append(g.uses, u)
	g.work.Charge(4 + 4*len(u.writes))
	for _, w := range u.writes {
		for _, f := range g.changes(w) {
			g.admit(f)
		}
	}
}

// changes returns the facts that a write can make differ from the start.
func (p *Plan) changes(w write) []*datalog.Fact {
	switch {
	case w.fault != nil:
	case slices.ContainsFunc(w.Atom.Args, hasWildcard):
		return p.model.Datalog.Stored(datalog.Context{}, w.Atom)
	default:
		if f := w.Fact(p.model.Datalog); atStart(f) == w.Retract {
			return []*datalog.Fact{f}
		}
	}
	return nil
}
