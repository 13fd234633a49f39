package explain

import (
	"go/token"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/findings/proof"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
)

// A change is a place in the source that may tell or retract a fact.
type change struct {
	pos     token.Position
	who     string
	retract bool
	atom    datalog.Atom
	event   *core.Event   // whose effect or handler it is
	effect  bool          // the atom's variables are those of the event's guard, and of any `for`
	sets    *datalog.Atom // what a `set` tells after this retract
	only    *condition
}

// A condition is a goal that must hold, or not hold, for the program to get to a place.
type condition struct {
	goal  *core.Goal
	holds bool
	outer *condition
}

// changers returns the places that may tell, or retract, an instance of a.
func (x *explainer) changers(a datalog.Atom, retract bool) (found []change) {
	if x.sites == nil {
		x.findChanges()
	}
	for _, c := range x.sites {
		if _, _, ok := proof.Match(c.atom, a); ok && c.retract == retract && (c.sets == nil || c.sets.String() != a.String()) {
			found = append(found, c)
		}
	}
	return found
}

func (x *explainer) findChanges() {
	x.sites = []change{}
	handlers := map[*core.Expr]*core.Event{}
	for _, e := range x.model.Events {
		for _, h := range e.Handlers {
			handlers[h.Body] = e
		}
		x.findInEffects(e.Effects, change{who: "event " + e.Name, event: e, effect: true})
	}
	for _, body := range x.model.Bodies {
		c := change{who: "the program", event: handlers[body]}
		if c.event != nil {
			c.who = "the handler of " + c.event.Name
		}
		x.findIn(body, c)
	}
}

func (x *explainer) findInEffects(effects []core.Effect, block change) {
	for i, e := range effects {
		c := block
		c.pos, c.atom, c.retract = e.Pos, e.Atom, e.Retract
		if e.For != nil {
			c.only = &condition{e.For, true, c.only}
		}
		if e.Set && e.Retract {
			c.sets = &effects[i+1].Atom
		}
		x.sites = append(x.sites, c)
	}
}

func (x *explainer) findIn(e *core.Expr, c change) {
	add := func(fact *core.Expr, retract bool) {
		c.pos, c.atom, c.retract = e.Site.Pos, fact.Site.Atom, retract
		x.sites = append(x.sites, c)
	}
	switch {
	case (e.Kind == core.Tell || e.Kind == core.Retract) && e.Kids[0].Kind == core.Fact:
		add(e.Kids[0], e.Kind == core.Retract)
		return
	case e.Kind == core.Atomic:
		x.findInEffects(e.Site.Effects, c)
	case e.Kind == core.Fact: // a value, which may be put to either use
		add(e, false)
		add(e, true)
	}
	for i, kid := range e.Kids {
		inner := c
		if e.Kind == core.If && i > 0 {
			inner.only = required(e.Kids[0], i == 1, c.only)
		} else if e.Kind == core.Case && i == 1 {
			inner.only = &condition{e.Kids[0].Site.Goal, true, c.only}
		}
		x.findIn(kid, inner)
	}
}

// required adds what the context must be like for e to have the given value.
func required(e *core.Expr, value bool, outer *condition) *condition {
	is := func(kid int, b bool) bool {
		return e.Kids[kid].Kind == core.Const && e.Kids[kid].Value == datalog.Bool(b)
	}
	switch {
	case e.Kind == core.Holds:
		return &condition{e.Kids[0].Site.Goal, value, outer}
	case e.Kind == core.Op && e.Site.Op == datalog.Not:
		return required(e.Kids[0], !value, outer)
	case e.Kind == core.If && is(2, !value): // &&
		return required(e.Kids[1], value, required(e.Kids[0], true, outer))
	case e.Kind == core.If && is(1, !value): // ||
		return required(e.Kids[2], value, required(e.Kids[0], false, outer))
	}
	return outer
}

// remedy adds to the reason for a fact what could retract it or, if it is missing, tell it.
func (s *scene) remedy(r result.Reason, a datalog.Atom, retract bool) result.Reason {
	if !s.remedies || a.Predicate() == finished {
		return r
	}
	verb := "tell"
	if retract {
		verb = "retract"
	}
	changers := s.changers(a, retract)
	if len(changers) == 0 {
		r.Text += "; nothing can " + verb + " it"
		return r
	}
	if s.again(verb, a) || s.left <= 0 {
		return r
	}
	for _, c := range changers[:min(len(changers), mostItems)] {
		s.left--
		r = because(r, s.hindered(say(c.pos, "%s can %s it", c.who, verb), c, a))
	}
	if extra := len(changers) - mostItems; extra > 0 {
		r = because(r, say(changers[mostItems].pos, "and so can %d more", extra))
	}
	return r
}

// hindered adds to r what now keeps a change of a from happening, if anything plainly does.
func (s *scene) hindered(r result.Reason, c change, a datalog.Atom) result.Reason {
	const mostNesting = 2
	var conditions []*condition
	for only := c.only; only != nil; only = only.outer {
		if len(only.goal.Inputs) == 0 {
			conditions = append(conditions, only)
		}
	}
	slices.Reverse(conditions)
	if c.event != nil {
		conditions = append(conditions, &condition{goal: c.event.Guard, holds: true})
	}
	for _, only := range conditions {
		guard := c.event != nil && only.goal == c.event.Guard
		if guard && c.event.Limit != core.NoLimit && s.run.At(s.n).Counts[c.event.Index] >= c.event.Limit {
			return because(r, say(c.event.Pos, "but %s has reached its limit of %d", c.event.Name, c.event.Limit))
		}
		inner := s.scene(s.n, only.goal, nil)
		if c.effect {
			names, values, _ := proof.Match(c.atom, a)
			for i, name := range names {
				if slices.Contains(only.goal.Vars(), name) { // and not a local one of the same name
					inner.body = proof.Bind(inner.body, names[i:i+1], values[i:i+1])
				}
			}
		}
		held, holds := inner.now.First(inner.body...)
		if inner.failed() || holds == only.holds {
			continue
		}
		inner.nesting, inner.left = s.nesting+1, s.left
		inner.remedies = inner.nesting < mostNesting
		switch {
		case holds:
			r.Text += ", but not while " + text(inner.body)
			r = because(r, inner.proofs(held, mostDepth/2)...)
		case guard:
			r.Text += ", but it comes only when " + text(inner.body)
			r = because(r, inner.failure(inner.now.Refute(inner.body, nil), mostDepth/2)...)
		default:
			r.Text += ", but only if " + text(inner.body)
			r = because(r, inner.failure(inner.now.Refute(inner.body, nil), mostDepth/2)...)
		}
		s.left = inner.left
		inner.failed()
		break
	}
	return r
}
