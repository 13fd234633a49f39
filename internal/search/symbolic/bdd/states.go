package bdd

import (
	"math/big"
)

// Pick returns the least state of a set, which must not be empty, as so many bits.
func (m *Manager) Pick(set Node, bits int) []bool {
	state := make([]bool, bits)
	for set != True {
		level := m.level(set)
		low, high := m.cofactors(set, level)
		set = low
		if low == False {
			set, state[level/2] = high, true
		}
	}
	return state
}

// Single returns the set of one state.
func (m *Manager) Single(state []bool) Node {
	set := True
	for i := len(state) - 1; i >= 0; i-- {
		m.step()
		if state[i] {
			set = m.make(uint32(2*i), False, set)
		} else {
			set = m.make(uint32(2*i), set, False)
		}
	}
	return m.hold(set)
}

// Has reports whether a state is in a set.
func (m *Manager) Has(set Node, state []bool) bool {
	for set > True {
		level := m.level(set)
		low, high := m.cofactors(set, level)
		set = low
		if state[level/2] {
			set = high
		}
	}
	return set == True
}

// A Counter counts states exactly. It shares work between sets, and so must not
// be used after garbage may have been collected.
type Counter struct {
	m      *Manager
	bits   uint32
	counts map[Node]*big.Int
}

// NewCounter returns a Counter for states of so many bits.
func (m *Manager) NewCounter(bits int) *Counter {
	return &Counter{m, uint32(bits), map[Node]*big.Int{False: new(big.Int), True: big.NewInt(1)}}
}

// Count returns the number of states in a set.
func (c *Counter) Count(set Node) *big.Int { return c.from(0, set) }

// from counts over the bits from the given one on.
func (c *Counter) from(bit uint32, set Node) *big.Int {
	top := min(c.m.level(set)/2, c.bits)
	n := c.counts[set]
	if n == nil {
		c.m.Charge(8)
		low, high := c.m.cofactors(set, 2*top)
		n = c.from(top+1, low)
		n.Add(n, c.from(top+1, high))
		c.counts[set] = n
	}
	return new(big.Int).Lsh(n, uint(top-bit))
}

// CountBoth returns the number of states that two sets have in common.
func (c *Counter) CountBoth(a, b Node) *big.Int { return c.Count(c.m.and(a, b)) }

// PickAny is Pick for a state that coin chooses, wherever there is a choice.
func (m *Manager) PickAny(set Node, bits int, coin func() bool) []bool {
	state := make([]bool, bits)
	for i := range state {
		low, high := m.cofactors(set, uint32(2*i))
		set, state[i] = low, low == False || high != False && coin()
		if state[i] {
			set = high
		}
	}
	return state
}
