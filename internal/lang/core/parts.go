package core

import (
	"iter"
	"slices"

	"github.com/codacheck/coda/datalog"
)

// The parts of expressions by name, so that only this package and semantics know their order.

// Ask returns the goal, with its inputs, of a Case, a Running case, a Dlet, a Holds or a Wait.
func (e *Expr) Ask() *Expr {
	switch e.Kind {
	case Running:
		return e.Kids[1]
	case Dlet:
		return e.Kids[0].Ask()
	}
	return e.Kids[0]
}

// Goal returns the goal of the expression's Ask.
func (e *Expr) Goal() *Goal { return e.Ask().Site.Goal }

// Body returns that of a Case, a Running case, a Let or a Dlet, or the first branch of an If.
func (e *Expr) Body() *Expr {
	if e.Kind == Running {
		return e.Kids[0]
	}
	return e.Kids[1]
}

// Case returns that of a Dlet.
func (e *Expr) Case() *Expr { return e.Kids[0] }

// HasUndo reports whether a Case or a Running case has an undo.
func (e *Expr) HasUndo() bool {
	return e.Kind == Case && len(e.Kids) > 2 || e.Kind == Running && len(e.Kids) > 4
}

// Operand returns that of a Tell, a Retract or an Assert, or the variation of a VaApp.
func (e *Expr) Operand() *Expr { return e.Kids[0] }

// Argument returns that of an App.
func (e *Expr) Argument() *Expr { return e.Kids[1] }

// Branches returns the parts of an If.
func (e *Expr) Branches() (condition, then, otherwise *Expr) { return e.Kids[0], e.Kids[1], e.Kids[2] }

// Bindings yields each Env of a ρ, newest first.
func (e *Expr) Bindings() iter.Seq[*Expr] {
	return func(yield func(*Expr) bool) {
		for env := e; env != nil && env.Kind == Env && yield(env); env = env.Kids[1] {
		}
	}
}

// WalkCalled yields all that is written in some expressions, and in the top-level functions that they name, each function once.
func WalkCalled(bodies ...*Expr) iter.Seq[*Expr] {
	return func(yield func(*Expr) bool) {
		seen := map[*Expr]bool{}
		for todo := slices.Clone(bodies); len(todo) > 0; todo = todo[1:] {
			for e := range todo[0].Walk {
				if !yield(e) {
					return
				}
				if e.Kind == Global && !seen[e.Site.Def] {
					seen[e.Site.Def], todo = true, append(todo, e.Site.Def)
				}
			}
		}
	}
}

// HandlersUse reports whether a handler of the event, or a function that it names, has one of the forms.
func (e *Event) HandlersUse(kinds ...Kind) bool {
	for _, h := range e.Handlers {
		for part := range WalkCalled(h.Body) {
			if slices.Contains(kinds, part.Kind) {
				return true
			}
		}
	}
	return false
}

// Effects returns those of the events and then of the program, as they are written. A fact is a value,
// so any that the program names may be told, and counts as a retract unless it stands in a tell.
func (m *Model) Effects() (all []Effect) {
	for _, e := range m.Events {
		all = append(all, e.Effects...)
	}
	for _, body := range m.Bodies {
		told := map[*Expr]bool{}
		for e := range body.Walk {
			switch e.Kind {
			case Tell:
				told[e.Kids[0]] = true
			case Fact:
				all = append(all, Effect{Atom: e.Site.Atom, Retract: !told[e]})
			case Atomic:
				all = append(all, e.Site.Effects...)
			}
		}
	}
	return all
}

// Written returns the predicates that an event or the program may tell or retract.
func (m *Model) Written() map[datalog.Predicate]bool {
	written := map[datalog.Predicate]bool{}
	for _, e := range m.Effects() {
		written[e.Atom.Predicate()] = true
	}
	return written
}
