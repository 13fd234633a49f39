package layout

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/search/explicit/rows"
)

// A Recoder appends a key of the layout before a revision, as it is after it.
type Recoder = func(keys, old []uint64) []uint64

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

func (l *Layout) recoder(old *snapshot) Recoder {
	moves := addMove(nil, old.control, l.Control)
	for i, count := range old.counts {
		moves = addMove(moves, count, l.Counts[i])
	}
	var rewrites []func(to, from []uint64)
	for i, t := range l.tables {
		switch was := &old.tables[i]; {
		case len(was.Moving) == 0:
		case was.SlotKeys != t.SlotKeys:
			rewrites = append(rewrites, t.rewrite(was))
		case !sameCodes(was, &t.Shape):
			rewrites = append(rewrites, t.renumber(was))
		default:
			for k, slot := range was.Moving {
				moves = addMove(moves, slot.Field, t.Moving[k].Field)
			}
		}
	}
	words := make([]struct {
		start uint64
		moves []move
	}, l.Width)
	words[0].start = 1
	for _, m := range moves {
		words[m.to.Word].moves = append(words[m.to.Word].moves, m)
	}
	return func(keys, from []uint64) []uint64 {
		for _, word := range words {
			for _, m := range word.moves {
				word.start |= m.from.Get(from) << (m.to.Shift & 63)
			}
			keys = append(keys, word.start)
		}
		to := keys[len(keys)-l.Width:]
		for _, rewrite := range rewrites {
			rewrite(to, from)
		}
		return keys
	}
}

// renumber translates a table that has kept its slots.
func (t *Table) renumber(was *Shape) func(to, from []uint64) {
	var known [1 << 10]struct{ old, code uint64 }
	return func(to, from []uint64) {
		for k, slot := range was.Moving {
			old := slot.Code(from)
			entry := &known[old%uint64(len(known))]
			if entry.old != old {
				entry.old, entry.code = old, 0
				for i := 0; i < len(t.Values) && old != 0; i++ {
					part, _ := t.Values[i].Encode(was.Values[i].Value(old))
					entry.code |= part
				}
			}
			t.Moving[k].Store(to, entry.code)
		}
	}
}

// rewrite translates a table fact by fact. Its shape was tried on every state, so they fit.
func (t *Table) rewrite(was *Shape) func(to, from []uint64) {
	var w Writer
	columns := rows.Prefix(t.Arity)
	return func(to, from []uint64) {
		was.changes(from, func(row []datalog.Const, stored bool) {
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
}
