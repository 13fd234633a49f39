// Package linear grounds the keys of a goal and leaves its numbers as arithmetic.
//
// A circuit has a solution for each combination of values, and a join looks its slots up
// again in every state. Between the two, this package runs a goal's plan once, symbolically
// (King, "Symbolic Execution and Program Testing", 1976): a slot is a definite place, and
// its integer is an unknown. The result is a few instances, each with linear conditions
// on fields and linear effects on them, as a Petri net would have it. Those run on 64 states
// at a time, whatever the ranges are.
//
// It covers what is common in models of counters, and refuses the rest: facts that
// derive each other, trees, products of wide numbers, and any sum that could overflow within the ranges of the layout.
package linear

import (
	"math/bits"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/search/explicit/layout"
)

// A Goal is valid until one of its tables changes. Workers may share it.
type Goal struct {
	Instances []Instance
	Cost      int64 // in nanoseconds, for a batch

	conditions []condition
}

// An Instance is one way for a goal to hold. If the goal has variables, two that hold in one state have different solutions.
type Instance struct {
	// Masks are its effects without the numbers, or nil if those need more than this package does.
	Masks *layout.Masks

	conditions []int
	theta      []operand
	writes     []write
}

// A form is a constant plus multiples of fields.
type form struct {
	constant int64
	terms    []product
}

type product struct {
	layout.Number
	factor int64
	where  int // unless 0, it counts only where the condition before this number holds
}

func (f *form) value(key []uint64) int64 {
	sum := f.constant
	for i := range f.terms {
		t := &f.terms[i]
		sum += t.factor * int64(t.Get(key)^t.Start)
	}
	return sum
}

// An operand is a form, or a constant if that is nil.
type operand struct {
	*form
	constant datalog.Const
}

// A condition is that a key has some bits, that a form is in a range, or that all the
// conditions of some way hold. If it is counted, that must be so of just least ways.
type condition struct {
	span             layout.Span
	form             *form
	least, most      int64
	ways             [][]int
	counted, negated bool
	conditional      bool // as its form is
}

// A write puts a form into a column, whose codes are least to least+span-1.
type write struct {
	form
	to          layout.Number
	least, span uint64
}

// A Batch is up to 64 keys.
type Batch struct {
	Keys     []uint64
	Width    int
	Matching func(layout.Span) uint64 // returns the lanes that have some bits

	goal  *Goal
	known []bool
	lanes []uint64 // by condition
}

// Start makes the batch ready for a goal.
func (b *Batch) Start(g *Goal) {
	if n := len(g.conditions); n > len(b.known) {
		b.known, b.lanes = make([]bool, n+64), make([]uint64, n+8)
		b.known = b.known[:n]
	}
	b.goal = g
	clear(b.known[:len(g.conditions)])
}

// Holds returns those of the lanes in which an instance holds.
func (b *Batch) Holds(in *Instance, lanes uint64) uint64 { return b.all(in.conditions, lanes) }

func (b *Batch) all(conditions []int, lanes uint64) uint64 {
	for _, i := range conditions {
		if !b.known[i] {
			b.known[i], b.lanes[i] = true, b.decide(&b.goal.conditions[i])
		}
		if lanes &= b.lanes[i]; lanes == 0 {
			break
		}
	}
	return lanes
}

func (b *Batch) decide(c *condition) (lanes uint64) {
	switch {
	case c.counted:
		lanes = b.exactly(c.least, c.ways)
	case c.ways != nil:
		for _, way := range c.ways {
			lanes |= b.all(way, ^uint64(0))
		}
	case c.form == nil:
		lanes = b.Matching(c.span)
	case len(c.form.terms) == 1 && !c.conditional:
		lanes = b.fieldInRange(c.form, c.least, uint64(c.most-c.least))
	default:
		lanes = b.inRange(c.form, c.least, uint64(c.most-c.least))
	}
	if c.negated {
		return ^lanes
	}
	return lanes
}

// exactly counts in all lanes at once, with a word for each binary digit.
func (b *Batch) exactly(n int64, ways [][]int) uint64 {
	var digits [8]uint64
	for _, way := range ways {
		for i, carry := 0, b.all(way, ^uint64(0)); carry != 0; i++ {
			digits[i], carry = digits[i]^carry, digits[i]&carry
		}
	}
	lanes := ^uint64(0)
	for i, digit := range digits {
		lanes &^= digit ^ -uint64(n>>i&1)
	}
	return lanes
}

