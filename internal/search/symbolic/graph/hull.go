package graph

import (
	"maps"
	"slices"

	"github.com/codacheck/coda/internal/search/symbolic/bdd"
)

// Fair cycles are found without finding components (Emerson and Lei, 1986, with the
// pruning of Fisler and others, 2001, and strong fairness as in Kesten, Pnueli and
// Raviv, 1998). States are removed while they have no successor, cannot reach
// something that is needed, or offer a strongly fair actor a move that they cannot
// reach. No state of a fair cycle is ever removed. In what is left, the hull, a
// component that no transition leaves has every need inside it, and so is fair.

// A Need is met by passing through one of some states, or by taking one of some moves. Either may be nil.
type Need struct {
	States func(v int) bdd.Node
	Moves  func(*Arc, *Move) bool
}

// Fairness says which cycles count.
type Fairness struct {
	Needs []Need
	// A cycle that passes through the States of one of these must take one of its Moves.
	Strong []Need
}

// meeting returns the states of z that meet a need, or can by one transition inside z.
func (g *Graph) meeting(z Sets, need Need) Sets {
	return z.Map(func(v int, states bdd.Node) bdd.Node {
		found := bdd.False
		if need.States != nil {
			found = need.States(v)
		}
		for _, a := range g.Arcs(v, Forward) {
			for _, move := range a.Moves {
				if need.Moves != nil && need.Moves(a, move) {
					found = g.M.Or(found, g.apply(move.Relation, z[a.To], Backward))
				}
			}
		}
		return g.M.And(states, found)
	})
}

// trim removes the states that have no successor, or backwards no predecessor, until all have one.
func (g *Graph) trim(z Sets, d Direction) Sets {
	m, back := g.M, 1-d
	z = maps.Clone(z)
	scope, work := m.Scope(), g.newWorklist(back)
	for v := range z.All() {
		work.push(v)
	}
	for !work.empty() {
		v := work.pop()
		inner, dead := m.Scope(), z[v]
		for _, a := range g.Arcs(v, d) {
			if dead != bdd.False {
				dead = m.Diff(dead, g.Along(a, z[a.end(d)], back))
				inner.Keep(dead)
			}
		}
		if dead != bdd.False {
			z.Set(v, m.Diff(z[v], dead))
			for _, a := range g.Arcs(v, back) {
				if z[a.end(back)] != bdd.False {
					work.push(a.end(back))
				}
			}
		}
		scope.KeepAll(Roots(z))
	}
	return z
}

// Hull returns a part of z that has every fair cycle inside z, and whose states all
// lead to one. So it is empty if there is none. It is quickest in a Cyclic graph.
func (g *Graph) Hull(z Sets, fair Fairness) Sets {
	scope := g.M.Scope()
	z = z.Map(func(v int, states bdd.Node) bdd.Node {
		if len(g.Arcs(v, Forward)) == 0 {
			return bdd.False
		}
		return states
	})
	var passes []func() Sets
	for _, need := range fair.Needs {
		passes = append(passes, func() Sets { return g.Close(g.meeting(z, need), z, Backward) })
	}
	for _, need := range fair.Strong {
		passes = append(passes, func() Sets {
			offering := g.meeting(z, Need{States: need.States})
			if len(offering) == 0 {
				return z
			}
			return g.Diff(z, g.Diff(offering, g.Close(g.meeting(z, Need{Moves: need.Moves}), z, Backward)))
		})
	}
	passes = append(passes, func() Sets { return g.trim(z, Forward) })
	for i, idle := 0, 0; idle < len(passes) && len(z) > 0; i++ {
		smaller := passes[i%len(passes)]()
		if idle++; !maps.Equal(smaller, z) {
			z, idle = smaller, 0
		}
		scope.Keep(slices.Collect(Roots(z))...)
	}
	return z
}
