package gates

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// randomCircuit has many products with the same start, as nested loops give. Some of its recursive layers have no cycle.
func randomCircuit(r *rand.Rand) *Circuit {
	c := &Circuit{Open: 6, Nodes: 7}
	for range 1 + r.IntN(3) {
		l, first, acyclic := Layer{Recursive: r.IntN(3) > 0}, c.Nodes, r.IntN(2) == 0
		c.Nodes += 1 + r.IntN(12)
		var wires []Wire
		for range r.IntN(60) {
			node := first + r.IntN(c.Nodes-first)
			wires = wires[:max(0, len(wires)-r.IntN(3))]
			for len(wires) < 4 && r.IntN(3) > 0 {
				wires = append(wires, Wire(r.IntN(2*first)))
			}
			p := Product{node, slices.Clone(wires)}
			if own := first + r.IntN(c.Nodes-first); l.Recursive && r.IntN(4) > 0 && (own > node || !acyclic) {
				p.Wires = slices.Insert(p.Wires, r.IntN(len(wires)+1), Wire(2*own))
			}
			l.Products = append(l.Products, p)
		}
		c.Layers = append(c.Layers, l)
	}
	for range c.Nodes {
		c.Outputs = append(c.Outputs, Wire(r.IntN(2*c.Nodes)))
	}
	return c
}

func (w Wire) in(nodes []uint64) uint64 { return nodes[w>>1] ^ -uint64(w&1) }

func leastFixpoint(c *Circuit, nodes []uint64) {
	for _, l := range c.Layers {
		for before := []uint64(nil); !slices.Equal(before, nodes); {
			before = slices.Clone(nodes)
			for _, p := range l.Products {
				lanes := ^uint64(0)
				for _, w := range p.Wires {
					lanes &= w.in(nodes)
				}
				nodes[p.Node] |= lanes
			}
		}
	}
}

func TestAScheduleGivesTheLeastFixpoint(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 3000 {
		c := randomCircuit(r)
		got := make([]uint64, c.Schedule().Nodes)
		for range 3 { // the nodes of one run are left to the next
			want := make([]uint64, c.Nodes)
			want[0] = ^uint64(0)
			for i := 1; i <= c.Open; i++ {
				want[i] = []uint64{0, ^uint64(0), r.Uint64(), r.Uint64() & r.Uint64()}[r.IntN(4)]
				got[i] = want[i]
			}
			outputs, _ := c.Schedule().Run(got)
			leastFixpoint(c, want)
			if !slices.EqualFunc(outputs, c.Outputs, func(lanes uint64, w Wire) bool { return lanes == w.in(want) }) {
				t.Fatalf("%+v gives %x for %v of %x", c.Layers, outputs, c.Outputs, want)
			}
		}
	}
}

func TestAScheduleTakesFewSteps(t *testing.T) {
	const n = 100
	guarded, chain := Layer{}, Layer{Recursive: true, Products: []Product{{4, []Wire{2}}}}
	for i := range n {
		guarded.Products = append(guarded.Products, Product{4 + i, []Wire{2, 4, 6}})
		chain.Products = append(chain.Products, Product{5 + i*37%n, []Wire{Wire(2 * (4 + i*37%n))}})
	}
	for name, c := range map[string]struct {
		layer Layer
		most  int
	}{"after a start that is false": {guarded, 2}, "a chain in any order": {chain, n + 1}} {
		s := (&Circuit{Open: 3, Nodes: 5 + n, Layers: []Layer{c.layer}}).Schedule()
		nodes := make([]uint64, s.Nodes)
		nodes[1], nodes[2], nodes[3] = 1, 2, 3
		if _, taken := s.Run(nodes); taken > c.most {
			t.Errorf("%s: %d steps", name, taken)
		}
	}
}
