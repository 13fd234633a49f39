// Package datalog evaluates stratified Datalog with negation, totals and integer arithmetic.
//
// A [Program] holds the rules and the facts that are stored at the start. A
// [Context] is a set of stored facts, and a [Goal] is asked of a context. A goal
// can also be grounded into a [Circuit], which answers it for many contexts at once.
//
// All types are safe for concurrent use.
package datalog

import (
	"fmt"
	"go/token"
	"slices"
	"strings"
)

// A Predicate is a name with an arity: p/1 and p/2 are different.
type Predicate struct {
	Name  string
	Arity int
}

// String returns name/arity.
func (p Predicate) String() string { return fmt.Sprintf("%s/%d", word(p.Name), p.Arity) }

// A Term is an operation on Args if Op is set, else a variable if Var is set,
// else a constant. The variable "_" is fresh wherever it occurs.
//
// A total ranges over the distinct solutions of Body, each "_" included. Count has no
// Args, and the others have the term to add up or compare. It stands in a comparison.
type Term struct {
	Op    Op
	Args  []Term
	Var   string
	Const Const
	Body  []Literal
}

// An Atom is a predicate's name applied to terms.
type Atom struct {
	Name string
	Args []Term
}

// A Literal is the Atom if Op is zero, its negation if Op is Not, and otherwise
// a comparison of the two Args. Without a Name, no Op means true and Not false.
//
// Not with a Body says that the Body has no solution. In says that the first of three
// Args is an integer from the second to the third, and binds it if it is a variable.
// A variable that occurs only inside totals and negations is local to each,
// but one that occurs only in negated atoms may be in just one.
type Literal struct {
	Pos token.Position
	Op  Op
	Atom
	Body []Literal
}

// A Rule derives Head wherever Body holds.
type Rule struct {
	Pos  token.Position
	Head Atom
	Body []Literal
}

// An Error is a fault in a rule or goal. Several are joined by [errors.Join].
type Error struct {
	Pos     token.Position
	Message string
}

func (e *Error) Error() string { return e.Pos.String() + ": " + e.Message }

// Predicate returns the predicate that a speaks of.
func (a Atom) Predicate() Predicate { return Predicate{a.Name, len(a.Args)} }

// Bind replaces the variables that value knows, and does the arithmetic that
// can then be done. An operation that fails stays, and its error is returned.
func (a Atom) Bind(value func(name string) (Const, bool)) (Atom, error) {
	args, err := bind(a.Args, value)
	return Atom{a.Name, args}, err
}

// With is [Atom.Bind] for a whole literal. Arithmetic that fails stays, and makes it false.
func (l Literal) With(value func(name string) (Const, bool)) Literal {
	l.Args, _ = bind(l.Args, value)
	l.Body = bindBody(l.Body, value)
	return l
}

func bindBody(body []Literal, value func(string) (Const, bool)) []Literal {
	body = slices.Clone(body)
	for i, l := range body {
		body[i] = l.With(value)
	}
	return body
}

func bind(terms []Term, value func(string) (Const, bool)) (bound []Term, failure error) {
	bound = make([]Term, len(terms))
	for i, t := range terms {
		var err error
		if bound[i], err = t.bind(value); failure == nil {
			failure = err
		}
	}
	return bound, failure
}

func (t Term) bind(value func(string) (Const, bool)) (Term, error) {
	if t.Op == 0 {
		if t.Var != "" && t.Var != "_" {
			if c, ok := value(t.Var); ok {
				return Term{Const: c}, nil
			}
		}
		return t, nil
	}
	args, err := bind(t.Args, value)
	t.Args = args
	if t.Op.IsTotal() {
		t.Body = bindBody(t.Body, value)
		return t, nil
	}
	left, right := args[0], args[len(args)-1]
	if err != nil || !left.isConst() || !right.isConst() {
		return t, err
	}
	c, err := t.Op.Apply(left.Const, right.Const)
	if err != nil {
		return t, fmt.Errorf("%w in %s", err, t)
	}
	return Term{Const: c}, nil
}

func (t Term) isConst() bool { return t.Op == 0 && t.Var == "" }

func (t Term) precedence() int {
	switch t.Op {
	case Add, Sub:
		return 1
	case Mul, Div, Mod:
		return 2
	}
	return 3
}

// String returns the term as source text.
func (t Term) String() string {
	operand := func(u Term, least int) string {
		if u.precedence() < least {
			return "(" + u.String() + ")"
		}
		return u.String()
	}
	switch {
	case t.Op == Count:
		return "count(" + commas(t.Body) + ")"
	case t.Op.IsTotal():
		return t.Op.String() + "(" + t.Args[0].String() + " : " + commas(t.Body) + ")"
	case t.Op == Neg:
		return "-" + operand(t.Args[0], 3)
	case t.Op != 0:
		return operand(t.Args[0], t.precedence()) + " " + t.Op.String() + " " + operand(t.Args[1], t.precedence()+1)
	case t.Var != "":
		return t.Var
	}
	return t.Const.String()
}

// String returns the atom as source text.
func (a Atom) String() string { return applied(a.Name, a.Args) }

func applied[T fmt.Stringer](name string, args []T) string {
	name = word(name)
	if len(args) == 0 {
		return name
	}
	return name + "(" + commas(args) + ")"
}

func commas[T fmt.Stringer](items []T) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = item.String()
	}
	return strings.Join(texts, ", ")
}

// String returns the literal as source text.
func (l Literal) String() string {
	switch {
	case l.Body != nil:
		return "not (" + commas(l.Body) + ")"
	case l.Op == In:
		return l.Args[0].String() + " in " + l.Args[1].String() + ".." + l.Args[2].String()
	case l.Op != 0 && l.Op != Not:
		return l.Args[0].String() + " " + l.Op.String() + " " + l.Args[1].String()
	case l.Name == "":
		return Bool(l.Op == 0).String()
	case l.Op == Not:
		return "not " + l.Atom.String()
	}
	return l.Atom.String()
}
