package evidence

import (
	"go/token"
	"slices"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
)

// The parts of the properties' definitions that every engine uses.

// Actor names who goes in a step, for fairness: an event instance, or "" for the application.
func Actor(m *core.Model, l *core.Label) (string, core.Fairness) {
	switch {
	case l.Rule == core.Eexpr:
		return "", m.FairApp
	case l.Rule == core.Eman && l.Event.Event.Fairness != core.Unfair:
		return l.Event.String(), l.Event.Event.Fairness
	}
	return "", core.Unfair
}

// Completes reports whether a step completes a case of the application at the given depth or less.
func Completes(l *core.Label, depth int) bool {
	return l.Rule == core.Eexpr && (l.Axiom == core.Brk2 && l.Depth <= depth || 0 < l.Completes && l.Completes <= depth)
}

// MayStarve rules out a pass that cannot find anything. To pass a state in which
// the application can step without letting it, a cycle needs an event that interrupts.
func MayStarve(m *core.Model) bool {
	return endlessEvents(m, 1) && !m.Main.IsValue() && m.FairApp != core.Fair
}

// MayLivelock does the same. Restarts without end need events without end, since
// an undo can only restart a case further out.
func MayLivelock(m *core.Model, restarted map[*core.Site]bool) bool {
	return endlessEvents(m, 0) && len(restarted) > 0
}

// StarvingMatters reports whether a run in which events hold the application up for ever can count for one of a report's properties.
func StarvingMatters(r *result.Report) bool {
	return endlessEvents(r.Model, 1) && r.Model.FairApp == core.Unfair && slices.ContainsFunc(r.Properties, func(p *result.Property) bool {
		temporal := p.Declared != nil && p.Declared.Kind == core.Temporal
		return p.Verdict != result.Skipped && (temporal || p.Name == core.Starvation || p.Name == core.Livelock)
	})
}

func endlessEvents(m *core.Model, priority int64) bool {
	return !m.Calm && slices.ContainsFunc(m.Events, func(e *core.Event) bool { return e.Limit == core.NoLimit && e.Priority >= priority })
}

// Blame returns the built-in property, if any, that a control without a move violates, and where.
func Blame(c *core.Control, why core.Stuck) (property string, pos token.Position) {
	switch {
	case why == core.Ended:
		return core.Errors, c.Fault.Pos
	case why == core.Failed:
		return core.Adaptation, c.Turn().Focus.Site.Pos
	case why == core.Waiting && !c.Stable():
		return core.Handlers, c.Handler.Focus.Site.Pos
	}
	return "", pos
}

// decisive returns the first of a leg's steps that does more than compute or queue, or else the last. Those that a search has joined to it do not count.
func decisive(steps []core.Step, leg *core.Label) int {
	joined := func(s core.Step) bool { return leg.Rule == core.Eexpr && asks(&s.Label) && s.Pos != leg.Pos }
	switch i := slices.IndexFunc(steps, func(s core.Step) bool { return s.Rule != core.Enew && !s.Pure() && !joined(s) }); {
	case i < 0:
		return len(steps) - 1
	case leg.Pure() && leg.Completes > 0:
		return i - 1
	default:
		return i
	}
}

func asks(l *core.Label) bool { return l.Axiom == core.WaitRule || l.Axiom == core.HoldsRule }
