package datalog

import (
	"errors"
	"go/token"
	"slices"

	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/base/plans"
)

// A join is a plan being run.
type join struct {
	*evaluation
	plan       *plan
	out        *relation
	rank       rank
	values     []Const
	scratch    []Const // a stack of keys
	conditions []wire  // of the rows chosen so far
	views      []view  // by step, found on first use

	rule  *running // nil for a goal
	delta int      // the source of which only new rows are read

	memos []*memo // by step, of those with a subgoal
	tally *tally  // that this join is filling, if it is a subgoal's

	fewValues, fewKeys [6]Const
	fewViews           [4]view
}

// A view is the rows of a predicate: those of a relation, as an overlay changes them.
type view struct {
	base     *relation
	from, to int
	overlay  *overlay
}

type viewCursor struct {
	cursor
	overlay *overlay // still to visit
}

func (e *evaluation) stored(pr *predicate) view {
	return view{base: pr.stored, to: pr.stored.n, overlay: e.overlay(pr)}
}

func (v view) match(by columns, key []Const) viewCursor {
	return viewCursor{v.base.match(by, key, v.from, v.to), v.overlay}
}

func (c *viewCursor) next() bool {
	for {
		for c.cursor.next() {
			hidden := c.overlay != nil && c.overlay.hides && c.overlay.find(c.row()) >= 0
			if !hidden && c.wire() != never {
				return true
			}
		}
		if c.overlay == nil {
			return false
		}
		c.cursor, c.overlay = c.overlay.match(c.by, c.key, 0, c.overlay.n), nil
	}
}

func (c *viewCursor) row() []Const { return c.r.row(c.at) }
func (c *viewCursor) wire() wire   { return c.r.wire(c.at) }

func (e *evaluation) newJoin(pl *plan, out *relation, rank rank) *join {
	j := &join{evaluation: e, plan: pl, out: out, rank: rank}
	j.values = slices.Grow(j.fewValues[:0], pl.variables)[:pl.variables]
	j.views = slices.Grow(j.fewViews[:0], len(pl.steps))[:len(pl.steps)]
	j.scratch = j.fewKeys[:0]
	return j
}

// run does the steps from i on, and reports whether more solutions are wanted.
func (j *join) run(i int) bool {
	if j.work++; j.work%1024 == 0 && j.err == nil {
		budget.ChargeRows(j.ctx, 1024)
		j.poll(j)
	}
	if j.err != nil {
		return false
	}
	top := len(j.scratch)
	more := true
	if i == len(j.plan.steps) {
		row, _ := j.push(nil, j.plan.head)
		j.add(j.out, row, j.rank, j.conditions)
		more = len(row) > 0 || j.rule != nil || j.out.wire(0) != always
	} else if s := &j.plan.steps[i]; s.action == plans.Test {
		if c, ok := j.value(s, s.term); ok && c == Bool(true) {
			more = j.run(i + 1)
		}
	} else if s.action == plans.Assign {
		if c, ok := j.value(s, s.term); ok {
			j.values[s.variable] = c
			more = j.run(i + 1)
		}
	} else if s.action == plans.Enumerate {
		more = j.interval(i, s)
	} else if s.action == plans.Nested {
		more = j.nested(i, s)
	} else {
		more = j.atom(i, s)
	}
	j.scratch = j.scratch[:top]
	return more
}

func (j *join) interval(i int, s *step) bool {
	first, okFirst := j.integer(s, s.bounds[0])
	last, okLast := j.integer(s, s.bounds[1])
	if !okFirst || !okLast || first > last {
		return true
	}
	if s.term != nil {
		n, ok := j.integer(s, s.term)
		return !ok || n < first || n > last || j.run(i+1)
	}
	for n := first; ; n++ {
		j.values[s.variable] = Int(n)
		if more := j.run(i + 1); !more || n == last {
			return more
		}
	}
}

func (j *join) integer(s *step, t *term) (int64, bool) {
	c, ok := j.value(s, t)
	n, integer := c.Int()
	return n, ok && integer
}

func (j *join) atom(i int, s *step) bool {
	key, ok := j.push(s, s.key)
	if !ok {
		return true
	}
	if s.callee != nil {
		demand, _ := j.push(s, s.demand)
		j.ask(s.callee, demand)
	}
	rows := j.view(i, s).match(s.bound, key)
	if s.action == plans.Scan {
		for rows.next() {
			if j.fits(s, rows.row()) && !j.runIf(rows.wire(), i+1) {
				return false
			}
		}
		return true
	}
	some := never
	var ways []wire
	for some == never && rows.next() {
		if !j.fits(s, rows.row()) {
			continue
		}
		if rows.wire() == always {
			some = always
		} else {
			ways = append(ways, rows.wire())
		}
	}
	if some == never && ways != nil {
		some = j.circuit.either(ways, s.predicate.level())
	}
	if s.action == plans.Absent {
		some = not(some)
	}
	return j.runIf(some, i+1)
}

func (j *join) runIf(condition wire, i int) bool {
	if condition == always {
		return j.run(i)
	}
	if condition == never || slices.Contains(j.conditions, not(condition)) {
		return true
	}
	j.conditions = append(j.conditions, condition)
	more := j.run(i)
	j.conditions = j.conditions[:len(j.conditions)-1]
	return more
}

func (j *join) view(i int, s *step) view {
	if s.source >= 0 {
		r, v := j.rule, view{base: j.rule.sources[s.source]}
		switch {
		case s.source < j.delta:
			v.to = r.seen[s.source]
		case s.source == j.delta:
			v.from, v.to = r.seen[s.source], r.now[s.source]
		default:
			v.to = r.now[s.source]
		}
		return v
	}
	v := &j.views[i]
	if v.base == nil {
		if s.predicate.stratum == nil {
			*v = j.stored(s.predicate)
		} else {
			v.base = j.derived(s.predicate)
		}
	}
	v.to = v.base.n
	return *v
}

// fits binds the step's variables to a row and makes its remaining checks.
func (j *join) fits(s *step, row []Const) bool {
	for _, b := range s.binds {
		j.values[b.term.variable] = row[b.index]
	}
	for _, check := range s.checks {
		if c, ok := j.value(s, check.term); !ok || c != row[check.index] {
			return false
		}
	}
	return true
}

// push evaluates terms onto the scratch stack.
func (j *join) push(s *step, terms []*term) ([]Const, bool) {
	top := len(j.scratch)
	for _, t := range terms {
		c, ok := j.value(s, t)
		if !ok {
			return nil, false
		}
		j.scratch = append(j.scratch, c)
	}
	return j.scratch[top:], true
}

func (j *join) value(s *step, t *term) (Const, bool) {
	if t.variable >= 0 {
		return j.values[t.variable], true
	}
	c, err := t.value(j.values)
	if err != nil && errors.Is(err, errOverflow) {
		j.overflowed(s.pos, nil)
	}
	return c, err == nil
}

// overflowed warns of a literal, where the rows chosen so far and the further conditions hold.
func (j *join) overflowed(pos token.Position, further []wire) {
	switch {
	case j.tally != nil: // it is due wherever the subgoal is asked
		j.tally.overflows = append(j.tally.overflows, overflow{pos, slices.Concat(j.conditions, further)})
	case j.circuit != nil: // no real context may come here, and the warning would be false
		j.circuit.overflow(pos, slices.Concat(j.conditions, further))
	default:
		j.program.mu.Lock()
		defer j.program.mu.Unlock()
		j.program.overflows[pos] = true
	}
}