func (b *Batch) inRange(f *form, least int64, span uint64) (lanes uint64) {
	var sums [64]int64
	keys, width := b.Keys, b.Width
	n := len(keys) / width
	for _, t := range f.terms {
		shift, where := t.Shift&63, ^uint64(0)
		if t.where != 0 {
			where = b.all([]int{t.where - 1}, where)
		}
		for lane := range n {
			sums[lane&63] += t.factor * int64(keys[lane*width+t.Word]>>shift&t.Mask^t.Start) & -int64(where&1)
			where >>= 1
		}
	}
	least -= f.constant
	for lane := n - 1; lane >= 0; lane-- {
		_, outside := bits.Sub64(span, uint64(sums[lane&63]-least), 0)
		lanes = lanes<<1 | outside ^ 1
	}
	return lanes
}

// fieldInRange is inRange for the usual form, which is one field and a constant.
func (b *Batch) fieldInRange(f *form, least int64, span uint64) (lanes uint64) {
	t, keys := f.terms[0], b.Keys
	shift, offset := t.Shift&63, f.constant-least
	for at := len(keys) - b.Width + t.Word; at >= 0; at -= b.Width {
		_, outside := bits.Sub64(span, uint64(t.factor*int64(keys[at]>>shift&t.Mask^t.Start)+offset), 0)
		lanes += lanes + outside
	}
	return ^lanes
}

// HoldsAlone is Holds for a batch of one, which is all that a deep, narrow graph has. It needs no Start.
func (b *Batch) HoldsAlone(g *Goal, in *Instance) bool {
	for k, i := range in.conditions {
		c := &g.conditions[i]
		var holds bool
		switch {
		case c.counted || c.ways != nil || c.conditional:
			b.Start(g)
			return b.all(in.conditions[k:], 1) != 0
		case c.form == nil:
			holds = b.Keys[c.span.Word]&c.span.Mask == c.span.Start
		default:
			holds = uint64(c.form.value(b.Keys)-c.least) <= uint64(c.most-c.least)
		}
		if holds == c.negated {
			return false
		}
	}
	return true
}

// Theta appends the solution that an instance is in a key.
func (in *Instance) Theta(theta []datalog.Const, key []uint64) []datalog.Const {
	for _, x := range in.theta {
		if x.form != nil {
			x.constant = datalog.Int(x.value(key))
		}
		theta = append(theta, x.constant)
	}
	return theta
}

// Variable writes one of those values for each of some lanes.
func (b *Batch) Variable(in *Instance, variable int, lanes []uint8, to []datalog.Const) {
	x := in.theta[variable]
	to = to[:len(lanes)]
	switch {
	case x.form == nil:
		for i := range to {
			to[i] = x.constant
		}
	case len(x.terms) == 1:
		t, offset, keys := x.terms[0], x.form.constant, b.Keys[x.terms[0].Word:]
		for i, lane := range lanes {
			to[i] = datalog.Int(offset + t.factor*int64(keys[int(lane)*b.Width]>>(t.Shift&63)&t.Mask^t.Start))
		}
	default:
		for i, lane := range lanes {
			to[i] = datalog.Int(x.value(b.Keys[int(lane)*b.Width:]))
		}
	}
}

// Constants returns the values of those variables that have the same one in every key.
func (in *Instance) Constants(variables []int) (values []datalog.Const) {
	for _, v := range variables {
		if in.theta[v].form == nil {
			values = append(values, in.theta[v].constant)
		}
	}
	return values
}

// Complete writes the numbers of an instance's effects on a key into next, which the Masks
// have made from it. It reports whether they are within the ranges of the layout.
func (in *Instance) Complete(next, key []uint64) bool {
	for i := range in.writes {
		if w := &in.writes[i]; !w.put(next, w.value(key)) {
			return false
		}
	}
	return true
}

// CompleteAll is Complete for some lanes, whose keys lie end to end in next. It returns those that are beyond the ranges.
func (in *Instance) CompleteAll(next, keys []uint64, width int, lanes []uint8) (beyond uint64) {
	for i := range in.writes {
		beyond |= in.writes[i].all(next, keys, width, lanes)
	}
	return beyond
}

// all has a loop of its own for a field plus a constant. That is the usual write, and saves up to a twelfth of a search.
func (w *write) all(next, keys []uint64, width int, lanes []uint8) (beyond uint64) {
	if len(w.terms) != 1 || w.terms[0].factor != 1 {
		for k, lane := range lanes {
			if !w.put(next[k*width:], w.value(keys[int(lane)*width:])) {
				beyond |= 1 << (lane & 63)
			}
		}
		return beyond
	}
	t := w.terms[0].Number
	for k, lane := range lanes {
		if !w.put(next[k*width:], w.constant+int64(t.Get(keys[int(lane)*width:])^t.Start)) {
			beyond |= 1 << (lane & 63)
		}
	}
	return beyond
}

// put writes a code into a key, unless it is beyond the range.
func (w *write) put(key []uint64, code int64) bool {
	if uint64(code)-w.least >= w.span {
		return false
	}
	key[w.to.Word] |= (uint64(code) ^ w.to.Start) << (w.to.Shift & 63)
	return true
}
