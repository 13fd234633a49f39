package datalog

import (
	"cmp"
	"context"
	"errors"
	"go/token"
	"math"
	"slices"

	"github.com/codacheck/coda/internal/base/gates"
)

// ErrNotGroundable means that a goal has no circuit within the budget, and must
// be solved context by context.
var ErrNotGroundable = errors.New("the goal cannot be grounded")

type wire = gates.Wire

const (
	always wire = iota
	never
)

func not(w wire) wire { return w ^ 1 }

// A rank orders gates so that each reads no higher rank, and reads itself only if it is recursive.
type rank int

const (
	recursive rank = 1 // a bit
	goalRank  rank = math.MaxInt32 &^ recursive
)

func (s *stratum) rank() rank {
	if s.recursive {
		return rank(4*s.level) | recursive
	}
	return rank(4 * s.level)
}

// between is the rank of the gates that combine rows of the strata up to a level, for use above it.
func between(level int) rank { return rank(4*level + 2) }

// A builder collects gates: each is true where one of its products is.
type builder struct {
	open   int
	gates  []gate
	size   int
	budget int

	overflows []gates.Overflow
}

type gate struct {
	rank     rank
	depth    int // see builder.depth
	products [][]wire
}

// Ground answers the goal for every context that agrees with c on all but the
// open facts. The budget bounds the size of the circuit, in wires.
func (g *Goal) Ground(ctx context.Context, c Context, open []*Fact, inputs []Const, budget int) (*Circuit, error) {
	for _, f := range open {
		if c.Has(f) != f.atStart {
			c = c.Flip(f)
		}
	}
	e := newEvaluation(ctx, g.program, c)
	b := &builder{open: len(open), budget: budget}
	if len(open) > 0 {
		e.circuit = b
	}
	e.open = open
	found := e.solve(g, inputs)
	if e.err != nil {
		return nil, e.err
	}
	order := make([]int, found.n)
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return compareRows(found.row(a), found.row(b)) })
	out := &Circuit{solutions: make([][]Const, found.n)}
	inner := gates.Open(out)
	*inner = gates.Circuit{Open: b.open, Nodes: 1 + b.open, Outputs: make([]wire, found.n), Overflows: b.overflows}
	for i, row := range order {
		out.solutions[i], inner.Outputs[i] = found.row(row), found.wire(row)
	}
	b.emit(inner)
	if b.overflows != nil {
		return out, ErrNotGroundable // Run could not warn of them, but the diagrams can
	}
	return out, nil
}

// Joins that find nothing cost time but no wires, so they get a looser bound.
func (b *builder) exceeds(work int) bool { return b.size > b.budget || work/16 > b.budget }

func (b *builder) newGate(r rank) wire {
	b.gates = append(b.gates, gate{rank: r})
	return wire(b.open+len(b.gates)) << 1
}

func (b *builder) gate(w wire) *gate {
	if i := int(w>>1) - b.open - 1; i >= 0 {
		return &b.gates[i]
	}
	return nil
}

func (b *builder) addProduct(w wire, product []wire) {
	g := b.gate(w)
	g.products = append(g.products, slices.Clone(product))
	b.size += len(product) + 1
}

func (b *builder) derive(out *relation, row int, fresh bool, r rank, conditions []wire) {
	if fresh && slices.ContainsFunc(conditions, func(w wire) bool { return w != always }) {
		out.setWire(row, b.newGate(r))
	}
	if w := out.wire(row); w != always {
		b.addProduct(w, conditions)
	} else if fresh {
		b.size++ // rules may count without end on what they only suppose
	}
}

// overflow records that a literal overflows wherever all the conditions hold.
func (b *builder) overflow(pos token.Position, conditions []wire) {
	i := slices.IndexFunc(b.overflows, func(o gates.Overflow) bool { return o.Pos == pos })
	if i < 0 {
		i, b.overflows = len(b.overflows), append(b.overflows, gates.Overflow{Pos: pos, Where: b.newGate(goalRank)})
	}
	b.addProduct(b.overflows[i].Where, conditions)
}

// either returns the disjunction of rows of a predicate at the given level.
func (b *builder) either(ways []wire, level int) wire {
	if len(ways) == 1 {
		return ways[0]
	}
	w := b.newGate(between(level))
	for i := range ways {
		b.addProduct(w, ways[i:i+1])
	}
	return w
}

// depth parts the gates of one rank into layers, where those of subgoals read each other.
func (b *builder) depth(g *gate) int {
	if g.depth > 0 || g.rank&recursive != 0 {
		return g.depth
	}
	g.depth = 1
	for _, product := range g.products {
		for _, w := range product {
			if input := b.gate(w); input != nil && input.rank == g.rank {
				g.depth = max(g.depth, b.depth(input)+1)
			}
		}
	}
	return g.depth
}

// emit writes the gates that the outputs depend on to c, in rank order.
func (b *builder) emit(c *gates.Circuit) {
	if len(b.gates) == 0 {
		return
	}
	renamed := map[*gate]wire{}
	var needed []*gate
	need := func(w wire) {
		if g := b.gate(w); g != nil && renamed[g] == 0 {
			renamed[g] = never
			needed = append(needed, g)
		}
	}
	for _, w := range c.Outputs {
		need(w)
	}
	for _, o := range c.Overflows {
		need(o.Where)
	}
	for i := 0; i < len(needed); i++ {
		for _, product := range needed[i].products {
			for _, w := range product {
				need(w)
			}
		}
	}
	needed = needed[:0]
	for i := range b.gates { // in the order found, which is a good one for recursion
		if renamed[&b.gates[i]] != 0 {
			needed = append(needed, &b.gates[i])
		}
	}
	order := func(g, h *gate) int { return cmp.Or(cmp.Compare(g.rank, h.rank), cmp.Compare(g.depth, h.depth)) }
	for _, g := range needed {
		b.depth(g)
	}
	slices.SortStableFunc(needed, order)
	for i, g := range needed {
		renamed[g] = wire(c.Nodes+i) << 1
	}
	rename := func(w wire) wire {
		if g := b.gate(w); g != nil {
			return renamed[g] | w&1
		}
		return w
	}
	for i, g := range needed {
		if i == 0 || order(g, needed[i-1]) != 0 {
			c.Layers = append(c.Layers, gates.Layer{Recursive: g.rank&recursive != 0})
		}
		l := &c.Layers[len(c.Layers)-1]
		for _, wires := range g.products {
			for k, w := range wires {
				wires[k] = rename(w)
			}
			l.Products = append(l.Products, gates.Product{Node: c.Nodes + i, Wires: wires})
		}
	}
	for i, w := range c.Outputs {
		c.Outputs[i] = rename(w)
	}
	for i, o := range c.Overflows {
		c.Overflows[i].Where = rename(o.Where)
	}
	c.Nodes += len(needed)
	c.Size = b.size
}
