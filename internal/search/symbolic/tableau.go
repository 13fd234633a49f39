package symbolic

import (
	"github.com/codacheck/coda/internal/lang/core"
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

type connective uint8

const (
	constant connective = iota
	atom
	and
	or
	until
	release
)

// A formula has negations only at its atoms.
type formula struct {
	op          connective
	positive    bool // the value of a constant, or the sign of an atom
	goal        *core.Goal
	left, right *formula
	bit         int // of a promise
}

// normal returns f or its negation.
func normal(f *core.Formula, positive bool) *formula {
	pick := func(op, dual connective, left, right *formula) *formula {
		if !positive {
			op = dual
		}
		return &formula{op: op, left: left, right: right}
	}
	switch f.Op {
	case core.LTLAtom:
		return &formula{op: atom, positive: positive, goal: f.Goal}
	case core.LTLNot:
		return normal(f.Left, !positive)
	case core.LTLAlways:
		return pick(release, until, &formula{positive: !positive}, normal(f.Left, positive))
	case core.LTLEventually:
		return pick(until, release, &formula{positive: positive}, normal(f.Left, positive))
	case core.LTLAnd:
		return pick(and, or, normal(f.Left, positive), normal(f.Right, positive))
	case core.LTLOr:
		return pick(or, and, normal(f.Left, positive), normal(f.Right, positive))
	case core.LTLImplies:
		return pick(or, and, normal(f.Left, !positive), normal(f.Right, positive))
	case core.LTLUntil:
		return pick(until, release, normal(f.Left, positive), normal(f.Right, positive))
	}
	follows := &core.Formula{Op: core.LTLImplies, Left: f.Left, Right: &core.Formula{Op: core.LTLEventually, Left: f.Right}}
	return normal(&core.Formula{Op: core.LTLAlways, Left: follows}, positive)
}

// A tableau gives the promises of a formula the bits after those of the states.
type tableau struct {
	*space
	promises []*formula
}

func (t *tableau) number(f *formula) {
	if f == nil {
		return
	}
	if f.op == until || f.op == release {
		f.bit, t.promises = t.code.Bits+len(t.promises), append(t.promises, f)
	}
	t.number(f.left)
	t.number(f.right)
}

// promised returns the states of a stable vertex in which a formula holds, if the promises are kept.
func (t *tableau) promised(f *formula, v int) bdd.Node {
	holds := bdd.True
	switch f.op {
	case and:
		return t.m.And(t.promised(f.left, v), t.promised(f.right, v))
	case or:
		return t.m.Or(t.promised(f.left, v), t.promised(f.right, v))
	case until, release:
		return t.m.Bit(f.bit)
	case atom:
		holds = t.holds(f.goal, v)
	}
	if !f.positive {
		return holds.Not()
	}
	return holds
}

// rules returns the states of a stable vertex that have what their promises need now, and the ways to change the bits.
func (t *tableau) rules(v int) (consistent bdd.Node, change bdd.Relation) {
	m := t.m
	consistent, change = bdd.True, bdd.Guard(bdd.True)
	same := bdd.True
	for _, f := range t.promises {
		now, next := m.Bit(f.bit), m.NextBit(f.bit)
		needs, ends := t.promised(f.right, v), t.promised(f.left, v)
		if f.op == until {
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
func (t *tableau) kept(f *formula, v int) bdd.Node {
	return t.m.Or(t.m.Bit(f.bit).Not(), t.promised(f.right, v))
}
