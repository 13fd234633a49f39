package vector

import (
	"math/bits"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/search/explicit/layout"
	"github.com/codacheck/coda/internal/search/explicit/space"
)

// A place is where an atom or an effect is at in a table: a slot for each lane, with the code that was read there.
type place struct {
	*Machine
	table  *layout.Table
	keys   []column // that are known, by their places in a slot's key
	wanted encoding // of the other known columns

	mask  uint8 // as in a register
	slots [space.Batch]*layout.Slot
	codes [space.Batch]uint64
}

// A field is a value column with a register.
type field struct {
	*layout.Column
	register *Register
	integers layout.Range
	bound    uint64 // as in a register
}

// byShape sorts columns into those of a slot's key and those of its code.
func byShape(columns []column, t *layout.Table) (keys []column, fields []field) {
	for _, c := range columns {
		at, value := t.Locate(c.index)
		if value == nil {
			keys = append(keys, column{at, c.register})
			continue
		}
		r, ok := value.Integers()
		f := field{value, c.register, r, uint64(max(r.Least, -r.Least)) + r.Span}
		if !ok {
			f.bound = unknown
		}
		fields = append(fields, f)
	}
	return keys, fields
}

func (m *Machine) place(t *layout.Table, known []column) *place {
	keys, fields := byShape(known, t)
	return &place{Machine: m, table: t, keys: keys, wanted: encodingOf(fields)}
}

// facts returns code that visits the stored facts which have the known columns.
func (p *place) facts(visit code) code {
	each, t := p.each(func(in lanes) lanes { return visit.unlessEmpty(p.match(p.read(in))) }), p.table
	if len(p.keys) == len(t.Keys) || len(t.Slots) != len(t.Moving) {
		return each
	}
	candidates := len(t.Slots) / max(p.cursor(t.SlotKeys, p.keys).index.Keys(), 1)
	if candidates <= 8 {
		return each
	}
	return func(in lanes) lanes {
		if 6*p.count(first(in)) > candidates {
			return each(in)
		}
		return p.occupied(in, visit)
	}
}

// count returns about how many facts a lane has.
func (p *place) count(lane int) (n int) {
	for _, span := range p.table.Spans {
		n += bits.OnesCount64(p.words[span.Word][lane]&span.Mask ^ span.Start)
	}
	return n
}

// each returns code that visits the slots which have the known keys.
func (p *place) each(visit code) code {
	t := p.table
	if len(p.keys) == len(t.Keys) && t.Grid.Valid() {
		zero := column{register: constant(datalog.Int(0))}
		padded := append(slices.Clone(p.keys), zero, zero)
		return func(in lanes) lanes { return visit.unlessEmpty(p.find(padded[0].register, padded[1].register, in)) }
	}
	c := p.cursor(t.SlotKeys, p.keys)
	take := func(in lanes) lanes {
		if p.mask = c.mask; p.mask == 0 {
			p.slots[0] = t.Slots[c.at[0]]
			return visit(in)
		}
		for _, i := range p.list(in, 1) {
			p.slots[i] = t.Slots[c.at[i]]
		}
		return visit(in)
	}
	return func(in lanes) lanes { return c.each(in, take) }
}

// find returns the lanes for which the grid has a slot.
func (p *place) find(x, y *Register, in lanes) lanes {
	grid := &p.table.Grid
	if p.mask = x.mask | y.mask; p.mask == 0 {
		p.slots[0] = grid.At(x.values[0], y.values[0])
		return in & -only(0, p.slots[0] != nil)
	}
	for _, i := range p.list(in, 2) {
		slot := grid.At(x.at(i), y.at(i))
		if p.slots[i%space.Batch] = slot; slot == nil {
			in &^= 1 << i
		}
	}
	return in
}

// occupied is for a table that is mostly empty. It visits the first fact of each lane, then the second, and so on.
func (p *place) occupied(in lanes, visit code) (done lanes) {
	var unread [space.Batch]uint64
	p.mask = space.Batch - 1
	for _, span := range p.table.Spans {
		some, words, slotAt := in&^done, &p.words[span.Word], (*[64]*layout.Slot)(p.layout.SlotAt[64*span.Word:])
		for _, i := range p.list(some, 1) {
			unread[i] = words[i]&span.Mask ^ span.Start
			some &^= only(i, unread[i] == 0)
		}
		for ; some != 0; some &^= done {
			if p.spent() {
				return done | p.leave(in&^done)
			}
			match := some
			for _, i := range p.list(some, 4) {
				slot := slotAt[first(unread[i])]
				p.slots[i], p.codes[i] = slot, unread[i]>>(slot.Shift&63)&slot.Mask
				unread[i] &^= slot.Mask << (slot.Shift & 63)
				some &^= only(i, unread[i] == 0)
				for _, k := range p.keys {
					match &^= only(i, slot.Key[k.index] != k.register.at(i))
				}
			}
			done |= visit.unlessEmpty(p.match(match))
		}
	}
	return done
}

