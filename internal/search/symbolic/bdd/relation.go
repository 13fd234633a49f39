package bdd

import "iter"

// A Relation is a set of transitions that leave alone all bits but those of the
// cube Writes. Only those have a NextBit in Pairs.
type Relation struct{ Pairs, Writes Node }

// Guard returns the transitions that change nothing, from the states of a set.
func Guard(set Node) Relation { return Relation{set, True} }

// Image returns the successors of a set.
func (m *Manager) Image(set Node, r Relation) Node {
	return m.hold(m.product(opImage, set, r.Pairs, r.Writes))
}

// Preimage returns the predecessors of a set.
func (m *Manager) Preimage(set Node, r Relation) Node {
	return m.hold(m.product(opPreimage, set, r.Pairs, r.Writes))
}

// product conjoins, quantifies and renames in one pass, so no diagram over both
// copies of the bits is built. Below the last written bit it is a conjunction.
func (m *Manager) product(op uint32, set, pairs, writes Node) Node {
	if set == False || pairs == False {
		return False
	}
	top := min(m.level(set), m.level(pairs)) &^ 1
	for m.level(writes) < top {
		_, writes = m.cofactors(writes, m.level(writes))
	}
	if writes == True {
		return m.and(set, pairs)
	}
	key := op | uint32(writes)
	if e := m.entry(uint32(set), uint32(pairs), key); e.a == uint32(set) && e.b == uint32(pairs) && e.c == key {
		return e.result
	}
	m.step()
	s0, s1 := m.cofactors(set, top)
	r0, r1 := m.cofactors(pairs, top)
	var low, high Node
	if m.level(writes) != top {
		low, high = m.product(op, s0, r0, writes), m.product(op, s1, r1, writes)
	} else {
		_, rest := m.cofactors(writes, top)
		r00, r01 := m.cofactors(r0, top+1)
		r10, r11 := m.cofactors(r1, top+1)
		if op == opPreimage {
			r01, r10 = r10, r01
		}
		low = m.or(m.product(op, s0, r00, rest), m.product(op, s1, r10, rest))
		high = low
		if r00 != r01 || r10 != r11 {
			high = m.or(m.product(op, s0, r01, rest), m.product(op, s1, r11, rest))
		}
	}
	result := set
	if low != s0 || high != s1 {
		result = m.make(top, low, high)
	}
	*m.entry(uint32(set), uint32(pairs), key) = entry{uint32(set), uint32(pairs), key, result}
	return result
}

// Top returns the first bit that a relation reads or writes. It is huge if there is none.
func (m *Manager) Top(r Relation) int { return int(min(m.level(r.Pairs), m.level(r.Writes)) / 2) }

// BitsOf yields those of a cube, from the top.
func (m *Manager) BitsOf(cube Node) iter.Seq[int] {
	return func(yield func(int) bool) {
		for cube != True && yield(int(m.level(cube)/2)) {
			_, cube = m.cofactors(cube, m.level(cube))
		}
	}
}
