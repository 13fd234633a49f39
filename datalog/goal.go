package datalog

import (
	"context"
	"slices"
)

// A Goal is a conjunction of literals, ready to be asked of any context.
type Goal struct {
	sealedPlan
	program *Program
	vars    []string
	plan    *plan
	reads   []Predicate
	exists  *Goal
}

// Compile checks and plans a goal. The inputs are variables whose values each
// question supplies. An error is an [*Error].
func (p *Program) Compile(body []Literal, inputs []string) (*Goal, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	c := p.newClause(Rule{Body: body}, inputs)
	given := make([]bool, len(c.names))
	for i := range inputs {
		given[i] = true
	}
	bound := slices.Clone(given)
	order, stuck := p.modes.order(c.body, bound, nil)
	p.modes.assumed = nil
	if stuck != nil {
		return nil, p.modes.unbound(c, stuck, bound)
	}
	planned := func() *plan {
		calls := callColumns(order, slices.Clone(given))
		return planner{Program: p, clause: c, bound: slices.Clone(given), calls: calls}.plan(order, nil, c.head)
	}
	g := &Goal{program: p, reads: c.reads()}
	g.exists = &Goal{program: p, reads: g.reads, plan: planned()}
	g.exists.exists = g.exists
	for v, name := range c.names {
		if bound[v] && !given[v] && name != "" && name != "_" {
			g.vars = append(g.vars, name)
			c.head = append(c.head, &term{variable: v})
			c.uses[v]++
		}
	}
	g.plan = planned()
	g.sealedPlan, g.exists.sealedPlan = p.seal(g.plan), p.seal(g.exists.plan)
	return g, nil
}

func (c *clause) reads() (reads []Predicate) {
	seen := map[*predicate]bool{}
	var queue []*predicate
	visit := func(l *literal) bool {
		if !seen[l.predicate] {
			seen[l.predicate] = true
			queue = append(queue, l.predicate)
			reads = append(reads, l.predicate.Predicate)
		}
		return true
	}
	eachAtom(c.body, visit)
	for ; len(queue) > 0; queue = queue[1:] {
		queue[0].uses(visit)
	}
	return reads
}

// Vars returns the variables that a solution binds, in order of first
// occurrence: all but the inputs, "_" and those local to a negation or a total.
func (g *Goal) Vars() []string { return g.vars }

// Reads returns the predicates that the goal depends on, directly or through rules.
func (g *Goal) Reads() []Predicate { return g.reads }

// Exists returns the same goal without Vars: it has one empty solution or none.
func (g *Goal) Exists() *Goal { return g.exists }

// Solve returns the distinct solutions of the goal in c, in order, each as the
// values of Vars. It fails only when ctx ends.
func (g *Goal) Solve(ctx context.Context, c Context, inputs []Const) ([][]Const, error) {
	e := newEvaluation(ctx, g.program, c)
	found := e.solve(g, inputs)
	if e.err != nil {
		return nil, e.err
	}
	solutions := make([][]Const, found.n)
	for i := range solutions {
		solutions[i] = found.row(i)
	}
	slices.SortFunc(solutions, compareRows)
	return solutions, nil
}

func compareRows(a, b []Const) int { return slices.CompareFunc(a, b, Const.Compare) }
