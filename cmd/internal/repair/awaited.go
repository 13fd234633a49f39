package repair

import (
	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
)

// Any fault goes away if the program never gets that far. So no assumption may stop what the program waits for.

// A flip is a tell or a retract of some fact of a predicate.
type flip struct {
	datalog.Predicate
	retract bool
}

// awaited says what the program waits for.
type awaited struct {
	flips  map[flip]bool   // that can make the goal of a wait true
	events map[string]bool // that make such a flip, or answer a request
}

func awaitedIn(m *core.Model) awaited {
	a := awaited{map[flip]bool{}, map[string]bool{}}
	for _, body := range m.Bodies {
		for e := range body.Walk {
			if e.Kind == core.Wait {
				a.need(m, e.Goal().Literals, true)
			}
		}
	}
	requests := flipsOf(m.Bodies)
	for _, e := range m.Events {
		var handlers []*core.Expr
		for _, h := range e.Handlers {
			handlers = append(handlers, h.Body)
		}
		flips := flipsOf(handlers)
		for _, effect := range e.Effects {
			flips[flip{effect.Atom.Predicate(), effect.Retract}] = true
		}
		for f := range flips {
			a.events[e.Name] = a.events[e.Name] || a.flips[f]
		}
		// The program tells a fact, as to start a timer, and the event comes for that fact and takes it away.
		for _, effect := range e.Effects {
			for _, l := range e.Guard.Literals {
				if p := l.Predicate(); l.Op == 0 && effect.Retract && effect.Atom.Predicate() == p && requests[flip{p, false}] {
					a.events[e.Name] = true
				}
			}
		}
	}
	if m.Tick != nil && requests[flip{Predicate: m.Tick.Effects[0].Atom.Predicate()}] {
		a.events[m.Tick.Name] = true
	}
	return a
}

// need adds the flips that can give a goal the wanted answer.
func (a awaited) need(m *core.Model, goal []datalog.Literal, holds bool) {
	for _, l := range goal {
		wanted := holds != (l.Op == datalog.Not)
		a.need(m, l.Body, wanted)
		for _, total := range l.Totals() {
			a.need(m, total.Body, true)
			a.need(m, total.Body, false)
		}
		f := flip{l.Predicate(), !wanted}
		if l.Name == "" || a.flips[f] {
			continue
		}
		a.flips[f] = true
		for _, rule := range m.Clauses {
			if rule.Head.Predicate() == f.Predicate {
				a.need(m, rule.Body, wanted)
			}
		}
	}
}

// flipsOf returns what some expressions, or the functions that they name, may tell and retract.
func flipsOf(bodies []*core.Expr) map[flip]bool {
	flips, used := map[flip]bool{}, map[*core.Expr]bool{}
	for e := range core.WalkCalled(bodies...) {
		switch {
		case (e.Kind == core.Tell || e.Kind == core.Retract) && e.Operand().Kind == core.Fact:
			flips[flip{e.Operand().Site.Atom.Predicate(), e.Kind == core.Retract}], used[e.Operand()] = true, true
		case e.Kind == core.Fact && !used[e]: // a value, which may be put to either use
			flips[flip{e.Site.Atom.Predicate(), false}], flips[flip{e.Site.Atom.Predicate(), true}] = true, true
		case e.Kind == core.Atomic:
			for _, effect := range e.Site.Effects {
				flips[flip{effect.Atom.Predicate(), effect.Retract}] = true
			}
		}
	}
	return flips
}

// endless reports whether the program waits for an event that has no limit.
func (a awaited) endless(m *core.Model) bool {
	for _, e := range m.Events {
		if a.events[e.Name] && e.Limit == core.NoLimit {
			return true
		}
	}
	return false
}
