package encode

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/symbolic/bdd"
)

// A Firing is an event with values for so many of its guard's variables that a
// state leaves it one solution at most. Its Change counts the event.
type Firing struct {
	Event *core.Event
	// Theta is right for the event's arguments, if it has a handler or is fair.
	Theta   []datalog.Const
	Enabled bdd.Node
	*Change

	fixed []int // indexes into Theta
}

// Fits reports whether a solution of the guard belongs to the firing.
func (f *Firing) Fits(theta []datalog.Const) bool {
	return !slices.ContainsFunc(f.fixed, func(i int) bool { return theta[i] != f.Theta[i] })
}

// An Event is the encoding of one. Its diagrams are pinned.
type Event struct {
	Firings   []*Firing
	Guard     bdd.Cover // where it has a solution, whatever the limit
	Overflows []bdd.Node
}

// Event encodes an event.
func (e *Encoding) Event(event *core.Event) *Event {
	m := e.m
	firings, base, err := e.firings(event)
	if err != nil {
		bdd.Stop(err)
	}
	scope := m.Scope()
	defer scope.Keep()
	below, count := e.count(event)
	encoded := &Event{Overflows: slices.Clone(e.answer(question{circuit: base}).Overflows)}
	var fixed []int
	for _, v := range e.guardOf(event).base.Vars() {
		fixed = append(fixed, slices.Index(event.Guard.Vars(), v))
	}
	var guards []bdd.Node
	for _, f := range firings {
		holds := e.holds(f.base)
		for _, factor := range f.factors {
			answers := e.answer(question{circuit: factor})
			for _, where := range answers.Overflows {
				encoded.Overflows = append(encoded.Overflows, m.Pin(m.And(holds, where)))
			}
			holds = m.And(holds, answers.Any())
		}
		guards = append(guards, holds)
		enabled := m.And(holds, below)
		if enabled == bdd.False {
			continue
		}
		c := e.change(enabled, &f.block)
		counted := func(r *bdd.Relation) {
			*r = bdd.Relation{Pairs: m.Pin(m.And(r.Pairs, count.Pairs)), Writes: m.Pin(m.And(r.Writes, count.Writes))}
		}
		counted(&c.Relation)
		for i := range c.Faults {
			counted(&c.Faults[i].Relation)
		}
		encoded.Firings = append(encoded.Firings, &Firing{event, f.theta(), m.Pin(enabled), c, fixed})
	}
	encoded.Guard = m.Cover(guards)
	return encoded
}

// count returns the states in which an event is below its limit, and the relation that counts it.
func (e *Encoding) count(event *core.Event) (below bdd.Node, count bdd.Relation) {
	m, f := e.m, e.counters[event]
	if f == nil {
		return bdd.True, bdd.Guard(bdd.True)
	}
	pairs, carry := bdd.True, bdd.True
	for bit := f.first + f.width - 1; bit >= f.first; bit-- {
		pairs = m.And(m.Iff(m.NextBit(bit), m.Iff(m.Bit(bit), carry.Not())), pairs)
		carry = m.And(m.Bit(bit), carry)
	}
	return e.is(f, uint64(event.Limit)).Not(), bdd.Relation{Pairs: pairs, Writes: e.cube(f)}
}

// Starts returns the initial states, without going through them. It leaves out those with an escape.
func (e *Encoding) Starts() (starts bdd.Node, escapes []Escape) {
	m := e.m
	choices := map[*field][]core.Choice{} // by their topmost field
	for _, choice := range e.model.Choices {
		top := slices.MinFunc(choice.Facts, func(f, g *datalog.Fact) int { return e.places[f].first - e.places[g].first })
		choices[e.places[top].field] = append(choices[e.places[top].field], choice)
	}
	scope := m.Scope()
	starts = bdd.True
	for _, f := range slices.Backward(e.fields) { // so that each choice is at the top of the diagram
		starts = m.And(e.is(f, f.atStart()), starts)
		for _, choice := range choices[f] {
			var ways []bdd.Node
			if choice.Maybe {
				ways = append(ways, starts)
			}
			for _, fact := range choice.Facts {
				q := e.predicates[fact.Predicate()]
				tell := e.Change(bdd.True, []core.Effect{{Atom: q.pattern(fact.Args(), whole)}})
				ways = append(ways, m.Image(starts, tell.Relation))
				for _, x := range tell.Escapes {
					if x.When = m.And(starts, x.When); x.When != bdd.False {
						m.Pin(x.When)
						escapes = append(escapes, x)
					}
				}
			}
			starts = m.Union(ways)
		}
		scope.Keep(starts)
	}
	return m.Pin(starts), escapes
}
