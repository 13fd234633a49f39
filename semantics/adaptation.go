package semantics

import (
	"slices"

	"github.com/codacheck/coda/internal/lang/core"
)

// The axioms that let the context choose.

// Append3: (x){Va₁} ∪ (y){Va₂} → (z){Va₁, Va₂}. Each case binds the argument
// for itself, so nothing is renamed.
func append3(c config, e *core.Expr) reduction {
	for _, v := range e.Kids {
		if v.Resolved().Kind != core.Variation {
			return c.wrong(v, "a variation")
		}
	}
	left, right := e.Kids[0].Resolved(), e.Kids[1].Resolved()
	return c.becomes(core.Append3, core.New(core.Variation, left.Site, slices.Concat(left.Kids, right.Kids)...))
}

// VaApp3: #((x){Va}, v) → e′{v/x}, annotated, where dsp(C, Va) = (e′, G).
func (r rules) vaApp3(c config, e *core.Expr, ask core.Oracle) ([]reduction, core.Stuck) {
	if e.Kids[0].Resolved().Kind != core.Variation {
		return []reduction{c.wrong(e.Kids[0], "a variation")}, core.NotStuck
	}
	return r.dsp(c, core.VaApp3, ask)
}

// Dynvar: ~x → e′, annotated, where dsp(C, ρ(~x)) = (e′, G).
func (r rules) dynvar(c config, e *core.Expr, ask core.Oracle) ([]reduction, core.Stuck) {
	if cases, _ := core.Dispatch(e, c.env); cases == nil {
		return []reduction{c.fail("no dlet binds " + e.String() + " here")}, core.NotStuck
	}
	return r.dsp(c, core.Dynvar, ask)
}

// dsp enters the first case whose goal holds, once for each solution θ. The
// annotation keeps the goal, ρ and the redex itself, from which to restart.
func (r rules) dsp(c config, axiom core.Rule, ask core.Oracle) (entered []reduction, _ core.Stuck) {
	restart := c.thread.Focus
	cases, arg := core.Dispatch(restart, c.env)
	for _, option := range cases {
		site := option.Site
		goal := option.Kids[0].Subst(site.Level, arg)
		inputs, other := goal.Consts()
		if other != nil {
			return []reduction{c.wrong(other, inAtom)}, core.NotStuck
		}
		for _, theta := range ask(goal.Site.Goal.Goal, inputs) {
			values := core.Constants(theta)
			recheck := goal
			if !r.model.Printed {
				recheck = core.New(core.Ask, goal.Site, slices.Concat(goal.Kids, values)...) // Gθ
			}
			values = slices.Insert(values, 0, arg)
			kids := []*core.Expr{option.Kids[1].Subst(site.Level, values...), recheck, c.env, restart}
			for _, undo := range option.Kids[2:] {
				kids = append(kids, undo.Subst(site.Level, values...))
			}
			d := c.becomes(axiom, core.New(core.Running, site, kids...))
			d.Pos, d.Case, d.Depth = site.Pos, site, c.thread.Depth()+1
			d.Goal, d.Values = goal.Site.Goal, slices.Concat(inputs, theta)
			entered = append(entered, d)
		}
		if entered != nil {
			return entered, core.NotStuck
		}
	}
	return nil, core.Failed
}
