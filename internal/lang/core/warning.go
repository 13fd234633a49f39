package core

import "go/token"

// A Warning is a doubt about a model that does not stop it from being checked.
type Warning struct {
	Pos     token.Position
	Message string
	// A search gives a Kind and a Subject, and leaves the Message to package explain.
	Kind    WarningKind `json:",omitempty"`
	Subject string      `json:",omitempty"`
}

// WarningKind says what a search has found. It is empty for a warning about the text alone.
type WarningKind string

// The kinds, each with its Subject.
const (
	IdleEvent    WarningKind = "idle-event"    // its name
	IdleCase     WarningKind = "idle-case"     // its goal
	IdleLeadsTo  WarningKind = "idle-leadsto"  // the solution of the property's `for`, if it has one
	NoRunLeft    WarningKind = "no-run-left"   // none
	StoppedClock WarningKind = "stopped-clock" // none
	// The subject of these two is the fewest events that lead to a state which no run of a formula passes through.
	DroppedByAssumptions WarningKind = "dropped-by-assumptions"
	DroppedByErrors      WarningKind = "dropped-by-errors"
)

// Dropped reports whether the warning is of states that formulas do not see. A report has one of each such kind at most.
func (w Warning) Dropped() bool { return w.Kind == DroppedByAssumptions || w.Kind == DroppedByErrors }
