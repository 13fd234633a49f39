package semantics

import (
	"cmp"
	"go/token"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
)

// A Step is one use of a rule of the master system. The zero Step goes from the zero State to itself, by no rule.
type Step core.Sealed[*core.Step]

// Rule returns Enew, Eman, Edrop, Ehdr1, Ehdr2 or Eexpr.
func (s Step) Rule() string { return string(s.open().Rule) }

// Axiom returns the rule under an Ehdr1 or Eexpr, such as Let2 or Brk4, and otherwise "".
func (s Step) Axiom() string { return string(s.open().Axiom) }

// Event returns the event of an Enew, Eman or Edrop, such as drop(a), and otherwise "".
func (s Step) Event() string { return s.open().Event.String() }

// Pos returns the place in the model that the step belongs to.
func (s Step) Pos() token.Position { return s.open().Pos }

// From returns the state before the step.
func (s Step) From() State { return core.Seal[State](s.open().From) }

// To returns the state after the step.
func (s Step) To() State { return core.Seal[State](s.open().To) }

// Goal returns the goal of the step's case or the guard of its event, with the Bindings put in, and otherwise "".
func (s Step) Goal() string {
	if s.open().Goal == nil {
		return ""
	}
	return s.open().GoalText()
}

// Bindings returns the values of the variables of that goal, as far as they are fixed.
func (s Step) Bindings() map[string]datalog.Const {
	step, bindings := s.open(), map[string]datalog.Const{}
	for i, value := range step.Values {
		bindings[slices.Concat(step.Goal.Inputs, step.Goal.Vars())[i]] = value
	}
	return bindings
}

// Depth returns how deeply the step's case is nested, from 1, or 0 if it concerns no case.
func (s Step) Depth() int { return s.open().Depth }

// Folded returns the number of further pure steps that the step stands for. See explore.Trace.Steps.
func (s Step) Folded() int { return s.open().Folded }

// Changes returns the facts that the step adds to the context and those that it removes, in order.
func (s Step) Changes() (told, retracted []*datalog.Fact) {
	if step := s.open(); step.From != nil {
		return core.Changes(step.From, step.To)
	}
	return nil, nil
}

func (s Step) open() *core.Step { return cmp.Or(core.Open(s), &core.Step{}) }
