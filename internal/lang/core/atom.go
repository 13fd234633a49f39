package core

import (
	"slices"

	"github.com/codacheck/coda/datalog"
)

// Atoms as facts and as patterns.

// IsConst reports whether a term is neither a variable nor an operation.
func IsConst(t datalog.Term) bool { return t.Op == 0 && t.Var == "" }

// Any returns the pattern for all the facts of a predicate.
func Any(p datalog.Predicate) datalog.Atom {
	return datalog.Atom{Name: p.Name, Args: slices.Repeat([]datalog.Term{{Var: "_"}}, p.Arity)}
}

// AtomOf returns a fact as an atom.
func AtomOf(f *datalog.Fact) datalog.Atom { return atomOf(f.Predicate().Name, f.Args()) }

func atomOf(name string, args []datalog.Const) datalog.Atom {
	a := datalog.Atom{Name: name}
	for _, c := range args {
		a.Args = append(a.Args, datalog.Term{Const: c})
	}
	return a
}

// Ground returns the arguments of an atom, if they are all constants.
func Ground(a datalog.Atom) ([]datalog.Const, bool) {
	args := make([]datalog.Const, len(a.Args))
	for i, t := range a.Args {
		if !IsConst(t) {
			return nil, false
		}
		args[i] = t.Const
	}
	return args, true
}

// Bind puts values for the named variables, and does the arithmetic that can then be done.
func Bind(body []datalog.Literal, names []string, values []datalog.Const) []datalog.Literal {
	bound := slices.Clone(body)
	for i := range bound {
		bound[i] = bound[i].With(Binding(names, values))
	}
	return bound
}

// Reads returns patterns for all the facts that a goal may ask for, itself or through the rules.
func (m *Model) Reads(goal []datalog.Literal) (read []datalog.Atom) {
	seen := map[string]bool{}
	for todo := slices.Clone(goal); len(todo) > 0; todo = todo[1:] {
		for l := range todo[0].Atoms() {
			pattern := Any(l.Predicate())
			for i, t := range l.Args {
				if IsConst(t) {
					pattern.Args[i] = t
				}
			}
			if seen[pattern.String()] {
				continue
			}
			seen[pattern.String()], read = true, append(read, pattern)
			for _, rule := range m.Clauses {
				if rule.Head.Predicate() == l.Predicate() {
					todo = append(todo, rule.Body...)
				}
			}
		}
	}
	return read
}
