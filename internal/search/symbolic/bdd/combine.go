package bdd

// Relations made of other relations.

// widened returns the pairs of a relation as if it wrote all the bits of a larger cube.
func (m *Manager) widened(r Relation, writes Node) Node {
	var same func(own, all Node) Node
	same = func(own, all Node) Node {
		if own == all {
			return True
		}
		m.step()
		level := m.level(all)
		_, all = m.cofactors(all, level)
		if m.level(own) == level {
			_, own = m.cofactors(own, level)
			return same(own, all)
		}
		rest := same(own, all)
		return m.make(level, m.make(level+1, rest, False), m.make(level+1, False, rest))
	}
	return m.and(r.Pairs, same(r.Writes, writes))
}

// Either returns the transitions of both relations.
func (m *Manager) Either(a, b Relation) Relation {
	writes := m.And(a.Writes, b.Writes)
	return Relation{m.hold(m.or(m.widened(a, writes), m.widened(b, writes))), writes}
}

// Then returns the transitions that are one of a and then one of b.
func (m *Manager) Then(a, b Relation) Relation {
	known := map[[2]Node]Node{}
	var then func(a, b, writes Node) Node
	then = func(a, b, writes Node) Node {
		top := min(m.level(a), m.level(b)) &^ 1
		for m.level(writes) < top {
			_, writes = m.cofactors(writes, m.level(writes))
		}
		if a == False || b == False || writes == True {
			return m.and(a, b)
		}
		if result, ok := known[[2]Node{a, b}]; ok {
			return result
		}
		m.Charge(3)
		a0, a1 := m.cofactors(a, top)
		b0, b1 := m.cofactors(b, top)
		var result Node
		if m.level(writes) != top {
			result = m.make(top, then(a0, b0, writes), then(a1, b1, writes))
		} else {
			b00, b01 := m.cofactors(b0, top+1)
			b10, b11 := m.cofactors(b1, top+1)
			row := func(a Node) Node { // a product of matrices
				to0, to1 := m.cofactors(a, top+1)
				return m.make(top+1, m.or(then(to0, b00, writes), then(to1, b10, writes)), m.or(then(to0, b01, writes), then(to1, b11, writes)))
			}
			result = m.make(top, row(a0), row(a1))
		}
		known[[2]Node{a, b}] = result
		return result
	}
	writes := m.And(a.Writes, b.Writes)
	return Relation{m.hold(then(m.widened(a, writes), m.widened(b, writes), writes)), writes}
}

// Exceeds reports whether a diagram has more than so many vertices.
func (m *Manager) Exceeds(n Node, most int) bool {
	seen := map[Node]bool{0: true}
	for stack := []Node{n}; len(stack) > 0 && len(seen) <= most+1; {
		n, stack = stack[len(stack)-1]>>1, stack[:len(stack)-1]
		if !seen[n] {
			seen[n], stack = true, append(stack, m.vertices[n].low, m.vertices[n].high)
		}
	}
	m.Charge(len(seen))
	return len(seen) > most+1
}
