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
	// Nodes is how many it needs. True and the open facts have their places in the circuit. The outputs follow
	// side by side, then the other gates, false, and at last complements and the starts of products.
	Nodes         int
	open, outputs int
	zero          uint32
	steps         []step
	parts         []part
}

// A step gives a node the value old | left & right.
type step struct {
	node, old, left, right uint32
	skip                   int32 // unless negative, so many steps are passed over if the result is false
}

// A part is some steps. If they are recursive, they are followed by the same products backwards, which carries a fact along a chain either way.
type part struct {
	complements           []complement // that it is the first to read
	first, backwards, end int
	cyclic                []uint32 // its gates, if it is recursive
}

type complement struct{ node, of uint32 }

// A test that is mispredicted costs about as much as so many steps.
const leastSkip = 8

// Schedule returns the circuit's, which is made on first need.
func (c *Circuit) Schedule() *Schedule {
	c.scheduling.Do(func() { c.schedule = newSchedule(c) })
	return c.schedule
}

// A scheduler makes a Schedule.
type scheduler struct {
	*Schedule
	places      []uint32 // by the circuit's node
	complements map[Wire]uint32
	starts      []uint32 // by their length less one
}

func newSchedule(c *Circuit) *Schedule {
	s := scheduler{Schedule: &Schedule{open: c.Open, outputs: len(c.Outputs)}, complements: map[Wire]uint32{}}
	copies := s.place(c)
	for _, l := range append(slices.Clip(c.Layers), Layer{Products: copies}) {
		waves, cyclic := [][]Product{slices.Clone(l.Products)}, []Product(nil)
		if l.Recursive {
			waves, cyclic = topological(l.Products)
		}
		p := part{complements: s.negate(l.Products), first: len(s.steps)}
		for _, wave := range waves {
			slices.SortFunc(wave, func(p, q Product) int { return cmp.Or(slices.Compare(p.Wires, q.Wires), p.Node-q.Node) })
			s.add(wave, 0, 0)
		}
		p.backwards, p.end = len(s.steps), len(s.steps)
		if s.parts = append(s.parts, p); len(cyclic) > 0 {
			s.parts = append(s.parts, s.sweeps(cyclic))
		}
	}
	return s.Schedule
}

// place numbers the nodes. It returns a product for each output that is not a gate of its own.
func (s *scheduler) place(c *Circuit) (copies []Product) {
	s.places = make([]uint32, c.Nodes)
	for node := range 1 + c.Open {
		s.places[node] = s.fresh()
	}
	for _, w := range c.Outputs {
		if w&1 == 0 && w > 0 && s.places[w/2] == 0 {
			s.places[w/2] = s.fresh()
		} else {
			copies, s.places = append(copies, Product{len(s.places), []Wire{w}}), append(s.places, s.fresh())
		}
	}
	for node := 1; node < c.Nodes; node++ {
		if s.places[node] == 0 {
			s.places[node] = s.fresh()
		}
	}
	s.zero = s.fresh()
	return copies
}

func (s *scheduler) sweeps(cyclic []Product) part {
	p := part{first: len(s.steps)}
	s.add(cyclic, 0, 0)
	p.backwards = len(s.steps)
	slices.Reverse(cyclic)
	s.add(cyclic, 0, 0)
	p.end = len(s.steps)
	for _, product := range cyclic {
		p.cyclic = append(p.cyclic, s.places[product.Node])
	}
	slices.Sort(p.cyclic)
	p.cyclic = slices.Compact(p.cyclic)
	return p
}

func (s *scheduler) fresh() uint32 {
	s.Nodes++
	return uint32(s.Nodes - 1)
}

// negate gives a node to each negated wire that has none yet. A layer negates only earlier ones.
func (s *scheduler) negate(products []Product) (added []complement) {
	for _, p := range products {
		for _, w := range p.Wires {
			if w&1 != 0 && s.complements[w] == 0 {
				s.complements[w] = s.fresh()
				added = append(added, complement{s.complements[w], s.places[w/2]})
			}
		}
	}
	return added
}

func (s *scheduler) node(w Wire) uint32 {
	if w&1 != 0 {
		return s.complements[w]
	}
	return s.places[w/2]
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

// add appends the steps for products that share their first so many wires, whose conjunction is the node start.
func (s *scheduler) add(products []Product, shared int, start uint32) {
	for len(products) > 0 {
		p := products[0]
		if len(p.Wires) <= shared+1 {
			last := uint32(0)
			if len(p.Wires) > shared {
				last = s.node(p.Wires[shared])
			}
			s.steps, products = append(s.steps, step{s.places[p.Node], s.places[p.Node], start, last, -1}), products[1:]
			continue
		}
		n, next := 1, p.Wires[shared]
		for n < len(products) && len(products[n].Wires) > shared && products[n].Wires[shared] == next {
			n++
		}
		if start == 0 && n < leastSkip {
			s.add(products[:n], shared+1, s.node(next))
		} else {
			for len(s.starts) <= shared {
				s.starts = append(s.starts, s.fresh())
			}
			at := len(s.steps)
			s.steps = append(s.steps, step{s.starts[shared], s.zero, start, s.node(next), -1})
			s.add(products[:n], shared+1, s.starts[shared])
			if below := len(s.steps) - at - 1; below >= leastSkip {
				s.steps[at].skip = int32(below)
			}
		}
		products = products[n:]
	}
}
