package datalog

import (
	"cmp"
	"go/token"
	"math/bits"
	"slices"
)

// A subgoal is solved by a join of its own, once for each value of its shared variables.
//
// In one context, a total of the rows is one number. While grounding, each row has a
// condition, and the total has several outcomes, whose conditions exclude each other.
// Those of a sum come from a network over partial sums: after each row there is one
// gate for each sum so far, as in the sequential counter of Sinz ("Towards an Optimal
// CNF Encoding of Boolean Cardinality Constraints", 2005). If the total is only compared
// with k, all sums past k are one, so a count of n rows takes about n·k gates. For a
// minimum the rows are sorted, and each wins if it is there and none before it is.

// A memo has what a subgoal has given, for each value of its shared variables.
type memo struct {
	join    *join
	keys    relation
	tallies []*tally
}

// A tally is the solutions of a subgoal.
type tally struct {
	rows      []outcome // with the value of the total's term, or else 1
	broken    wire      // some row's term is no integer
	overflows []overflow

	outcomes []outcome // of the total, once found
	ceiling  int64     // the outcome that stands for all from there on, or 0
}

// An outcome is a value, where a condition holds.
type outcome struct {
	value int64
	where wire
}

// An overflow is a warning that is due where all the conditions hold.
type overflow struct {
	pos        token.Position
	conditions []wire
}

func (j *join) nested(i int, s *step) bool {
	var other Const
	if s.term != nil {
		var ok bool
		if other, ok = j.value(s, s.term); !ok {
			return true
		}
	}
	t := j.solveSubgoal(i, s.subgoal)
	b := network{j.circuit, s.subgoal.level}
	if s.op != Not {
		ceiling := int64(0)
		if k, ok := other.Int(); ok && s.term != nil {
			ceiling = max(k+1, 0)
		}
		t.total(b, s.subgoal, ceiling)
	}
	if j.circuit != nil && j.circuit.exceeds(j.work) {
		j.poll(j) // a network may be unfinished
	}
	if j.err != nil {
		return false
	}
	for _, o := range t.overflows {
		j.overflowed(o.pos, o.conditions)
	}
	switch {
	case s.op == Not:
		return j.runIf(not(b.anyOf(t.rows)), i+1)
	case s.term != nil:
		return j.runIf(b.anyOf(slices.DeleteFunc(slices.Clone(t.outcomes), func(o outcome) bool {
			holds, _ := s.op.Apply(other, Int(o.value))
			return holds != Bool(true)
		})), i+1)
	}
	for _, o := range t.outcomes {
		j.values[s.variable] = Int(o.value)
		if !j.runIf(o.where, i+1) {
			return false
		}
	}
	return true
}

func (j *join) solveSubgoal(i int, s *subgoal) *tally {
	if j.memos == nil {
		j.memos = make([]*memo, len(j.plan.steps))
	}
	m := j.memos[i]
	if m == nil {
		m = &memo{join: j.newJoin(s.plan, nil, between(s.level))}
		m.join.values, m.keys.arity, j.memos[i] = j.values, len(s.shared), m
	}
	top := len(j.scratch)
	for _, v := range s.shared {
		j.scratch = append(j.scratch, j.values[v])
	}
	row, fresh := m.keys.add(j.scratch[top:])
	if fresh {
		m.tallies = append(m.tallies, m.join.collect(s))
	}
	return m.tallies[row]
}

// collect runs the join of a subgoal.
func (j *join) collect(s *subgoal) *tally {
	t := &tally{}
	j.tally, j.out = t, newRelation(len(s.plan.head))
	j.run(0)
	var broken []outcome
	for row := range j.out.n {
		o, ok := outcome{1, j.out.wire(row)}, true
		if s.of != nil {
			for k, v := range s.own {
				j.values[v] = j.out.row(row)[k]
			}
			c, err := s.of.value(j.values)
			o.value, ok = c.Int()
			ok = ok && err == nil
		}
		if ok {
			t.rows = append(t.rows, o)
		} else {
			broken = append(broken, o)
		}
	}
	t.broken = network{j.circuit, s.level}.anyOf(broken)
	t.warn(s, t.broken)
	return t
}

func (t *tally) warn(s *subgoal, where wire) {
	if where != never {
		t.overflows = append(t.overflows, overflow{s.pos, []wire{where}})
	}
}

