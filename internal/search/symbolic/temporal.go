package symbolic

import (
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/ltl"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/symbolic/bdd"
	"github.com/codacheck/coda/internal/search/symbolic/graph"
)

func (c *checker) checkFormula(p *result.Property) {
	for _, f := range p.Declared.Formulas() {
		scope := c.m.Scope()
		before := c.growth
		if temporalParts(f) > manyParts { // a cut-off does not come back here, and so leaves this
			c.growth = result.Growth{Kind: result.Automaton, Name: p.Name, Pos: p.Declared.Pos}
		}
		run := c.refute(f)
		if c.growth = before; run != nil {
			c.found(p, &result.Finding{Trace: *run(), Pos: p.Declared.Pos})
			return
		}
		scope.Keep()
	}
}

// Each temporal part of a formula may double its tableau. With more than these, a cut-off is blamed on it.
const manyParts = 8

func temporalParts(f *core.Formula) int {
	if f == nil {
		return 0
	}
	n := temporalParts(f.Left) + temporalParts(f.Right)
	switch f.Op {
	case core.LTLAlways, core.LTLEventually, core.LTLLeadsTo, core.LTLUntil:
		n++
	}
	return n
}

// refute returns nil if no fair run breaks a formula, and else a function that finds one.
func (c *checker) refute(f *core.Formula) func() *result.Trace {
	c.noteOverflows(f)
	return c.satisfy(ltl.Normalize(f, true), c.starts)
}

func (c *checker) noteOverflows(f *core.Formula) {
	if f == nil {
		return
	}
	if f.Op == core.LTLAtom {
		c.satisfying(c.reached, f.Goal)
	}
	c.noteOverflows(f.Left)
	c.noteOverflows(f.Right)
}

// satisfy looks for a fair run from one of some stable states that satisfies a formula.
func (c *checker) satisfy(f *ltl.Normal, from graph.Sets) func() *result.Trace {
	switch {
	case f.Op == ltl.Or && f.Left != nil:
		if run := c.satisfy(f.Left, from); run != nil {
			return run
		}
		return c.satisfy(f.Right, from)
	case f.Op == ltl.Until && f.Left.Op == ltl.And && f.Left.Left == nil:
		// Every formula starts at the initial states, and where those lead is known.
		return c.satisfy(f.Right, c.reached.Map(c.ifStable))
	}
	t := &tableau{space: c.space}
	t.number(f)
	p := t.product(c.withSilence())
	p.seeds = p.And(from.Map(func(v int, states bdd.Node) bdd.Node { return c.m.And(states, t.promised(f, v)) }), p.states)
	p.states = p.Close(p.seeds, p.states, graph.Forward)
	needs := []graph.Need{c.stableStates()}
	for _, promise := range t.promises {
		if promise.Op == ltl.Until {
			needs = append(needs, graph.Need{States: func(v int) bdd.Node {
				if c.ifStable(v, bdd.True) == bdd.False {
					return bdd.False
				}
				return t.kept(promise, v)
			}})
		}
	}
	q := c.assuming(p.Graph, anyArc, needs...)
	hull := q.Hull(p.states, q.Fairness)
	if len(hull) == 0 {
		return nil
	}
	return func() *result.Trace {
		component := q.Component(hull, q.Fairness, func(states graph.Sets) graph.State { return p.stem(states).End() })
		stem := p.stem(component)
		return c.lasso(stem, q.Cycle(stem.End(), component, q.Fairness))
	}
}

// A product is a graph whose states have the bits of a tableau too. Each stable vertex has a
// copy with the same arcs, for the states that have changed their promises and are about to go on.
type product struct {
	*graph.Graph
	*tableau
	seeds, states graph.Sets
}

func (t *tableau) product(g *graph.Graph) *product {
	n := g.Len()
	p := &product{Graph: graph.New(t.m, t.code.Bits+len(t.promises), t.code), tableau: t, states: graph.Sets{}}
	for v := range 2 * n {
		p.AddVertex(v < n && g.Stable(v))
	}
	changes := map[bdd.Relation]*graph.Bundle{}
	for v, states := range t.reached.All() {
		p.states[v] = states
		for _, a := range g.Arcs(v, graph.Forward) {
			p.AddArc(a)
		}
		if !g.Stable(v) {
			continue
		}
		consistent, change := t.rules(v)
		p.states.Set(v, t.m.And(states, consistent))
		if changes[change] == nil {
			changes[change] = graph.Only(t.m, change, graph.NoActor)
		}
		p.states[n+v] = states
		p.AddArc(&graph.Arc{From: v, To: n + v, Bundle: changes[change]})
		for _, a := range g.Arcs(v, graph.Forward) {
			changed := *a
			changed.From = n + v
			p.AddArc(&changed)
		}
	}
	return p
}

// stem returns a path from an initial state through a seed to the target.
func (p *product) stem(target graph.Sets) *graph.Path {
	m := p.m
	useful := p.And(p.seeds, p.Close(target, p.states, graph.Backward))
	promises := bdd.True
	for _, f := range p.promises {
		promises = m.And(promises, m.Bit(p.bit(f)))
	}
	path := p.pathTo(useful.Map(func(_ int, states bdd.Node) bdd.Node { return m.Exists(states, promises) }))
	seed, _ := p.Common(p.Single(path.End()), useful)
	further := p.Path(seed, target, p.states)
	if further == nil {
		bdd.Stop(graph.ErrLost)
	}
	if len(path.Hops) == 0 {
		return further
	}
	path.Hops[len(path.Hops)-1].To = seed
	return &graph.Path{Start: path.Start, Hops: append(path.Hops, further.Hops...)}
}
