// Package layout says where each part of a state lies in a key of a few words.
//
// Each predicate that can change is a Table. Some of its columns are guessed to be a
// key that determines the others, as C does in busy(C, N). Each key then has a Slot: a
// field that holds the other columns as numbers, or zero for no fact. Where all columns
// are the key, a slot is one bit. A predicate with many keys is a sorted list
// instead if its states have few facts (list.go), or else a tree, whose root the state holds (tree.go).
//
// No rule is evaluated to predict it. The layout starts with room for the initial context
// only, and learns from the search. A write that does not fit is a miss, which the Writer records
// (write.go). The search then drops that round's successors, has the layout revised
// (revise.go, shape.go), translates its states if their bits have moved (recode.go),
// and takes the round again. So every key stands for exactly one state, and a wrong
// guess costs only time. A revision depends on the set of misses and not on their order,
// so the layout is the same for any number of workers.
//
// A slot stores its code xor the code at the start. One that has never changed thus
// needs no bits, and giving it some leaves every earlier key valid.
package layout

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/space"
)

// A Layout changes only in Revise. Bit 0 of a key is always set.
type Layout struct {
	Width   int
	Epoch   int // counts the revisions, from 1
	Control Field
	Counts  []Field // by event
	SlotAt  []*Slot // by bit

	model      *core.Model
	thresholds *space.Thresholds
	tables     []*Table
	tableOf    map[datalog.Predicate]*Table
	used       []int // bits, by word
	promotable bool  // some tree may become a table
	review     int   // the number of states at which trees are next looked at
}

// A Field is a number within one word. The zero Field holds only 0.
type Field struct {
	Word  int
	Shift uint
	Mask  uint64
}

// Get returns the field's number.
func (f Field) Get(key []uint64) uint64 { return key[f.Word] >> (f.Shift & 63) & f.Mask }

// Put stores a number that fits.
func (f Field) Put(key []uint64, n uint64) {
	key[f.Word] = key[f.Word]&^(f.Mask<<(f.Shift&63)) | n<<(f.Shift&63)
}

func (f Field) size() int { return bits.Len64(f.Mask) }

// New returns the layout that holds the model's plain facts and nothing else.
func New(m *core.Model, thresholds *space.Thresholds) *Layout {
	l := &Layout{Epoch: 1, Counts: make([]Field, len(m.Events)), model: m, thresholds: thresholds,
		tableOf: map[datalog.Predicate]*Table{}, review: thresholds.FirstReview}
	ids, atoms := changeable(m)
	for _, id := range ids {
		t := newTable(m.Datalog, id, atoms[id], thresholds)
		l.tables, l.tableOf[id] = append(l.tables, t), t
	}
	// Properties are asked of a copy of the key with these set.
	for _, name := range reserved(m) {
		l.tableOf[datalog.Predicate{Name: name}].admit(nil)
	}
	l.place(0)
	return l
}

func reserved(m *core.Model) []string {
	if m.AsksDeadlock {
		return []string{core.Finished, core.Deadlock}
	}
	return []string{core.Finished}
}

// changeable returns the predicates that a choice, an effect or a fact in the program names, with the atoms of the last two.
func changeable(m *core.Model) (ids []datalog.Predicate, atoms map[datalog.Predicate][]datalog.Atom) {
	atoms = map[datalog.Predicate][]datalog.Atom{}
	for _, name := range reserved(m) {
		ids = append(ids, datalog.Predicate{Name: name})
	}
	for _, choice := range m.Choices {
		for _, f := range choice.Facts {
			if id := f.Predicate(); id != ids[len(ids)-1] {
				ids = append(ids, id)
			}
		}
	}
	for _, e := range m.Effects() {
		id := e.Atom.Predicate()
		ids, atoms[id] = append(ids, id), append(atoms[id], e.Atom)
	}
	slices.SortFunc(ids, func(a, b datalog.Predicate) int {
		return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.Arity, b.Arity))
	})
	return slices.Compact(ids), atoms
}

// Size returns the number of bits up to the last that is used.
func (l *Layout) Size() int { return 64*(l.Width-1) + l.used[l.Width-1] }

// Table returns nil for a predicate whose stored facts never change.
func (l *Layout) Table(id datalog.Predicate) *Table { return l.tableOf[id] }

// Start appends the key of the context before any choice, with control 0.
func (l *Layout) Start(keys []uint64) []uint64 {
	keys = append(keys, make([]uint64, l.Width)...)
	keys[len(keys)-l.Width] = 1
	return keys
}

// Context returns the stored facts of a key.
func (l *Layout) Context(key []uint64) datalog.Context {
	var changed []*datalog.Fact
	for _, t := range l.tables {
		t.changes(key, func(row []datalog.Const, _ bool) { changed = append(changed, l.model.Datalog.Fact(t.Name, row...)) })
	}
	return datalog.Context{}.Flip(changed...)
}

// place gives every field its bits anew, the widest first.
func (l *Layout) place(controlBits int) {
	type request struct {
		field *Field
		size  int
	}
	requests := []request{{&l.Control, controlBits}}
	for i, e := range l.model.Events {
		requests = append(requests, request{&l.Counts[i], bits.Len64(uint64(max(e.Limit, 0)))})
	}
	for _, t := range l.tables {
		for _, s := range t.Moving {
			requests = append(requests, request{&s.Field, t.size})
		}
	}
	slices.SortStableFunc(requests, func(a, b request) int { return b.size - a.size })
	l.used = []int{1}
	for _, r := range requests {
		*r.field = l.allocate(r.size)
	}
	l.SlotAt = nil
	l.index(l.tables)
}

// allocate takes free bits from the first word that has enough.
func (l *Layout) allocate(size int) Field {
	if size == 0 {
		return Field{}
	}
	word := slices.IndexFunc(l.used, func(used int) bool { return used+size <= l.thresholds.WordBits })
	if word < 0 {
		word, l.used = len(l.used), append(l.used, 0)
	}
	l.used[word] += size
	return Field{word, uint(l.used[word] - size), 1<<size - 1}
}

// index completes tables whose slots have their fields.
func (l *Layout) index(tables []*Table) {
	l.Width, l.promotable = len(l.used), slices.ContainsFunc(l.tables, (*Table).promotable)
	l.SlotAt = append(l.SlotAt, make([]*Slot, 64*l.Width-len(l.SlotAt))...)
	for _, t := range tables {
		spans := make([]Span, l.Width)
		for _, s := range t.Moving {
			span := &spans[s.Word]
			span.Word, span.Mask, span.Start = s.Word, span.Mask|s.Mask<<s.Shift, span.Start|s.Start<<s.Shift
			for bit := range s.size() {
				l.SlotAt[64*s.Word+int(s.Shift)+bit] = s
			}
		}
		t.Spans = slices.DeleteFunc(spans, func(s Span) bool { return s.Mask == 0 })
		t.SlotKeys.Freeze()
		t.Grid = newGrid(t.Slots)
		t.Version++
	}
}
