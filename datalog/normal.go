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
	predicate *predicate // nil for a comparison, a range or a subgoal
	args      []*term
	locals    []int    // the variables that occur in this negated atom only
	subgoal   *subgoal // what op negates, or compares with the one of args
	within    Op       // of an atom: that of the innermost subgoal that it is in
}

// A subgoal is the goal of a `not (…)` or a total. Its variables are numbered with those of its clause.
type subgoal struct {
	op     Op
	pos    token.Position
	body   []*literal
	of     *term // what a total other than Count adds up or compares
	shared []int // the variables from outside, which must all be bound before it runs
	own    []int // the others, without those that are local to a scope inside it

	// It always starts with the same variables bound, so one order and one plan serve.
	order, stuck []*literal
	bound        []bool // after that order; nil until it is found
	plan         *plan
	level        int // the highest among the strata that it reads
}

// eachAtom yields the atoms of a body, those in subgoals too.
func eachAtom(body []*literal, yield func(*literal) bool) bool {
	for _, l := range body {
		if l.predicate != nil && !yield(l) || l.subgoal != nil && !eachAtom(l.subgoal.body, yield) {
			return false
		}
	}
	return true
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

// A normalizer adds the literals of one scope to a clause.
type normalizer struct {
	*Program
	*clause
	outer    *normalizer
	numbers  map[string]int // of the scope's own variables; -1 until the first occurrence
	subgoal  *subgoal       // that collects the scope's variables, if any
	literals []*literal
}

// newClause normalizes r. The inputs become its first variables.
func (p *Program) newClause(r Rule, inputs []string) *clause {
	n := &normalizer{Program: p, clause: &clause{pos: r.Pos}, numbers: map[string]int{}}
	for _, name := range inputs {
		n.variable(name)
	}
	for _, arg := range r.Head.Args {
		n.head = append(n.head, n.plain(arg, r.Pos))
	}
	for _, name := range inSeveralNegatedAtoms(r.Body) {
		if n.owner(name) == nil {
			n.numbers[name] = -1
		}
	}
	n.conjunction(r.Body)
	n.body = n.literals
	eachAtom(n.body, func(l *literal) bool {
		if l.op == Not {
			l.locals = n.locals(l)
		}
		return true
	})
	return n.clause
}

func (n *normalizer) conjunction(body []Literal) {
	for name := range outerVariables(body) {
		if n.owner(name) == nil {
			n.numbers[name] = -1
		}
	}
	for _, l := range body {
		out := n.literal(l) // which may add equations
		n.literals = append(n.literals, out)
	}
}

func (n *normalizer) literal(l Literal) *literal {
	out := &literal{pos: l.Pos, op: l.Op}
	scope := n
	switch {
	case l.Body != nil:
		out.subgoal = n.nest(Term{Op: Not, Body: l.Body}, l.Pos)
	case l.Name != "":
		out.predicate = n.predicate(l.Predicate())
		if n.subgoal != nil {
			out.within = n.subgoal.op
		}
		if l.Op == Not {
			scope = n.enter(nil)
		}
	case len(l.Args) == 0:
		out.op, l.Args = Eq, []Term{{Const: Bool(l.Op == 0)}, {Const: Bool(true)}}
	case l.Op == In:
	case l.Args[1].Op.IsTotal():
		out.args = []*term{n.term(l.Args[0], l.Pos)}
		out.subgoal = n.nest(l.Args[1], l.Pos)
		return out
	case l.Args[0].Op.IsTotal():
		out.op, out.subgoal, l.Args = l.Op.mirrored(), n.nest(l.Args[0], l.Pos), l.Args[1:]
	}
	for _, arg := range l.Args {
		if out.op == 0 {
			out.args = append(out.args, n.plain(arg, l.Pos))
		} else {
			out.args = append(out.args, scope.term(arg, l.Pos))
		}
	}
	return out
}

func (n *normalizer) enter(s *subgoal) *normalizer {
	return &normalizer{Program: n.Program, clause: n.clause, outer: n, numbers: map[string]int{}, subgoal: s}
}

func (n *normalizer) nest(t Term, pos token.Position) *subgoal {
	s := &subgoal{op: t.Op, pos: pos}
	inner := n.enter(s)
	inner.conjunction(t.Body)
	if len(t.Args) > 0 {
		s.of = inner.term(t.Args[0], pos)
	}
	s.body = inner.literals
	return s
}

// owner returns the scope that has a variable of this name, or nil.
func (n *normalizer) owner(name string) *normalizer {
	for ; n != nil; n = n.outer {
		if _, ok := n.numbers[name]; ok {
			break
		}
	}
	return n
}

func (n *normalizer) fresh(name string) int {
	v := len(n.names)
	n.names, n.uses = append(n.names, name), append(n.uses, 0)
	if n.subgoal != nil {
		n.subgoal.own = append(n.subgoal.own, v)
	}
	return v
}

func (n *normalizer) variable(name string) *term {
	owner := n.owner(name)
	if owner == nil || name == "_" {
		owner, n.numbers[name] = n, -1
	}
	if owner.numbers[name] < 0 {
		owner.numbers[name] = owner.fresh(name)
	}
	v := owner.numbers[name]
	for scope := n; scope != owner; scope = scope.outer {
		if s := scope.subgoal; s != nil && !slices.Contains(s.shared, v) {
			s.shared = append(s.shared, v)
		}
	}
	n.uses[v]++
	return &term{variable: v}
}

func (n *normalizer) term(t Term, pos token.Position) *term {
	switch {
	case t.Op.IsTotal():
		return n.equate(&literal{pos: pos, subgoal: n.nest(t, pos)})
	case t.Op == Neg:
		return n.term(Term{Op: Sub, Args: []Term{{Const: Int(0)}, t.Args[0]}}, pos)
	case t.Op != 0:
		return &term{op: t.Op, left: n.term(t.Args[0], pos), right: n.term(t.Args[1], pos), variable: -1}
	case t.Var == "":
		return &term{constant: t.Const, variable: -1}
	}
	return n.variable(t.Var)
}

// plain returns t as a variable or constant, adding an equation if it is neither.
func (n *normalizer) plain(t Term, pos token.Position) *term {
	value := n.term(t, pos)
	if value.op == 0 {
		return value
	}
	return n.equate(&literal{pos: pos, args: []*term{value}})
}

// equate adds an equation of which l is the right side, and returns the new variable on its left.
func (n *normalizer) equate(l *literal) *term {
	v := &term{variable: n.fresh("")}
	n.uses[v.variable] = 2
	l.op, l.args = Eq, slices.Insert(l.args, 0, v)
	n.literals = append(n.literals, l)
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
