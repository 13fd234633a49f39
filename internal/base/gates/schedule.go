package gates

import (
	"cmp"
	"slices"
)

// Products come from nested loops, so many start with the same wires, and in neighbouring contexts most of
// those are false. A schedule therefore runs a layer as a trie: it computes a shared start once, and
// passes over all that follows one which is false in every context.

// A Schedule evaluates a circuit for 64 contexts at once.
type Schedule struct {
	// Nodes has room for the circuit's, and after those for the starts of products.
	Nodes int
	open  int
	steps []step
	parts []part
	gates int // the first node after them
}

// A step gives a node the conjunction of two wires.
type step struct {
	node, left, right uint32
	// skip is negative if the step adds to a gate. Otherwise it is how many steps to pass over if the result is false.
	skip int32
}

// A part is some steps. If they are recursive, they are followed by the same products backwards, which carries a fact along a chain either way.
type part struct{ first, backwards, end int }

// A test that is mispredicted costs about as much as so many steps.
const leastSkip = 8

// Schedule returns the circuit's, which is made on first need.
func (c *Circuit) Schedule() *Schedule {
	c.scheduling.Do(func() { c.schedule = newSchedule(c) })
	return c.schedule
}

func newSchedule(c *Circuit) *Schedule {
	s := &Schedule{Nodes: c.Nodes, open: c.Open, gates: c.Nodes}
	for _, l := range c.Layers {
		waves, cyclic := [][]Product{slices.Clone(l.Products)}, []Product(nil)
		if l.Recursive {
			waves, cyclic = topological(l.Products)
		}
		first := len(s.steps)
		for _, wave := range waves {
			slices.SortFunc(wave, func(p, q Product) int { return cmp.Or(slices.Compare(p.Wires, q.Wires), p.Node-q.Node) })
			s.add(wave, 0, 0)
		}
		s.parts = append(s.parts, part{first, len(s.steps), len(s.steps)})
		if len(cyclic) > 0 {
			p := part{first: len(s.steps)}
			s.add(cyclic, 0, 0)
			p.backwards = len(s.steps)
			slices.Reverse(cyclic)
			s.add(cyclic, 0, 0)
			p.end = len(s.steps)
			s.parts = append(s.parts, p)
		}
	}
	return s
}

// topological sorts the products of a layer into waves, each of which reads only earlier ones. The rest lie on a cycle or after one.
// Recursive rules mostly have none once they are ground, as when they count down.
func topological(products []Product) (waves [][]Product, rest []Product) {
	unfinished, readers := map[int]int{}, map[int][]int{} // by gate: its products that wait, and those that read it
	for _, p := range products {
		unfinished[p.Node]++
	}
	waiting := make([]int, len(products))
	var ready []int
	for i, p := range products {
		for _, w := range p.Wires {
			if node := int(w / 2); unfinished[node] > 0 {
				readers[node], waiting[i] = append(readers[node], i), waiting[i]+1
			}
		}
		if waiting[i] == 0 {
			ready = append(ready, i)
		}
	}
	for len(ready) > 0 {
		var wave []Product
		var next []int
		for _, i := range ready {
			p := products[i]
			if wave, unfinished[p.Node] = append(wave, p), unfinished[p.Node]-1; unfinished[p.Node] > 0 {
				continue
			}
			for _, reader := range readers[p.Node] {
				if waiting[reader]--; waiting[reader] == 0 {
					next = append(next, reader)
				}
			}
		}
		waves, ready = append(waves, wave), next
	}
	for i, p := range products {
		if waiting[i] > 0 {
			rest = append(rest, p)
		}
	}
	return waves, rest
}

// add appends the steps for products that share their first so many wires, whose conjunction is start.
func (s *Schedule) add(products []Product, shared int, start Wire) {
	for len(products) > 0 {
		p := products[0]
		if len(p.Wires) <= shared+1 {
			last := Wire(0)
			if len(p.Wires) > shared {
				last = p.Wires[shared]
			}
			s.steps, products = append(s.steps, step{uint32(p.Node), uint32(start), uint32(last), -1}), products[1:]
			continue
		}
		n, next := 1, p.Wires[shared]
		for n < len(products) && len(products[n].Wires) > shared && products[n].Wires[shared] == next {
			n++
		}
		if start == 0 && n < leastSkip {
			s.add(products[:n], shared+1, next)
		} else {
			at, node := len(s.steps), s.gates+shared
			s.steps, s.Nodes = append(s.steps, step{uint32(node), uint32(start), uint32(next), 0}), max(s.Nodes, node+1)
			s.add(products[:n], shared+1, Wire(2*node))
			if below := len(s.steps) - at - 1; below >= leastSkip {
				s.steps[at].skip = int32(below)
			}
		}
		products = products[n:]
	}
}

// Steps returns about the most that a run takes.
func (s *Schedule) Steps() int {
	n := len(s.steps)
	for _, p := range s.parts {
		n += p.end - p.backwards
	}
	return n
}

// Run is given the nodes with the open facts in their places, and fills in the others. It returns how many steps it has taken.
func (s *Schedule) Run(nodes []uint64) (taken int) {
	nodes[0] = ^uint64(0)
	clear(nodes[1+s.open : s.gates])
	for _, p := range s.parts {
		steps, other := s.steps[p.first:p.backwards], s.steps[p.backwards:p.end]
		for ; ; steps, other = other, steps {
			skipped, changed := run(steps, nodes)
			if taken += len(steps) - skipped; !changed || len(other) == 0 {
				break
			}
		}
	}
	return taken
}

func run(steps []step, nodes []uint64) (skipped int, changed bool) {
	var gained uint64
	for i := 0; uint(i) < uint(len(steps)); i++ {
		s := &steps[i]
		lanes, kept := Wire(s.left).In(nodes)&Wire(s.right).In(nodes), uint64(s.skip>>31)
		old := nodes[s.node] & kept
		nodes[s.node], gained = old|lanes, gained|lanes&^old&kept
		if lanes|uint64((s.skip-1)>>31) == 0 {
			i, skipped = i+int(s.skip), skipped+int(s.skip)
		}
	}
	return skipped, gained != 0
}

// In returns the contexts in which a wire is true.
func (w Wire) In(nodes []uint64) uint64 { return nodes[w>>1] ^ -uint64(w&1) }
