package resolve

import (
	"go/token"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/syntax"
)

// The `for` of a clause or a property is solved once, as the model is loaded.
// So its goal may read only predicates whose facts are settled by then.

// solutions are those of a `for`.
type solutions struct {
	vars []string
	rows [][]datalog.Const
}

// A variation is why the facts of a predicate are not settled.
type variation struct {
	pos token.Position
	why string
}

func (r *resolver) varies(a *syntax.Atom, why string) {
	if _, known := r.varying[a.Predicate()]; !known {
		r.varying[a.Predicate()] = variation{r.pos(a), why}
	}
}

// solve answers the goal of a `for` at the start. It is not ok after a fault.
func (r *resolver) solve(g *syntax.Goal, as role, unsettled func(datalog.Predicate) (variation, bool)) (found solutions, ok bool) {
	goal, _, vars := r.goal(g, as)
	found.vars = vars
	if goal == nil || !r.checkRanges(g, goal) {
		return found, false
	}
	if as != inProperty {
		r.asked = append(r.asked, goal)
	}
	for _, p := range goal.Reads() {
		if v, bad := unsettled(p); bad {
			if v.pos.IsValid() {
				v.why += " " + r.where(v.pos)
			}
			r.errorf(g, "the goal of this `for` must be settled by plain facts, but it depends on %s: %s", p, v.why)
			return found, false
		}
	}
	rows, err := goal.Solve(r.ctx, datalog.Context{}, nil) // Load reports the end of ctx
	found.rows = rows
	return found, err == nil
}

// checkRanges refuses a range, or a goal of nothing but ranges, that would take all the memory to list.
func (r *resolver) checkRanges(g *syntax.Goal, goal *core.Goal) bool {
	product, ranges := uint64(1), 0
	for _, l := range goal.Literals {
		size, constant := rangeSize(l.With(core.Binding(nil, nil)))
		if size > maxRange {
			r.errorAt(l.Pos, "this range has more than %d values, which is the limit", maxRange)
			return false
		}
		if constant {
			product, ranges = min(product*size, maxRange+1), ranges+1
		}
	}
	if product > maxRange && ranges == len(goal.Literals) && ranges == len(goal.Vars()) {
		r.errorf(g, "these ranges have more than %d combinations, which is the limit", maxRange)
		return false
	}
	return true
}

func rangeSize(l datalog.Literal) (size uint64, constant bool) {
	if l.Op != datalog.In || slices.ContainsFunc(l.Args[1:], func(t datalog.Term) bool { return t.Op != 0 || t.Var != "" }) {
		return 0, false
	}
	first, okFirst := l.Args[1].Const.Int()
	last, okLast := l.Args[2].Const.Int()
	if !okFirst || !okLast {
		return 0, true
	}
	return interval{first: first, last: last}.size(), true
}

// solveStarts solves the `for` of each clause, and reports whether any gives plain facts.
func (r *resolver) solveStarts() (stores bool) {
	generators := map[datalog.Predicate][]*syntax.Clause{}
	places := map[*syntax.Clause]token.Position{}
	r.eachClause(func(c *syntax.Clause) {
		if c.For != nil && c.Kind == syntax.Stored {
			p := c.Atoms[0].Predicate()
			generators[p], places[c] = append(generators[p], c), r.pos(c)
		}
	})
	r.solved = map[*syntax.Clause]solutions{}
	r.eachClause(func(c *syntax.Clause) {
		if c.For == nil {
			return
		}
		faults := len(r.errors)
		found, _ := r.solve(c.For, inModel, func(p datalog.Predicate) (variation, bool) {
			for _, other := range generators[p] {
				if other != c {
					return variation{places[other], "another `for` adds to it"}, true
				}
			}
			v, varies := r.varying[p]
			return v, varies
		})
		r.scope.bind(found.vars...)
		for _, a := range c.Atoms {
			r.checkBound(a, false)
		}
		if r.scope.leave(0); len(r.errors) == faults {
			r.solved[c] = found
		}
	})
	return len(generators) > 0
}

// eachInstance is eachClause, but visits a clause with a `for` once for each solution found so far.
func (r *resolver) eachInstance(visit func(*syntax.Clause)) {
	r.eachClause(func(c *syntax.Clause) {
		if c.For == nil {
			visit(c)
			return
		}
		found, faults := r.solved[c], len(r.errors)
		for _, row := range found.rows {
			r.solution = core.Binding(found.vars, row)
			if visit(c); len(r.errors) > faults || r.stopped() {
				break
			}
		}
		r.solution = core.Binding(nil, nil)
	})
}
