package encode

import (
	"cmp"
	"maps"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/symbolic/bdd"
)

// A Change is what a list of effects does in the states of a guard. Its diagrams are pinned.
type Change struct {
	bdd.Relation
	Domain  bdd.Node // where it has a transition: neither a fault nor an escape applies
	Faults  []Fault
	Escapes []Escape
	// Overflows are those of the goals of its `for`s.
	Overflows []bdd.Node
}

// A Fault is the states in which the effects fail in one way. Its relation leaves the context alone.
type Fault struct {
	bdd.Relation
	Domain bdd.Node
	*core.Fault
}

// An Escape is the states in which effects lead to a context that has no encoding.
type Escape struct {
	When   bdd.Node
	Fact   *datalog.Fact // the one that has no field, or nil if two facts meet in one
	writes []write
}

// Learn returns a function that teaches the plan what an escape does in some states.
func (e *Encoding) Learn(x Escape, states bdd.Node) func() {
	if x.Fact != nil {
		return func() { e.widen(x.Fact) }
	}
	state := e.m.Pick(e.m.And(states, x.When), e.Bits)
	var effects []core.Effect
	for _, w := range x.writes {
		if e.m.Has(e.holds(w.when), state) {
			effects = append(effects, w.Effect)
		}
	}
	after := e.model.Rules.Apply(e.Decode(core.Control{}, state).Context, effects)
	return func() { e.Observe([]datalog.Context{after}) }
}

// Change encodes the effects of a step of the program.
func (e *Encoding) Change(guard bdd.Node, effects []core.Effect) *Change {
	return e.change(guard, e.block(effects))
}

// written returns the fields that a write may change.
func (e *Encoding) written(w write) []*field {
	byKey := e.byKey[w.Atom.Predicate()]
	if w.fault != nil || byKey == nil {
		return nil
	}
	q, key := e.predicates[w.Atom.Predicate()], tuple(nil)
	for i, arg := range w.Atom.Args {
		if q.key.has(i) && hasWildcard(arg) {
			e.work.Charge(len(q.facts) / 4)
			return slices.DeleteFunc(slices.Clone(byKey.values), func(f *field) bool {
				return !slices.ContainsFunc(f.facts, func(fact *datalog.Fact) bool { return fact.Matches(w.Atom) })
			})
		} else if q.key.has(i) {
			key = append(key, arg.Const)
		}
	}
	if f := byKey.get(key); f != nil {
		return []*field{f}
	}
	return nil
}

// An update is what writes do to one field. A fact ends as its last write leaves it,
// so they are taken from the last, and two facts may share the field on the way.
type update struct {
	cleared bdd.Node            // a later write retracts whatever is there
	settled map[uint64]bdd.Node // by code: a later write tells or retracts that fact
	told    map[uint64]bdd.Node
}

func (e *Encoding) change(guard bdd.Node, b *block) *Change {
	if b.err != nil {
		bdd.Stop(b.err)
	}
	m := e.m
	scope, c := m.Scope(), &Change{}
	defer scope.Keep()
	for _, loop := range b.loops {
		for _, where := range e.answer(question{circuit: loop}).Overflows {
			c.Overflows = append(c.Overflows, m.Pin(m.And(guard, where)))
		}
	}
	guard = e.faults(c, guard, b.writes)
	domain := guard
	escape := func(x Escape) {
		if x.When = m.And(guard, x.When); x.When != bdd.False {
			c.Escapes, domain = append(c.Escapes, x), m.Diff(domain, m.Pin(x.When))
		}
	}
	updates := map[*field]*update{}
	for _, w := range slices.Backward(b.writes) {
		when := e.holds(w.when)
		if m.Charge(8); !m.Meet(guard, when) {
			continue
		}
		for _, f := range e.changes(w) {
			if e.known[f] == 0 {
				escape(Escape{When: when, Fact: f})
			}
		}
		for _, f := range e.written(w) {
			if updates[f] == nil {
				updates[f] = &update{settled: map[uint64]bdd.Node{}, told: map[uint64]bdd.Node{}}
			}
			e.note(updates[f], f, w, when)
		}
	}
	pairs, writes := bdd.True, bdd.True
	for _, f := range slices.SortedFunc(maps.Keys(updates), func(f, g *field) int { return cmp.Compare(g.first, f.first) }) {
		relation, clash := e.relation(updates[f], f)
		escape(Escape{When: clash, writes: b.writes})
		pairs, writes = m.And(relation, pairs), m.And(e.cube(f), writes)
	}
	c.Relation, c.Domain = bdd.Relation{Pairs: m.Pin(m.And(domain, pairs)), Writes: m.Pin(writes)}, m.Pin(domain)
	return c
}

// faults returns the states of the guard in which no write fails.
func (e *Encoding) faults(c *Change, guard bdd.Node, writes []write) bdd.Node {
	for _, inFor := range []bool{false, true} {
		for _, w := range writes {
			if w.fault == nil || w.inFor != inFor {
				continue
			}
			if when := e.m.And(guard, e.holds(w.when)); when != bdd.False {
				c.Faults, guard = append(c.Faults, Fault{bdd.Guard(when), e.m.Pin(when), w.fault}), e.m.Diff(guard, when)
			}
		}
	}
	return guard
}

func (e *Encoding) note(u *update, f *field, w write, when bdd.Node) {
	m := e.m
	if !slices.ContainsFunc(w.Atom.Args, hasWildcard) {
		at, known := e.places[w.Fact(e.model.Datalog)]
		if known && !w.Retract {
			u.told[at.code] = m.Or(u.told[at.code], m.Diff(when, m.Or(u.cleared, u.settled[at.code])))
		}
		if known {
			u.settled[at.code] = m.Or(u.settled[at.code], when)
		}
		return
	}
	key, all := e.predicates[w.Atom.Predicate()].key, true
	for i, arg := range w.Atom.Args {
		all = all && (key.has(i) || hasWildcard(arg))
	}
	if all {
		u.cleared = m.Or(u.cleared, when)
		return
	}
	for i, fact := range f.facts {
		if code := uint64(i + 1); fact.Matches(w.Atom) {
			u.settled[code] = m.Or(u.settled[code], when)
		}
	}
}

// relation returns what a field becomes, and the states in which it would need two values.
func (e *Encoding) relation(u *update, f *field) (pairs, clash bdd.Node) {
	m := e.m
	gone := []bdd.Node{u.cleared, e.is(f, 0)}
	for _, code := range slices.Sorted(maps.Keys(u.settled)) {
		gone = append(gone, m.And(e.is(f, code), u.settled[code]))
	}
	stays, same := m.Union(gone).Not(), bdd.True
	for bit := f.first + f.width - 1; bit >= f.first; bit-- {
		same = m.And(m.Iff(m.Bit(bit), m.NextBit(bit)), same)
	}
	cases, filled := []bdd.Node{m.And(stays, same)}, stays
	for _, code := range slices.Sorted(maps.Keys(u.told)) {
		told := u.told[code]
		cases = append(cases, m.And(told, m.NextNumber(f.first, f.width, code)))
		clash, filled = m.Or(clash, m.And(filled, told)), m.Or(filled, told)
	}
	return m.Union(append(cases, m.Diff(m.NextNumber(f.first, f.width, 0), filled))), clash
}
