package projection

import (
	"context"
	"fmt"
	"go/token"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/reduce"
)

// Shown is the facts, stored or derived, that match some patterns.
type Shown struct {
	Model    *core.Model
	Patterns []Pattern
}

// A Pattern is an atom of constants and variables.
type Pattern struct {
	Atom datalog.Atom
	Goal *core.Goal // the atom, with a variable of its own for each "_"
}

// Show compiles patterns. An error is a *datalog.Error.
func Show(m *core.Model, atoms ...datalog.Atom) (*Shown, error) {
	s := &Shown{Model: m}
	for _, atom := range atoms {
		named := datalog.Atom{Name: atom.Name, Args: slices.Clone(atom.Args)}
		for i, arg := range named.Args {
			if arg.Var == "_" {
				named.Args[i].Var = fmt.Sprint("argument ", i+1) // which no variable of the user's can be
			}
		}
		goal, err := core.NewGoal(m.Datalog, token.Position{}, []datalog.Literal{{Atom: named}}, nil)
		if err != nil {
			return nil, err
		}
		s.Patterns = append(s.Patterns, Pattern{atom, goal})
	}
	return s, nil
}

// Fact returns the fact that a solution of a pattern's goal stands for.
func (s *Shown) Fact(p Pattern, solution []datalog.Const) *datalog.Fact {
	atom, _ := p.Goal.Literals[0].Bind(core.Binding(p.Goal.Vars(), solution)) // it has no arithmetic to fail
	return core.Effect{Atom: atom}.Fact(s.Model.Datalog)
}

// In returns the value in a context.
func (s *Shown) In(ctx context.Context, c datalog.Context) (v Value, _ error) {
	for _, p := range s.Patterns {
		solutions, err := p.Goal.Solve(ctx, c, nil)
		if err != nil {
			return nil, err
		}
		for _, solution := range solutions {
			v = append(v, s.Fact(p, solution))
		}
	}
	slices.SortFunc(v, (*datalog.Fact).Compare)
	return slices.Compact(v), nil
}

// Opens reports whether a step to a control opens the gap of an assignment, provided that it changes the value.
func (s *Shown) Opens(l *core.Label, to core.Control) bool {
	return l.Rule == core.Eexpr && l.Axiom == core.Retract2 && s.TellsNext(to)
}

// TellsNext reports whether the application's next step, pure ones aside, tells a fact on which the value depends.
func (s *Shown) TellsNext(c core.Control) bool {
	told, ok := toldNext(s.Model, c)
	return ok && slices.ContainsFunc(s.Patterns, func(p Pattern) bool { return slices.Contains(p.Goal.Reads(), told.Predicate()) })
}

// toldNext returns the fact that the application tells next, if that is what it does after its pure steps.
func toldNext(m *core.Model, c core.Control) (datalog.Atom, bool) {
	if c = reduce.Ahead(m, c); !c.Stable() || c.App.Focus.Kind != core.Tell {
		return datalog.Atom{}, false
	}
	moves, _ := m.Rules.Moves(c, nil)
	if len(moves[0].Effects) == 0 { // an error
		return datalog.Atom{}, false
	}
	return moves[0].Effects[0].Atom, true
}

// CauseOf returns the cause that a step from a stable control is. A helper such as `set state`
// has one place for all its uses, so a step's place is that of the call that names its value, if one does.
func CauseOf(m *core.Model, from core.Control, l *core.Label) Cause {
	switch {
	case l.Rule == core.Eman:
		return Cause{Event: l.Event, Pos: l.Event.Event.Pos}
	case l.Axiom == core.Brk4:
		return Cause{Axiom: l.Axiom, Pos: l.Case.Pos}
	case len(l.Effects) == 0:
		return Cause{Axiom: l.Axiom, Pos: l.Pos}
	}
	var values []datalog.Term
	for _, e := range l.Effects {
		values = append(values, e.Atom.Args...)
	}
	if at := reduce.Ahead(m, from); l.Axiom == core.Retract2 && at.App.Focus.Kind == core.Retract {
		moves, _ := m.Rules.Moves(at, nil)
		told, _ := toldNext(m, moves[0].To)
		values = append(values, told.Args...)
	}
	for c := range reduce.PureSteps(m, from) {
		if call := c.App.Focus; call.Kind == core.App && call.Argument().Kind == core.Const &&
			slices.ContainsFunc(values, func(t datalog.Term) bool { return t.Var == "" && t.Const == call.Argument().Value }) {
			return Cause{Axiom: l.Axiom, Pos: call.Site.Pos}
		}
	}
	return Cause{Axiom: l.Axiom, Pos: l.Pos}
}
