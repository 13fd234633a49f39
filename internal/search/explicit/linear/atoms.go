package linear

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/plans"
	"github.com/codacheck/coda/internal/search/explicit/layout"
)

// keyTerms goes on with the values of the columns that are known before a step.
func (u *unroller) keyTerms(s *step, next func(known []operand)) {
	var terms []*term
	for _, k := range s.Key {
		terms = append(terms, k.Term)
	}
	u.terms(terms, nil, next)
}

func (u *unroller) atom(s *step, next func()) {
	u.keyTerms(s, func(known []operand) {
		if s.Action == plans.Scan {
			u.rows(s, known, next)
		} else {
			u.some(s.Action == plans.Absent, func(found func()) { u.rows(s, known, found) }, next)
		}
	})
}

// rows goes on with each row that may match.
func (u *unroller) rows(s *step, known []operand, next func()) {
	take := func(row []operand) { u.match(s, known, row, 0, next) }
	switch p := s.Predicate; {
	case p.Stratum == nil:
		u.stored(p, s.Key, known, take)
	case u.unchanging(p):
		cells, n, err := p.AtStart(u.ctx)
		if err != nil {
			u.giveUp()
		}
		u.constants(p.Arity, cells, n, take)
	default:
		u.derivedRows(s, known, next)
	}
}

// stored goes on with each stored fact whose slot agrees with the known columns.
func (u *unroller) stored(p *predicate, key []column, known []operand, next func(row []operand)) {
	switch t := u.table(p); {
	case t == nil:
		cells, n := p.Stored()
		u.constants(p.Arity, cells, n, next)
	case !t.Keyed():
		u.giveUp()
	default:
		row := make([]operand, p.Arity)
		for _, slot := range t.Slots {
			for i, index := range t.Keys {
				row[index] = operand{constant: slot.Key[i]}
			}
			if u.spend() && mayMatch(key, known, row, t.Keys) {
				u.slot(t, slot, row, func() { next(row) })
			}
		}
	}
}

func (u *unroller) constants(arity int, cells []datalog.Const, n int, next func(row []operand)) {
	row := make([]operand, arity)
	for i := 0; i < n && u.spend(); i++ {
		for k := range row {
			row[k] = operand{constant: cells[i*arity+k]}
		}
		next(row)
	}
}

func mayMatch(key []column, known, row []operand, columns []int) bool {
	for i, k := range key {
		if known[i].form == nil && slices.Contains(columns, k.Index) && known[i] != row[k.Index] {
			return false
		}
	}
	return true
}

// match binds a step's variables to a row, and goes on where its other columns agree.
func (u *unroller) match(s *step, known, row []operand, i int, next func()) {
	rest := func() { u.match(s, known, row, i+1, next) }
	if i < len(s.Key) {
		u.compare(datalog.Eq, known[i], row[s.Key[i].Index], rest)
		return
	}
	if i == len(s.Key) {
		for _, b := range s.Binds {
			u.variables[b.Term.Variable] = row[b.Index]
		}
	}
	if check := i - len(s.Key); check < len(s.Checks) {
		u.term(s.Checks[check].Term, func(x operand) { u.compare(datalog.Eq, x, row[s.Checks[check].Index], rest) })
		return
	}
	next()
}

// slot goes on where a slot has a fact, with its values in the row. A column of symbols is tried for each.
func (u *unroller) slot(t *layout.Table, slot *layout.Slot, row []operand, next func()) {
	values := make([]operand, len(t.Values))
	var from func(i int)
	from = func(i int) {
		if i == len(values) {
			u.facts = append(u.facts, fact{slot, values})
			next()
			u.facts = u.facts[:len(u.facts)-1]
			return
		}
		c := &t.Values[i]
		take := func(x operand) {
			values[i], row[c.Index] = x, x
			from(i + 1)
		}
		if slot.Mask == 0 {
			take(operand{constant: c.Value(slot.Start)})
		} else if n, ok := c.Number(slot); ok {
			take(unknown(n))
		} else {
			for v, span := range c.Choices(slot) {
				if !u.spend() {
					break
				}
				u.assume(condition{span: span}, func() { take(operand{constant: v}) })
			}
		}
	}
	if slot.Mask == 0 {
		from(0)
		return
	}
	u.assume(condition{span: slot.Holding(0), negated: true}, func() { from(0) })
}

func (u *unroller) table(p *predicate) *layout.Table {
	return u.layout.Table(datalog.Predicate{Name: p.Name, Arity: p.Arity})
}
