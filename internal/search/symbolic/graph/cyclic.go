package graph

import (
	"slices"

	"github.com/codacheck/coda/internal/search/symbolic/bdd"
)

// Finding that there is no cycle takes a round for each step of the longest path, and
// the sets on the way are as irregular as those of a breadth-first search. So what plainly
// lies on no cycle goes first: arcs between components, moves that are counted, and any
// change to a bit that can change one way only, such as a failure that is never mended.

// Cyclic returns a graph with all the cycles of g, and fewer other transitions.
func (g *Graph) Cyclic() *Graph {
	for {
		g.rank()
		within := func(a *Arc) bool { return g.vertices[a.From].component == g.vertices[a.To].component }
		oneWay := g.oneWay(within)
		h, narrowed, changed := g.Filter(func(*Arc) bool { return false }), map[*Bundle]*Bundle{}, false
		for a := range g.all(within) {
			if narrowed[a.Bundle] == nil {
				narrowed[a.Bundle] = g.narrow(a.Bundle, oneWay)
			}
			narrow := *a
			narrow.Bundle = narrowed[a.Bundle]
			if changed = changed || narrow.Bundle != a.Bundle; len(narrow.Moves) > 0 {
				h.AddArc(&narrow)
			}
		}
		if g = h; !changed {
			return g
		}
	}
}

// changes are the bits that a relation can clear, and those that it can set.
type changes [2][]int

func (g *Graph) changes(r bdd.Relation) changes {
	if c, known := g.shared.changes[r]; known {
		return c
	}
	m := g.M
	scope := m.Scope()
	defer scope.Keep()
	var c changes
	for bit := range m.BitsOf(r.Writes) {
		now, next := m.Bit(bit), m.NextBit(bit)
		for to, change := range []bdd.Node{m.Diff(now, next), m.Diff(next, now)} {
			if m.Meet(r.Pairs, change) {
				c[to] = append(c[to], bit)
			}
		}
	}
	g.shared.changes[r] = c
	return c
}

func (g *Graph) oneWay(among func(*Arc) bool) []bool {
	ways, seen := make([][2]bool, g.Bits), map[*Bundle]bool{}
	for a := range g.all(among) {
		for i := 0; i < len(a.Moves) && !seen[a.Bundle]; i++ {
			for to, bits := range g.changes(a.Moves[i].Relation) {
				for _, bit := range bits {
					ways[bit][to] = true
				}
			}
		}
		seen[a.Bundle] = true
	}
	oneWay := make([]bool, g.Bits)
	for bit, can := range ways {
		oneWay[bit] = can[0] != can[1]
	}
	return oneWay
}

// narrow returns b itself if no move is counted or changes one of the bits.
func (g *Graph) narrow(b *Bundle, fixed []bool) *Bundle {
	m := g.M
	scope := m.Scope()
	defer scope.Keep()
	moves, changed := []*Move(nil), false
	for _, move := range b.Moves {
		narrow, c := *move, g.changes(move.Relation)
		for _, bit := range slices.Concat(c[0], c[1]) {
			if fixed[bit] {
				narrow.Pairs = m.And(narrow.Pairs, m.Iff(m.Bit(bit), m.NextBit(bit)))
			}
		}
		changed = changed || move.Counted || narrow.Pairs != move.Pairs
		if !move.Counted && narrow.Pairs != bdd.False {
			narrow.partOf = move.Whole()
			moves = append(moves, &narrow)
		}
	}
	if !changed {
		return b
	}
	for _, move := range moves {
		pin(m, move.Relation)
	}
	return g.shared.bundle(moves)
}
