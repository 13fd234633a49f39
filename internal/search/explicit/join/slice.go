package join

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/plans"
	"github.com/codacheck/coda/internal/search/explicit/layout"
	"github.com/codacheck/coda/internal/search/explicit/rows"
)

// The slice of a goal is the bits of a key that its solutions can depend on (Weiser, "Program
// Slicing", 1984). It comes from running the plan without a state: a variable has a value
// or is unknown, and each atom adds the slots that agree with what is known of it. An atom with
// rules passes that on to their heads, and their bodies are run likewise. So free(1, 2, I)
// depends on the channel from 1 to 2, although all channels are derived together.
//
// Only what holds in every state makes a variable known or ends a path: the given values, arithmetic
// on those, and facts that never change. Whatever stays unknown makes the slice larger, never wrong.

// A slicer adds to one footprint.
type slicer struct {
	*Machine
	footprint layout.Footprint
	all       layout.Footprint // that the goal reads
	budget    int              // of steps
	asked     map[*plans.Variant[value]]*rows.Set
}

// unknown stands for any value. No symbol of a model is invalid UTF-8.
var unknown = datalog.Symbol("\xff?")

const sliceCost = 40 // of a step

// Slice returns the bits that decide which solutions a goal has for some inputs or,
// given one, whether that is a solution. It also returns the work.
func (m *Machine) Slice(goal *datalog.Goal, inputs, solution []value) (layout.Footprint, int64) {
	s := &slicer{Machine: m, footprint: m.layout.Footprint(), all: m.layout.Footprint(), budget: m.sliceSteps, asked: map[*plans.Variant[value]]*rows.Set{}}
	pl := m.Goal(goal).plan
	variables := slices.Repeat([]value{unknown}, pl.Variables)
	copy(variables, inputs)
	for i, c := range solution {
		variables[pl.Head[i].Variable] = c
	}
	for _, id := range goal.Reads() {
		if t := m.layout.Table(id); t != nil {
			s.all.AddFacts(t, layout.Pattern{})
		}
	}
	if s.steps(pl.Steps, variables); s.budget < 0 {
		s.footprint = s.all
	}
	return s.footprint, sliceCost * int64(m.sliceSteps-s.budget+20)
}

// evaluate returns unknown for a term that has no value too, so that its literal is not passed over.
func evaluate(t *term, variables []value) value {
	switch {
	case t.Variable >= 0:
		return variables[t.Variable]
	case t.Op == 0:
		return t.Constant
	}
	a, b := evaluate(t.Left, variables), evaluate(t.Right, variables)
	if a == unknown || b == unknown {
		return unknown
	}
	if result, err := datalog.Op(t.Op).Apply(a, b); err == nil {
		return result
	}
	return unknown
}

// unify makes a term a value, if it is an unknown variable. It reports whether the two can be equal.
func unify(t *term, c value, variables []value) bool {
	known := evaluate(t, variables)
	if known == unknown && t.Variable >= 0 {
		variables[t.Variable] = c
	}
	return known == unknown || c == unknown || known == c
}

// steps may change the variables. The order of a conjunction does not
// matter, so all that can be known is settled before any atom is looked at.
func (s *slicer) steps(steps []step, variables []value) { s.settle(steps, 0, variables) }

func (s *slicer) settle(steps []step, from int, variables []value) {
	if s.budget -= len(steps); s.budget < 0 || slices.Equal(s.footprint, s.all) || !compute(steps, variables) {
		return
	}
	for i := from; i < len(steps); i++ {
		if at := &steps[i]; at.Action == plans.Scan && at.Predicate != nil && !s.changing(at.Predicate) {
			if ways, ok := s.enumerate(at, variables); ok {
				for _, way := range ways {
					s.settle(steps, i+1, way)
				}
				return
			}
		}
	}
	for i := range steps {
		if at := &steps[i]; at.Action == plans.Nested {
			s.steps(at.Subgoal.Plan.Steps, slices.Clone(variables))
		} else if at.Predicate != nil && s.changing(at.Predicate) {
			s.read(at, variables)
		}
	}
}

func (s *slicer) changing(p *predicate) bool { return s.Table(p) != nil || s.Changes(p) }

// compute takes the tests and assignments, and reports whether they can all hold.
func compute(steps []step, variables []value) bool {
	for i := range steps {
		switch at := &steps[i]; at.Action {
		case plans.Assign:
			if !unify(&term{Variable: at.Variable}, evaluate(at.Term, variables), variables) {
				return false
			}
		case plans.Test:
			op, left, right := datalog.Op(at.Term.Op), at.Term.Left, at.Term.Right
			a, b := evaluate(left, variables), evaluate(right, variables)
			if a != unknown && b != unknown && !compare(op, a, b) {
				return false
			}
			if op == datalog.Eq {
				unify(left, b, variables)
				unify(right, a, variables)
			}
		}
	}
	return true
}

func columnsOf(at *step) []plans.Column[value] { return slices.Concat(at.Key, at.Binds, at.Checks) }

// enumerate returns the variables for each row of an unchanging predicate, unless those are many or were never derived.
func (s *slicer) enumerate(at *step, variables []value) (ways [][]value, ok bool) {
	set := s.shared.settled[at.Predicate]
	if set == nil || set.N > s.sliceSteps {
		return nil, false
	}
	s.budget -= set.N / 16
	columns, way := columnsOf(at), make([]value, len(variables))
	for row := range set.All {
		copy(way, variables)
		if !slices.ContainsFunc(columns, func(c plans.Column[value]) bool { return !unify(c.Term, row[c.Index], way) }) {
			if ways = append(ways, slices.Clone(way)); len(ways) > 32 {
				return nil, false
			}
		}
	}
	return ways, true
}

// read adds what an atom of a changing predicate depends on.
func (s *slicer) read(at *step, variables []value) {
	p := at.Predicate
	args := slices.Repeat([]value{unknown}, p.Arity)
	for _, c := range columnsOf(at) {
		args[c.Index] = evaluate(c.Term, variables)
	}
	if t := s.Table(p); t != nil {
		var pattern layout.Pattern
		for i, c := range args {
			if c != unknown {
				pattern.Columns, pattern.Values = append(pattern.Columns, i), append(pattern.Values, c)
			}
		}
		s.footprint.AddFacts(t, pattern)
	}
	if p.Stratum == nil {
		return
	}
	v := at.Callee
	if v == nil {
		v = p.Whole
	}
	if v == nil {
		s.budget = -1
		return
	}
	if s.asked[v] == nil {
		s.asked[v] = rows.New(p.Arity)
	}
	if _, fresh := s.asked[v].Add(args); fresh {
		for _, r := range v.Rules() {
			s.rule(r.Plans[0], args)
		}
	}
}

func (s *slicer) rule(pl *plan, args []value) {
	variables := slices.Repeat([]value{unknown}, pl.Variables)
	for i, t := range pl.Head {
		if !unify(t, args[i], variables) {
			return
		}
	}
	s.steps(pl.Steps, variables)
}
