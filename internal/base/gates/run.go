package gates

import (
	"math/bits"
	"unsafe"
)

// Steps returns about the most that a run takes.
func (s *Schedule) Steps() int {
	n := len(s.steps)
	for _, p := range s.parts {
		n += p.end - p.backwards
	}
	return n
}

// Run is given the nodes with the open facts in their places, and fills in the others.
// It returns those of them that are the outputs, and how many steps it has taken.
func (s *Schedule) Run(nodes []uint64) (outputs []uint64, taken int) {
	nodes = nodes[:s.Nodes]
	nodes[0] = ^uint64(0)
	clear(nodes[1+s.open : 1+s.zero])
	for i := range s.parts {
		p := &s.parts[i]
		for _, c := range p.complements {
			nodes[c.node] = ^nodes[c.of]
		}
		steps, other := s.steps[p.first:p.backwards], s.steps[p.backwards:p.end]
		for known := population(nodes, p.cyclic); ; steps, other = other, steps {
			taken += len(steps) - run(steps, nodes)
			before := known
			if known = population(nodes, p.cyclic); known == before {
				break
			}
		}
	}
	return nodes[1+s.open:][:s.outputs], taken
}

// population counts the contexts in which each of some gates is true. A sweep can only add to those.
func population(nodes []uint64, gates []uint32) (n int) {
	for _, gate := range gates {
		n += bits.OnesCount64(nodes[gate])
	}
	return n
}

// run checks no bounds, which would be a third of its instructions. The scheduler names no node beyond those that Run has checked.
func run(steps []step, nodes []uint64) (skipped int) {
	first := unsafe.Pointer(&nodes[0])
	at := func(node uint32) *uint64 { return (*uint64)(unsafe.Add(first, 8*uintptr(node))) }
	for i := 0; uint(i) < uint(len(steps)); i++ {
		s := &steps[i]
		lanes, skip := *at(s.left)&*at(s.right), int64(s.skip)
		if *at(s.node) = *at(s.old) | lanes; lanes|uint64(skip>>63) == 0 {
			i, skipped = i+int(skip), skipped+int(skip)
		}
	}
	return skipped
}
