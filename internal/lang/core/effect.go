package core

import (
	"go/token"
	"slices"

	"github.com/codacheck/coda/datalog"
)

// An Effect is a tell or retract. In a retract, "_" matches anything.
//
// Lists of effects are flat. A `set` is its retract and then its tell, and a `for`
// is the effects of its block, each of which carries the goal. Every such goal is
// solved in the context before the first effect. The effects then apply in order,
// each for all its solutions.
type Effect struct {
	Pos     token.Position
	Retract bool
	Set     bool // it is one half of a `set`
	Atom    datalog.Atom

	// For is the conjunction of the goals of the enclosing `for`s, or nil. The
	// effects of one block share it. In a Move, Inputs has the values of For.Inputs,
	// and the only variables left in Atom are For.Vars() and "_".
	For    *Goal
	Inputs []datalog.Const
}

// Verb returns the word that the effect is written with.
func (e Effect) Verb() string {
	switch {
	case e.Set:
		return "set"
	case e.Retract:
		return "retract"
	}
	return "tell"
}

// Conditional reports whether any of the effects lies in a `for`.
func Conditional(effects []Effect) bool {
	return slices.ContainsFunc(effects, func(e Effect) bool { return e.For != nil })
}

// Fact returns the fact of a ground effect without "_".
func (e Effect) Fact(p *datalog.Program) *datalog.Fact {
	args, _ := Ground(e.Atom)
	return p.Fact(e.Atom.Name, args...)
}

// Ground returns the ground effect for one solution of For, or the error in its arithmetic.
func (e Effect) Ground(solution []datalog.Const) (Effect, *Fault) {
	atom, err := e.Atom.Bind(Binding(e.For.Vars(), solution))
	if err != nil {
		return Effect{}, &Fault{e.Pos, err.Error()}
	}
	return Effect{Pos: e.Pos, Retract: e.Retract, Set: e.Set, Atom: atom}, nil
}

// BindEffects gives values to the variables that the effects have from outside.
// Arithmetic that fails inside a `for` is no error yet, since it may have no solution.
func BindEffects(written []Effect, names []string, values []datalog.Const) ([]Effect, *Fault) {
	value := Binding(names, values)
	effects := slices.Clone(written)
	for i := range effects {
		e := &effects[i]
		var err error
		e.Atom, err = e.Atom.Bind(value)
		if e.For != nil {
			e.Inputs = make([]datalog.Const, len(e.For.Inputs))
			for k, name := range e.For.Inputs {
				e.Inputs[k], _ = value(name)
			}
		} else if err != nil {
			return nil, &Fault{e.Pos, err.Error()}
		}
	}
	return effects, nil
}
