package datalog

import "slices"

// directed plans a predicate's rules for evaluation from the top down, by a caller that gives the head's variables
// in some columns their values. Recursive atoms come as late as they can, so that the others may end the descent.
// It returns nil if a rule cannot run so.
func (p *Program) directed(pr *predicate, given columns) (all []*plan) {
	for _, c := range pr.rules {
		bound := c.given(given)
		var plain, recursive []*literal
		for _, l := range c.body {
			if l.predicate != nil && l.predicate.stratum == pr.stratum {
				recursive = append(recursive, l)
			} else {
				plain = append(plain, l)
			}
			if inverse := l.solved(bound); inverse != nil {
				plain = append(plain, inverse)
			}
		}
		first, waiting := p.modes.order(plain, bound, nil)
		last, stuck := p.modes.order(slices.Concat(waiting, recursive), bound, nil)
		if stuck != nil || c.openHead(bound) >= 0 {
			return nil
		}
		order := slices.Concat(first, last)
		pl := planner{Program: p, clause: c, bound: c.given(given), calls: callColumns(order, c.given(given))}
		all = append(all, pl.plan(order, nil, c.head))
	}
	return all
}

// solved returns X = A - B for A = X + B, and X = A + B for A = X - B, if only X is unknown. That is how `held(I + 1, …)` tells I.
func (l *literal) solved(bound []bool) *literal {
	if l.predicate != nil || l.subgoal != nil || l.op != Eq {
		return nil
	}
	for i, sum := range l.args {
		inverse, result := map[Op]Op{Add: Sub, Sub: Add}[sum.op], l.args[1-i]
		if inverse != 0 && result.known(bound) && sum.left.variable >= 0 && !sum.left.known(bound) && sum.right.known(bound) {
			return &literal{pos: l.pos, op: Eq, args: []*term{sum.left, {op: inverse, left: result, right: sum.right, variable: -1}}}
		}
	}
	return nil
}
