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
//     neighbours (Bar-Yehuda, Even, Feldman and Naor, 2001). Unless that is clearly
//     narrower the caller's order stays, since people number things as they are connected.
//
// A part is then turned so that what changes first is at the bottom. Saturation works
// upwards, and so follows the flow: on kanban that saves nine tenths of the work.
//
// The arithmetic is on integers, so that every machine gets the same one.
package order

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/codacheck/coda/internal/base/bfs"
)

// A Graph says how strongly variables belong together.
type Graph struct {
	weights   []map[int]int64
	edges     [][]edge // the same, sorted
	charge    func(steps int)
	variables []Variable
	above     []int // the hubs over the part that is being arranged
	// Hubs are those that Arrange has found.
	Hubs []int
}

type edge struct {
	to     int
	weight int64
}

// Largest is the size of the largest group that says anything about the order.
const Largest = 16

// A Variable is what is known of one, apart from its edges.
type Variable struct {
	Age    int // the lower, the sooner it changes
	Family int // the same for variables of one kind
}

// New returns a graph without edges. It tells charge of its work.
func New(variables []Variable, charge func(steps int)) *Graph {
	return &Graph{weights: make([]map[int]int64, len(variables)), variables: variables, charge: charge}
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
			if clustered := g.cluster(nil, part); g.width(clustered)*5 < g.width(part)*4 {
				part = clustered
			}
			done = append(done, g.upstream(part)...)
			continue
		}
		isHub := func(v int) bool { return slices.Contains(hubs, v) }
		part = slices.DeleteFunc(part, isHub)
		for _, v := range part {
			g.edges[v] = slices.DeleteFunc(g.edges[v], func(e edge) bool { return isHub(e.to) })
		}
		g.Hubs = append(g.Hubs, hubs...)
		g.above = append(g.above, hubs...)
		done = g.arrange(append(done, hubs...), part)
		g.above = g.above[:len(g.above)-len(hubs)]
	}
	return done
}

// width is the mean of the squares of the weights that each cut of a row goes through.
func (g *Graph) width(row []int) (squares int64) {
	above, cut := map[int]bool{}, int64(0)
	for _, v := range row {
		for _, e := range g.edges[v] {
			if above[e.to] {
				cut -= e.weight
			} else {
				cut += e.weight
			}
		}
		above[v], squares = true, squares+min(cut, 1<<29)*min(cut, 1<<29)/int64(len(row))
	}
	return squares
}

// upstream turns a row round, if the variables that change first are clearly nearer its top.
func (g *Graph) upstream(row []int) []int {
	places := make([]int, len(row))
	for i := range places {
		places[i] = i
	}
	slices.SortStableFunc(places, func(i, j int) int { return cmp.Compare(g.variables[row[i]].Age, g.variables[row[j]].Age) })
	var lowness int64
	for _, place := range places[:len(row)/2] {
		lowness += int64(2*place - (len(row) - 1))
	}
	if n := int64(len(row)); lowness < -n*n/10 { // two fifths of the most that it can be
		slices.Reverse(row)
	}
	return row
}

func (g *Graph) parts(variables []int) (parts [][]int) {
	var q bfs.Queue[struct{}]
	for _, first := range variables {
		var part []int
		q.Start(first)
		for v := range q.Visit(context.Background()) {
			g.charge(1 + len(g.edges[v]))
			for _, e := range g.edges[v] {
				q.Reach(e.to, struct{}{})
			}
			part = append(part, v)
		}
		if slices.Sort(part); part != nil {
			parts = append(parts, part)
		}
	}
	return parts
}

// Each hub may double the diagram.
const mostHubs = 8

// hubs leaves out a variable that has many like it: that is the mailbox of one process among others, and belongs with its process.
func (g *Graph) hubs(part []int) []int {
	degree := func(v int) int { return len(g.edges[v]) }
	ranked := slices.Clone(part)
	slices.SortStableFunc(ranked, func(u, v int) int { return cmp.Compare(degree(v), degree(u)) })
	families := map[int][]int{}
	for _, v := range ranked {
		families[g.variables[v].Family] = append(families[g.variables[v].Family], v)
	}
	// Where most variables meet, twice the usual degree is more than there can be.
	usual := degree(ranked[len(part)/2])
	least := max(6, len(part)/4, min(2*usual, (usual+len(part))/2)+1)
	hubs := slices.DeleteFunc(ranked, func(v int) bool {
		family := families[g.variables[v].Family]
		return degree(v) < least || len(family) > 3 && degree(v) < 2*degree(family[len(family)/2])
	})
	// Nor is a clique any reason to part its members from what each has of its own.
	hubs = slices.DeleteFunc(slices.Clone(hubs), func(v int) bool {
		others := slices.DeleteFunc(slices.Clone(g.edges[v]), func(e edge) bool { return slices.Contains(hubs, e.to) })
		return len(others) < max(4, len(part)/5)
	})
	return hubs[:min(len(hubs), mostHubs-len(g.above))]
}
