package encode

import (
	"math/bits"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/symbolic/bdd"
)

// A predicate that can change has a key, as a table has: the fewest arguments in
// which any two of its facts that were seen together differ. Facts with the same key
// share a field. If the key is all the arguments, each fact is a bit of its own.
type predicate struct {
	datalog.Predicate
	key         columns
	differences []columns
	base        index[*datalog.Fact] // the facts stored at the start, by key, unless that is whole
	facts       []*datalog.Fact      // those that may change, and those in their fields
	spans       []span               // by argument
}

// columns is a set of arguments.
type columns uint64

const (
	whole = ^columns(0)
	// The search for a key tries every set of arguments.
	mostColumns = 10
	mostFacts   = 1 << 20
)

func (c columns) has(i int) bool { return c == whole || c>>i&1 != 0 }

func (c columns) of(args []datalog.Const) (key tuple) {
	for i, arg := range args {
		if c.has(i) {
			key = append(key, arg)
		}
	}
	return key
}

// replaced returns the predicates of which one fact may take the place of another. Others only pile up.
func replaced(m *core.Model) map[datalog.Predicate]bool {
	found := map[datalog.Predicate]bool{}
	for _, choice := range m.Choices {
		for _, f := range choice.Facts {
			found[f.Predicate()] = found[f.Predicate()] || !choice.Maybe
		}
	}
	for _, e := range m.Effects() {
		found[e.Atom.Predicate()] = found[e.Atom.Predicate()] || e.Retract
	}
	return found
}

func (p *Plan) predicate(id datalog.Predicate) *predicate {
	if p.predicates[id] == nil {
		q := &predicate{Predicate: id, key: whole, spans: make([]span, id.Arity)}
		p.predicates[id] = q
		if p.replaced[id] && id.Arity <= mostColumns {
			p.rekey(q)
		}
	}
	return p.predicates[id]
}

// pattern matches the facts with the given arguments in some columns.
func (q *predicate) pattern(args []datalog.Const, fixed columns) datalog.Atom {
	atom := core.Any(q.Predicate)
	for i := range atom.Args {
		if fixed.has(i) {
			atom.Args[i] = datalog.Term{Const: args[i]}
		}
	}
	return atom
}

// part notes that two facts can be stored together.
func (q *predicate) part(f, g *datalog.Fact) {
	var difference columns
	for i, arg := range f.Args() {
		if arg != g.Args()[i] {
			difference |= 1 << i
		}
	}
	q.differences = append(q.differences, difference)
}

// leastKey prefers the first arguments, since that is where people put a key.
func (q *predicate) leastKey() columns {
	best := whole
	for key := range columns(1)<<q.Arity - 1 {
		if bits.OnesCount64(uint64(key)) < bits.OnesCount64(uint64(best)) &&
			!slices.ContainsFunc(q.differences, func(d columns) bool { return d&key == 0 }) {
			best = key
		}
	}
	return best
}

// rekey picks the key, and makes sure of it for the facts stored at the start.
func (p *Plan) rekey(q *predicate) {
	p.guards = nil
	base := p.model.Datalog.Stored(datalog.Context{}, q.pattern(nil, 0))
	fits := func() bool {
		for _, f := range base {
			p.work.Charge(4)
			other := q.base.at(q.key.of(f.Args()))
			if *other != nil {
				q.part(f, *other)
				return false
			}
			*other = f
		}
		return true
	}
	for {
		q.key, q.base = q.leastKey(), index[*datalog.Fact]{}
		if q.key == whole || fits() {
			break
		}
	}
	for _, f := range q.facts {
		p.addRival(q, f)
	}
}

// add notes that a fact may change, and reports whether that is news.
func (p *Plan) add(f *datalog.Fact) bool {
	if p.known[f] > 0 {
		return false
	}
	q := p.predicate(f.Predicate())
	if len(p.known) >= mostFacts {
		bdd.Stop(&result.Refusal{Kind: result.LargePredicate, Name: p.largest().String()})
	}
	p.known[f], q.facts = len(p.known)+1, append(q.facts, f)
	for i, arg := range f.Args() {
		if n, ok := arg.Int(); ok {
			q.spans[i].include(n)
		}
	}
	p.work.Charge(8)
	p.addRival(q, f)
	return true
}

// addRival adds the fact, if any, that is stored at the start in the field of f.
func (p *Plan) addRival(q *predicate, f *datalog.Fact) {
	if rival := q.base.get(q.key.of(f.Args())); rival != nil {
		p.add(rival)
	}
}

func (p *Plan) largest() *predicate {
	return slices.MaxFunc(p.sorted(), func(a, b *predicate) int { return len(a.facts) - len(b.facts) })
}

// Observe makes room for contexts. It is quickest if each is much like the one before.
func (p *Plan) Observe(contexts []datalog.Context) {
	for again := true; again; {
		again = false
		before := datalog.Context{}
		for _, c := range contexts {
			for _, f := range slices.SortedFunc(slices.Values(c.Diff(before)), (*datalog.Fact).Compare) {
				p.add(f)
				for q := p.predicate(f.Predicate()); q.key != whole && c.Has(f); again = true {
					p.work.Charge(8 + len(q.facts)/16)
					rivals := p.model.Datalog.Stored(c, q.pattern(f.Args(), q.key))
					if len(rivals) < 2 {
						break
					}
					q.part(rivals[0], rivals[1])
					p.rekey(q)
				}
			}
			before = c
		}
	}
}

// Revision returns a number that grows whenever the plan learns something.
func (p *Plan) Revision() int {
	n := len(p.known)
	for _, q := range p.predicates {
		n += len(q.differences)
	}
	return n
}
