package encode

import (
	"math/bits"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/symbolic/bdd"
)

// A field is a number in some bits of the state: which of its facts is stored,
// counting from 1, or else how many events of one name have been handled.
type field struct {
	index        int // in the natural order
	first, width int
	hub          bool
	facts        []*datalog.Fact
	event        *core.Event
}

type place struct {
	*field
	code uint64
}

// An Encoding gives each field its bits, in the diagrams of one manager.
type Encoding struct {
	Bits int

	*Plan
	m        *bdd.Manager
	fields   []*field // from the top
	owners   []*field // by bit
	byKey    map[datalog.Predicate]*index[*field]
	places   map[*datalog.Fact]place
	counters map[*core.Event]*field
	answers  map[question]*Answers
}

// Encode predicts what may change, and lays it out. The plan must not learn
// anything more while the encoding is in use.
func (p *Plan) Encode(m *bdd.Manager) *Encoding {
	p.predict()
	e := &Encoding{Plan: p, m: m, byKey: map[datalog.Predicate]*index[*field]{}, places: map[*datalog.Fact]place{},
		counters: map[*core.Event]*field{}, answers: map[question]*Answers{}}
	var fields []*field
	for _, q := range p.sorted() {
		byKey := &index[*field]{}
		for _, f := range slices.SortedFunc(slices.Values(q.facts), (*datalog.Fact).Compare) {
			p.work.Charge(16)
			at := byKey.at(q.key.of(f.Args()))
			if *at == nil {
				*at = &field{}
			}
			own := *at
			own.facts = append(own.facts, f)
			own.width, e.places[f] = bits.Len(uint(len(own.facts))), place{own, uint64(len(own.facts))}
		}
		e.byKey[q.Predicate], fields = byKey, append(fields, byKey.values...)
	}
	// Where the structure says nothing, facts about one thing belong together.
	key := func(f *field) tuple { return p.predicates[f.facts[0].Predicate()].key.of(f.facts[0].Args()) }
	slices.SortStableFunc(fields, func(a, b *field) int { return slices.CompareFunc(key(a), key(b), datalog.Const.Compare) })
	for _, event := range p.model.Events {
		if event.Limit != core.NoLimit {
			e.counters[event] = &field{event: event, width: bits.Len64(uint64(event.Limit))}
			fields = append(fields, e.counters[event])
		}
	}
	for i, f := range fields {
		f.index = i
	}
	arranged, hubs := e.arrange(fields)
	for _, i := range hubs {
		fields[i].hub = true
	}
	for _, i := range arranged {
		f := fields[i]
		f.first, e.Bits, e.fields = e.Bits, e.Bits+f.width, append(e.fields, f)
		e.owners = append(e.owners, slices.Repeat([]*field{f}, f.width)...)
	}
	return e
}

// Floor returns the first bit of the field that a bit belongs to.
func (e *Encoding) Floor(bit int) int {
	if bit >= e.Bits {
		return e.Bits
	}
	return e.owners[bit].first
}

// Hub reports whether a bit belongs to a field that much of the model uses.
func (e *Encoding) Hub(bit int) bool { return bit < e.Bits && e.owners[bit].hub }

func (e *Encoding) is(f *field, code uint64) bdd.Node { return e.m.Number(f.first, f.width, code) }

func (e *Encoding) cube(f *field) bdd.Node { return e.is(f, ^uint64(0)) }

// Counters returns the cube of the bits that are no part of the context.
func (e *Encoding) Counters() bdd.Node {
	cube := bdd.True
	for _, f := range slices.Backward(e.fields) {
		if f.event != nil {
			cube = e.m.And(e.cube(f), cube)
		}
	}
	return cube
}

// CounterBits returns how many those are.
func (e *Encoding) CounterBits() (n int) {
	for _, f := range e.counters {
		n += f.width
	}
	return n
}

func (f *field) get(state []bool) (code uint64) {
	for _, bit := range state[f.first : f.first+f.width] {
		if code <<= 1; bit {
			code++
		}
	}
	return code
}

func (f *field) put(state []bool, code uint64) {
	for i := range f.width {
		state[f.first+i] = code>>(f.width-1-i)&1 != 0
	}
}

func (f *field) atStart() uint64 { return uint64(1 + slices.IndexFunc(f.facts, atStart)) }

// Decode returns the state with the given control and bits.
func (e *Encoding) Decode(c core.Control, state []bool) *core.State {
	s := &core.State{Model: e.model, Counts: make([]int64, len(e.model.Events)), Control: c}
	var changed []*datalog.Fact
	for _, f := range e.fields {
		code, before := f.get(state), f.atStart()
		if f.event != nil {
			s.Counts[f.event.Index] = int64(code)
			continue
		}
		for _, n := range []uint64{code, before} {
			if code != before && n != 0 {
				changed = append(changed, f.facts[n-1])
			}
		}
	}
	s.Context = s.Context.Flip(changed...)
	return s
}

// BitsOf returns those of a state, if the encoding can hold it.
func (e *Encoding) BitsOf(s *core.State) ([]bool, bool) {
	state := make([]bool, e.Bits)
	for _, f := range e.fields {
		if f.event != nil {
			f.put(state, uint64(s.Counts[f.event.Index]))
		} else if code := f.atStart(); code != 0 && s.Context.Has(f.facts[code-1]) {
			f.put(state, code)
		}
	}
	for _, f := range s.Context.Diff(datalog.Context{}) {
		at, known := e.places[f]
		if !known || !atStart(f) && at.get(state) != 0 {
			return nil, false
		}
		if !atStart(f) {
			at.put(state, at.code)
		}
	}
	return state, true
}
