package evidence

import (
	"go/token"
	"slices"
	"strings"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
)

// A property can hold only because nothing happens. These warnings say where.

func warn(r *result.Report, pos token.Position, kind core.WarningKind, subject string) {
	w := core.Warning{Pos: pos, Kind: kind, Subject: subject}
	r.Warnings, r.Vacuity.Warnings = append(r.Warnings, w), append(r.Vacuity.Warnings, w)
}

// WarnOfIdleParts names the events and cases that a complete search never used.
func WarnOfIdleParts(r *result.Report) {
	for _, e := range r.Model.Events {
		if !r.Coverage.Enabled[e] {
			warn(r, r.Model.OnDisk(e.Pos), core.IdleEvent, e.Name)
		}
	}
	for _, option := range r.Model.Cases() {
		if !r.Coverage.Chosen[option.Site] {
			warn(r, option.Site.Pos, core.IdleCase, option.Ask().String())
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
	// Stranded returns a run with the fewest events to a stable state from which no infinite run of stable
	// states goes on, or nil. If assuming, it looks for a state that has such runs, but none that the assumptions leave.
	Stranded(assuming bool) (*result.Trace, error)
	// MayEnd is false only if no run meets an error or stays inside a handler.
	MayEnd() bool
}

// WarnOfEmptyRuns looks for a `leadsto` that is never put to the test, for assumptions
// that leave no run, and for reachable states that no run of a formula passes through.
func WarnOfEmptyRuns(r *result.Report, runs Runs) error {
	m, held, assumed := r.Model, firstHeld(r), false
	for _, p := range r.Properties {
		temporal := p.Declared != nil && p.Declared.Kind == core.Temporal
		if p.Verdict == result.Holds && temporal {
			if err := warnOfIdleSolutions(r, runs, p.Declared); err != nil {
				return err
			}
		}
		assumed = assumed || p.Verdict == result.Holds && (temporal || p.Name == core.Starvation || p.Name == core.Livelock)
	}
	mayEnd := runs.MayEnd() && anyEnding(r, func(p *result.Property) bool { return p == nil || p.Verdict != result.Holds })
	if held != nil && mayEnd && !anyEnding(r, reported) {
		if err := warnOfStranded(r, runs, held.Pos, core.DroppedByErrors); err != nil {
			return err
		}
	}
	// Unless it meets an error or an endless handler, a run can always go on fairly, or calmly. Both at once may be too much.
	fair := slices.ContainsFunc(m.Events, func(e *core.Event) bool { return e.Fairness != core.Unfair })
	doubtful := m.Calm && fair || mayEnd && (m.Calm || fair || m.FairApp != core.Unfair)
	if !assumed || !doubtful {
		return nil
	}
	switch left, err := runs.Any(true); {
	case err != nil || left && held == nil:
		return err
	case left:
		return warnOfStranded(r, runs, m.AssumePos, core.DroppedByAssumptions)
	}
	if had, err := runs.Any(false); err != nil || !had {
		r.Vacuity.NoRun = err == nil
		return err
	}
	warn(r, m.AssumePos, core.NoRunLeft, "")
	return nil
}

// firstHeld returns the first formula that holds, or nil.
func firstHeld(r *result.Report) *core.Property {
	for _, p := range r.Properties {
		if p.Verdict == result.Holds && p.Declared != nil && p.Declared.Kind == core.Temporal {
			return p.Declared
		}
	}
	return nil
}

// anyEnding tests the properties whose violation ends a run.
func anyEnding(r *result.Report, test func(*result.Property) bool) bool {
	return test(r.Property(core.Adaptation)) || test(r.Property(core.Errors)) || test(r.Property(core.Handlers))
}

// A violation that is reported needs no warning beside it.
func reported(p *result.Property) bool {
	return p != nil && p.Verdict == result.Violated && !p.Expected
}

// warnOfStranded adds nothing to the report's Vacuity: more starts cannot undo what it finds.
func warnOfStranded(r *result.Report, runs Runs, pos token.Position, kind core.WarningKind) error {
	run, err := runs.Stranded(kind == core.DroppedByAssumptions)
	if err != nil || run == nil {
		return err
	}
	const most = 8
	events := run.Events()
	if len(events) > most {
		events = append([]string{"…"}, events[len(events)-most:]...)
	}
	r.Warnings = append(r.Warnings, core.Warning{Pos: pos, Kind: kind, Subject: strings.Join(events, ", ")})
	return nil
}

func warnOfIdleSolutions(r *result.Report, runs Runs, p *core.Property) error {
	if p.Each == nil {
		return warnOfIdleLeadsTo(r, runs, p.Formula, "")
	}
	const most = 5
	before := len(r.Warnings)
	for _, s := range p.Each {
		if err := warnOfIdleLeadsTo(r, runs, s.Formula, s.Text); err != nil || len(r.Warnings)-before >= most {
			return err
		}
	}
	return nil
}

func warnOfIdleLeadsTo(r *result.Report, runs Runs, f *core.Formula, solution string) error {
	if f == nil {
		return nil
	}
	if f.Op == core.LTLLeadsTo {
		holds, err := everHolds(runs, f.Left)
		if err != nil {
			return err
		}
		if !holds {
			warn(r, f.Pos, core.IdleLeadsTo, solution)
		}
	}
	if err := warnOfIdleLeadsTo(r, runs, f.Left, solution); err != nil {
		return err
	}
	return warnOfIdleLeadsTo(r, runs, f.Right, solution)
}

func everHolds(runs Runs, f *core.Formula) (bool, error) {
	if f.Op == core.LTLAtom {
		return runs.Reaches(f.Goal)
	}
	return runs.Refutes(&core.Formula{Op: core.LTLAlways, Left: &core.Formula{Op: core.LTLNot, Left: f}})
}
