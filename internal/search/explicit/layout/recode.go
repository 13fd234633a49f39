package layout

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/rows"
)

// A Recoder writes some keys of the layout before a revision as they are after it.
type Recoder = func(to, from []uint64)

// A snapshot is enough of a layout to read its keys.
type snapshot struct {
	width   int
	control Field
	counts  []Field
	tables  []Shape
}

func (l *Layout) snapshot() *snapshot {
	old := &snapshot{width: l.Width, control: l.Control, counts: slices.Clone(l.Counts), tables: make([]Shape, len(l.tables))}
	for i, t := range l.tables {
		s := &old.tables[i]
		*s = t.Shape
		s.Values, s.Moving = slices.Clone(t.Values), make([]*Slot, len(t.Moving))
		slots := make([]Slot, len(t.Moving))
		for k, slot := range t.Moving {
			slots[k], s.Moving[k] = *slot, &slots[k]
		}
	}
	return old
}

// A move copies adjacent bits.
type move struct{ from, to Field }

func addMove(moves []move, from, to Field) []move {
	if from.Mask == 0 {
		return moves
	}
	if n := len(moves); n > 0 {
		last := &moves[n-1]
		size := uint(last.from.size())
		follows := func(f, g Field) bool { return f.Word == g.Word && f.Shift+size == g.Shift }
		if follows(last.from, from) && follows(last.to, to) {
			last.from.Mask |= from.Mask << size
			return moves
		}
	}
	return append(moves, move{from, to})
}

// A block is some keys before and after. Taking a field at a time for all of them keeps the loops short.
type block struct {
	to, from           []uint64
	width, widthBefore int
}

func (l *Layout) recoder(old *snapshot, renumber func(uint64) uint64) Recoder {
	var moves []move
	var rewrites []func(block)
	if renumber == nil {
		moves = addMove(moves, old.control, l.Control)
	} else {
		rewrites = append(rewrites, translating(old.control, l.Control, renumber))
	}
	for i, count := range old.counts {
		moves = addMove(moves, count, l.Counts[i])
	}
	for i, t := range l.tables {
		switch was := &old.tables[i]; {
		case len(was.Moving) == 0:
		case was.SlotKeys != t.SlotKeys:
			rewrites = append(rewrites, t.rewrite(was, l.Width, old.width))
		case !sameCodes(was, &t.Shape):
			rewrites = append(rewrites, t.renumber(was))
		default:
			for k, slot := range was.Moving {
				moves = addMove(moves, slot.Field, t.Moving[k].Field)
			}
		}
	}
	return func(to, from []uint64) {
		b := block{to, from, l.Width, old.width}
		clear(to)
		for i := 0; i < len(to); i += b.width {
			to[i] = 1
		}
		for _, m := range moves {
			for i, k := m.to.Word, m.from.Word; i < len(to); i, k = i+b.width, k+b.widthBefore {
				to[i] |= from[k] >> (m.from.Shift & 63) & m.from.Mask << (m.to.Shift & 63)
			}
		}
		for _, rewrite := range rewrites {
			rewrite(b)
		}
	}
}

func translating(from, to Field, translate func(uint64) uint64) func(block) {
	return func(b block) {
		for i, k := 0, 0; i < len(b.to); i, k = i+b.width, k+b.widthBefore {
			to.Put(b.to[i:], translate(from.Get(b.from[k:])))
		}
	}
}

// Translations are remembered in a table of 1<<knownBits.
const knownBits = 10

// renumber translates a table that has kept its slots.
func (t *Table) renumber(was *Shape) func(block) {
	var known [1 << knownBits]struct{ old, code uint64 }
	translate := func(old uint64) (code uint64) {
		for i := 0; i < len(t.Values) && old != 0; i++ {
			part, _ := t.Values[i].Encode(was.Values[i].Value(old))
			code |= part
		}
		return code
	}
	return func(b block) {
		for slot := range was.Moving {
			from, to := *was.Moving[slot], *t.Moving[slot]
			for i, k := to.Word, from.Word; i < len(b.to); i, k = i+b.width, k+b.widthBefore {
				old := b.from[k]>>(from.Shift&63)&from.Mask ^ from.Start
				entry := &known[old%uint64(len(known))]
				if entry.old != old {
					entry.old, entry.code = old, translate(old)
				}
				b.to[i] |= (entry.code ^ to.Start) << (to.Shift & 63)
			}
		}
	}
}

// rewrite translates a table fact by fact. Its shape was tried on every state, so they fit.
func (t *Table) rewrite(was *Shape, width, widthBefore int) func(block) {
	var w Writer
	columns, read := rows.Prefix(t.Arity), make(Footprint, widthBefore)
	for _, slot := range was.Moving {
		read.AddField(slot.Field)
	}
	read[0] |= 1 // so an entry that is not yet used matches no key
	known, held := make([]uint64, (widthBefore+width)<<knownBits), make([]uint64, widthBefore)
	translate := func(to []uint64) {
		clear(to)
		was.changes(held, func(row []datalog.Const, stored bool) {
			if stored {
				w.Tell(t, to, row)
			} else {
				w.Retract(t, to, Pattern{columns, row})
			}
		})
		if !w.Finish(to) {
			panic("layout: a state does not fit the shape that was chosen for " + t.String())
		}
	}
	return func(b block) {
		for to, from := b.to, b.from; len(to) > 0; to, from = to[width:], from[widthBefore:] {
			var hash uint64
			for i, mask := range read {
				held[i] = from[i] & mask
				hash = core.Mix(hash, held[i])
			}
			entry := known[int(hash>>(64-knownBits))*(widthBefore+width):][:widthBefore+width]
			if !slices.Equal(entry[:widthBefore], held) {
				translate(entry[copy(entry, held):])
			}
			for i, word := range entry[widthBefore:] {
				to[i] |= word
			}
		}
	}
}
