package datalog

import "slices"

// A Circuit is a grounded goal: its possible solutions, and the gates that say
// from the open facts which of them hold. It is evaluated for 64 contexts at
// once, one in each bit of a word, so a ground rule costs a few instructions for all 64.
type Circuit struct {
	nodes     int
	size      int
	layers    []layer
	solutions [][]Const
	outputs   []wire // by solution
}

type layer struct {
	recursive bool
	products  []product
}

// A product makes a node true wherever all its wires are.
type product struct {
	node  int
	wires []wire
}

// Solutions returns every solution that the goal may have, in order.
func (c *Circuit) Solutions() [][]Const { return c.solutions }

// Size is a measure of the circuit's memory and of the time that Run takes.
func (c *Circuit) Size() int { return c.size + len(c.outputs) }

// Run takes a word for each open fact, whose bits tell which contexts store it,
// and returns a word for each solution, whose bits tell in which it holds.
// The result lies in *scratch, which Run grows as it needs.
func (c *Circuit) Run(open []uint64, scratch *[]uint64) []uint64 {
	*scratch = slices.Grow((*scratch)[:0], c.nodes+len(c.outputs))
	nodes, holds := (*scratch)[:c.nodes], (*scratch)[c.nodes:c.nodes+len(c.outputs)]
	nodes[0] = ^uint64(0)
	clear(nodes[1+copy(nodes[1:], open):])
	for _, l := range c.layers {
		// Sweeping back and forth carries a fact along a chain in either direction.
		for l.sweep(nodes, 0, 1) && l.recursive && l.sweep(nodes, len(l.products)-1, -1) {
		}
	}
	for i, w := range c.outputs {
		holds[i] = w.in(nodes)
	}
	return holds
}

func (l layer) sweep(nodes []uint64, i, direction int) (changed bool) {
	var gained uint64
	for ; uint(i) < uint(len(l.products)); i += direction {
		p := &l.products[i]
		all := ^nodes[p.node]
		for _, w := range p.wires {
			all &= w.in(nodes)
		}
		nodes[p.node] |= all
		gained |= all
	}
	return gained != 0
}

func (w wire) in(nodes []uint64) uint64 { return nodes[w>>1] ^ -uint64(w&1) }
