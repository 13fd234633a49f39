// Package flow works out, without a search, which constants can ever stand in each
// argument of each predicate, and warns of what can therefore never match.
//
// It is a set-based analysis (Heintze, 1992) with 0-CFA (Shivers, 1988) for functions and
// variations. Each argument of a predicate, each variable and each expression is a node, and
// an edge says that the values of one may reach another. Guards, conditions and joins narrow
// nothing, so a node has every value that a run could give it, and often more: a constant
// that is missing is missing for certain, but a true invariant is not mistaken for a slip.
//
// A const could be given another value by -D. So a node that one reaches is open, and
// a constant that it lacks draws a warning only if it is a letter away from one that it has.
//
// Only functions, cases and facts are pushed along the edges. Constants stay where they are
// written, and a question walks back to them, so a large table is never copied.
package flow

import (
	"context"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
)

// Kinds is a set of kinds of constant.
type Kinds uint8

// The kinds.
const (
	Integers Kinds = 1 << iota
	Others         // symbols and booleans
)

func kindOf(c datalog.Const) Kinds {
	if _, ok := c.Int(); ok {
		return Integers
	}
	return Others
}

// A node is a place where values can stand.
type node struct {
	values  []datalog.Const // those written here
	every   Kinds           // of which any value may stand here
	open    Kinds           // of which -D may put another value here
	sources []*node

	isColumns bool // it is a variable of a goal, and each source an argument that binds it

	code  map[*core.Expr]bool // the Fns, Cases and Facts that reach it
	order []*core.Expr        // the same, as they came
	users []func(*core.Expr)  // are told of each

	own     *summary // of values, once asked for
	reached *reach
}

// A relation has a node for each argument of a predicate.
type relation struct {
	all, stored []*node
	rules       int
	ordered     []int // by argument: the rules that leave it to their caller, and order it
	kept        bool  // something stores or tells it
}

// An Analysis is told the facts and goals that a [core.Model] no longer shows as they were written.
type Analysis struct {
	ctx       context.Context
	model     *core.Model
	settings  map[datalog.Const]bool
	relations map[datalog.Predicate]*relation
	program

	work     int
	checks   []func() // run once every edge is known
	warnings []core.Warning
}

// New starts the analysis of a model without errors. The settings are the values of its consts.
func New(ctx context.Context, m *core.Model, settings []datalog.Const) *Analysis {
	a := &Analysis{ctx: ctx, model: m, settings: map[datalog.Const]bool{}, relations: map[datalog.Predicate]*relation{}, program: newProgram()}
	for _, c := range settings {
		a.settings[c] = true
	}
	return a
}

// A Column is an argument of the stored facts of a predicate.
type Column struct{ node *node }

// Stored notes that facts of p may be stored at the start, and returns its columns.
func (a *Analysis) Stored(p datalog.Predicate) []Column {
	r := a.relation(p)
	r.kept = true
	columns := make([]Column, p.Arity)
	for i, n := range r.stored {
		columns[i] = Column{n}
	}
	return columns
}

// Add lets a constant stand in the column.
func (c Column) Add(value datalog.Const) {
	if n := len(c.node.values); n == 0 || c.node.values[n-1] != value {
		c.node.values = append(c.node.values, value)
	}
}

// AddIntegers lets any integer stand in the column.
func (c Column) AddIntegers() { c.node.every |= Integers }

// Open says that which constants of some kinds stand in the column depends on a const.
func (c Column) Open(kinds Kinds) { c.node.open |= kinds }

// Ask adds a goal that stands outside the rules, the events and the program.
func (a *Analysis) Ask(g *core.Goal) {
	s := scope{}
	for _, name := range g.Inputs {
		s[name] = anything()
	}
	a.goal(g.Literals, s)
	a.checks = append(a.checks, func() { a.checkCapitals(g) })
}

