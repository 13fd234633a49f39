package repair

import (
	"slices"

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
	for e := range m.Walk {
		if e.Kind == core.Wait {
			a.need(m, e.Goal().Literals, true)
		}
	}
	requests := flipsOf(core.EffectsOf(m.Walk))
	for _, e := range m.Events {
		for f := range flipsOf(append(core.EffectsOf(e.Called()), e.Effects...)) {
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

func flipsOf(effects []core.Effect) map[flip]bool {
	flips := map[flip]bool{}
	for _, e := range effects {
		flips[flip{e.Atom.Predicate(), e.Retract}] = true
	}
	return flips
}

// endless reports whether the program waits for an event that has no limit.
func (a awaited) endless(m *core.Model) bool {
	return slices.ContainsFunc(m.Events, func(e *core.Event) bool { return a.events[e.Name] && e.Limit == core.NoLimit })
}
