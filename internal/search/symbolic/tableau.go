package symbolic

import (
	"slices"

	"github.com/codacheck/coda/internal/search/ltl"
	"github.com/codacheck/coda/internal/search/symbolic/bdd"
)

// A formula's automaton can be exponential in it, but as a tableau it is one bit for
// each temporal operator (Clarke, Grumberg and Hamaguchi, 1997). With the negations
// pushed down to the atoms, a bit is a promise that its subformula holds from here on:
//
//	promise     needs now   is passed on unless   and must at last
//	a until b   a or b      b                     see b
//	a release b b           a
//
// A run that keeps all its promises satisfies them, and a run that satisfies a formula
// keeps the promises of just the subformulas that are true. There is no "next", so
// leaving the bits alone is always allowed, which keeps local events local.

// A tableau gives the promises of a formula the bits after those of the states.
type tableau struct {
	*space
	promises []*ltl.Normal
}

func (t *tableau) number(f *ltl.Normal) {
	if f == nil {
		return
	}
	if f.Op == ltl.Until || f.Op == ltl.Release {
		t.promises = append(t.promises, f)
	}
	t.number(f.Left)
	t.number(f.Right)
}

func (t *tableau) bit(promise *ltl.Normal) int {
	return t.code.Bits + slices.Index(t.promises, promise)
}

// promised returns the states of a stable vertex in which a formula holds, if the promises are kept.
func (t *tableau) promised(f *ltl.Normal, v int) bdd.Node {
	switch {
	case f.Op == ltl.Atom:
		return t.holds(f.Goal, v)
	case f.Op == ltl.NotAtom:
		return t.holds(f.Goal, v).Not()
	case f.Op == ltl.And && f.Left == nil:
		return bdd.True
	case f.Left == nil:
		return bdd.False
	case f.Op == ltl.And:
		return t.m.And(t.promised(f.Left, v), t.promised(f.Right, v))
	case f.Op == ltl.Or:
		return t.m.Or(t.promised(f.Left, v), t.promised(f.Right, v))
	}
	return t.m.Bit(t.bit(f))
}

// rules returns the states of a stable vertex that have what their promises need now, and the ways to change the bits.
func (t *tableau) rules(v int) (consistent bdd.Node, change bdd.Relation) {
	m := t.m
	consistent, change = bdd.True, bdd.Guard(bdd.True)
	same := bdd.True
	for _, f := range t.promises {
		now, next := m.Bit(t.bit(f)), m.NextBit(t.bit(f))
		needs, ends := t.promised(f.Right, v), t.promised(f.Left, v)
		if f.Op == ltl.Until {
			needs, ends = m.Or(needs, ends), needs
		}
		consistent = m.And(consistent, m.Or(now.Not(), needs))
		change.Pairs = m.And(change.Pairs, m.Or(m.Diff(now, ends).Not(), next))
		change.Writes, same = m.And(change.Writes, now), m.And(same, m.Iff(now, next))
	}
	change.Pairs = m.Diff(change.Pairs, same)
	return consistent, change
}

// kept returns the states of a stable vertex in which an until is not waiting.
func (t *tableau) kept(f *ltl.Normal, v int) bdd.Node {
	return t.m.Or(t.m.Bit(t.bit(f)).Not(), t.promised(f.Right, v))
}
