// Package ltl turns a temporal formula into an automaton for the runs that break
// it, and evaluates a formula directly on a path with a loop.
package ltl

import (
	"context"
	"math/big"
	"slices"

	"github.com/codacheck/coda/internal/lang/core"
)

// An Automaton is a generalised Büchi automaton whose nodes carry the labels.
// It accepts a run if a path from an initial node fits each state in turn, and
// visits every acceptance set infinitely often.
type Automaton struct {
	Atoms   []*core.Goal
	Nodes   []Node
	Initial []int
	Sets    int
}

// A Node fits the states in which its True atoms hold and its False ones do not.
type Node struct {
	True, False []int
	Next        []int
	Accepts     []bool // by acceptance set
}

type operator uint8

const (
	top operator = iota
	bottom
	atom
	notAtom
	and
	or
	until
	release
)

// A formula is in negation normal form. Its operands are numbers of formulas, or of an atom.
type formula struct {
	op          operator
	left, right int
}

type tableau struct {
	Automaton
	formulas []formula
	numbers  map[formula]int
	atoms    map[string]int
	nodes    map[string]int
	duties   []*big.Int // by node: what the next state must satisfy
}

// Violations returns an automaton for the runs that do not satisfy f, by the
// tableau of Gerth, Peled, Vardi and Wolper. It fails only when ctx ends.
func Violations(ctx context.Context, f *core.Formula) (*Automaton, error) {
	t := &tableau{numbers: map[formula]int{}, atoms: map[string]int{}, nodes: map[string]int{}}
	goal := t.normal(f, true)
	for _, g := range t.formulas {
		if g.op == until {
			t.Sets++
		}
	}
	successors := map[string][]int{}
	t.Initial = t.expand(ctx, []int{goal}, new(big.Int), new(big.Int), nil)
	for i := 0; i < len(t.Nodes); i++ {
		key := string(t.duties[i].Bytes())
		next, known := successors[key]
		if !known {
			next = t.expand(ctx, members(t.duties[i]), new(big.Int), new(big.Int), nil)
			successors[key] = next
		}
		t.Nodes[i].Next = next
	}
	return &t.Automaton, context.Cause(ctx)
}

func (t *tableau) number(op operator, left, right int) int {
	f := formula{op, left, right}
	if _, ok := t.numbers[f]; !ok {
		t.numbers[f] = len(t.formulas)
		t.formulas = append(t.formulas, f)
	}
	return t.numbers[f]
}

// normal numbers f, or its negation, with every `not` pushed down to an atom.
func (t *tableau) normal(f *core.Formula, negate bool) int {
	dual := func(op, opposite operator, left, right int) int {
		if negate {
			op = opposite
		}
		return t.number(op, left, right)
	}
	always := func(body int) int { return dual(release, until, dual(bottom, top, 0, 0), body) }
	eventually := func(body int) int { return dual(until, release, dual(top, bottom, 0, 0), body) }
	switch f.Op {
	case core.LTLAtom:
		text := f.Goal.Text(nil)
		if _, ok := t.atoms[text]; !ok {
			t.atoms[text] = len(t.Atoms)
			t.Atoms = append(t.Atoms, f.Goal)
		}
		return dual(atom, notAtom, t.atoms[text], 0)
	case core.LTLNot:
		return t.normal(f.Left, !negate)
	case core.LTLAlways:
		return always(t.normal(f.Left, negate))
	case core.LTLEventually:
		return eventually(t.normal(f.Left, negate))
	case core.LTLAnd:
		return dual(and, or, t.normal(f.Left, negate), t.normal(f.Right, negate))
	case core.LTLOr:
		return dual(or, and, t.normal(f.Left, negate), t.normal(f.Right, negate))
	case core.LTLImplies:
		return dual(or, and, t.normal(f.Left, !negate), t.normal(f.Right, negate))
	case core.LTLLeadsTo:
		return always(dual(or, and, t.normal(f.Left, !negate), eventually(t.normal(f.Right, negate))))
	}
	return dual(until, release, t.normal(f.Left, negate), t.normal(f.Right, negate))
}

func with(set *big.Int, i int) *big.Int { return new(big.Int).SetBit(set, i, 1) }

func members(set *big.Int) (all []int) {
	for i := range set.BitLen() {
		if set.Bit(i) == 1 {
			all = append(all, i)
		}
	}
	return all
}

// expand appends a node for each way to satisfy todo, given what holds now and is due next.
func (t *tableau) expand(ctx context.Context, todo []int, now, next *big.Int, found []int) []int {
	if ctx.Err() != nil {
		return found
	}
	if len(todo) == 0 {
		if node := t.node(now, next); !slices.Contains(found, node) {
			found = append(found, node)
		}
		return found
	}
	i, todo := todo[len(todo)-1], slices.Clip(todo[:len(todo)-1])
	if now.Bit(i) == 1 {
		return t.expand(ctx, todo, now, next, found)
	}
	f, now := t.formulas[i], with(now, i)
	either := func(next *big.Int, more ...int) { found = t.expand(ctx, append(todo, more...), now, next, found) }
	switch f.op {
	case top:
		either(next)
	case atom, notAtom:
		if opposite, ok := t.numbers[formula{atom + notAtom - f.op, f.left, 0}]; !ok || now.Bit(opposite) == 0 {
			either(next)
		}
	case and:
		either(next, f.left, f.right)
	case or:
		either(next, f.left)
		either(next, f.right)
	case until:
		either(next, f.right)
		either(with(next, i), f.left)
	case release:
		either(next, f.right, f.left)
		either(with(next, i), f.right)
	}
	return found
}

// node returns the number of a finished node. Those that fit, accept and go on alike are one.
func (t *tableau) node(now, next *big.Int) int {
	var n Node
	essence := new(big.Int)
	for i, f := range t.formulas {
		holds := now.Bit(i) == 1
		switch {
		case f.op == atom && holds:
			n.True = append(n.True, f.left)
		case f.op == notAtom && holds:
			n.False = append(n.False, f.left)
		case f.op == until:
			holds = holds && now.Bit(f.right) == 0
			n.Accepts = append(n.Accepts, !holds)
		default:
			continue
		}
		if holds {
			essence.SetBit(essence, i, 1)
		}
	}
	key := essence.Text(62) + " " + next.Text(62)
	if _, ok := t.nodes[key]; !ok {
		t.nodes[key] = len(t.Nodes)
		t.Nodes, t.duties = append(t.Nodes, n), append(t.duties, next)
	}
	return t.nodes[key]
}
