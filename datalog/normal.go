package datalog

import (
	"go/token"
	"slices"
)

// A clause is a rule or goal in normal form: its variables are numbered, and
// arithmetic has moved out of the head and the positive atoms into equations,
// so that the planner is free to put the literals in any order.
type clause struct {
	pos   token.Position
	head  []*term
	body  []*literal
	names []string // of the variables; empty for one that stands for arithmetic
	uses  []int    // how often each variable occurs
}

type literal struct {
	pos       token.Position
	op        Op
	predicate *predicate // nil for a comparison
	args      []*term
	locals    []int // the variables that occur in this negated atom only
}

type term struct {
	op          Op
	left, right *term
	variable    int // or -1
	constant    Const
}

// variables yields every occurrence of a variable in t.
func (t *term) variables(yield func(int) bool) { t.walk(yield) }

func (t *term) walk(yield func(int) bool) bool {
	if t.op != 0 {
		return t.left.walk(yield) && t.right.walk(yield)
	}
	return t.variable < 0 || yield(t.variable)
}

func (t *term) known(bound []bool) bool {
	return t.walk(func(v int) bool { return bound[v] })
}

func (t *term) value(values []Const) (Const, error) {
	if t.variable >= 0 {
		return values[t.variable], nil
	}
	if t.op == 0 {
		return t.constant, nil
	}
	left, err := t.left.value(values)
	if err != nil {
		return left, err
	}
	right, err := t.right.value(values)
	if err != nil {
		return right, err
	}
	return t.op.Apply(left, right)
}

type normalizer struct {
	*clause
	numbers map[string]int
}

// newClause normalizes r. The inputs become its first variables.
func (p *Program) newClause(r Rule, inputs []string) *clause {
	n := normalizer{&clause{pos: r.Pos}, map[string]int{}}
	for _, name := range inputs {
		n.term(Term{Var: name})
	}
	for _, arg := range r.Head.Args {
		n.head = append(n.head, n.plain(arg, r.Pos))
	}
	for _, l := range r.Body {
		out := &literal{pos: l.Pos, op: l.Op}
		if l.Name != "" {
			out.predicate = p.predicate(l.Predicate())
		} else if len(l.Args) == 0 {
			out.op, l.Args = Eq, []Term{{Const: Bool(l.Op == 0)}, {Const: Bool(true)}}
		}
		for _, arg := range l.Args {
			if out.op == 0 {
				out.args = append(out.args, n.plain(arg, l.Pos))
			} else {
				out.args = append(out.args, n.term(arg))
			}
		}
		n.body = append(n.body, out)
	}
	for _, l := range n.body {
		if l.op == Not {
			l.locals = n.locals(l)
		}
	}
	return n.clause
}

func (n normalizer) fresh(name string) int {
	n.names = append(n.names, name)
	n.uses = append(n.uses, 0)
	return len(n.names) - 1
}

func (n normalizer) term(t Term) *term {
	switch {
	case t.Op == Neg:
		return n.term(Term{Op: Sub, Args: []Term{{Const: Int(0)}, t.Args[0]}})
	case t.Op != 0:
		return &term{op: t.Op, left: n.term(t.Args[0]), right: n.term(t.Args[1]), variable: -1}
	case t.Var == "":
		return &term{constant: t.Const, variable: -1}
	}
	v, ok := n.numbers[t.Var]
	if !ok || t.Var == "_" {
		v = n.fresh(t.Var)
		n.numbers[t.Var] = v
	}
	n.uses[v]++
	return &term{variable: v}
}

// plain returns t as a variable or constant, adding an equation if it is neither.
func (n normalizer) plain(t Term, pos token.Position) *term {
	value := n.term(t)
	if t.Op == 0 {
		return value
	}
	v := &term{variable: n.fresh("")}
	n.uses[v.variable] = 2
	n.body = append(n.body, &literal{pos: pos, op: Eq, args: []*term{v, value}})
	return v
}

func (c *clause) locals(l *literal) []int {
	here := map[int]int{}
	for _, arg := range l.args {
		for v := range arg.variables {
			here[v]++
		}
	}
	var locals []int
	for _, arg := range l.args {
		if v := arg.variable; v >= 0 && here[v] == c.uses[v] && !slices.Contains(locals, v) {
			locals = append(locals, v)
		}
	}
	return locals
}
