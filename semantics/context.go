package semantics

import (
	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
)

// The axioms that read or change the context and the parameters.

const inAtom = "a constant, so it cannot be an argument of an atom"

// Tell2: ⟨C, tell(F)⟩ → ⟨C ∪ {F}, ()⟩.
func tell2(c config, e *core.Expr) reduction { return change(c, core.Tell2, e.Kids[0]) }

// Retract2: ⟨C, retract(F)⟩ → ⟨C ∖ {F}, ()⟩.
func retract2(c config, e *core.Expr) reduction { return change(c, core.Retract2, e.Kids[0]) }

func change(c config, axiom core.Rule, fact *core.Expr) reduction {
	if fact.Kind != core.Fact {
		return c.wrong(fact, "a fact")
	}
	values, other := fact.Consts()
	if other != nil {
		return c.wrong(other, inAtom)
	}
	atom, err := fact.Site.Atom.Bind(core.Binding(fact.Site.Inputs, values))
	if err != nil {
		return c.fail(err.Error())
	}
	d := c.becomes(axiom, core.UnitValue())
	d.Effects = []core.Effect{{Pos: d.Pos, Retract: axiom == core.Retract2, Atom: atom}}
	return d
}

func holds(c config, e *core.Expr, ask core.Oracle) reduction {
	goal := e.Kids[0]
	values, other := goal.Consts()
	if other != nil {
		return c.wrong(other, inAtom)
	}
	found := ask(goal.Site.Goal.Exists(), values)
	return c.becomes(core.HoldsRule, core.Constant(datalog.Bool(len(found) > 0)))
}

func wait(c config, e *core.Expr, ask core.Oracle) ([]reduction, core.Stuck) {
	goal := e.Kids[0]
	values, other := goal.Consts()
	switch {
	case other != nil:
		return []reduction{c.wrong(other, inAtom)}, core.NotStuck
	case len(ask(goal.Site.Goal.Exists(), values)) == 0:
		return nil, core.Waiting
	}
	return []reduction{c.becomes(core.WaitRule, core.UnitValue())}, core.NotStuck
}

// Dlet1: ⟨ρ, dlet ~x = e₁ when G in e₂⟩ → ⟨ρ[~x ↦ G.e₁, ρ(~x)], overlined e₂⟩.
func dlet1(c config, e *core.Expr) reduction {
	c.env = core.New(core.Env, e.Site, e.Kids[0], c.env)
	return c.becomes(core.Dlet1, core.New(core.Bar, e.Site, e.Kids[1]))
}

// Dlet3: an overlined value sheds its line, and its parameter loses its newest case.
func dlet3(c config, e *core.Expr) reduction {
	c.env = unbind(c.env, e.Site.Name)
	return c.becomes(core.Dlet3, e.Kids[0])
}

func unbind(env *core.Expr, param string) *core.Expr {
	if env.Site.Name == param {
		return env.Kids[1]
	}
	return env.With(1, unbind(env.Kids[1], param))
}
