package reduce

import (
	"iter"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
)

// Which steps of the application commute with events.
//
// A step commutes if an event has the same outcome before it as after it. A search then
// needs only one of the two orders (Lipton, "Reduction", 1975). A pure step does, since
// it neither reads nor writes the context, with one exception: if it brings a case to
// its value, an event before it can restart that case, and an event after it cannot.
//
// The engines merge pure steps, by Rules.Computes and passing, which need no context, and a check some
// more (movers.go). A picture wants as few nodes as can be, so Independence also looks at the whole model.

// atValue reports whether the application's next step completes a case.
func atValue(c core.Control) bool { return c.App.Focus.Kind == core.Running }

// passing reports whether a control that pure steps have reached looks to events
// and properties like the one before them. It does not if main has returned, if a
// case is at its value, or if the steps go on for ever.
func (r *Reducer) passing(c core.Control) bool {
	return c.Stable() && !c.Finished() && !atValue(c) && !r.model.Rules.Computes(c)
}

// PureSteps yields a control and those after each of the application's next few pure steps,
// as if nothing restarted it. It stops short of an error and of the end of main.
func PureSteps(m *core.Model, c core.Control) iter.Seq[core.Control] {
	return func(yield func(core.Control) bool) {
		c.Flag = false
		for steps := 0; yield(c) && steps < 100 && c.Stable() && m.Rules.Computes(c); steps++ {
			moves, _ := m.Rules.Moves(c, nil)
			if !moves[0].Pure() || moves[0].To.Finished() {
				return
			}
			c = moves[0].To
		}
	}
}

// Ahead returns the last control of PureSteps.
func Ahead(m *core.Model, c core.Control) (last core.Control) {
	for last = range PureSteps(m, c) {
	}
	return last
}

// Independence knows what the events of a model can observe and change.
type Independence struct {
	printed bool
	dynamic bool // a handler may read a parameter, so it can tell where a dlet begins and ends
	written map[datalog.Predicate]bool
}

// NewIndependence looks through a model.
func NewIndependence(m *core.Model) *Independence {
	dynamic := slices.ContainsFunc(m.Events, func(e *core.Event) bool { return e.HandlersUse(core.Param) })
	return &Independence{m.Printed, dynamic, m.Written()}
}

// Commutes reports whether a step of the application commutes with every event.
func (in *Independence) Commutes(l *core.Label, from, to core.Control) bool {
	if atValue(to) && in.breakable(to.App.Focus) && !in.printed {
		return false
	}
	switch l.Axiom {
	case core.Dlet1, core.Dlet3:
		return !in.dynamic
	case core.Brk2: // until then, a restart further out would run its undo
		return atValue(from) && !from.App.Focus.HasUndo() && (!in.printed || !in.breakable(from.App.Focus))
	}
	return l.Pure()
}

// breakable reports whether the goal of a running case can cease to hold.
func (in *Independence) breakable(running *core.Expr) bool {
	return slices.ContainsFunc(running.Goal().Reads(), func(p datalog.Predicate) bool { return in.written[p] })
}
