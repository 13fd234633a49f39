// Package order arranges the variables of a decision diagram by the structure of a model.
//
// A diagram is small if, wherever the order is cut in two, little that is known
// above the cut matters below it. The caller says which variables are used together.
// That is a weighted graph, which is arranged by three rules:
//
//   - Parts with no edge between them follow one another.
//   - The few variables that most of a part uses, its hubs, go on top of it. Once
//     they are known, the rest often falls apart.
//   - What remains is clustered bottom-up (Bonald, Charpentier, Galland and Hollocou,
//     2018). Each cluster stays together, and its halves are turned to face their
//     neighbours (Bar-Yehuda, Even, Feldman and Naor, 2001).
//
// A part is then turned so that what changes first is at the bottom. Saturation works
// upwards, and so follows the flow: on kanban that saves nine tenths of the work.
//
// Ties keep the caller's order. The arithmetic is on integers, so that every machine gets the same one.
package order

import (
	"cmp"
	"maps"
	"slices"
)

// A Graph says how strongly variables belong together.
type Graph struct {
	weights []map[int]int64
	edges   [][]edge // the same, sorted
	charge  func(steps int)
	ages    []int
	// Hubs are those that Arrange has found.
	Hubs []int
}

type edge struct {
	to     int
	weight int64
}

// Largest is the size of the largest group that says anything about the order.
const Largest = 16

// New returns a graph without edges. A variable's age is lower the sooner it changes. It tells charge of its work.
func New(ages []int, charge func(steps int)) *Graph {
	return &Graph{weights: make([]map[int]int64, len(ages)), ages: ages, charge: charge}
}

// Join says that distinct variables are used together. The smaller the group, the more that means.
func (g *Graph) Join(group []int) {
	if len(group) > Largest {
		return
	}
	for _, u := range group {
		for _, v := range group {
			if u == v {
				continue
			}
			if g.weights[u] == nil {
				g.weights[u] = map[int]int64{}
			}
			g.weights[u][v] += int64(1024 / (len(group) * (len(group) - 1)))
		}
	}
	g.charge(len(group) * len(group))
}

// Arrange returns the variables from the top down.
func (g *Graph) Arrange() []int {
	all := make([]int, len(g.weights))
	g.edges = make([][]edge, len(all))
	for v, weights := range g.weights {
		all[v] = v
		for _, to := range slices.Sorted(maps.Keys(weights)) {
			g.edges[v] = append(g.edges[v], edge{to, weights[to]})
		}
	}
	return g.arrange(nil, all)
}

// arrange appends variables that have no edge to any other.
func (g *Graph) arrange(done, variables []int) []int {
	for _, part := range g.parts(variables) {
		hubs := g.hubs(part)
		if len(hubs) == 0 {
			done = append(done, g.upstream(g.cluster(nil, part))...)
			continue
		}
		isHub := func(v int) bool { return slices.Contains(hubs, v) }
		part = slices.DeleteFunc(part, isHub)
		for _, v := range part {
			g.edges[v] = slices.DeleteFunc(g.edges[v], func(e edge) bool { return isHub(e.to) })
		}
		g.Hubs = append(g.Hubs, hubs...)
		done = g.arrange(append(done, hubs...), part)
	}
	return done
}

// upstream turns a row round, if the variables that change first are nearer its top.
func (g *Graph) upstream(row []int) []int {
	places := make([]int, len(row))
	for i := range places {
		places[i] = i
	}
	slices.SortStableFunc(places, func(i, j int) int { return cmp.Compare(g.ages[row[i]], g.ages[row[j]]) })
	var lowness int64
	for _, place := range places[:len(row)/2] {
		lowness += int64(2*place - (len(row) - 1))
	}
	if lowness < 0 {
		slices.Reverse(row)
	}
	return row
}

func (g *Graph) parts(variables []int) (parts [][]int) {
	seen := map[int]bool{}
	for _, first := range variables {
		if seen[first] {
			continue
		}
		part := []int{first}
		seen[first] = true
		for i := 0; i < len(part); i++ {
			g.charge(1 + len(g.edges[part[i]]))
			for _, e := range g.edges[part[i]] {
				if !seen[e.to] {
					seen[e.to], part = true, append(part, e.to)
				}
			}
		}
		slices.Sort(part)
		parts = append(parts, part)
	}
	return parts
}

// Each hub may double the diagram. Many variables that all look like hubs are
// rather the mailboxes of as many processes, and each belongs with its process.
const mostHubs = 8

func (g *Graph) hubs(part []int) []int {
	degree := func(v int) int { return len(g.edges[v]) }
	ranked := slices.Clone(part)
	slices.SortStableFunc(ranked, func(u, v int) int { return cmp.Compare(degree(v), degree(u)) })
	least := max(6, len(part)/4, 2*degree(ranked[len(part)/2]))
	if len(part) > mostHubs && degree(ranked[mostHubs]) >= least {
		least = 3*degree(ranked[mostHubs])/2 + 1
	}
	ranked = slices.DeleteFunc(ranked, func(v int) bool { return degree(v) < least })
	// A clique is no reason to part its members from what each has of its own.
	return slices.DeleteFunc(slices.Clone(ranked), func(v int) bool {
		others := slices.DeleteFunc(slices.Clone(g.edges[v]), func(e edge) bool { return slices.Contains(ranked, e.to) })
		return len(others) < max(4, len(part)/5)
	})
}
