package encode

import (
	"go/token"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/gates"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/symbolic/bdd"
)

// Answers say in which states each solution of a goal holds. Their diagrams are pinned.
type Answers struct {
	Solutions [][]datalog.Const
	Holds     []bdd.Node // by solution
	// Overflows has, for each literal that can, the states in which its arithmetic overflows.
	Overflows []bdd.Node

	m   *bdd.Manager
	any *bdd.Node
}

// Any returns where there is a solution.
func (a *Answers) Any() bdd.Node {
	if a.any == nil {
		a.any = new(a.m.Pin(a.m.Union(a.Holds)))
	}
	return *a.any
}

// Status gives values to the atoms that only properties may use.
type Status struct{ Finished, Deadlock bool }

type question struct {
	*circuit
	Status
}

// Ask answers a goal. The position is for the error, if it cannot be encoded.
func (e *Encoding) Ask(g *datalog.Goal, inputs []datalog.Const, status Status, pos token.Position) *Answers {
	c := e.ground(g, inputs)
	if c.Circuit == nil {
		bdd.Stop(ungroundable(pos))
	}
	reads := func(name string) bool { return slices.Contains(g.Reads(), datalog.Predicate{Name: name}) }
	return e.answer(question{c, Status{status.Finished && reads(core.Finished), status.Deadlock && reads(core.Deadlock)}})
}

func (e *Encoding) holds(c condition) bdd.Node {
	if c.circuit == nil {
		return bdd.True
	}
	return e.answer(question{circuit: c.circuit}).Holds[c.solution]
}

func (e *Encoding) answer(q question) *Answers {
	if known := e.answers[q]; known != nil {
		return known
	}
	m := e.m
	scope, nodes := m.Scope(), make([]bdd.Node, q.Nodes)
	m.Charge(len(nodes) / 8)
	nodes[0] = bdd.True
	wire := func(w gates.Wire) bdd.Node {
		node := &nodes[w>>1]
		if i := int(w>>1) - 1; *node == bdd.False && i < len(q.open) {
			*node = e.stored(q.open[i], q.Status)
		}
		return *node ^ bdd.Node(w&1)
	}
	for _, layer := range q.Layers {
		all := byGate(layer.Products)
		for changed := true; changed; slices.Reverse(all) { // back and forth carries a fact along a chain either way
			changed = false
			for _, gate := range all {
				ways := make([]bdd.Node, len(gate))
				for i, product := range gate {
					ways[i] = bdd.True
					for _, w := range product.Wires {
						ways[i] = m.And(ways[i], wire(w))
					}
				}
				m.Charge(len(gate))
				node := &nodes[gate[0].Node]
				if more := m.Or(*node, m.Union(ways)); more != *node {
					*node, changed = more, layer.Recursive
				}
				scope.KeepAll(slices.Values(nodes))
			}
		}
	}
	a := &Answers{m: m, Solutions: q.solutions, Holds: make([]bdd.Node, len(q.solutions))}
	for i, w := range q.Outputs {
		a.Holds[i] = m.Pin(wire(w))
	}
	for _, o := range q.Overflows {
		a.Overflows = append(a.Overflows, m.Pin(wire(o.Where)))
	}
	e.answers[q] = a
	scope.Keep()
	return a
}

func byGate(products []gates.Product) (all [][]gates.Product) {
	for len(products) > 0 {
		n := 1
		for n < len(products) && products[n].Node == products[0].Node {
			n++
		}
		all, products = append(all, products[:n]), products[n:]
	}
	return all
}

// stored returns the states that store an open fact.
func (e *Encoding) stored(f *datalog.Fact, status Status) bdd.Node {
	id := f.Predicate()
	if status.Finished && id == (datalog.Predicate{Name: core.Finished}) || status.Deadlock && id == (datalog.Predicate{Name: core.Deadlock}) {
		return bdd.True
	}
	if at, known := e.places[f]; known {
		return e.is(at.field, at.code)
	}
	return bdd.False
}
