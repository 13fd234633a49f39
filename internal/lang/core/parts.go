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

// Body returns that of an Fn, a Case, a Running case, a Let or a Dlet, or the first branch of an If.
func (e *Expr) Body() *Expr {
	if e.Kind == Running || e.Kind == Fn {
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

// Operand returns that of a Tell, a Retract or an Assert, the first of an Op, what a Let binds, or what an App or a VaApp applies.
func (e *Expr) Operand() *Expr { return e.Kids[0] }

// Argument returns that of an App or a VaApp, or the second operand of an Op.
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

// Called yields all that is written in the event's handlers, and in the functions that they name.
func (e *Event) Called() iter.Seq[*Expr] {
	var bodies []*Expr
	for _, h := range e.Handlers {
		bodies = append(bodies, h.Body)
	}
	return WalkCalled(bodies...)
}

// HandlersUse reports whether the event's Called has one of the forms.
func (e *Event) HandlersUse(kinds ...Kind) bool {
	return slices.ContainsFunc(slices.Collect(e.Called()), func(part *Expr) bool { return slices.Contains(kinds, part.Kind) })
}

// Walk yields all that is written in the model's Bodies.
func (m *Model) Walk(yield func(*Expr) bool) {
	for _, body := range m.Bodies {
		for e := range body.Walk {
			if !yield(e) {
				return
			}
		}
	}
}

// Asked returns the literals of all the goals that the program asks, but for those of a `for`.
func (m *Model) Asked() (literals []datalog.Literal) {
	for e := range m.Walk {
		if e.Kind == Ask {
			literals = append(literals, e.Site.Goal.Literals...)
		}
	}
	return literals
}

// EffectsOf returns what some expressions, parents first, may tell and retract, as it is written.
// A fact that stands in neither a tell nor a retract is a value, which may be put to either use.
func EffectsOf(exprs iter.Seq[*Expr]) (all []Effect) {
	use := map[*Expr]Kind{}
	for e := range exprs {
		switch e.Kind {
		case Tell, Retract:
			use[e.Operand()] = e.Kind
		case Fact:
			if use[e] != Retract {
				all = append(all, Effect{Atom: e.Site.Atom})
			}
			if use[e] != Tell {
				all = append(all, Effect{Atom: e.Site.Atom, Retract: true})
			}
		case Atomic:
			all = append(all, e.Site.Effects...)
		}
	}
	return all
}

// Effects returns those of the events and then of the program.
func (m *Model) Effects() (all []Effect) {
	for _, e := range m.Events {
		all = append(all, e.Effects...)
	}
	return append(all, EffectsOf(m.Walk)...)
}

// Written returns the predicates that an event or the program may tell or retract.
func (m *Model) Written() map[datalog.Predicate]bool {
	written := map[datalog.Predicate]bool{}
	for _, e := range m.Effects() {
		written[e.Atom.Predicate()] = true
	}
	return written
}
