package bdd

import "slices"

// Bit returns the states in which a bit is set.
func (m *Manager) Bit(i int) Node { return m.hold(m.make(uint32(2*i), False, True)) }

// NextBit returns the transitions after which a bit is set.
func (m *Manager) NextBit(i int) Node { return m.hold(m.make(uint32(2*i+1), False, True)) }

// Number returns the states in which the bits from first on spell n, highest bit first.
func (m *Manager) Number(first, width int, n uint64) Node { return m.spell(2*first, width, n) }

// NextNumber returns the transitions after which they do.
func (m *Manager) NextNumber(first, width int, n uint64) Node { return m.spell(2*first+1, width, n) }

func (m *Manager) spell(top, width int, n uint64) Node {
	cube := True
	for level := top + 2*(width-1); level >= top; level, n = level-2, n>>1 {
		m.step()
		if n&1 == 0 {
			cube = m.make(uint32(level), cube, False)
		} else {
			cube = m.make(uint32(level), False, cube)
		}
	}
	return m.hold(cube)
}

// And returns the intersection.
func (m *Manager) And(a, b Node) Node { return m.hold(m.and(a, b)) }

// Or returns the union.
func (m *Manager) Or(a, b Node) Node { return m.hold(m.or(a, b)) }

// Diff returns a without b.
func (m *Manager) Diff(a, b Node) Node { return m.hold(m.and(a, b.Not())) }

// Iff returns where a and b agree.
func (m *Manager) Iff(a, b Node) Node { return m.hold(m.or(m.and(a, b), m.and(a.Not(), b.Not()))) }

// Union returns the union of many diagrams. It joins them in pairs, since adding
// one at a time would go through the growing result again for each.
func (m *Manager) Union(all []Node) Node { return m.hold(m.union(all)) }

func (m *Manager) union(all []Node) Node {
	switch len(all) {
	case 0:
		return False
	case 1:
		return all[0]
	}
	return m.or(m.union(all[:len(all)/2]), m.union(all[len(all)/2:]))
}

func (m *Manager) or(a, b Node) Node { return m.and(a.Not(), b.Not()).Not() }

func (m *Manager) and(a, b Node) Node {
	if a > b {
		a, b = b, a
	}
	switch {
	case a == False || a == b.Not():
		return False
	case a == True || a == b:
		return b
	}
	const op = opAnd | uint32(True)
	if e := m.entry(uint32(a), uint32(b), op); e.a == uint32(a) && e.b == uint32(b) && e.c == op {
		return e.result
	}
	m.step()
	top := min(m.level(a), m.level(b))
	a0, a1 := m.cofactors(a, top)
	b0, b1 := m.cofactors(b, top)
	low, high := m.and(a0, b0), m.and(a1, b1)
	var result Node
	switch { // an operand that comes through unchanged needs no look in the table
	case low == a0 && high == a1:
		result = a
	case low == b0 && high == b1:
		result = b
	default:
		result = m.make(top, low, high)
	}
	*m.entry(uint32(a), uint32(b), op) = entry{uint32(a), uint32(b), op, result}
	return result
}

// Meet reports whether two sets have a state in common. It builds nothing.
func (m *Manager) Meet(a, b Node) bool {
	if a > b {
		a, b = b, a
	}
	switch {
	case a == False || a == b.Not():
		return false
	case a == True || a == b:
		return true
	}
	const op = opAnd | uint32(False)
	if e := m.entry(uint32(a), uint32(b), op); e.a == uint32(a) && e.b == uint32(b) && e.c == op {
		return e.result == True
	}
	m.step()
	top := min(m.level(a), m.level(b))
	a0, a1 := m.cofactors(a, top)
	b0, b1 := m.cofactors(b, top)
	result := False
	if m.Meet(a0, b0) || m.Meet(a1, b1) {
		result = True
	}
	*m.entry(uint32(a), uint32(b), op) = entry{uint32(a), uint32(b), op, result}
	return result == True
}

// Exists returns n with the bits of a cube left open. A cube is a conjunction of Bits.
func (m *Manager) Exists(n, cube Node) Node { return m.Image(n, Relation{True, cube}) }

// Gather joins neighbours in a list for as long as that is cheap. The union of all
// the guards of a model, say, may be far larger than they are between them.
func Gather[T any](m *Manager, all []T, steps int, join func(a, b T) T) []T {
	if len(all) < 2 {
		return all
	}
	upper, lower := Gather(m, all[:len(all)/2], steps, join), Gather(m, all[len(all)/2:], steps, join)
	var both T
	if len(upper) == 1 && len(lower) == 1 && m.Try(steps, func() { both = join(upper[0], lower[0]) }) {
		return []T{both}
	}
	return slices.Concat(upper, lower)
}

// A Cover is a set as the union of a few pinned diagrams.
type Cover []Node

// Cover returns the union of some sets.
func (m *Manager) Cover(all []Node) Cover {
	cover := slices.DeleteFunc(Gather(m, slices.Clone(all), 1<<12, m.Or), func(n Node) bool { return n == False })
	for _, n := range cover {
		m.Pin(n)
	}
	return cover
}

// MeetAny reports whether a set has a state in a cover.
func (m *Manager) MeetAny(set Node, c Cover) bool {
	return slices.ContainsFunc(c, func(n Node) bool { return m.Meet(set, n) })
}
