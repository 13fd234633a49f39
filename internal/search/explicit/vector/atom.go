package vector

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/search/explicit/layout"
	"github.com/codacheck/coda/internal/search/explicit/rows"
	"github.com/codacheck/coda/internal/search/explicit/space"
)

// An atom is what is done with the rows of a literal.
type atom struct {
	known, binds []column
	next         code
}

func (c *compiler) atom(s *step, x *arithmetic, rest func() code) code {
	m, a, demand := c.Machine, &atom{}, c.terms(x, s.Demand)
	for _, k := range s.Key {
		a.known = append(a.known, column{k.Index, x.term(k.Term, c.variables)})
	}
	for _, b := range s.Binds {
		a.binds = append(a.binds, column{b.Index, c.bind(b.Term.Variable)})
	}
	checks, wanted := make([]arithmetic, len(s.Checks)), make([]*Register, len(s.Checks))
	for i, check := range s.Checks {
		wanted[i] = checks[i].term(check.Term, c.variables)
	}
	a.next = rest()
	for i, check := range slices.Backward(s.Checks) {
		found := &Register{}
		a.binds, a.next = append(a.binds, column{check.Index, found}), m.computing(checks[i], m.test(datalog.Eq, wanted[i], found, a.next))
	}
	each := c.rows(s, a)
	if s.Callee == nil {
		return each
	}
	callee := m.stratum(s.Callee.Predicate.Stratum)
	v := callee.variant(s.Callee)
	return func(in lanes) lanes {
		callee.ask(v, demand, in)
		return each(in)
	}
}

// rows returns the code that reads an atom's predicate.
func (c *compiler) rows(s *step, a *atom) code {
	m, p := c.Machine, s.Predicate
	switch {
	case s.Source >= 0:
		return c.sourceScan(a, s.Source)
	case p.Stratum == nil && m.scalar.Table(p) != nil:
		return m.tableScan(a, m.scalar.Table(p))
	case m.scalar.Changes(p):
		st := m.stratum(p.Stratum)
		derived := st.relations[p]
		return func(in lanes) lanes {
			st.update(in)
			return m.scanRows(derived.Rows, a, in)
		}
	}
	var scan code
	return func(in lanes) lanes {
		if scan == nil {
			set := m.scalar.Settled(p)
			if set == nil {
				return m.leave(in) // only package join may find out that it is endless
			}
			scan = m.setScan(a, set)
		}
		return scan(in)
	}
}

// A cursor goes through the rows of a frozen set that have some values, each lane through its own.
type cursor struct {
	*Machine
	index *rows.Index
	known []*Register
	key   []value
	mask  uint8 // as in a register
	at    [space.Batch]int
}

func (m *Machine) cursor(set *rows.Set, known []column) *cursor {
	c, columns := &cursor{Machine: m, key: make([]value, len(known), len(known)+8)}, []int{}
	for _, k := range known {
		columns, c.known = append(columns, k.index), append(c.known, k.register)
	}
	c.index = set.Index(columns)
	return c
}

// each visits the lanes that have a first row, then those that have a second, and so on.
func (c *cursor) each(in lanes, visit code) (done lanes) {
	if c.mask = 0; uniform(c.known) {
		key := gather(c.key, c.known, 0)
		for at := c.index.Last(key); at >= 0 && done != c.charge(in); at = c.index.Before(at, key) {
			if c.at[0] = at; c.spent() {
				return done | c.leave(in&^done)
			}
			done |= visit(in &^ done)
		}
		return done
	}
	c.mask = space.Batch - 1
	for _, i := range c.list(in, 8) {
		c.at[i] = c.index.Last(gather(c.key, c.known, i))
		in &^= only(i, c.at[i] < 0)
	}
	for in != 0 {
		if c.spent() {
			return done | c.leave(in)
		}
		done |= visit(in)
		in &^= done
		for _, i := range c.list(in, 2) {
			c.at[i] = c.index.Before(c.at[i], nil) // a frozen set needs no key for that
			in &^= only(i, c.at[i] < 0)
		}
	}
	return done
}

// setScan reads a frozen set.
func (m *Machine) setScan(a *atom, set *rows.Set) code {
	c := m.cursor(set, a.known)
	visit := func(in lanes) lanes {
		for _, b := range a.binds {
			if c.mask == 0 {
				b.register.fill(set.Row(c.at[0])[b.index])
				continue
			}
			out, bound := b.register.varying(unknown), uint64(0)
			for _, i := range m.list(in, 2) {
				out[i] = set.Cells[c.at[i]*set.Arity+b.index]
				bound = max(bound, magnitude(out[i]))
			}
			b.register.bound = bound
		}
		return a.next(in)
	}
	return func(in lanes) lanes { return c.each(in, visit) }
}

// tableScan reads the stored facts of a predicate from the keys.
func (m *Machine) tableScan(a *atom, t *layout.Table) code {
	if t.Tree != nil {
		return m.leave
	}
	p := m.place(t, a.known)
	keys, fields := byShape(a.binds, t)
	take := func(in lanes) lanes {
		for _, k := range keys {
			p.key(k, in)
		}
		for _, f := range fields {
			p.value(f, in)
		}
		return in
	}
	if len(a.known) > 0 || len(t.Keys) > 0 {
		return p.facts(func(in lanes) lanes { return a.next(take(in)) })
	}
	// A loop or a recursive rule would read such a variable of the model again in each turn.
	var asked, stored lanes
	read, stamp := p.facts(take), 0
	return func(in lanes) lanes {
		if stamp != m.stamp || in&^asked != 0 {
			stamp, asked, stored = m.stamp, in, read(in)
		}
		return a.next.unlessEmpty(in & stored)
	}
}
