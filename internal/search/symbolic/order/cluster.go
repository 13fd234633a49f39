package order

import "math/bits"

// A cluster is a variable or two clusters.
type cluster struct {
	halves [2]*cluster
	first  int // its least variable
	size   int
	volume int64              // the weight of all the edges of its variables
	links  map[*cluster]int64 // to the others, until it is merged
	// from is where it starts in the order, once that is known.
	from int
}

// cluster appends a connected part.
func (g *Graph) cluster(done, part []int) []int {
	leaves := map[int]*cluster{}
	for _, v := range part {
		leaves[v] = &cluster{first: v, size: 1, links: map[*cluster]int64{}}
	}
	for _, v := range part {
		for _, e := range g.edges[v] {
			leaves[v].links[leaves[e.to]] = e.weight
			leaves[v].volume += e.weight
		}
	}
	// Following nearest neighbours ends at two clusters that are each other's.
	chain := []*cluster{leaves[part[0]]}
	for len(chain[len(chain)-1].links) > 0 {
		last := chain[len(chain)-1]
		g.charge(len(last.links))
		next := last.nearest()
		if len(chain) < 2 || last.closer(next, chain[len(chain)-2]) > 0 {
			chain = append(chain, next)
			continue
		}
		merged := merge(last, chain[len(chain)-2])
		if chain = chain[:len(chain)-2]; len(chain) == 0 {
			chain = append(chain, merged)
		}
	}
	return g.orient(done, chain[0], leaves)
}

// closer compares how strongly two neighbours are tied to c, for their volumes.
func (c *cluster) closer(a, b *cluster) int {
	aHigh, aLow := bits.Mul64(uint64(c.links[a]), uint64(b.volume))
	bHigh, bLow := bits.Mul64(uint64(c.links[b]), uint64(a.volume))
	switch {
	case aHigh == bHigh && aLow == bLow:
		return 0
	case aHigh > bHigh || aHigh == bHigh && aLow > bLow:
		return 1
	}
	return -1
}

func (c *cluster) nearest() (best *cluster) {
	for other := range c.links {
		if best == nil {
			best = other
		} else if order := c.closer(other, best); order > 0 || order == 0 && other.first < best.first {
			best = other
		}
	}
	return best
}

func merge(a, b *cluster) *cluster {
	if b.first < a.first {
		a, b = b, a
	}
	c := &cluster{halves: [2]*cluster{a, b}, first: a.first, size: a.size + b.size, volume: a.volume + b.volume, links: map[*cluster]int64{}}
	for _, half := range c.halves {
		for other, weight := range half.links {
			if other != a && other != b {
				delete(other.links, half)
				other.links[c] += weight
				c.links[other] += weight
			}
		}
		half.links = nil
	}
	return c
}

func (c *cluster) walk(visit func(leaf *cluster)) {
	for ; c.size > 1; c = c.halves[1] {
		c.halves[0].walk(visit)
	}
	visit(c)
}

// orient appends the variables of a cluster. Of its halves, that one goes first
// which makes the edges to the variables outside shorter.
func (g *Graph) orient(done []int, c *cluster, leaves map[int]*cluster) []int {
	if c.size == 1 {
		return append(done, c.first)
	}
	var upwards [2]int64
	for i, half := range c.halves {
		half.walk(func(leaf *cluster) {
			g.charge(1 + len(g.edges[leaf.first])/4)
			for _, e := range g.edges[leaf.first] {
				if there := leaves[e.to].from; there < leaf.from {
					upwards[i] += e.weight
				} else if there > leaf.from {
					upwards[i] -= e.weight
				}
			}
		})
	}
	a, b := c.halves[0], c.halves[1]
	if upwards[1]*int64(a.size) > upwards[0]*int64(b.size) {
		a, b = b, a
	}
	b.walk(func(leaf *cluster) { leaf.from += a.size })
	return g.orient(g.orient(done, a, leaves), b, leaves)
}