// total finds the outcomes. Those from the ceiling on need not be told apart, unless it is 0.
func (t *tally) total(b network, s *subgoal, ceiling int64) {
	switch {
	case t.outcomes != nil && (t.ceiling == 0 || ceiling != 0 && ceiling <= t.ceiling):
	case s.op == Min || s.op == Max:
		t.outcomes = b.extremes(t.rows, s.op, not(t.broken))
	default:
		if t.outcomes != nil || b.builder == nil || !rising(t.rows) { // a second ceiling is seldom the last
			ceiling = 0
		}
		var overflows wire
		t.outcomes, overflows = b.sums(t.rows, ceiling, not(t.broken))
		t.ceiling = ceiling
		t.warn(s, overflows)
	}
}

// rising reports whether a sum of the rows can neither fall nor overflow.
func rising(rows []outcome) bool {
	var sum int64
	for _, row := range rows {
		if sum += row.value; row.value < 0 || sum < 0 {
			return false
		}
	}
	return true
}

// A network makes the gates of a subgoal that reads strata up to a level. It makes
// none for conditions that are constant, so outside grounding it needs no builder.
type network struct {
	*builder
	level int
}

// or returns the disjunction of some products.
func (b network) or(products ...[]wire) wire {
	kept := products[:0]
	for _, p := range products {
		p = slices.DeleteFunc(p, func(w wire) bool { return w == always })
		if len(p) == 0 {
			return always
		}
		if !slices.Contains(p, never) {
			kept = append(kept, p)
		}
	}
	switch {
	case len(kept) == 0:
		return never
	case len(kept) == 1 && len(kept[0]) == 1:
		return kept[0][0]
	}
	w := b.newGate(between(b.level))
	for _, p := range kept {
		b.addProduct(w, p)
	}
	return w
}

func (b network) anyOf(outcomes []outcome) wire {
	products := make([][]wire, len(outcomes))
	for i, o := range outcomes {
		products[i] = []wire{o.where}
	}
	return b.or(products...)
}

func (b network) extremes(rows []outcome, op Op, sound wire) []outcome {
	slices.SortStableFunc(rows, func(x, y outcome) int { return cmp.Compare(x.value, y.value) })
	if op == Max {
		slices.Reverse(rows)
	}
	outcomes := []outcome{}
	for noneBefore := sound; len(rows) > 0 && noneBefore != never; {
		equal := 1
		for equal < len(rows) && rows[equal].value == rows[0].value {
			equal++
		}
		some := b.anyOf(rows[:equal])
		outcomes = append(outcomes, outcome{rows[0].value, b.or([]wire{noneBefore, some})})
		noneBefore, rows = b.or([]wire{noneBefore, not(some)}), rows[equal:]
	}
	return outcomes
}

// A partialSum has 128 bits, so that only the whole sum can overflow, whatever the order of the rows.
type partialSum struct {
	high  int64
	low   uint64
	where wire
}

func (p partialSum) plus(n, ceiling int64) partialSum {
	var carry uint64
	p.low, carry = bits.Add64(p.low, uint64(n), 0)
	p.high += n>>63 + int64(carry)
	if ceiling != 0 {
		p.low = min(p.low, uint64(ceiling))
	}
	return p
}

func (p partialSum) compare(q partialSum) int {
	return cmp.Or(cmp.Compare(p.high, q.high), cmp.Compare(p.low, q.low))
}

func (b network) sums(rows []outcome, ceiling int64, sound wire) (outcomes []outcome, overflows wire) {
	sums := []partialSum{{where: sound}}
	for _, row := range rows {
		if row.where == always {
			sums[0] = sums[0].plus(row.value, ceiling)
		}
	}
	for _, row := range rows {
		if row.where != always && row.value != 0 && b.size <= b.budget {
			sums = b.extend(sums, row, ceiling)
		}
	}
	var beyond []outcome
	for _, p := range sums {
		if o := (outcome{int64(p.low), p.where}); p.high == o.value>>63 {
			outcomes = append(outcomes, o)
		} else {
			beyond = append(beyond, o)
		}
	}
	return outcomes, b.anyOf(beyond)
}

// extend returns the sums after one more row. Both lists are in rising order.
func (b network) extend(sums []partialSum, row outcome, ceiling int64) (next []partialSum) {
	without, with := sums, sums
	for len(without) > 0 || len(with) > 0 {
		var least partialSum
		if len(with) > 0 {
			least = with[0].plus(row.value, ceiling)
		}
		var products [][]wire
		if len(with) == 0 || len(without) > 0 && without[0].compare(least) <= 0 {
			least, without = without[0], without[1:]
			products = append(products, []wire{least.where, not(row.where)})
		}
		for ; len(with) > 0 && with[0].plus(row.value, ceiling).compare(least) == 0; with = with[1:] {
			products = append(products, []wire{with[0].where, row.where})
		}
		least.where = b.or(products...)
		next = append(next, least)
	}
	return next
}
