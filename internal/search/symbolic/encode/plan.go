// Package encode turns contexts into rows of bits, goals into sets and effects into relations.
//
// Facts that exclude each other, such as the values of a counter, share a field of
// a few bits. Which facts can change, and which exclude each other, is not known
// before the search. So a Plan guesses both, from sample runs (shape.go) and by
// following the model without regard to what can happen together (predict.go).
//
// No result rests on the guess. An Encoding is exact on the contexts that it can
// hold, and each of its relations comes with Escapes: the states in which the effects
// would lead to any other context. A search that reaches none of them has seen the
// real model. One that does reach some lets the Plan learn from them, and starts again.
//
// Like the diagrams, its work ends by a panic that bdd.Catch turns into an error.
package encode

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/intern"
	"github.com/codacheck/coda/internal/lang/core"
)

// Work is where a plan does its work.
type Work interface {
	// Context returns the one for goals and computations.
	Context() context.Context
	// Charge counts work, in steps of a diagram operation. It may bdd.Stop.
	Charge(steps int)
}

// A Plan is what has been learnt of a model. It outlives its encodings.
type Plan struct {
	Trees *Trees

	model      *core.Model
	work       Work
	wires      int
	predicates map[datalog.Predicate]*predicate
	known      map[*datalog.Fact]int // in which order they were found, from 1
	ruled      map[datalog.Predicate]bool
	replaced   map[datalog.Predicate]bool
	written    map[int64]bool
	circuits   map[*datalog.Goal]*index[*circuit]
	guards     []*guard // by event, for the present keys
	curbed     []column // in which prediction would have gone higher
	uses       []*use   // of the last round of prediction
}

// NewPlan returns a plan that knows only the model's choices. No goal may take more than so many wires.
func NewPlan(m *core.Model, work Work, wires int) *Plan {
	p := &Plan{Trees: newTrees(m, work), model: m, work: work, wires: wires, predicates: map[datalog.Predicate]*predicate{},
		known: map[*datalog.Fact]int{}, ruled: map[datalog.Predicate]bool{}, replaced: replaced(m), written: written(m),
		circuits: map[*datalog.Goal]*index[*circuit]{}}
	for _, rule := range m.Clauses {
		p.ruled[rule.Head.Predicate()] = true
	}
	for _, choice := range m.Choices {
		for _, f := range choice.Facts {
			p.add(f)
		}
	}
	return p
}

// sorted returns the predicates that can change, in a fixed order.
func (p *Plan) sorted() []*predicate {
	return slices.SortedFunc(maps.Values(p.predicates), func(a, b *predicate) int {
		return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.Arity, b.Arity))
	})
}

func atStart(f *datalog.Fact) bool { return datalog.Context{}.Has(f) }

// A tuple is a list of constants that can be looked up.
type tuple []datalog.Const

func (t tuple) Equal(u tuple) bool { return slices.Equal(t, u) }

func (t tuple) Hash() (h uint64) {
	for _, c := range t {
		h = core.Mix(h, c.Hash())
	}
	return h
}

// An index is a map from tuples that keeps its values in the order in which they came.
type index[V any] struct {
	keys   intern.Table[tuple]
	values []V
}

// at returns the place of a key's value, which is good until the next call.
func (x *index[V]) at(key tuple) *V {
	id, fresh := x.keys.Add(key)
	if fresh {
		x.values = append(x.values, *new(V))
	}
	return &x.values[id]
}

func (x *index[V]) get(key tuple) (value V) {
	if id, known := x.keys.Find(key); known {
		return x.values[id]
	}
	return value
}
