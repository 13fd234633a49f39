// Package core holds the data that the rules work on: a resolved model, its
// expressions, and the configurations of a run. The rules are in package semantics.
package core

import (
	"cmp"
	"go/token"
	"slices"

	"github.com/codacheck/coda/datalog"
)

// Finished is the reserved atom that holds once main has returned. Goals are
// compiled with it as an ordinary atom; whoever asks a property adds the fact.
const Finished = "finished"

// Deadlock is the atom that is added likewise, where Model.AsksDeadlock. It holds in
// a state whose control MayDeadlock, if the application has no move there and no
// event's guard has a solution. Limits do not count.
const Deadlock = "deadlock"

// StdTime is what a model imports for timers, and the Filename of the positions in it. It is no file on the disk.
const StdTime = "std/time"

// The built-in properties.
const (
	Adaptation = "adaptation"
	Errors     = "errors"
	Handlers   = "handlers"
	Starvation = "starvation"
	Livelock   = "livelock"
	Recovery   = "recovery"
)

// BuiltIn returns the names of the built-in properties, in the order of a report.
func BuiltIn() []string {
	return []string{Adaptation, Errors, Handlers, Starvation, Livelock, Recovery}
}

// A Model is a checked model with its names resolved. It never changes.
type Model struct {
	Path     string
	Sources  map[string]string // the decoded text of each file read, by the Filename in positions
	Warnings []Warning
	// TimeImport is where StdTime is imported, if it is.
	TimeImport token.Position

	Datalog *datalog.Program
	Clauses []datalog.Rule // the rules given to Datalog, for explanations
	Choices []Choice       // every combination is an initial context

	Events  []*Event
	Tick    *Event // of StdTime, if that is imported
	Main    *Expr  // Unit where absent
	HasMain bool
	Bodies  []*Expr // every top-level expression as written: funs, vals, handlers and main

	Properties    []*Property // the model's own, in source order
	RecoverTo     *Goal       // `finished` where absent, and then without a valid Pos
	Expected      []string    // the properties named by `expect`
	AsksDeadlock  bool        // a property or `recover to` uses Deadlock, and the model has no deadlock/0 of its own
	KnowsDeadlock bool        // Deadlock is the built-in atom, so a goal that a user types may ask for it too
	Calm          bool
	AssumePos     token.Position // of the first `assume`
	FairApp       Fairness

	// Consts has the value of each const and constant val, after -D.
	Consts map[string]datalog.Const
	// Known has the predicates that something stores, tells, derives or names with `fact`.
	Known map[datalog.Predicate]bool
	// Totals has the positions of the literals that compare one.
	Totals map[token.Position]bool

	// Set by package semantics.
	Printed bool
	Rules   Rules
}

// OnDisk returns a place that a user can open: pos or, if that is in StdTime, its import.
func (m *Model) OnDisk(pos token.Position) token.Position {
	if m.TimeImport.IsValid() && pos.Filename == StdTime {
		return m.TimeImport
	}
	return pos
}

// MayDeadlock reports whether c is stable, and main has not returned or is absent.
func (m *Model) MayDeadlock(c Control) bool { return c.Stable() && (!c.Finished() || !m.HasMain) }

// IgnoresDeadlock reports whether the model has events, and nothing that would fail or
// speak of it if they all stopped. With no main, that is a stable state in which no guard holds.
func (m *Model) IgnoresDeadlock() bool {
	return len(m.Events) > 0 && !m.HasMain && !m.RecoverTo.Pos.IsValid() && m.KnowsDeadlock && !m.AsksDeadlock
}

// Cases returns every Case as written, those of dlets too, in source order.
func (m *Model) Cases() (cases []*Expr) {
	for e := range m.Walk {
		if e.Kind == Case {
			cases = append(cases, e)
		}
	}
	slices.SortStableFunc(cases, func(a, b *Expr) int {
		return cmp.Or(cmp.Compare(a.Site.Pos.Filename, b.Site.Pos.Filename), cmp.Compare(a.Site.Pos.Offset, b.Site.Pos.Offset))
	})
	return cases
}

// Overflows warns of the literals in which arithmetic has overflowed so far.
func (m *Model) Overflows() (warnings []Warning) {
	for _, pos := range m.Datalog.Overflows() {
		what := "arithmetic overflows here"
		if m.Totals[pos] {
			what = "a total here overflows, or meets a term that is no integer"
		}
		warnings = append(warnings, Warning{Pos: pos, Message: what + ", which makes the literal false"})
	}
	return warnings
}

// A Choice is a `oneof`, or one fact of a `maybe` with its ranges expanded.
type Choice struct {
	Pos   token.Position
	Facts []*datalog.Fact // distinct; exactly one is told at the start
	Maybe bool            // or none
}

// Options returns the facts that the choice may tell. Those of a `maybe` start with nil, for none.
func (c Choice) Options() []*datalog.Fact {
	if c.Maybe {
		return append([]*datalog.Fact{nil}, c.Facts...)
	}
	return slices.Clone(c.Facts)
}

// Offers returns how many choices may tell each fact.
func (m *Model) Offers() map[*datalog.Fact]int {
	offers := map[*datalog.Fact]int{}
	for _, c := range m.Choices {
		for _, f := range c.Facts {
			offers[f]++
		}
	}
	return offers
}

// Fairness is what `assume` says of the application or an event.
type Fairness uint8

// The degrees of fairness. Of two assumptions the stronger counts.
const (
	Unfair Fairness = iota
	WeaklyFair
	Fair
)

// PropertyKind is the keyword of a property declaration.
type PropertyKind uint8

// The kinds of property.
const (
	Never PropertyKind = iota
	Always
	Reachable
	Temporal
)

// A Property is one that the model declares.
type Property struct {
	Pos     token.Position
	Name    string
	Kind    PropertyKind
	Goal    *Goal    // unless Temporal
	Formula *Formula // if Temporal
	// Each has the formula of a `property … for` once for each solution. Formula is then their conjunction.
	Each []Solution
}

// ShownBy reports whether a stable state violates a `never` or an `always`, or is a witness for a `reachable`, given the goal's answer in it.
func (p *Property) ShownBy(holds bool) bool { return holds != (p.Kind == Always) }

// A Solution is one of the goal of a `property … for`.
type Solution struct {
	Text    string // as "P = 1, Q = 2"
	Formula *Formula
}

// Formulas returns the parts of a temporal property, which holds if each does.
// They are best checked one by one: an automaton grows with its formula.
func (p *Property) Formulas() []*Formula {
	if len(p.Each) == 0 {
		return []*Formula{p.Formula}
	}
	formulas := make([]*Formula, len(p.Each))
	for i, s := range p.Each {
		formulas[i] = s.Formula
	}
	return formulas
}

// Connective is the top operator of a formula.
type Connective uint8

// The connectives of LTL without "next".
const (
	LTLAtom Connective = iota
	LTLNot
	LTLAlways
	LTLEventually
	LTLAnd
	LTLOr
	LTLImplies
	LTLLeadsTo
	LTLUntil
)

// A Formula is a temporal formula. A unary connective has only Left.
type Formula struct {
	Pos         token.Position
	Op          Connective
	Goal        *Goal // of an LTLAtom
	Left, Right *Formula
}
