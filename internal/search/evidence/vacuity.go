package evidence

import (
	"go/token"
	"slices"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
)

// A property can hold only because nothing happens. These warnings say where.

func warn(r *result.Report, pos token.Position, message string) {
	w := core.Warning{Pos: pos, Message: message}
	r.Warnings, r.Vacuity.Warnings = append(r.Warnings, w), append(r.Vacuity.Warnings, w)
}

// WarnOfIdleParts names the events and cases that a complete search never used.
func WarnOfIdleParts(r *result.Report) {
	for _, e := range r.Model.Events {
		if !r.Coverage.Enabled[e] {
			warn(r, e.Pos, "event "+e.Name+" is never enabled")
		}
	}
	for _, option := range r.Model.Cases() {
		if !r.Coverage.Chosen[option.Site] {
			warn(r, option.Site.Pos, "the case for "+option.Kids[0].String()+" is never chosen")
		}
	}
}

// Runs is what an engine knows of a model's runs once it has seen every state.
type Runs interface {
	// Reaches reports whether a goal holds in some stable state.
	Reaches(g *core.Goal) (bool, error)
	// Refutes reports whether some run that the assumptions leave breaks a formula.
	Refutes(f *core.Formula) (bool, error)
	// Any reports whether there is an infinite run of stable states, with the assumptions or without.
	Any(assuming bool) (bool, error)
	// MayEnd is false only if no run meets an error or stays inside a handler.
	MayEnd() bool
}

// WarnOfEmptyRuns looks for a `leadsto` that is never put to the test, and for assumptions that leave no run.
func WarnOfEmptyRuns(r *result.Report, runs Runs) error {
	m, assumed := r.Model, false
	for _, p := range r.Properties {
		temporal := p.Declared != nil && p.Declared.Kind == core.Temporal
		if p.Verdict == result.Holds && temporal {
			if err := warnOfIdleLeadsTo(r, runs, p.Declared.Formula); err != nil {
				return err
			}
		}
		assumed = assumed || p.Verdict == result.Holds && (temporal || p.Name == core.Starvation || p.Name == core.Livelock)
	}
	// Unless it meets an error or an endless handler, a run can always go on fairly, or calmly. Both at once may be too much.
	fair := slices.ContainsFunc(m.Events, func(e *core.Event) bool { return e.Fairness != core.Unfair })
	doubtful := m.Calm && fair || runs.MayEnd() && (m.Calm || fair || m.FairApp != core.Unfair)
	if !assumed || !doubtful {
		return nil
	}
	if left, err := runs.Any(true); err != nil || left {
		return err
	}
	if had, err := runs.Any(false); err != nil || !had {
		r.Vacuity.NoRun = err == nil
		return err
	}
	warn(r, m.AssumePos, "the assumptions leave no run at all, so starvation, livelock and every property hold vacuously")
	return nil
}

func warnOfIdleLeadsTo(r *result.Report, runs Runs, f *core.Formula) error {
	if f == nil {
		return nil
	}
	if f.Op == core.LTLLeadsTo {
		holds, err := everHolds(runs, f.Left)
		if err != nil {
			return err
		}
		if !holds {
			warn(r, f.Pos, "the left side of this leadsto never holds")
		}
	}
	if err := warnOfIdleLeadsTo(r, runs, f.Left); err != nil {
		return err
	}
	return warnOfIdleLeadsTo(r, runs, f.Right)
}

func everHolds(runs Runs, f *core.Formula) (bool, error) {
	if f.Op == core.LTLAtom {
		return runs.Reaches(f.Goal)
	}
	return runs.Refutes(&core.Formula{Op: core.LTLAlways, Left: &core.Formula{Op: core.LTLNot, Left: f}})
}
