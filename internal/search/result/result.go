// Package result holds what a search has found, for the packages that explain and print it.
package result

import (
	"go/token"
	"slices"

	"github.com/codacheck/coda/internal/lang/core"
)

// Verdict is what is known of a property.
type Verdict string

// The verdicts, as JSON spells them.
const (
	Holds    Verdict = "holds"
	Violated Verdict = "violated"
	Unknown  Verdict = "unknown"
	Skipped  Verdict = "skipped"
)

// A Search says how far a search went.
type Search struct {
	Model       *core.Model
	Engine      string // Explicit or Symbolic
	Literal     bool
	States      Count
	Transitions Count
	// Contexts is the number of distinct sets of facts in stable states. Only the symbolic engine counts them.
	Contexts Count
	// Complete means that every reachable state was seen, and every pass over them finished.
	Complete bool
	// Stopped is why a limit or the context ended the work: a *budget.Exceeded, or
	// the context's cause. It is nil too if the search ended early because it had its answers.
	Stopped error
	Growth  Growth // what keeps growing, if Stopped and anything does

	// Depth, if Stopped, says that every run with at most so many events was seen. It is nil if not even those with none were.
	Depth *int

	// StopsDead means that the model IgnoresDeadlock, and that the search has met one.
	StopsDead bool

	Coverage Coverage
}

// A Report is the outcome of checking a model.
type Report struct {
	Search
	Properties []*Property // the built-in ones, then the model's
	// Warnings are the model's own and those of the search, in source order.
	Warnings []core.Warning
	Vacuity  Vacuity
}

// Vacuity is what a search has shown never to happen. More starts could undo any of it.
type Vacuity struct {
	Warnings []core.Warning // those of the report that say so
	// NoRun means that the model has assumptions, and no infinite run even without them.
	NoRun bool
}

// A Property is a verdict with its evidence.
type Property struct {
	Name     string
	Declared *core.Property // nil for a built-in one
	Verdict  Verdict
	Expected bool // to be violated
	// Findings are the counterexamples, fewest events first, or the witness of a `reachable`.
	// adaptation, errors and handlers have one for each failing place; a violated `reachable` has none.
	Findings []*Finding
	Why      []Reason // of a violated `reachable`: what its goal lacks at the start
}

// Reachable reports whether the property is a `reachable`, whose finding is a witness and no fault.
func (p *Property) Reachable() bool { return p.Declared != nil && p.Declared.Kind == core.Reachable }

// Failed reports whether the verdict is known and is not the one expected.
func (p *Property) Failed() bool {
	return p.Verdict == Violated && !p.Expected || p.Verdict == Holds && p.Expected
}

// Failed reports whether any property has failed.
func (r *Report) Failed() bool {
	return slices.ContainsFunc(r.Properties, (*Property).Failed)
}

// Undecided reports whether any property that was asked for has no verdict.
func (r *Report) Undecided() bool {
	return slices.ContainsFunc(r.Properties, func(p *Property) bool { return p.Verdict == Unknown })
}

// Property returns the property with the given name, or nil.
func (r *Report) Property(name string) *Property {
	if i := slices.IndexFunc(r.Properties, func(p *Property) bool { return p.Name == name }); i >= 0 {
		return r.Properties[i]
	}
	return nil
}

// A Trace is a run of the reference rules.
type Trace struct {
	Start *core.State
	Steps []core.Step
	// Loop is NoLoop, or the index from which Steps repeat for ever. If it is
	// len(Steps), the last state repeats: the application cannot step and the world is silent.
	Loop int
}

// NoLoop is the Loop of a finite trace.
const NoLoop = -1

// At returns the state after the first n steps.
func (t *Trace) At(n int) *core.State {
	if n == 0 {
		return t.Start
	}
	return t.Steps[n-1].To
}

// End returns the last state.
func (t *Trace) End() *core.State { return t.At(len(t.Steps)) }

// Events returns the events that the trace handles, those of a loop once.
func (t *Trace) Events() []string {
	events := []string{}
	for i := range t.Steps {
		if step := &t.Steps[i]; step.Rule == core.Eman {
			events = append(events, step.Event.String())
		}
	}
	return events
}

// A Finding is a counterexample or witness that has been replayed on the reference.
type Finding struct {
	Trace
	// Pos is the place at fault: the dispatch, error, wait, looping handler, restarted case,
	// starving event, step of no return or declared property. It may be invalid.
	Pos token.Position

	// For a `property … for`: the first solution whose formula the run breaks.
	Solution *core.Solution

	// For an adaptation failure: whether later events can let the program step again.
	Mend     Mend
	MendedBy []string // the fewest such events

	// For an unrecoverable state: the index of the step after which there is no
	// way back, or -1 if there is none from the start.
	NoReturn int
	// NeverHome means that no reachable state at all satisfies `recover to`.
	NeverHome bool

	Why     []Reason // why the last state is as it is
	Repairs []Repair // only if they were asked for
	// NoRepair is a sentence that says so, if repairs were asked for and none was found.
	NoRepair string
}

// A Reason is one line of an explanation, with the lines that explain it in turn.
type Reason struct {
	Text    string
	Pos     token.Position // may be invalid
	Because []Reason
}

// A Repair is a change that was checked again, and removes a finding without adding another.
type Repair struct {
	World   bool   // it assumes something of the world, and leaves the program alone
	Summary string // such as "wait for a way to pay"
	Edits   []Edit
}

// An Edit replaces source text at a place. Old is empty for an insertion.
type Edit struct {
	Pos      token.Position
	Old, New string
}

// Mend says whether an adaptation failure can pass.
type Mend uint8

// The answers. A search for one is bounded, so it may stay unknown.
const (
	MendUnknown Mend = iota
	Mendable
	Permanent
)

// Coverage is what happened anywhere in a search.
type Coverage struct {
	Chosen    map[*core.Site]bool // by the site of a Case
	Restarted map[*core.Site]bool
	Enabled   map[*core.Event]bool
}

// NewCoverage returns one in which nothing has happened.
func NewCoverage() Coverage {
	return Coverage{map[*core.Site]bool{}, map[*core.Site]bool{}, map[*core.Event]bool{}}
}

// Note records a step of the program.
func (c Coverage) Note(l *core.Label) {
	if l.Axiom == core.Brk4 {
		c.Restarted[l.Case] = true
	} else if l.Case != nil && l.Axiom != core.Brk2 {
		c.Chosen[l.Case] = true
	}
}

// A Line is an edge of a state graph.
type Line struct {
	From, To, ID int64
	// Label is that of the edge's one step. In a reduced graph it is that of the Eman,
	// or of the one step of the application that is not pure, if there is one.
	Label *core.Label
}
