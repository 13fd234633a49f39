package sweep

// Finding the fewest conditions is two-level minimisation of a function of
// multi-valued inputs (Rudell and Sangiovanni-Vincentelli, "Multiple-valued
// minimization for PLA optimization", 1987). A cube allows a set of values on each
// axis, and costs one condition for each axis on which it does not allow all.
//
// Values that make no difference are first merged into one class, which leaves
// most sweeps a handful of points. The prime cubes, those that cannot grow, come
// from cutting each point outside the set out of the whole space. Some cheapest
// cover has only primes, and branch and bound finds it. Both steps are bounded by
// counted work. If the bound ends the second, the cover is still exact, though
// perhaps not the cheapest.

import (
	"cmp"
	"math/big"
	"slices"
)

const (
	mostClasses    = 64 // on one axis, so that a set of them is a word
	mostConditions = 24 // more are no longer a description
	mostWork       = 20_000_000
)

// A space is a set of points of a grid whose values have been merged into classes.
type space struct {
	classes [][]int // by axis, the class of each value
	sizes   []int   // by axis, the number of classes
	inside  []byte  // by point, 1 or 0
	work    int
}

// A cube has a set of classes for each axis. A point is a cube with one in each.
type cube []uint64

// newSpace returns nil if an axis has too many classes.
func newSpace(g Grid, inside []byte) *space {
	s, outer := &space{inside: inside}, 1
	for _, axis := range g {
		n := len(axis.Values)
		inner := len(s.inside) / outer / n
		var sections []string // for each class, the points that have it
		classes := make([]int, n)
		for value := range n {
			var section []byte
			for o := range outer {
				section = append(section, s.inside[(o*n+value)*inner:][:inner]...)
			}
			if classes[value] = slices.Index(sections, string(section)); classes[value] < 0 {
				classes[value], sections = len(sections), append(sections, string(section))
			}
			if len(sections) > mostClasses {
				return nil
			}
		}
		s.inside = nil
		for o := range outer {
			for _, section := range sections {
				s.inside = append(s.inside, section[o*inner:][:inner]...)
			}
		}
		s.classes, s.sizes, outer = append(s.classes, classes), append(s.sizes, len(sections)), outer*len(sections)
	}
	return s
}

func (s *space) all(axis int) uint64 { return 1<<s.sizes[axis] - 1 }

// points yields those inside the set, for side 1, or those outside it, for side 0.
func (s *space) points(side byte, yield func(cube) bool) {
	point := make(cube, len(s.sizes))
	for i, in := range s.inside {
		if in != side {
			continue
		}
		for axis, size := range slices.Backward(s.sizes) {
			point[axis], i = 1<<(i%size), i/size
		}
		if !yield(point) {
			return
		}
	}
}

func (s *space) contains(c, d cube) bool {
	s.work++
	for axis := range c {
		if d[axis]&^c[axis] != 0 {
			return false
		}
	}
	return true
}

func (s *space) cost(cubes ...cube) (conditions int) {
	for _, c := range cubes {
		for axis := range c {
			if c[axis] != s.all(axis) {
				conditions++
			}
		}
	}
	return conditions
}

// primes returns the largest cubes that lie on one side, or nothing if that is too much work.
func (s *space) primes(side byte) []cube {
	whole := make(cube, len(s.sizes))
	for axis := range whole {
		whole[axis] = s.all(axis)
	}
	primes := []cube{whole}
	s.points(1-side, func(point cube) bool {
		var pieces []cube
		primes = slices.DeleteFunc(primes, func(c cube) bool {
			if !s.contains(c, point) {
				return false
			}
			for axis := range c {
				if c[axis] != point[axis] {
					piece := slices.Clone(c)
					piece[axis] &^= point[axis]
					pieces = append(pieces, piece)
				}
			}
			return true
		})
		// No piece lies in another: the cubes that they come from would then do so too.
		kept := primes
		for _, piece := range pieces {
			if s.work < mostWork && !slices.ContainsFunc(kept, func(c cube) bool { return s.contains(c, piece) }) {
				primes = append(primes, piece)
			}
		}
		return s.work < mostWork
	})
	if s.work >= mostWork {
		return nil
	}
	return primes
}

// cover returns the cheapest cubes that make up one side, or nothing if they would cost more than most.
func (s *space) cover(side byte, most int) (best []cube) {
	s.work = 0
	type prime struct {
		cube
		points big.Int
		count  int
	}
	var primes []*prime
	for _, c := range s.primes(side) {
		primes = append(primes, &prime{cube: c})
	}
	all, n := new(big.Int), 0
	s.points(side, func(point cube) bool {
		for _, p := range primes {
			if s.contains(p.cube, point) {
				p.points.SetBit(&p.points, n, 1)
				p.count++
			}
		}
		all.SetBit(all, n, 1)
		n++
		return s.work < mostWork
	})
	if s.work >= mostWork {
		return nil
	}
	slices.SortStableFunc(primes, func(p, q *prime) int { return cmp.Or(q.count-p.count, s.cost(p.cube)-s.cost(q.cube)) })
	var extend func(chosen []cube, cost int, left *big.Int)
	extend = func(chosen []cube, cost int, left *big.Int) {
		if left.Sign() == 0 {
			best, most = slices.Clone(chosen), cost-1
			return
		}
		first := int(left.TrailingZeroBits())
		s.work += len(primes) + n/64 + 16
		for _, p := range primes {
			if p.points.Bit(first) == 1 && cost+s.cost(p.cube) <= most && s.work < mostWork {
				extend(append(chosen, p.cube), cost+s.cost(p.cube), new(big.Int).AndNot(left, &p.points))
			}
		}
	}
	extend(nil, 0, all)
	return best
}
