package ltl

import (
	"fmt"
	"slices"

	"github.com/codacheck/coda/internal/lang/core"
)

// Formulas are put in negation normal form and simplified as they are built, by
// the rules of Etessami and Holzmann, "Optimizing Büchi automata" (CONCUR 2000).
// Equal formulas get one number, so a part that is written twice is tracked once.

// An Operator is the top of a formula in negation normal form.
type Operator uint8

// The operators, each followed by its dual.
const (
	Atom Operator = iota
	NotAtom
	And // of no operands: true
	Or  // of no operands: false
	Until
	Release
)

func (op Operator) dual() Operator { return op ^ 1 }

// An id is the number of a formula.
type id int32

const (
	top id = iota
	bottom
)

type formula struct {
	op       Operator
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
	t.number(formula{op: And, eventual: true, universal: true})
	t.number(formula{op: Or, eventual: true, universal: true})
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

// A Normal is a formula that has negations only at its atoms. "Eventually" is an Until from true, and "always" a Release from false.
type Normal struct {
	Op          Operator
	Goal        *core.Goal
	Left, Right *Normal // both or neither
}

// Normalize returns f, or its negation.
func Normalize(f *core.Formula, negate bool) *Normal {
	join := func(op Operator, left, right *Normal) *Normal {
		if negate {
			op = op.dual()
		}
		return &Normal{op, f.Goal, left, right}
	}
	switch f.Op {
	case core.LTLAtom:
		return join(Atom, nil, nil)
	case core.LTLNot:
		return Normalize(f.Left, !negate)
	case core.LTLAlways:
		return join(Release, join(Or, nil, nil), Normalize(f.Left, negate))
	case core.LTLEventually:
		return join(Until, join(And, nil, nil), Normalize(f.Left, negate))
	case core.LTLAnd:
		return join(And, Normalize(f.Left, negate), Normalize(f.Right, negate))
	case core.LTLOr:
		return join(Or, Normalize(f.Left, negate), Normalize(f.Right, negate))
	case core.LTLImplies:
		return join(Or, Normalize(f.Left, !negate), Normalize(f.Right, negate))
	case core.LTLLeadsTo:
		effect := join(Until, join(And, nil, nil), Normalize(f.Right, negate))
		return join(Release, join(Or, nil, nil), join(Or, Normalize(f.Left, !negate), effect))
	}
	return join(Until, Normalize(f.Left, negate), Normalize(f.Right, negate))
}

// simplify numbers f.
func (t *formulas) simplify(f *Normal) id {
	switch f.Op {
	case And, Or:
		return t.junction(f.Op, t.chain(nil, f, f.Op)...)
	case Until, Release:
		return t.binary(f.Op, t.simplify(f.Left), t.simplify(f.Right))
	}
	text := f.Goal.Text(nil)
	if _, ok := t.atoms[text]; !ok {
		t.atoms[text] = len(t.goals)
		t.goals = append(t.goals, f.Goal)
	}
	return t.number(formula{op: f.Op, atom: t.atoms[text]})
}

// chain appends the links of `a and b and …`, so that a long one is sorted once.
func (t *formulas) chain(links []id, f *Normal, op Operator) []id {
	if f == nil {
		return links
	} else if f.Op != op {
		return append(links, t.simplify(f))
	}
	return t.chain(t.chain(links, f.Left, op), f.Right, op)
}

// idle is the left operand that makes `until` "eventually", and `release` "always".
func idle(op Operator) id {
	if op == Until {
		return top
	}
	return bottom
}

func (t *formulas) unary(op Operator, body id) id { return t.binary(op, idle(op), body) }

func (t *formulas) binary(op Operator, left, right id) id {
	r := t.all[right]
	if left == right || left == idle(op.dual()) || op == Until && r.eventual || op == Release && r.universal ||
		r.op == op && r.operands[0] == left {
		return right
	}
	f := formula{op: op, operands: []id{left, right}, temporal: true}
	if left == idle(op) {
		f.eventual, f.universal = op == Until || r.eventual, op == Release || r.universal
	}
	return t.number(f)
}

// limit returns the body of "eventually always" if outer is until, and of "always eventually" if it is release.
func (t *formulas) limit(f id, outer Operator) (body id, ok bool) {
	for _, op := range []Operator{outer, outer.dual()} {
		if t.all[f].op != op || t.all[f].operands[0] != idle(op) {
			return 0, false
		}
		f = t.all[f].operands[1]
	}
	return f, true
}

func (t *formulas) junction(op Operator, operands ...id) id {
	// FG a ∧ FG b is FG (a ∧ b), and GF a ∨ GF b is GF (a ∨ b).
	outer, absorbing := Until, bottom
	if op == Or {
		outer, absorbing = Release, top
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
		if part == absorbing || p.op <= NotAtom && met[p.atom] {
			return absorbing
		}
		if p.op <= NotAtom {
			met[p.atom] = true
		}
		f.temporal, f.eventual, f.universal = f.temporal || p.temporal, f.eventual && p.eventual, f.universal && p.universal
	}
	if len(f.operands) == 1 {
		return f.operands[0]
	}
	return t.number(f)
}
