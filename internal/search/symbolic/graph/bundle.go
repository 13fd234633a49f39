package graph

import (
	"cmp"
	"slices"

	"github.com/codacheck/coda/internal/search/symbolic/bdd"
)

// A Bundle is a list of moves that many arcs may share. Its diagrams must be pinned.
type Bundle struct {
	Moves     []*Move
	relations []bdd.Relation // the same, joined
}

// A Move is a relation that one actor takes.
type Move struct {
	bdd.Relation
	Actor  int
	Begins *Move // of a shortcut: the event with which it begins
	// Counted means that it adds to a count that never falls.
	Counted bool

	partOf *Move
}

// Whole returns the move as it was added, of which a Cyclic graph may have only a part.
func (m *Move) Whole() *Move { return cmp.Or(m.partOf, m) }

// NoActor is the Actor of a move to which no fairness applies.
const NoActor = -1

// Only returns the bundle of one relation, and pins that.
func Only(m *bdd.Manager, r bdd.Relation, actor int) *Bundle {
	return &Bundle{Moves: []*Move{{Relation: pin(m, r), Actor: actor}}}
}

func pin(m *bdd.Manager, r bdd.Relation) bdd.Relation {
	return bdd.Relation{Pairs: m.Pin(r.Pairs), Writes: m.Pin(r.Writes)}
}

// joined returns the moves of a bundle as a few relations. One pass over a set then takes many moves.
func (b *Bundle) joined(m *bdd.Manager) []bdd.Relation {
	if b.relations != nil {
		return b.relations
	}
	var all []bdd.Relation
	for _, move := range b.Moves {
		all = append(all, move.Relation)
	}
	slices.SortStableFunc(all, func(a, b bdd.Relation) int {
		return cmp.Compare(m.Top(bdd.Guard(a.Writes)), m.Top(bdd.Guard(b.Writes)))
	})
	scope := m.Scope()
	defer scope.Keep()
	all = bdd.Gather(m, all, joinSteps, m.Either)
	for _, r := range all {
		pin(m, r)
	}
	b.relations = all
	return all
}

// shared is a trie of lists. Vertices with the same events then share one bundle and one system.
type shared struct {
	changes map[bdd.Relation]changes
	bundles trie[Move, *Bundle]
	systems trie[*Bundle, [2]*system]
}

type system struct{ *bdd.System }

type trie[K comparable, V any] struct {
	longer map[K]*trie[K, V]
	value  V
}

func (t *trie[K, V]) with(key K) *trie[K, V] {
	if t.longer == nil {
		t.longer = map[K]*trie[K, V]{}
	}
	if t.longer[key] == nil {
		t.longer[key] = &trie[K, V]{}
	}
	return t.longer[key]
}

func (s *shared) bundle(moves []*Move) *Bundle {
	t := &s.bundles
	for _, move := range moves {
		t = t.with(*move)
	}
	if t.value == nil {
		t.value = &Bundle{Moves: moves}
	}
	return t.value
}

// loops returns the system of those of the arcs that stay at their vertex, or nil.
func (g *Graph) loops(arcs []*Arc, d Direction) *bdd.System {
	t, loops := &g.shared.systems, []*Bundle(nil)
	for _, a := range arcs {
		if a.From == a.To {
			t, loops = t.with(a.Bundle), append(loops, a.Bundle)
		}
	}
	if t.value[d] == nil {
		var relations []bdd.Relation
		for _, b := range loops {
			for _, move := range b.Moves {
				relations = append(relations, move.Relation)
			}
		}
		t.value[d] = &system{g.M.NewSystem(relations, d == Backward, g.Layout)}
	}
	return t.value[d].System
}
