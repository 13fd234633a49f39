package graph

import (
	"maps"
	"slices"

	"github.com/codacheck/coda/internal/search/symbolic/bdd"
)

// Component returns a strongly connected part of a hull that is fair as a whole.
// It starts from the state that near picks of a set, and then goes downstream.
func (g *Graph) Component(hull Sets, fair Fairness, near func(Sets) State) Sets {
	scope := g.M.Scope()
	z := g.trim(hull, Backward)
	for s := near(z); ; s, _ = g.Common(z, z) {
		ahead := g.Close(g.Single(s), z, Forward)
		component := g.Close(g.Single(s), ahead, Backward)
		if z = g.Hull(component, fair); maps.Equal(z, component) {
			return component
		}
		if len(z) == 0 {
			z = g.trim(g.Diff(ahead, component), Backward) // no transition leaves it, so it is a hull
		}
		if len(z) == 0 {
			bdd.Stop(ErrLost)
		}
		scope.Keep(slices.Collect(Roots(z))...)
	}
}

// Cycle returns a fair cycle through a state of a Component. It makes a detour
// only for what it has not met by then, which keeps it short.
func (g *Graph) Cycle(start State, component Sets, fair Fairness) []Hop {
	cycle := &Path{Start: start}
	goTo := func(target Sets) {
		path := g.Path(cycle.End(), target, component)
		if path == nil {
			bdd.Stop(ErrLost)
		}
		cycle.Hops = append(cycle.Hops, path.Hops...)
	}
	passes := func(need Need) bool {
		in := func(s State) bool { return g.M.Has(need.States(s.Vertex), s.Bits) }
		return need.States != nil && (in(start) || slices.ContainsFunc(cycle.Hops, func(h Hop) bool { return in(h.To) }))
	}
	takes := func(need Need) bool {
		return need.Moves != nil && slices.ContainsFunc(cycle.Hops, func(h Hop) bool { return need.Moves(h.Arc, h.Move) })
	}
	meet := func(need Need) {
		if passes(need) || takes(need) {
			return
		}
		if goTo(g.meeting(component, need)); passes(need) || takes(need) {
			return
		}
		hop, found := g.hop(cycle.End(), component, Forward, need.Moves)
		if !found {
			bdd.Stop(ErrLost)
		}
		cycle.Hops = append(cycle.Hops, hop)
	}
	for _, need := range fair.Needs {
		meet(need)
	}
	if len(cycle.Hops) == 0 {
		g.leave(cycle, component)
	}
	for {
		goTo(g.Single(start))
		unfair := slices.IndexFunc(fair.Strong, func(need Need) bool { return passes(need) && !takes(need) })
		if unfair < 0 {
			return cycle.Hops
		}
		meet(Need{Moves: fair.Strong[unfair].Moves})
	}
}

// leave makes an empty cycle a real one: by a transition that stays where it is, if there is one, and else by any.
func (g *Graph) leave(cycle *Path, component Sets) {
	for _, into := range []Sets{g.Single(cycle.Start), component} {
		for _, fits := range []func(*Arc, *Move) bool{isStep, isEvent} {
			if hop, found := g.hop(cycle.Start, into, Forward, fits); found {
				cycle.Hops = []Hop{hop}
				return
			}
		}
	}
	bdd.Stop(ErrLost)
}
