// Package bounds reads a model's text for whatever would stop a value from growing.
//
// A search that is cut off on its way through a long range looks like one that never ends. So both
// engines ask here before they blame a value. The answer is only for a hint, and errs towards silence.
package bounds

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
)

// An Argument is a column of a predicate, and a direction in which its values may grow.
type Argument struct {
	datalog.Predicate
	Index int
	Up    bool
}

// Hold reports whether something limits each effect that could take an argument further.
func Hold(m *core.Model, a Argument) bool {
	return (&bounds{m, scopes(m), m.Written(), map[Argument]bool{}, 1000}).hold(a)
}

// Unbounded reports whether nothing limits some number of a fact.
func Unbounded(m *core.Model, f *datalog.Fact) bool {
	for i, arg := range f.Args() {
		if _, ok := arg.Int(); ok && (!Hold(m, Argument{f.Predicate(), i, true}) || !Hold(m, Argument{f.Predicate(), i, false})) {
			return true
		}
	}
	return false
}

// Computes reports whether the program has arithmetic that nothing limits.
func Computes(m *core.Model) bool { return programScope(m).computes }

type bounds struct {
	model   *core.Model
	scopes  []scope
	written map[datalog.Predicate]bool
	assumed map[Argument]bool // the arguments in question
	fuel    int
}

// A scope is what is known where an effect stands.
type scope struct {
	literals []datalog.Literal
	effects  []core.Effect
	compared []string // the program's variables that it tests
	computes bool     // the program has arithmetic that nothing limits, so its variables may hold anything
	program  bool     // it is that, and not an event
}

func (b *bounds) hold(a Argument) bool {
	if b.fuel--; b.assumed[a] || b.fuel < 0 {
		return true
	}
	b.assumed[a] = true
	defer delete(b.assumed, a)
	for _, s := range b.scopes {
		for _, e := range s.effects {
			if e.Retract || e.Atom.Predicate() != a.Predicate {
				continue
			}
			inner := s
			if e.For != nil {
				inner.literals = slices.Concat(s.literals, e.For.Literals)
			}
			if !b.term(inner, e.Atom.Args[a.Index], a.Up, false, 0) && !b.transfers(inner, a) {
				return false
			}
		}
	}
	return true
}

// apart reports whether an argument is bounded, and not one of those in question.
func (b *bounds) apart(a Argument) bool { return !b.assumed[a] && b.hold(a) }

func scopes(m *core.Model) (all []scope) {
	for _, e := range m.Events {
		all = append(all, scope{literals: e.Guard.Literals, effects: e.Effects})
	}
	return append(all, programScope(m))
}

// programScope is all of it, since functions pass values on.
func programScope(m *core.Model) scope {
	s := scope{program: true, literals: m.Asked(), effects: core.EffectsOf(m.Walk)}
	var growing []*core.Expr
	reduced := map[*core.Expr]bool{} // by a remainder
	for e := range m.Walk {
		if e.Kind != core.Op {
			continue
		}
		op := e.Site.Op
		if !reduced[e] && (op == datalog.Add || op == datalog.Sub || op == datalog.Mul) {
			growing = append(growing, e)
		}
		for _, kid := range e.Kids {
			if reduced[kid] = reduced[e] || op == datalog.Mod; kid.Kind == core.Var && op >= datalog.Eq {
				s.compared = append(s.compared, kid.Site.Name)
			}
		}
	}
	tested := func(e *core.Expr) bool { return e.Kind == core.Var && slices.Contains(s.compared, e.Site.Name) }
	s.computes = slices.ContainsFunc(growing, func(e *core.Expr) bool { return !slices.ContainsFunc(e.Kids, tested) })
	return s
}

