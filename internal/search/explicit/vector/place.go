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
	fields []field  // likewise

	mask  int // as in a register
	slots [space.Batch]*layout.Slot
	codes [space.Batch]uint64
}

// A field is a value column with a register.
type field struct {
	*layout.Column
	register *Register
}

// byShape sorts columns into those of a slot's key and those of its code.
func byShape(columns []column, t *layout.Table) (keys []column, fields []field) {
	for _, c := range columns {
		if at, value := t.Locate(c.index); value == nil {
			keys = append(keys, column{at, c.register})
		} else {
			fields = append(fields, field{value, c.register})
		}
	}
	return keys, fields
}

func (m *Machine) place(t *layout.Table, known []column) *place {
	p := &place{Machine: m, table: t}
	p.keys, p.fields = byShape(known, t)
	return p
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
		p.mask, p.slots[0] = c.mask, t.Slots[c.at[first(in)&c.mask]]
		for rest := in & -lanes(c.mask&1); rest != 0; rest &= rest - 1 {
			p.slots[first(rest)] = t.Slots[c.at[first(rest)]]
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
	for rest := p.charge(in, 3); rest != 0; rest &= rest - 1 {
		i := first(rest)
		slot := grid.At(x.Get(i), y.Get(i))
		p.slots[i], in = slot, in&^only(i, slot == nil)
	}
	return in
}

// occupied is for a table that is mostly empty. It visits the first fact of each lane, then the second, and so on.
func (p *place) occupied(in lanes, visit code) (done lanes) {
	var unread [space.Batch]uint64
	p.mask = space.Batch - 1
	for _, span := range p.table.Spans {
		some, words, slotAt := in&^done, &p.words[span.Word], (*[64]*layout.Slot)(p.layout.SlotAt[64*span.Word:])
		for rest := p.charge(some, 1); rest != 0; rest &= rest - 1 {
			i := first(rest)
			unread[i] = words[i]&span.Mask ^ span.Start
			some &^= only(i, unread[i] == 0)
		}
		for ; some != 0; some &^= done {
			if p.spent() {
				return done | p.leave(in&^done)
			}
			match := some
			for rest := p.charge(some, 4); rest != 0; rest &= rest - 1 {
				i := first(rest)
				slot := slotAt[first(unread[i])]
				p.slots[i], p.codes[i] = slot, unread[i]>>(slot.Shift&63)&slot.Mask
				unread[i] &^= slot.Mask << (slot.Shift & 63)
				some &^= only(i, unread[i] == 0)
				for _, k := range p.keys {
					match &^= only(i, slot.Key[k.index] != k.register.Get(i))
				}
			}
			done |= visit.unlessEmpty(p.match(match))
		}
	}
	return done
}

// read gets the codes, and returns the lanes whose slots have a fact.
func (p *place) read(in lanes) (stored lanes) {
	if p.mask == 0 {
		s := p.slots[0]
		words, shift, mask, start := &p.words[s.Word], s.Shift&63, s.Mask, s.Start
		for rest := p.charge(in, 1); rest != 0; rest &= rest - 1 {
			i := first(rest)
			code := words[i]>>shift&mask ^ start
			p.codes[i], stored = code, stored|only(i, code != 0)
		}
		return stored
	}
	for rest := p.charge(in, 2); rest != 0; rest &= rest - 1 {
		i := first(rest)
		s := p.slots[i]
		code := p.words[s.Word][i]>>(s.Shift&63)&s.Mask ^ s.Start
		p.codes[i], stored = code, stored|only(i, code != 0)
	}
	return stored
}

// write stores codes, and leaves the lanes whose slots have no bits for theirs.
func (p *place) write(codes *[space.Batch]uint64, in lanes) {
	var missed lanes
	for rest := p.charge(in, 2); rest != 0; rest &= rest - 1 {
		i := first(rest)
		s := p.slots[i&p.mask]
		if word, code := &p.words[s.Word][i], codes[i]^s.Start; code <= s.Mask {
			*word = *word&^(s.Mask<<(s.Shift&63)) | code<<(s.Shift&63)
		} else {
			missed |= 1 << i
		}
	}
	p.stamp++
	p.leave(missed)
}

// match returns those of the lanes whose facts have the known values.
func (p *place) match(in lanes) lanes {
	for _, f := range p.fields {
		if !f.register.uniform() {
			for rest := p.charge(in, 2); rest != 0; rest &= rest - 1 {
				i := first(rest)
				in &^= only(i, f.Value(p.codes[i]) != f.register.values[i])
			}
			continue
		}
		want, ok := f.Encode(f.register.values[0])
		if !ok {
			return 0
		}
		for mask, rest := f.Bits(), p.charge(in, 1); rest != 0; rest &= rest - 1 {
			i := first(rest)
			in &^= only(i, p.codes[i]&mask != want)
		}
	}
	return in
}

// key gives a register a column of the slots' keys.
func (p *place) key(k column, in lanes) {
	if p.mask == 0 {
		k.register.Fill(p.slots[0].Key[k.index])
		return
	}
	for out, rest := k.register.Varying(), p.charge(in, 2); rest != 0; rest &= rest - 1 {
		out[first(rest)] = p.slots[first(rest)].Key[k.index]
	}
}

// value gives a register a column of the codes.
func (p *place) value(f field, in lanes) {
	for out, rest := f.register.Varying(), p.charge(in, 1); rest != 0; rest &= rest - 1 {
		out[first(rest)] = f.Value(p.codes[first(rest)])
	}
}

// encode writes the codes of the known values, and returns the lanes in which they have one.
func (p *place) encode(codes *[space.Batch]uint64, in lanes) lanes {
	var same uint64
	for _, f := range p.fields {
		if f.register.uniform() {
			part, ok := f.Encode(f.register.values[0])
			same, in = same|part, in&-only(0, ok)
		}
	}
	if len(p.fields) == 0 {
		same = 1
	}
	for rest := p.charge(in, 1); rest != 0; rest &= rest - 1 {
		codes[first(rest)] = same
	}
	for _, f := range p.fields {
		for rest := p.charge(in&-lanes(f.register.mask&1), 2); rest != 0; rest &= rest - 1 {
			i := first(rest)
			part, ok := f.Ranged(f.register.values[i])
			if !ok {
				part, ok = f.Encode(f.register.values[i])
				in &^= only(i, !ok)
			}
			codes[i] |= part
		}
	}
	return in
}
