package reduce

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/plans"
	"github.com/codacheck/coda/internal/lang/core"
)

// A search that only gives verdicts needs fewer of the application's states than a picture does.
//
// After a step, the application takes the pure steps that follow at once. Events cannot tell the controls
// on the way apart, and many of them lead to one. A case without an undo that has come to its value completes
// on that way too, since nothing can restart it. Where it matters that events can hold the application up for
// ever, the last pure step is left: after it the application may block, and could then no longer starve.
//
// A wait or a holds joins the step after it, as a pure step does, if no event can change its answer. The events that
// follow it in some run may as well come before it, where the application can step too.

// movers knows what events and their handlers may write. An undo does not count, since it runs only once the place in the program is lost.
type movers struct {
	told, retracted map[datalog.Predicate]bool
	starving        bool // that matters
}

// Eager makes a reducer take those further steps. By the printed rules it takes none.
func (r *Reducer) Eager(starving bool) *Reducer {
	m := r.model
	if m.Printed {
		return r
	}
	var effects []core.Effect
	for _, e := range m.Events {
		if e.HandlersUse(core.Param) { // that may give it any function of the application
			effects = m.Effects()
			break
		}
		effects = append(append(effects, e.Effects...), core.EffectsOf(e.Called())...)
	}
	r.movers = &movers{map[datalog.Predicate]bool{}, map[datalog.Predicate]bool{}, starving}
	for _, e := range effects {
		if e.Retract {
			r.movers.retracted[e.Atom.Predicate()] = true
		} else {
			r.movers.told[e.Atom.Predicate()] = true
		}
	}
	return r
}

// Any control on the way will do, so a long computation need not be followed to its end.
const mostAhead = 64

// advance takes a move of the application further.
func (r *Reducer) advance(m *Move) {
	c, completes := m.To, 0
	if atValue(c) && !c.App.Focus.HasUndo() {
		moves, _ := r.rules.Moves(c, nil)
		c, completes = moves[0].To, moves[0].Depth
	}
	for steps := 0; steps < mostAhead && c.Stable() && r.model.Rules.Computes(c); steps++ {
		m.To, m.Completes = c, completes
		moves, _ := r.rules.Moves(c, nil)
		c = moves[0].To
	}
	if !r.movers.starving && r.passing(c) {
		m.To, m.Completes = c, completes
	}
}

// persists reports whether a step from c is a wait or a holds whose answer no event can change.
func (w *movers) persists(c core.Control, l *core.Label) bool {
	if l.Axiom != core.WaitRule && l.Axiom != core.HoldsRule {
		return false
	}
	goal := c.App.Focus.Goal().Goal
	if !slices.ContainsFunc(goal.Reads(), func(p datalog.Predicate) bool { return w.told[p] || w.retracted[p] }) {
		return true
	}
	return l.Axiom == core.WaitRule && !slices.ContainsFunc(plans.Open[datalog.Const](goal).Steps, w.mayFail)
}

// mayFail reports whether events may make a literal false. It does not look into rules, negated goals or totals.
func (w *movers) mayFail(s plans.Step[datalog.Const]) bool {
	if s.Predicate == nil {
		return s.Action == plans.Nested
	}
	p := datalog.Predicate{Name: s.Predicate.Name, Arity: s.Predicate.Arity}
	if s.Action == plans.Absent {
		return s.Predicate.Stratum != nil || w.told[p]
	}
	return s.Predicate.Stratum != nil || w.retracted[p]
}
