package flow

import (
	"maps"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
)

// A scope has the node of each Datalog variable.
type scope map[string]*node

// goal adds the edges into the variables that the literals bind, and returns the scope with those.
func (a *Analysis) goal(literals []datalog.Literal, outer scope) scope {
	s := maps.Clone(outer)
	bind := func(t datalog.Term, source *node) {
		if t.Var == "" || t.Var == "_" || outer[t.Var] != nil {
			return
		}
		if s[t.Var] == nil {
			s[t.Var] = &node{isColumns: true}
		}
		s[t.Var].sources = append(s[t.Var].sources, source)
	}
	for _, l := range literals {
		if l.Op == 0 && l.Name != "" {
			for i, arg := range l.Args {
				bind(arg, a.relation(l.Predicate()).all[i])
			}
		} else if l.Op == datalog.In {
			bind(l.Args[0], &node{every: Integers})
		}
	}
	// An `=` gives values only to a variable that nothing else binds, and may wait for another `=`.
	byAtoms := maps.Clone(s)
	for grown := true; grown && a.spend(len(literals)); {
		grown = false
		for _, l := range literals {
			for i := 0; l.Op == datalog.Eq && i < 2; i++ {
				if left, right := l.Args[i], l.Args[1-i]; left.Var != "" && left.Var != "_" && s[left.Var] == nil && (right.Var == "" || s[right.Var] != nil) {
					bind(left, a.term(right, s))
					grown = true
				}
			}
		}
	}
	for _, l := range literals {
		a.nested(l, s)
	}
	a.checks = append(a.checks, func() { a.checkGoal(literals, s, byAtoms) })
	return s
}

// nested follows the goals inside a negation or a total.
func (a *Analysis) nested(l datalog.Literal, s scope) {
	if l.Body != nil {
		a.goal(l.Body, s)
	}
	var totals func(terms []datalog.Term)
	totals = func(terms []datalog.Term) {
		for _, t := range terms {
			if !t.Op.IsTotal() {
				totals(t.Args)
				continue
			}
			inner := a.goal(t.Body, s)
			a.nested(datalog.Literal{Pos: l.Pos, Atom: datalog.Atom{Args: t.Args}}, inner)
			a.checks = append(a.checks, func() { a.checkIntegers(l, t.Args, true, inner, t.Body) })
		}
	}
	totals(l.Args)
}

// term returns the node of a term. A variable that its goal does not bind is left to a caller, and may be anything.
func (a *Analysis) term(t datalog.Term, s scope) *node {
	switch {
	case t.Op != 0:
		return &node{every: Integers}
	case t.Var == "":
		return a.constant(t.Const)
	case s[t.Var] == nil:
		return anything()
	}
	return s[t.Var]
}

func (a *Analysis) tell(atom datalog.Atom, s scope) {
	r := a.relation(atom.Predicate())
	r.kept = true
	for i, arg := range atom.Args {
		r.stored[i].sources = append(r.stored[i].sources, a.term(arg, s))
	}
}

func (a *Analysis) effects(effects []core.Effect, outer scope) {
	scopes := map[*core.Goal]scope{nil: outer}
	for _, e := range effects {
		if scopes[e.For] == nil {
			scopes[e.For] = a.goal(e.For.Literals, outer)
		}
		switch {
		case !e.Retract:
			a.tell(e.Atom, scopes[e.For])
		case !e.Set:
			a.checks = append(a.checks, func() { a.checkRetract(e.Pos, e.Atom) })
		}
	}
}
