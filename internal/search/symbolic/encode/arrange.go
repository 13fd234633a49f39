package encode

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/gates"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/symbolic/order"
)

// Fields belong together if one step uses them, if two steps in a row do, or if they meet in a gate.

// A support is the fields that something depends on directly, in order.
type support struct {
	fields []int
	wide   bool // it depends on more
}

func (s support) with(t support) support {
	if t.wide {
		return support{s.fields, true}
	}
	return s.plus(t.fields)
}

// plus stops growing once the support is too large to matter.
func (s support) plus(fields []int) support {
	for _, f := range fields {
		if i, has := slices.BinarySearch(s.fields, f); !has && len(s.fields) <= order.Largest {
			s.fields = slices.Insert(slices.Clip(s.fields), i, f)
		}
	}
	s.wide = s.wide || len(s.fields) > order.Largest/2
	return s
}

type arranger struct {
	*Encoding
	graph    *order.Graph
	joined   map[string]bool
	supports map[*circuit][]support // by node
}

func (e *Encoding) arrange(fields []*field) (arranged, hubs []int) {
	variables, families := make([]order.Variable, len(fields)), map[datalog.Predicate]int{}
	for i, f := range fields {
		variables[i] = order.Variable{Age: len(e.known), Family: -1}
		for _, fact := range f.facts {
			families[fact.Predicate()] = cmp.Or(families[fact.Predicate()], 1+i)
			variables[i] = order.Variable{Age: min(variables[i].Age, e.known[fact]), Family: families[fact.Predicate()]}
		}
	}
	a := &arranger{e, order.New(variables, e.work.Charge), map[string]bool{}, map[*circuit][]support{}}
	trails := map[*use]support{} // of the last step on the way that used any field
	for _, u := range e.uses {
		own := a.step(u)
		if len(own.fields) == 0 {
			trails[u] = trails[u.after]
			continue
		}
		trails[u] = own
		a.join(own.plus(trails[u.after].fields))
	}
	for _, p := range e.model.Properties {
		if p.Kind != core.Temporal {
			a.nodes(e.ground(p.Goal.Exists(), nil))
		}
	}
	arranged = a.graph.Arrange()
	return arranged, a.graph.Hubs
}

// join counts each group once: a field with many values is in many steps that are all alike.
func (a *arranger) join(s support) {
	if len(s.fields) < 2 || len(s.fields) > order.Largest {
		return
	}
	a.work.Charge(8)
	if key := fmt.Sprint(s.fields); !a.joined[key] {
		a.joined[key] = true
		a.graph.Join(s.fields)
	}
}

func (a *arranger) step(u *use) (all support) {
	for _, c := range u.reads {
		all = all.with(a.of(c))
	}
	for _, c := range u.asks {
		var some support
		for i := range c.solutions {
			some = some.with(a.of(condition{c, i}))
		}
		all = all.with(some)
	}
	if counter := a.counters[u.counter]; counter != nil {
		all = all.plus([]int{counter.index})
	}
	var written support
	for _, w := range u.writes {
		var own support
		for _, f := range a.written(w) {
			own = own.plus([]int{f.index})
		}
		a.join(own.with(a.of(w.when)))
		written = written.plus(own.fields)
	}
	if len(written.fields) <= order.Largest {
		all = all.plus(written.fields)
	}
	a.join(all)
	return all
}

func (a *arranger) of(c condition) support {
	if c.circuit == nil {
		return support{}
	}
	return a.nodes(c.circuit)[c.Outputs[c.solution]>>1]
}

func (a *arranger) nodes(c *circuit) []support {
	if known := a.supports[c]; known != nil || c.Circuit == nil {
		return known
	}
	nodes := make([]support, c.Nodes)
	a.work.Charge(len(nodes) + c.Size)
	for i, f := range c.open {
		if at, known := a.places[f]; known {
			nodes[1+i].fields = []int{at.index}
		}
	}
	for _, layer := range c.Layers {
		for _, p := range layer.Products {
			nodes[p.Node].wide = layer.Recursive
		}
		for _, gate := range byGate(layer.Products) {
			node, products := &nodes[gate[0].Node], make([]support, len(gate))
			for i, p := range gate {
				products[i] = a.product(p, nodes)
				*node = node.plus(products[i].fields)
				node.wide = node.wide || products[i].wide
			}
			if a.join(*node); !allPairs(products) {
				for _, product := range products {
					a.join(product)
				}
			}
		}
	}
	a.supports[c] = nodes
	return nodes
}

func (a *arranger) product(p gates.Product, nodes []support) (s support) {
	for _, w := range p.Wires {
		s = s.with(nodes[w>>1])
	}
	return s
}

// allPairs reports whether a gate says of many fields that no two, or some two, are alike. That favours no order.
func allPairs(products []support) bool {
	fields, pairs := map[int]bool{}, map[[2]int]bool{}
	for _, s := range products {
		if n := len(s.fields); n > 1 {
			fields[s.fields[n-2]], fields[s.fields[n-1]], pairs[[2]int(s.fields[n-2:])] = true, true, true
		}
	}
	return len(fields) > 6 && len(pairs) > len(fields)*len(fields)/4
}
