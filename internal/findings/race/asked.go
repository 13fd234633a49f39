package race

import (
	"go/token"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
)

// testsOf returns what the application asks in a step.
func testsOf(i int, s *core.Step) (tests []*test) {
	thread := s.From.App
	add := func(goal *core.Goal, values []datalog.Const, pos token.Position, held bool, scope *core.Frame) {
		goal = goal.Given(values)
		tests = append(tests, &test{
			Race:  Race{Goal: goal.Text(values), Pos: pos, Held: held, Test: i, Event: none},
			axiom: s.Axiom, goal: goal, values: values, extent: core.Extent{Frame: scope},
		})
	}
	switch s.Axiom {
	case core.HoldsRule, core.WaitRule:
		ask := thread.Focus.Ask()
		values, _ := ask.Consts()
		if s.Axiom == core.WaitRule {
			add(ask.Site.Goal, values, s.Pos, true, nil)
		} else if scope, asserted := statement(thread); !asserted {
			add(ask.Site.Goal, values, s.Pos, Answer(s), scope)
		}
	case core.VaApp3, core.Dynvar:
		running := s.To.App.Stack
		if s.To.App.Depth() <= thread.Depth() {
			return nil // the case is a value at once
		}
		for running.Cases > thread.Depth()+1 || running.Expr.Kind != core.Running {
			running = running.Up
		}
		cases, arg := core.Dispatch(thread.Focus, s.From.Env)
		for _, c := range cases {
			if c.Site == s.Case {
				break
			}
			ask := c.Ask().Subst(c.Site.Level, arg)
			values, _ := ask.Consts()
			add(ask.Site.Goal, values, c.Site.Pos, false, running)
		}
		add(s.Goal, s.Values, s.Pos, true, running)
	}
	return tests
}

// Answer returns what the `holds` of a step gave.
func Answer(s *core.Step) (held bool) {
	// The value may already lie anywhere in the next redex, so take the step again with a known answer.
	unflagged := s.From.Control
	unflagged.Flag = false
	moves, _ := s.From.Model.Rules.Moves(unflagged, func(*datalog.Goal, []datalog.Const) [][]datalog.Const { return [][]datalog.Const{nil} })
	return moves[0].To.Turn().Equal(s.To.Turn())
}

// statement returns the frame that discards whatever the focus leads to, and whether an assert comes before it.
func statement(t core.Thread) (_ *core.Frame, asserted bool) {
	for f := t.Stack; f != nil; f = f.Up {
		switch e := f.Expr; {
		case e.Kind == core.Assert:
			return f, true
		case e.Kind == core.Let && (e.Site.Name == "_" || e.Site.Name == ""):
			return f, false
		}
	}
	return nil, false
}

// repeats reports whether t asks all that an older test did.
func (t *test) repeats(old *test) bool {
	return old.Test < t.Test && (t.Goal == old.Goal || t.Held && subset(old.literals(), t.literals()))
}

func (t *test) literals() []string {
	texts := make([]string, len(t.goal.Literals))
	for i, l := range t.goal.Literals {
		texts[i] = l.With(core.Binding(t.goal.Inputs, t.values)).String()
	}
	return texts
}

func (t *test) reads(facts []*datalog.Fact) bool {
	return slices.ContainsFunc(facts, func(f *datalog.Fact) bool { return slices.Contains(t.goal.Reads(), f.Predicate()) })
}

func subset[T comparable](part, whole []T) bool {
	return !slices.ContainsFunc(part, func(x T) bool { return !slices.Contains(whole, x) })
}
