package datalog

import (
	"iter"
	"slices"
)

// A negation or a total is a scope. A variable in it is that of the conjunction around
// it if it also occurs there, outside any such scope. Otherwise it is local.

// Variables yields each occurrence of a variable in l, local or not, but for "_".
func (l Literal) Variables() iter.Seq[string] {
	return func(yield func(string) bool) { l.variables(true, yield) }
}

func (l Literal) variables(inScopes bool, yield func(string) bool) bool {
	if l.Op == Not && !inScopes {
		return true
	}
	for _, t := range l.Args {
		if !t.variables(inScopes, yield) {
			return false
		}
	}
	for _, inner := range l.Body {
		if !inner.variables(inScopes, yield) {
			return false
		}
	}
	return true
}

func (t Term) variables(inScopes bool, yield func(string) bool) bool {
	if t.Op == 0 {
		return t.Var == "" || t.Var == "_" || yield(t.Var)
	}
	return t.Op.IsTotal() && !inScopes || Literal{Atom: Atom{Args: t.Args}, Body: t.Body}.variables(inScopes, yield)
}

// outerVariables yields the variables of a conjunction that occur outside its scopes.
func outerVariables(body []Literal) iter.Seq[string] {
	return func(yield func(string) bool) { Literal{Body: body}.variables(false, yield) }
}

// inSeveralNegatedAtoms returns the variables that are, and are in no total or `not (…)`. They
// are not local: `not p(X), not q(X)` is too easily read as one X, and so must be refused.
func inSeveralNegatedAtoms(body []Literal) (names []string) {
	first, scoped := map[string]int{}, map[string]bool{}
	for i, l := range body {
		nested := l.Nested()
		for name := range l.Variables() {
			switch at, seen := first[name]; {
			case nested:
				scoped[name] = true
			case l.Op != Not:
			case !seen:
				first[name] = i
			case at != i:
				names = append(names, name)
			}
		}
	}
	return slices.DeleteFunc(names, func(name string) bool { return scoped[name] })
}

// Shared returns the variables of each literal of a conjunction that are not local to it.
// The outside ones are those of a rule's head, or a goal's inputs. A literal keeps
// its meaning in any other conjunction in which just these variables are not local.
func Shared(body []Literal, outside []string) [][]string {
	outer := slices.AppendSeq(slices.Clone(outside), outerVariables(body))
	shared := make([][]string, len(body))
	for i, l := range body {
		for name := range l.Variables() {
			if slices.Contains(outer, name) && !slices.Contains(shared[i], name) {
				shared[i] = append(shared[i], name)
			}
		}
	}
	return shared
}

// Totals returns those of a comparison, without any that are nested in them.
func (l Literal) Totals() (totals []Term) {
	for _, t := range l.Args {
		if t.Op.IsTotal() {
			totals = append(totals, t)
		} else if t.Op != 0 {
			totals = append(totals, Literal{Atom: Atom{Args: t.Args}}.Totals()...)
		}
	}
	return totals
}

// Nested reports whether l has a goal inside it: a Body, or a total.
func (l Literal) Nested() bool { return l.Body != nil || l.Totals() != nil }

// Atoms yields the literals that have a Name: l, or those inside it at any depth.
func (l Literal) Atoms() iter.Seq[Literal] {
	return func(yield func(Literal) bool) { l.atoms(yield) }
}

func (l Literal) atoms(yield func(Literal) bool) bool {
	if l.Name != "" {
		return yield(l)
	}
	inside := slices.Clip(l.Body)
	for _, total := range l.Totals() {
		inside = append(inside, total.Body...)
	}
	return !slices.ContainsFunc(inside, func(inner Literal) bool { return !inner.atoms(yield) })
}

// Rename returns l with each occurrence of a variable, "_" included, under the name that to gives it.
func (l Literal) Rename(to func(name string) string) Literal {
	l.Args, l.Body = slices.Clone(l.Args), slices.Clone(l.Body)
	for i := range l.Args {
		t := &l.Args[i]
		if t.Var != "" {
			t.Var = to(t.Var)
		}
		inner := Literal{Atom: Atom{Args: t.Args}, Body: t.Body}.Rename(to)
		t.Args, t.Body = inner.Args, inner.Body
	}
	for i, inner := range l.Body {
		l.Body[i] = inner.Rename(to)
	}
	return l
}
