package bdd

import (
	"cmp"
	"slices"
)

// Saturation (Ciardo, Lüttgen and Siminiceanu, 2001; for binary diagrams, van Dijk,
// Meijer and van de Pol, 2019) closes a set under many relations from the bottom up.
// A relation that touches no bit above some level can be applied to each sub-diagram
// at that level by itself. So each is closed under the relations below it before
// one further up is tried. Closed sub-diagrams are few and regular, where the layers
// of a breadth-first search are neither. Any fair order of applying the relations
// gives the same least fixpoint, so the result does not depend on this one.

// A System is a list of relations, ready for saturation in one direction.
type System struct {
	op     uint32
	groups []group // from the top
	number uint32  // that of the first group, in the cache
}

type group struct {
	level     uint32
	relations []Relation
}

// NewSystem groups relations by the bit that floor gives for their Top, which must
// not be below it. It does not keep their diagrams from being collected.
func (m *Manager) NewSystem(relations []Relation, backward bool, floor func(bit int) int) *System {
	s := &System{op: opImage, number: m.systems}
	if backward {
		s.op = opPreimage
	}
	relations = slices.DeleteFunc(slices.Clone(relations), func(r Relation) bool { return r.Writes == True || r.Pairs == False })
	slices.SortStableFunc(relations, func(a, b Relation) int { return cmp.Compare(floor(m.Top(a)), floor(m.Top(b))) })
	for _, r := range relations {
		if level := uint32(2 * floor(m.Top(r))); len(s.groups) == 0 || s.groups[len(s.groups)-1].level != level {
			s.groups = append(s.groups, group{level: level})
		}
		g := &s.groups[len(s.groups)-1]
		g.relations = append(g.relations, r)
	}
	m.systems += uint32(len(s.groups))
	if m.systems > operand {
		Stop(ErrFull)
	}
	return s
}

// Saturate returns the states that paths inside within lead to from set, which
// must lie inside it. It may collect garbage. Now and then it calls pause, which
// may use the Manager, but not hold on to a result without pinning it.
func (m *Manager) Saturate(s *System, set, within Node, pause func()) Node {
	scope := m.Scope()
	result := saturation{m, s, pause}.close(set, within, 0)
	scope.Keep(result)
	return result
}

type saturation struct {
	*Manager
	*System
	pause func()
}

// close applies the groups from the given one down. Its operands are held by its caller.
func (s saturation) close(set, within Node, from int) Node {
	if set == False || set == within || from == len(s.groups) {
		return set
	}
	key := opSaturate | (s.number + uint32(from))
	if e := s.entry(uint32(set), uint32(within), key); e.a == uint32(set) && e.b == uint32(within) && e.c == key {
		return e.result
	}
	s.step()
	base, result := len(s.stack), set
	if g, top := s.groups[from], min(s.level(set), s.level(within)); top < g.level {
		s0, s1 := s.cofactors(set, top)
		w0, w1 := s.cofactors(within, top)
		low := s.hold(s.close(s0, w0, from))
		result = s.make(top, low, s.close(s1, w1, from))
	} else {
		for before := False; result != before; {
			result = s.close(result, within, from+1)
			before = result
			for _, r := range g.relations {
				result = s.or(result, s.and(within, s.product(s.op, result, r.Pairs, r.Writes)))
				s.stack = append(s.stack[:base], before, result)
				s.collectIfDue()
			}
			s.pause()
		}
	}
	s.stack = s.stack[:base]
	*s.entry(uint32(set), uint32(within), key) = entry{uint32(set), uint32(within), key, result}
	*s.entry(uint32(result), uint32(within), key) = entry{uint32(result), uint32(within), key, result}
	return result
}
