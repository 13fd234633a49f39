package explicit

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
)

// A search that is cut off on its way through a long range looks like one that never ends.
// So before a value is blamed, the model's text is read for whatever would stop it. The
// answer is only for a hint, and errs towards silence.

// An argument is a column of a predicate, and a direction in which its values may grow.
type argument struct {
	datalog.Predicate
	index int
	up    bool
}

// bounded reports whether something limits each effect that could take an argument further.
func bounded(m *core.Model, a argument) bool {
	return (&bounds{m, scopes(m), m.Written(), map[argument]bool{}, 1000}).hold(a)
}

type bounds struct {
	model   *core.Model
	scopes  []scope
	written map[datalog.Predicate]bool
	assumed map[argument]bool // the arguments in question
	fuel    int
}

// A scope is what is known where an effect stands.
type scope struct {
	literals []datalog.Literal
	effects  []core.Effect
	compared []string // the program's variables that it tests
	computes bool     // the program has arithmetic, so its variables may hold anything
}

func (b *bounds) hold(a argument) bool {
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
			if !b.term(inner, e.Atom.Args[a.index], a.up, false, 0) && !b.transfers(inner, a) {
				return false
			}
		}
	}
	return true
}

// apart reports whether an argument is bounded, and not one of those in question.
func (b *bounds) apart(a argument) bool { return !b.assumed[a] && b.hold(a) }

func scopes(m *core.Model) (all []scope) {
	for _, e := range m.Events {
		all = append(all, scope{literals: e.Guard.Literals, effects: e.Effects})
	}
	program := scope{literals: m.Asked(), effects: core.EffectsOf(m.Walk)} // all of it: functions pass values on
	for e := range m.Walk {
		if e.Kind != core.Op {
			continue
		}
		program.computes = program.computes || e.Site.Op < datalog.Eq
		for _, kid := range e.Kids {
			if kid.Kind == core.Var && e.Site.Op >= datalog.Eq {
				program.compared = append(program.compared, kid.Site.Name)
			}
		}
	}
	return append(all, program)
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
	return slices.Contains(s.compared, t.Var) || depth > 4 ||
		slices.ContainsFunc(s.literals, func(l datalog.Literal) bool { return b.limits(s, l, t.Var, up, pushed, depth+1) })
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
		from := argument{l.Predicate(), at, up}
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
func (b *bounds) transfers(s scope, a argument) bool {
	lowers := func(s scope, id datalog.Predicate) bool {
		return slices.ContainsFunc(s.effects, func(e core.Effect) bool {
			return !e.Retract && (id.Name == "" || e.Atom.Predicate() == id) && slices.ContainsFunc(e.Atom.Args, func(t datalog.Term) bool {
				return t.Op == datalog.Sub && b.term(s, t, false, false, 0)
			})
		})
	}
	return a.up && lowers(s, datalog.Predicate{}) && slices.ContainsFunc(b.scopes, func(other scope) bool { return lowers(other, a.Predicate) })
}
