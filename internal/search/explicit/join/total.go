package join

import (
	"math/bits"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/plans"
)

// nested compiles a `not (…)`, or a comparison with a total.
func (c *compiler) nested(s *step, x *arithmetic, next code) code {
	if datalog.Op(s.Op) == datalog.Not {
		none := c.steps(s.Subgoal.Plan.Steps, stop)
		return func() bool { return !none() || next() }
	}
	total := c.total(s.Subgoal)
	if s.Variable >= 0 {
		to := &c.variables[s.Variable]
		return func() bool {
			n, ok := total()
			*to = datalog.Int(n)
			return !ok || next()
		}
	}
	op, other := datalog.Op(s.Op), x.term(c.Machine, s.Term, c.variables)
	return func() bool {
		if !x.run() {
			return true
		}
		n, ok := total()
		return !ok || !compare(op, *other, datalog.Int(n)) || next()
	}
}

// A tally is what is known of the solutions so far. The sum has 128 bits,
// so that only the whole of it can overflow, whatever the order of the rows.
type tally struct {
	count, least, most, high int64
	low                      uint64
	broken                   bool // a term is no integer
	_                        [64]byte
}

func (t *tally) add(n int64) {
	if t.count++; t.count == 1 {
		t.least, t.most = n, n
	}
	var carry uint64
	t.low, carry = bits.Add64(t.low, uint64(n), 0)
	t.least, t.most, t.high = min(t.least, n), max(t.most, n), t.high+n>>63+int64(carry)
}

func (c *compiler) total(g *plans.Subgoal[value]) func() (int64, bool) {
	if datalog.Op(g.Op) == datalog.Count {
		return c.count(g.Plan.Steps)
	}
	m, op, t, x := c.Machine, datalog.Op(g.Op), &tally{}, &arithmetic{}
	of := x.term(m, g.Of, c.variables)
	each := c.steps(g.Plan.Steps, func() bool {
		computed := x.run()
		n, ok := of.Int()
		t.broken = t.broken || !computed || !ok
		t.add(n)
		return true
	})
	return func() (int64, bool) {
		t.count, t.high, t.low, t.broken = 0, 0, 0, false
		switch each(); {
		case m.Err != nil:
			return 0, false
		case t.broken || op == datalog.Sum && t.high != int64(t.low)>>63:
			g.Overflowed()
			return 0, false
		case op == datalog.Min:
			return t.least, t.count > 0
		case op == datalog.Max:
			return t.most, t.count > 0
		}
		return int64(t.low), true
	}
}

func (c *compiler) count(steps []step) func() (int64, bool) {
	m, t := c.Machine, &tally{}
	if s := steps; len(s) == 1 && s[0].Action == plans.Scan && len(s[0].Binds) == s[0].Predicate.Arity && s[0].Predicate.Stratum == nil {
		if table := m.Table(s[0].Predicate); table != nil {
			return func() (int64, bool) {
				if len(table.Values) > 0 { // then each slot is looked at
					m.Work += slotCost * int64(len(table.Moving))
				}
				return int64(table.Count(m.key)), true
			}
		}
	}
	each := c.steps(steps, func() bool {
		t.count++
		return true
	})
	return func() (int64, bool) {
		t.count = 0
		done := each()
		return t.count, done
	}
}
