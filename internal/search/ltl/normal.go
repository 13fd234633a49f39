package ltl

import (
	"fmt"
	"slices"

	"github.com/codacheck/coda/internal/lang/core"
)

// Formulas are put in negation normal form and simplified as they are built, by
// the rules of Etessami and Holzmann, "Optimizing Büchi automata" (CONCUR 2000).
// Equal formulas get one number, so a part that is written twice is tracked once.

type operator uint8

const (
	atom operator = iota
	notAtom
	and // of no operands: true
	or  // of no operands: false
	until
	release
)

func (op operator) dual() operator { return op ^ 1 }

// An id is the number of a formula.
type id int32

const (
	top id = iota
	bottom
)

type formula struct {
	op       operator
	atom     int
	operands []id // of `and` and `or`: sorted and distinct
	temporal bool
	// An eventual formula stays true if states are put before a run, and a universal one if the first are taken off.
	eventual, universal bool
}

type formulas struct {
	all     []formula
	numbers map[string]id
	goals   []*core.Goal // by atom
	atoms   map[string]int
}

func newFormulas() *formulas {
	t := &formulas{numbers: map[string]id{}, atoms: map[string]int{}}
	t.number(formula{op: and, eventual: true, universal: true})
	t.number(formula{op: or, eventual: true, universal: true})
	return t
}

func (t *formulas) number(f formula) id {
	key := fmt.Sprint(f.op, f.atom, f.operands)
	if _, ok := t.numbers[key]; !ok {
		t.numbers[key] = id(len(t.all))
		t.all = append(t.all, f)
	}
	return t.numbers[key]
}

func signed(op operator, negate bool) operator {
	if negate {
		return op.dual()
	}
	return op
}

// normal numbers f, or its negation.
func (t *formulas) normal(f *core.Formula, negate bool) id {
	switch f.Op {
	case core.LTLAtom:
		text := f.Goal.Text(nil)
		if _, ok := t.atoms[text]; !ok {
			t.atoms[text] = len(t.goals)
			t.goals = append(t.goals, f.Goal)
		}
		return t.number(formula{op: signed(atom, negate), atom: t.atoms[text]})
	case core.LTLNot:
		return t.normal(f.Left, !negate)
	case core.LTLAlways:
		return t.unary(signed(release, negate), t.normal(f.Left, negate))
	case core.LTLEventually:
		return t.unary(signed(until, negate), t.normal(f.Left, negate))
	case core.LTLAnd:
		return t.junction(signed(and, negate), t.chain(nil, f, f.Op, negate)...)
	case core.LTLOr:
		return t.junction(signed(or, negate), t.chain(nil, f, f.Op, negate)...)
	case core.LTLImplies:
		return t.junction(signed(or, negate), t.normal(f.Left, !negate), t.normal(f.Right, negate))
	case core.LTLLeadsTo:
		cause := t.normal(f.Left, !negate)
		effect := t.unary(signed(until, negate), t.normal(f.Right, negate))
		return t.unary(signed(release, negate), t.junction(signed(or, negate), cause, effect))
	}
	return t.binary(signed(until, negate), t.normal(f.Left, negate), t.normal(f.Right, negate))
}

// chain appends the links of `a and b and …`, so that a long one is sorted once.
func (t *formulas) chain(links []id, f *core.Formula, op core.Connective, negate bool) []id {
	if f.Op != op {
		return append(links, t.normal(f, negate))
	}
	return t.chain(t.chain(links, f.Left, op, negate), f.Right, op, negate)
}

// idle is the left operand that makes `until` "eventually", and `release` "always".
func idle(op operator) id {
	if op == until {
		return top
	}
	return bottom
}

func (t *formulas) unary(op operator, body id) id { return t.binary(op, idle(op), body) }

func (t *formulas) binary(op operator, left, right id) id {
	r := t.all[right]
	if left == right || left == idle(op.dual()) || op == until && r.eventual || op == release && r.universal ||
		r.op == op && r.operands[0] == left {
		return right
	}
	f := formula{op: op, operands: []id{left, right}, temporal: true}
	if left == idle(op) {
		f.eventual, f.universal = op == until || r.eventual, op == release || r.universal
	}
	return t.number(f)
}

// limit returns the body of "eventually always" if outer is until, and of "always eventually" if it is release.
func (t *formulas) limit(f id, outer operator) (body id, ok bool) {
	for _, op := range []operator{outer, outer.dual()} {
		if t.all[f].op != op || t.all[f].operands[0] != idle(op) {
			return 0, false
		}
		f = t.all[f].operands[1]
	}
	return f, true
}

func (t *formulas) junction(op operator, operands ...id) id {
	// FG a ∧ FG b is FG (a ∧ b), and GF a ∨ GF b is GF (a ∨ b).
	outer, absorbing := until, bottom
	if op == or {
		outer, absorbing = release, top
	}
	var parts, bodies []id
	for _, operand := range operands {
		flat := []id{operand}
		if t.all[operand].op == op {
			flat = t.all[operand].operands
		}
		for _, part := range flat {
			if body, ok := t.limit(part, outer); ok {
				bodies = append(bodies, body)
			} else {
				parts = append(parts, part)
			}
		}
	}
	if len(bodies) > 0 {
		parts = append(parts, t.unary(outer, t.unary(outer.dual(), t.junction(op, bodies...))))
	}
	slices.Sort(parts)
	f := formula{op: op, operands: slices.Compact(parts), eventual: true, universal: true}
	met := map[int]bool{}
	for _, part := range f.operands {
		p := t.all[part]
		if part == absorbing || p.op <= notAtom && met[p.atom] {
			return absorbing
		}
		if p.op <= notAtom {
			met[p.atom] = true
		}
		f.temporal, f.eventual, f.universal = f.temporal || p.temporal, f.eventual && p.eventual, f.universal && p.universal
	}
	if len(f.operands) == 1 {
		return f.operands[0]
	}
	return t.number(f)
}
