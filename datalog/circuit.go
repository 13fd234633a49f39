package datalog

import (
	"slices"

	"github.com/codacheck/coda/internal/base/gates"
)

// A Circuit is a grounded goal: its possible solutions, and the gates that say
// from the open facts which of them hold. It is evaluated for 64 contexts at
// once, one in each bit of a word, so a ground rule costs a few instructions for all 64.
type Circuit struct {
	sealed    //nolint:unused // gates.Open reads it
	solutions [][]Const
}

type sealed = gates.Sealed //nolint:unused // its name keeps the field unexported

// Solutions returns every solution that the goal may have, in order.
func (c *Circuit) Solutions() [][]Const { return c.solutions }

// Size is a measure of the circuit's memory and of the time that Run takes.
func (c *Circuit) Size() int { return gates.Open(c).Size + len(c.solutions) }

// Run takes a word for each open fact, whose bits tell which contexts store it,
// and returns a word for each solution, whose bits tell in which it holds.
// The result lies in *scratch, which Run grows as it needs.
func (c *Circuit) Run(open []uint64, scratch *[]uint64) []uint64 {
	s := gates.Open(c).Schedule()
	*scratch = slices.Grow((*scratch)[:0], s.Nodes)
	nodes := (*scratch)[:s.Nodes]
	clear(nodes[1+copy(nodes[1:], open):])
	holds, _ := s.Run(nodes)
	return holds
}