// Warnings follows the rules, events and program of the model, and returns its doubts.
func (a *Analysis) Warnings() []core.Warning {
	for _, rule := range a.model.Clauses {
		s := a.goal(rule.Body, scope{})
		r := a.relation(rule.Head.Predicate())
		r.rules++
		for i, arg := range rule.Head.Args {
			r.all[i].sources = append(r.all[i].sources, a.term(arg, s))
			if arg.Var != "" && s[arg.Var] == nil && orders(rule.Body, arg.Var) {
				r.ordered[i]++
			}
		}
	}
	a.follow()
	for _, check := range a.checks {
		if !a.spend(1) {
			break
		}
		check()
	}
	return a.warnings
}

// mostWork bounds the analysis, which is cubic at worst. Beyond it there are no further warnings.
const mostWork = 5_000_000

func (a *Analysis) spend(work int) bool {
	if before := a.work; before>>12 != (before+work)>>12 && a.ctx.Err() != nil {
		a.work = mostWork
	}
	a.work += work
	return a.work < mostWork
}

func (a *Analysis) relation(p datalog.Predicate) *relation {
	r := a.relations[p]
	if r == nil {
		r = &relation{ordered: make([]int, p.Arity)}
		for range p.Arity {
			stored := &node{}
			r.stored, r.all = append(r.stored, stored), append(r.all, &node{sources: []*node{stored}})
		}
		a.relations[p] = r
	}
	return r
}

func anything() *node { return &node{every: Integers | Others} }

func (a *Analysis) constant(c datalog.Const) *node {
	n := &node{values: []datalog.Const{c}}
	if a.settings[c] {
		n.open = Integers | kindOf(c)
	}
	return n
}

// A reach is all that can stand at a node.
type reach struct {
	leaves      []*summary
	every, open Kinds
	kinds       Kinds // of the leaves, and every
	numeral     *datalog.Const
}

// A summary indexes the values written at one node.
type summary struct {
	has     map[datalog.Const]bool
	values  []datalog.Const
	kinds   Kinds
	numeral *datalog.Const // a symbol that starts like a number, or an empty cell
}

func summarize(values []datalog.Const) *summary {
	s := &summary{has: map[datalog.Const]bool{}}
	for _, c := range values {
		if s.has[c] {
			continue
		}
		s.has[c], s.values, s.kinds = true, append(s.values, c), s.kinds|kindOf(c)
		if text, ok := c.Symbol(); ok && s.numeral == nil && (text == "" || startsLikeNumber(text)) {
			s.numeral = &c
		}
	}
	return s
}

// reach walks back from n. Once the work is used up, anything may stand anywhere.
func (a *Analysis) reach(n *node) *reach {
	if n.reached != nil {
		return n.reached
	}
	r, seen := &reach{}, map[*node]bool{n: true}
	for stack := []*node{n}; len(stack) > 0; {
		at := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if !a.spend(1 + len(at.sources)) {
			r.every = Integers | Others
			break
		}
		r.every, r.open = r.every|at.every, r.open|at.open
		if len(at.values) > 0 {
			if at.own == nil {
				at.own = summarize(at.values)
			}
			if r.leaves, r.kinds = append(r.leaves, at.own), r.kinds|at.own.kinds; r.numeral == nil {
				r.numeral = at.own.numeral
			}
		}
		for _, source := range at.sources {
			if !seen[source] {
				seen[source], stack = true, append(stack, source)
			}
		}
	}
	r.kinds |= r.every
	n.reached = r
	return r
}

func (r *reach) has(c datalog.Const) bool {
	return r.every&kindOf(c) != 0 || slices.ContainsFunc(r.leaves, func(s *summary) bool { return s.has[c] })
}

// sample returns up to n of the values that are written out, in order.
func (r *reach) sample(n int) (values []datalog.Const) {
	seen := map[datalog.Const]bool{}
	for _, s := range r.leaves {
		for _, c := range s.values {
			if len(values) == n {
				break
			}
			if !seen[c] {
				seen[c], values = true, append(values, c)
			}
		}
	}
	slices.SortFunc(values, datalog.Const.Compare)
	return values
}
