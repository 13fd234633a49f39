// Package plans is the inside of a datalog.Goal, for the engine that runs goals on packed states.
//
// The types mirror those of datalog/plan.go, which explains them. C is datalog.Const,
// and an Op is a datalog.Op. Nothing here changes once it is made.
package plans

import (
	"context"
	"slices"
)

// A Plan is a conjunction as nested loops. A goal's inputs are its first variables.
type Plan[C any] struct {
	Steps     []Step[C]
	Head      []*Term[C]
	Variables int
}

// Repeats reports whether a plan may reach one solution twice.
func (pl *Plan[C]) Repeats() bool {
	hidden := func(variable int) bool {
		return !slices.ContainsFunc(pl.Head, func(t *Term[C]) bool { return t.Variable == variable })
	}
	return slices.ContainsFunc(pl.Steps, func(s Step[C]) bool {
		if s.Action == Enumerate {
			return s.Variable >= 0 && hidden(s.Variable)
		}
		return s.Action == Scan && (len(s.Key)+len(s.Binds)+len(s.Checks) < s.Predicate.Arity ||
			slices.ContainsFunc(s.Binds, func(c Column[C]) bool { return hidden(c.Term.Variable) }))
	})
}

// An Action is what a step does.
type Action uint8

// The actions.
const (
	Scan    Action = iota // go on with each matching row
	Present               // go on once if a row matches
	Absent                // go on if no row matches
	Test
	Assign
	Enumerate // go on with each integer of a range
	Nested    // go on as a subgoal allows
)

// A Step is one literal of a plan.
type Step[C any] struct {
	Action     Action
	Overflowed func() // records the warning for this literal

	Predicate *Predicate[C] // nil for the demand on the rule itself
	Key       []Column[C]   // known before the step
	Binds     []Column[C]   // give a variable its value
	Checks    []Column[C]   // compared once the binds are done
	Source    int           // which of the rule's growing relations this reads, or -1
	Callee    *Variant[C]   // to be asked first
	Demand    []*Term[C]    // with these arguments

	Term     *Term[C]
	Variable int        // that is assigned or enumerated; -1 for a range or total that is tested
	Bounds   []*Term[C] // of a range
	Op       uint8      // Not, or what compares Term with a total
	Subgoal  *Subgoal[C]
}

// A Column is an argument of an atom.
type Column[C any] struct {
	Index int
	Term  *Term[C]
}

// A Term is an operation if Op is set, else a variable unless that is -1, else a constant.
type Term[C any] struct {
	Op          uint8
	Left, Right *Term[C]
	Variable    int
	Constant    C
}

// A Subgoal is the goal of a `not (…)` or a total. It shares the variables of the plan
// around it, and that of a total reaches each of its solutions once.
type Subgoal[C any] struct {
	Op         uint8
	Plan       *Plan[C]
	Of         *Term[C] // nil for a negation or a count
	Overflowed func()
}

// A Predicate is stored, derived or both.
type Predicate[C any] struct {
	Name    string
	Arity   int
	Stratum *Stratum[C] // nil without rules
	Whole   *Variant[C] // derives every row; nil without rules, or if a head variable is left to the caller
	// AtStart returns its n rows in the zero context, end to end. Its stratum must not be Moded.
	AtStart func(context.Context) (cells []C, n int, err error)
	// Directed plans each rule for a caller that gives the head's variables in some columns their values. No step
	// reads a demand or a Source, and recursive atoms come last. There are no plans if some rule cannot run so.
	Directed func(given uint64) []*Plan[C]
	// Stored is AtStart for the facts alone.
	Stored func() (cells []C, n int)
	// Growing returns the *datalog.GrowthError for work that was stopped while deriving it.
	Growing func(facts int, cause error) error
}

// A Stratum is a set of predicates that are defined through each other.
type Stratum[C any] struct {
	Predicates []*Predicate[C]
	Reads      []*Predicate[C] // from lower strata, or without rules
	Moded      bool
}

// A Variant is a predicate's rules, planned for callers that bind some columns.
type Variant[C any] struct {
	Predicate *Predicate[C]
	Bound     int // how many
	Rules     func() []Rule[C]
}

// A Rule has a plan that starts at each of the relations that grow while it runs.
type Rule[C any] struct {
	Sources []*Predicate[C] // the first is nil, for the demand
	Plans   []*Plan[C]
}

// Sealed hides a Plan from other modules. Embedding it gives a public type no name that they can use.
type Sealed[C any] struct{ plan func() *Plan[C] }

// Seal hides a function that returns a plan.
func Seal[C any](plan func() *Plan[C]) Sealed[C] { return Sealed[C]{plan} }

// Open returns the plan inside a type that embeds Sealed.
func Open[C any](s interface{ openPlan() *Plan[C] }) *Plan[C] { return s.openPlan() }

func (s Sealed[C]) openPlan() *Plan[C] { return s.plan() }
