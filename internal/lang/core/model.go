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

	Datalog *datalog.Program
	Clauses []datalog.Rule // the rules given to Datalog, for explanations
	Choices []Choice       // every combination is an initial context

	Events []*Event
	Main   *Expr   // Unit where absent
	Bodies []*Expr // every top-level expression as written: funs, vals, handlers and main

	Properties []*Property // the model's own, in source order
	RecoverTo  *Goal       // `finished` where absent, and then without a valid Pos
	Expected   []string    // the properties named by `expect`
	Calm       bool
	AssumePos  token.Position // of the first `assume`
	FairApp    Fairness

	// Consts has the value of each const and constant val, after -D.
	Consts map[string]datalog.Const
	// Known has the predicates that something stores, tells, derives or names with `fact`.
	Known map[datalog.Predicate]bool

	// Set by package semantics.
	Printed bool
	Rules   Rules
}

// Cases returns every Case as written, those of dlets too, in source order.
func (m *Model) Cases() (cases []*Expr) {
	for _, body := range m.Bodies {
		for e := range body.Walk {
			if e.Kind == Case {
				cases = append(cases, e)
			}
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
		warnings = append(warnings, Warning{pos, "arithmetic overflows here, which makes the literal false"})
	}
	return warnings
}

// A Warning is a doubt about a model that does not stop it from being checked.
type Warning struct {
	Pos     token.Position
	Message string
}

// A Choice is a `oneof`, or one fact of a `maybe` with its ranges expanded.
type Choice struct {
	Pos   token.Position
	Facts []*datalog.Fact // distinct; exactly one is told at the start
	Maybe bool            // or none
}

// Fairness is what `assume` says of the application or an event.
type Fairness uint8

// The degrees of fairness. Of two assumptions the stronger counts.
const (
	Unfair Fairness = iota
	WeaklyFair
	Fair
)

// NoLimit is the Limit of an event that has none.
const NoLimit = -1

// An Event is an event declaration with its handler.
type Event struct {
	Index    int // in Model.Events
	Pos      token.Position
	Name     string
	Params   []int // each argument, as an index into Guard.Vars()
	Limit    int64
	Priority int64
	Guard    *Goal    // without inputs; `true` where absent
	Effects  []Effect // over Guard.Vars()
	Fairness Fairness

	// Handler is nil where absent. Its free variables are the event's
	// arguments, at levels 0, 1, …. On has the position of the `on` and the event's Name.
	Handler *Expr
	On      *Site
}

// An Effect is a tell or retract. In a retract, "_" matches anything.
type Effect struct {
	Pos     token.Position
	Retract bool
	Atom    datalog.Atom
}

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

// Fact returns the fact of a ground effect without "_".
func (e Effect) Fact(p *datalog.Program) *datalog.Fact {
	args := make([]datalog.Const, len(e.Atom.Args))
	for i, arg := range e.Atom.Args {
		args[i] = arg.Const
	}
	return p.Fact(e.Atom.Name, args...)
}

// Ground returns the event's effects for a solution of its guard, or the error in their arithmetic.
func (e *Event) Ground(theta []datalog.Const) ([]Effect, *Fault) {
	effects := make([]Effect, len(e.Effects))
	for i, effect := range e.Effects {
		var err error
		if effect.Atom, err = effect.Atom.Bind(Binding(e.Guard.Vars(), theta)); err != nil {
			return nil, &Fault{effect.Pos, err.Error()}
		}
		effects[i] = effect
	}
	return effects, nil
}