// term reports whether a term is bounded in a direction. If it is pushed, something is added to it.
func (b *bounds) term(s scope, t datalog.Term, up, pushed bool, depth int) bool {
	away := func(operand datalog.Term, up bool) bool { // whether adding it can move a sum in that direction
		n, isInt := operand.Const.Int()
		return operand.Op != 0 || operand.Var != "" || isInt && n != 0 && n > 0 == up
	}
	switch {
	case t.Op == datalog.Mod || t.Op == 0 && (t.Var == "" || t.Var == "_"):
		return true
	case t.Op == datalog.Add || t.Op == datalog.Sub:
		left, right, same := t.Args[0], t.Args[1], t.Op == datalog.Add
		return b.term(s, left, up, pushed || away(right, up == same), depth) && b.term(s, right, up == same, pushed || same && away(left, up), depth)
	case t.Op == datalog.Neg:
		return b.term(s, t.Args[0], !up, pushed, depth)
	case t.Op != 0:
		return !slices.ContainsFunc(t.Args, func(u datalog.Term) bool { return !b.term(s, u, up, pushed || t.Op == datalog.Mul, depth) })
	}
	// Without such arithmetic the program only copies, and if what it copies has no end, that is what to blame.
	return slices.Contains(s.compared, t.Var) || depth > 4 || s.program && !s.computes && (!pushed || b.entering(s, depth)) ||
		slices.ContainsFunc(s.literals, func(l datalog.Literal) bool { return b.limits(s, l, t.Var, up, pushed, depth+1) })
}

// entering reports whether each value in question is limited where it enters the program, by a goal or as the argument of a handler.
func (b *bounds) entering(program scope, depth int) bool {
	sources := []scope{{literals: program.literals, compared: program.compared}}
	for _, e := range b.model.Events {
		if e.Handlers != nil {
			sources = append(sources, scope{literals: e.Guard.Literals})
		}
	}
	for _, s := range sources {
		for _, l := range s.literals {
			for i, arg := range l.Args {
				for _, up := range []bool{true, false} {
					if l.Op == 0 && b.assumed[Argument{l.Predicate(), i, up}] && !b.term(s, arg, up, true, depth+1) {
						return false
					}
				}
			}
		}
	}
	return true
}

// limits reports whether a literal bounds a variable.
func (b *bounds) limits(s scope, l datalog.Literal, variable string, up, pushed bool, depth int) bool {
	at := slices.IndexFunc(l.Args, func(t datalog.Term) bool {
		return slices.Contains(slices.Collect(datalog.Literal{Atom: datalog.Atom{Args: []datalog.Term{t}}}.Variables()), variable)
	})
	switch {
	case at < 0 || l.Op == datalog.Not:
		return false
	case l.Op == datalog.In:
		return at == 0
	case l.Op == 0: // a table that never changes has an end, and a value that is only copied is as bounded as its source
		if !b.written[l.Predicate()] {
			return !pushed || !slices.ContainsFunc(b.model.Clauses, func(r datalog.Rule) bool { return r.Head.Predicate() == l.Predicate() })
		}
		from := Argument{l.Predicate(), at, up}
		if s.computes || pushed {
			return b.apart(from)
		}
		return b.hold(from)
	case l.Op == datalog.Eq:
		return l.Args[at].Op == 0 && b.term(scope{literals: s.literals}, l.Args[1-at], up, pushed, depth)
	case l.Op == datalog.Ne:
		return true
	case l.Args[at].Op == datalog.Sub || l.Args[at].Op == datalog.Neg:
		return true // on either side of the minus
	}
	return (l.Op == datalog.Lt || l.Op == datalog.Le) == (at == 0) == up
}

// transfers reports whether a scope moves something to an argument from another that
// is bounded below, as a token goes from place to place. The argument must be able to give it back.
func (b *bounds) transfers(s scope, a Argument) bool {
	lowers := func(s scope, id datalog.Predicate) bool {
		return slices.ContainsFunc(s.effects, func(e core.Effect) bool {
			return !e.Retract && (id.Name == "" || e.Atom.Predicate() == id) && slices.ContainsFunc(e.Atom.Args, func(t datalog.Term) bool {
				return t.Op == datalog.Sub && b.term(s, t, false, false, 0)
			})
		})
	}
	return a.Up && lowers(s, datalog.Predicate{}) && slices.ContainsFunc(b.scopes, func(other scope) bool { return lowers(other, a.Predicate) })
}
