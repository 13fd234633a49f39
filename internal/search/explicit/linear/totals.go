package linear

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/plans"
	"github.com/codacheck/coda/internal/search/explicit/layout"
)

type subgoal = plans.Subgoal[datalog.Const]

// A summand is the term of a total for one solution of its goal.
type summand struct {
	way  []int
	term *form
}

// total goes on with each value that a total may have.
func (u *unroller) total(g *subgoal, next func(operand)) {
	switch op := datalog.Op(g.Op); op {
	case datalog.Count:
		u.count(g.Plan.Steps, next)
	case datalog.Sum:
		u.sum(u.summands(g), next)
	default:
		u.extreme(op, u.summands(g), next)
	}
}

func (u *unroller) count(steps []step, next func(operand)) {
	ways := u.ways(func(found func()) { u.steps(steps, found) })
	if len(ways) > 2*mostValues {
		u.giveUp()
	}
	for n := int64(0); n <= int64(len(ways)) && u.spend(); n++ {
		u.assume(condition{ways: ways, counted: true, least: n}, func() { next(operand{constant: datalog.Int(n)}) })
	}
}

func (u *unroller) summands(g *subgoal) (all []summand) {
	depth := len(u.conditions)
	u.steps(g.Plan.Steps, func() {
		u.term(g.Of, func(x operand) {
			f, ok := x.linear()
			if !ok || f.conditional() {
				u.giveUp() // of a term that is no integer, a join warns
			}
			all = append(all, summand{slices.Clone(u.conditions[depth:]), f})
		})
	})
	return all
}

// sum makes each term count only where its way holds.
func (u *unroller) sum(all []summand, next func(operand)) {
	sum := &form{}
	for _, s := range all {
		part := &form{terms: append(slices.Clone(s.term.terms), product{Number: layout.Number{Start: 1}, factor: s.term.constant})}
		for i := range part.terms {
			part.terms[i].where = 1 + u.number(condition{ways: [][]int{s.way}})
		}
		if sum = combine(sum, 1, part); sum == nil {
			u.giveUp()
			return
		}
	}
	next(sum.operand())
}

// extreme goes on with each term where it is the first of the least, or of the greatest.
func (u *unroller) extreme(op datalog.Op, all []summand, next func(operand)) {
	beats, ties := datalog.Lt, datalog.Le
	if op == datalog.Max {
		beats, ties = datalog.Gt, datalog.Ge
	}
	for i, s := range all {
		beaten := func(found func()) {
			for k, other := range all {
				by := beats
				if k < i {
					by = ties
				}
				if k != i && u.spend() {
					u.assume(condition{ways: [][]int{other.way}}, func() { u.compare(by, other.term.operand(), s.term.operand(), found) })
				}
			}
		}
		u.assume(condition{ways: [][]int{s.way}}, func() { u.some(true, beaten, func() { next(s.term.operand()) }) })
	}
}