// read gets the codes, and returns the lanes whose slots have a fact.
func (p *place) read(in lanes) lanes {
	var empty lanes
	if p.mask == 0 {
		s := p.slots[0]
		words, shift, mask, start := &p.words[s.Word], s.Shift%64, s.Mask, s.Start
		for _, i := range p.list(in, 1) {
			code := words[i%space.Batch]>>shift&mask ^ start
			p.codes[i%space.Batch], empty = code, empty|(code-1)>>63<<(i%space.Batch)
		}
		return in &^ empty
	}
	for _, i := range p.list(in, 2) {
		s := p.slots[i%space.Batch]
		code := p.words[s.Word][i%space.Batch]>>(s.Shift%64)&s.Mask ^ s.Start
		p.codes[i%space.Batch], empty = code, empty|(code-1)>>63<<(i%space.Batch)
	}
	return in &^ empty
}

// match returns those of the lanes whose facts have the known values.
func (p *place) match(in lanes) (same lanes) {
	if len(p.wanted.fields) == 0 || in == 0 {
		return in
	}
	w := &p.wanted
	p.encode(w, in)
	mask, bits := w.mask%space.Batch, w.bits
	for _, i := range p.list(in, 1) {
		same |= only(i, p.codes[i%space.Batch]&bits == w.codes[i&mask])
	}
	return same
}

// key gives a register a column of the slots' keys.
func (p *place) key(k column, in lanes) {
	if p.mask == 0 {
		k.register.fill(p.slots[0].Key[k.index])
		return
	}
	out, bound := k.register.varying(unknown), uint64(0)
	for _, i := range p.list(in, 2) {
		out[i] = p.slots[i].Key[k.index]
		bound = max(bound, magnitude(out[i]))
	}
	k.register.bound = bound
}

// value gives a register a column of the codes.
func (p *place) value(f field, in lanes) {
	if r := f.integers; f.bound <= small {
		out, shift, offset := f.register.varying(f.bound), r.Shift%64, int32(r.Offset)
		for _, i := range p.list(in, 1) {
			out[i%space.Batch] = integer(int32(p.codes[i%space.Batch]>>shift&r.Mask) + offset)
		}
		return
	}
	out, bound := f.register.varying(unknown), uint64(0)
	for _, i := range p.list(in, 2) {
		out[i] = f.Value(p.codes[i])
		bound = max(bound, magnitude(out[i]))
	}
	f.register.bound = bound
}

// An encoding is the bits of a code that some values fix.
type encoding struct {
	fields []field
	bits   uint64
	mask   uint8 // as in a register
	codes  [space.Batch]uint64
}

// uncoded is in the encoding of values that no fact can have. No slot is so wide.
const uncoded = 1 << 63

func encodingOf(fields []field) (e encoding) {
	for _, f := range fields {
		e.fields, e.bits = fields, e.bits|f.Bits()
	}
	return e
}

func (m *Machine) encode(e *encoding, in lanes) {
	if len(e.fields) == 0 {
		return
	}
	e.mask, e.codes[0] = 0, 0
	for _, f := range e.fields {
		if f.register.uniform() {
			e.codes[0] |= f.code(f.register.values[0])
		}
	}
	for _, f := range e.fields {
		if f.register.uniform() {
			continue
		}
		same, mask, r, values := e.codes[0], e.mask%space.Batch, f.integers, &f.register.values
		if e.mask = space.Batch - 1; mask != 0 || f.bound > small {
			for _, i := range m.list(in, 3) {
				if mask != 0 {
					same = e.codes[i]
				}
				e.codes[i] = same | f.code(values[i])
			}
			continue
		}
		for _, i := range m.list(in, 1) {
			n := number(values[i%space.Batch])
			code := same | uint64(n-r.Offset)<<(r.Shift%64)
			if uint64(n-r.Least) >= r.Span {
				code = uncoded
			}
			e.codes[i%space.Batch] = code
		}
	}
}

func (f *field) code(c value) uint64 {
	if part, ok := f.Ranged(c); ok {
		return part
	} else if part, ok = f.Encode(c); ok {
		return part
	}
	return uncoded
}

// replace empties the slots whose facts have the known values, and then puts codes in those that are empty.
// It returns the lanes whose slots then have another, and leaves those for which the layout has no room.
func (p *place) replace(told *encoding, in lanes) (other lanes) {
	was := &p.wanted
	slots, before, after, bits := p.mask%space.Batch, was.mask%space.Batch, told.mask%space.Batch, was.bits
	for _, i := range p.list(in, 3) {
		s, code := p.slots[i&slots], told.codes[i&after]
		word, shift := &p.words[s.Word][i%space.Batch], s.Shift%64
		old := *word>>shift&s.Mask ^ s.Start
		switch {
		case old != 0 && old != code && old&bits != was.codes[i&before]:
			other |= 1 << (i % space.Batch)
		case code^s.Start > s.Mask:
			p.Left |= 1 << (i % space.Batch)
		default:
			*word ^= (old ^ code) << shift
		}
	}
	p.stamp++
	return other
}
