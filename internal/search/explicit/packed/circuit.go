package packed

import (
	"context"
	"math/bits"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/gates"
	"github.com/codacheck/coda/internal/search/explicit/fixed"
	"github.com/codacheck/coda/internal/search/explicit/layout"
)

// A circuit is a goal that is grounded for one layout. tuning.go says when.
type circuit struct {
	*gates.Schedule
	solutions [][]datalog.Const
	overhead  int64 // of a run, beside its steps
	size      int   // the budget that it needs, roughly

	// The open facts that it reads are minterms of the batch, unless their slots are wide.
	fields   []layout.Field
	minterms []minterm
	wide     []input
}

// An input is an open fact, with the bits that say it is stored.
type input struct {
	node int
	layout.Span
}

type minterm struct{ node, place uint32 }

// circuit returns nil if there is none within the budget.
func (e *engine) circuit(ctx context.Context, t *tuning, budget int, charge func(work int64)) *circuit {
	var open []*datalog.Fact
	var inputs []input
	for _, table := range e.tables(t.goal) {
		if !table.Keyed() || len(open)+table.Possible(budget+1) > budget {
			return nil
		}
		table.EachPossible(func(row []datalog.Const, s *layout.Slot, code uint64) {
			open, inputs = append(open, e.model.Datalog.Fact(table.Name, row...)), append(inputs, input{1 + len(open), s.Holding(code)})
		})
	}
	charge(wireCost * int64(len(open)))
	grounded, err := t.goal.Ground(ctx, datalog.Context{}, open, t.inputs, budget)
	if err != nil {
		return nil
	}
	g := gates.Open(grounded)
	c, read := &circuit{Schedule: g.Schedule(), solutions: grounded.Solutions(), size: max(g.Size, len(open))}, g.Read()
	for _, in := range inputs {
		if read[in.node] {
			c.read(in)
		}
	}
	c.overhead = int64(20 + 5*len(c.wide) + 5*len(c.fields) + len(c.minterms) + len(c.solutions)/4 + (g.Nodes-g.Open)/8)
	return c
}

func (c *circuit) read(in input) {
	shift := uint(bits.TrailingZeros64(in.Mask))
	f := layout.Field{Word: in.Word, Shift: shift, Mask: in.Mask >> shift}
	if f.Mask == 0 || f.Mask >= 1<<widestDecoded || in.Start&^in.Mask != 0 {
		c.wide = append(c.wide, in)
		return
	}
	if len(c.fields) == 0 || c.fields[len(c.fields)-1] != f {
		c.fields = append(c.fields, f)
	}
	c.minterms = append(c.minterms, minterm{uint32(in.node), uint32(mintermsAt(f)) + uint32(in.Start>>shift)})
}

// cost returns that of a run with so many steps.
func (c *circuit) cost(steps int) int64 { return c.overhead + 3*int64(steps)/2 }

// run returns the solutions that hold in some lane of a batch, in order, by the question's circuit.
func (w *worker) run(b *batch, q *question) []hit {
	if q.serial == b.serial {
		return q.hits
	}
	c, before := q.circuit, w.weighed()
	if q.ran != c {
		q.ran, q.solutions = c, make([]solution, len(c.solutions))
		for i, theta := range c.solutions {
			q.solutions[i].theta = theta
		}
	}
	w.nodes = slices.Grow(w.nodes[:0], c.Nodes)
	nodes, first := w.nodes[:c.Nodes], len(w.hits)
	minterms := b.decode(c.fields)
	for _, in := range c.minterms {
		nodes[in.node] = minterms[in.place]
	}
	for _, in := range c.wide {
		nodes[in.node] = b.matching(in.Span)
	}
	outputs, steps := c.Run(nodes)
	cost := c.cost(steps)
	w.machine.Work, w.discount = w.machine.Work+cost, w.discount+cost*5/8
	w.tally(q, before, b.all)
	for _, i := range w.nonzero(outputs) {
		if lanes := outputs[i] & b.all; lanes != 0 {
			w.hits = append(w.hits, hit{&q.solutions[i], lanes})
		}
	}
	q.serial, q.hits = b.serial, w.hits[first:]
	return q.hits
}

// nonzero returns the places of the words that are not 0. Those are few and hard to predict, so it has no branch on them.
func (w *worker) nonzero(words []uint64) []int32 {
	whole := len(words) &^ 7
	w.places = slices.Grow(w.places[:0], len(words)+whole/8+1)
	groups, places := w.places[:whole/8+1], w.places[whole/8+1:whole/8+1+len(words)]
	found, n := 0, 0
	for i := 0; i < whole; i += 8 {
		some := (*[8]uint64)(words[i:])
		groups[found] = int32(i)
		found += fixed.Count(some[0] | some[1] | some[2] | some[3] | some[4] | some[5] | some[6] | some[7])
	}
	groups[found] = int32(whole)
	for _, first := range groups[:found+1] {
		for k, word := range words[first:min(int(first)+8, len(words))] {
			places[n] = first + int32(k)
			n += fixed.Count(word)
		}
	}
	return places[:n]
}
