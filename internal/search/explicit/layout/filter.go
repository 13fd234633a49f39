package layout

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/plans"
	"github.com/codacheck/coda/internal/lang/core"
)

// A filter is a `for` that retracts the facts which its one atom matches, as in
// `for log(I, E), I > N { retract(log(I, E)) }`. If it tests only their keys, it clears the same slots in every state.
type filter struct {
	*plans.Plan[datalog.Const]
	table     *Table
	scan      *plans.Step[datalog.Const]
	variables []datalog.Const
	known     []bool // a value column leaves its variable unknown
	undecided bool   // a term has read one of those, or has failed
}

// filter reports whether an effect is one, and its slots could be cleared.
func (m *Masks) filter(t *Table, e core.Effect) bool {
	pl := plans.Open[datalog.Const](e.For.Goal)
	f := &filter{Plan: pl, table: t, variables: make([]datalog.Const, pl.Variables), known: make([]bool, pl.Variables)}
	if !e.Retract || len(t.Slots) > t.thresholds.MostSlots || !f.findScan() {
		return false
	}
	for i, c := range e.Inputs {
		f.variables[i], f.known[i] = c, true
	}
	for _, s := range t.Slots {
		if !f.matches(s) {
			continue
		}
		// The goal is about what the slot held before the block.
		told := s.Get(m.Keep) == 0 && s.Code(m.Add) != 0
		if told || !f.retracts(e, s) || !m.store(s, 0) {
			return false
		}
	}
	return !f.undecided
}

// findScan reports whether the plan is one scan of the table's stored facts, and tests.
func (f *filter) findScan() bool {
	for i := range f.Steps {
		switch s := &f.Steps[i]; {
		case s.Action == plans.Test:
		case s.Action != plans.Scan || f.scan != nil || s.Predicate.Stratum != nil:
			return false
		default:
			f.scan = s
		}
	}
	return f.scan != nil && f.scan.Predicate.Name == f.table.Name && f.scan.Predicate.Arity == f.table.Arity
}

// matches reports whether any fact in a slot is a solution.
func (f *filter) matches(s *Slot) bool {
	for _, c := range f.scan.Binds {
		at := slices.Index(f.table.Keys, c.Index)
		if f.known[c.Term.Variable] = at >= 0; at >= 0 {
			f.variables[c.Term.Variable] = s.Key[at]
		}
	}
	matches := true
	for _, c := range slices.Concat(f.scan.Key, f.scan.Checks) {
		at := slices.Index(f.table.Keys, c.Index)
		f.undecided = f.undecided || at < 0
		matches = at >= 0 && f.value(c.Term) == s.Key[at] && matches
	}
	for _, step := range f.Steps { // all of them, so that none hides an overflow of which a join would warn
		if step.Action == plans.Test {
			matches = f.value(step.Term) == datalog.Bool(true) && matches
		}
	}
	return matches
}

func (f *filter) value(t *plans.Term[datalog.Const]) datalog.Const {
	switch {
	case t.Op != 0:
		c, err := datalog.Op(t.Op).Apply(f.value(t.Left), f.value(t.Right))
		f.undecided = f.undecided || err != nil
		return c
	case t.Variable >= 0:
		f.undecided = f.undecided || !f.known[t.Variable]
		return f.variables[t.Variable]
	}
	return t.Constant
}

// retracts reports whether the effect's atom stands for the fact that has been matched in a slot, and for no other.
func (f *filter) retracts(e core.Effect, s *Slot) bool {
	for i, arg := range e.Atom.Args {
		key, named := slices.Index(f.table.Keys, i), slices.Index(e.For.Vars(), arg.Var)
		switch {
		case core.IsConst(arg) && key >= 0 && arg.Const == s.Key[key]:
		case arg.Var == "_" && key < 0:
		case named < 0 || !slices.ContainsFunc(f.scan.Binds, func(c plans.Column[datalog.Const]) bool {
			return c.Index == i && c.Term.Variable == f.Head[named].Variable
		}):
			return false
		}
	}
	return true
}
