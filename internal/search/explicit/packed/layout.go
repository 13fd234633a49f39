package packed

import (
	"cmp"
	"maps"
	"math/bits"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/intern"
	"github.com/codacheck/coda/internal/lang/core"
)

// A layout says where each part of a state lies in a key. Bit 0 is always set.
type layout struct {
	width   int
	start   []uint64 // the key before any choice
	control field
	counts  []field // by event

	facts []*datalog.Fact // by bit
	bits  map[*datalog.Fact]int
	dense map[datalog.Predicate][]*datalog.Fact
	sets  []*set
	setOf map[datalog.Predicate]*set

	everything []uint64 // the mask of all facts and sets
}

// A field is a number within one word.
type field struct {
	word  int
	shift uint
	mask  uint64
}

func (f field) wide(key []uint64) uint64 { return key[f.word] >> (f.shift & 63) & f.mask }
func (f field) get(key []uint64) uint32  { return uint32(f.wide(key)) }

func (f field) put(key []uint64, n uint32) {
	key[f.word] = key[f.word]&^(f.mask<<(f.shift&63)) | uint64(n)<<(f.shift&63)
}

func (f field) cover(mask []uint64) { mask[f.word] |= f.mask << f.shift }

// A set is the field for those changed facts of a predicate that have no bits.
type set struct {
	field
	predicate datalog.Predicate
	contexts  intern.Table[datalog.Context]
	patience  int                    // how many sets it takes before the next review
	seen      map[*datalog.Fact]bool // guarded by the engine
}

func newLayout(m *core.Model, p *prediction, wide bool) *layout {
	l := &layout{facts: []*datalog.Fact{nil}, bits: map[*datalog.Fact]int{},
		dense: map[datalog.Predicate][]*datalog.Fact{}, setOf: map[datalog.Predicate]*set{}}
	for _, id := range sortedPredicates(p.facts) {
		l.dense[id] = p.sorted(id)
		for _, f := range l.dense[id] {
			l.bits[f] = len(l.facts)
			l.facts = append(l.facts, f)
		}
	}
	for _, id := range sortedPredicates(p.open) {
		s := &set{predicate: id, patience: 1024, seen: map[*datalog.Fact]bool{}}
		s.contexts.Add(datalog.Context{})
		l.sets, l.setOf[id] = append(l.sets, s), s
	}

	// Numbers get as many bits as cost no further word.
	size := 16
	if wide {
		size = 32
	}
	for least := l.place(m, size, wide); size < 32 && l.place(m, size+1, wide) == least; {
		size++
	}
	l.width = l.place(m, size, wide)

	l.start, l.everything = make([]uint64, l.width), make([]uint64, l.width)
	l.start[0] = 1
	for f, bit := range l.bits {
		l.everything[bit/64] |= 1 << (bit % 64)
		if (datalog.Context{}).Has(f) {
			l.start[bit/64] |= 1 << (bit % 64)
		}
	}
	for _, s := range l.sets {
		s.cover(l.everything)
	}
	return l
}

func sortedPredicates[T any](m map[datalog.Predicate]T) []datalog.Predicate {
	return slices.SortedFunc(maps.Keys(m), func(a, b datalog.Predicate) int {
		return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.Arity, b.Arity))
	})
}

// place puts the fields after the facts, and returns the words used.
func (l *layout) place(m *core.Model, size int, wide bool) int {
	next := len(l.facts)
	take := func(size int) field {
		if size == 0 {
			return field{}
		}
		if next%64+size > 64 {
			next += 64 - next%64
		}
		next += size
		return field{(next - size) / 64, uint(next-size) % 64, 1<<size - 1}
	}
	l.counts = l.counts[:0]
	for _, e := range m.Events {
		l.counts = append(l.counts, take(bits.Len64(uint64(max(e.Limit, 0)))))
	}
	for _, s := range l.sets {
		s.field = take(size)
	}
	handlers := slices.ContainsFunc(m.Events, func(e *core.Event) bool { return e.Handlers != nil })
	if !wide && !handlers && m.Main.IsValue() {
		size = min(size, -next&63) // there is one control, unless an effect fails
	}
	l.control = take(size)
	return (next + 63) / 64
}

// context returns the part of a key's context that lies under the mask.
func (l *layout) context(key, mask []uint64) datalog.Context {
	var changed []*datalog.Fact
	for word := range (len(l.facts) + 63) / 64 {
		for rest := (key[word] ^ l.start[word]) & mask[word]; rest != 0; rest &= rest - 1 {
			if bit := word*64 + bits.TrailingZeros64(rest); bit < len(l.facts) {
				changed = append(changed, l.facts[bit])
			}
		}
	}
	var c datalog.Context
	for _, s := range l.sets {
		if id := s.get(key); id != 0 && s.get(mask) != 0 {
			changed = append(changed, c.Diff(datalog.Context{})...)
			c = s.contexts.At(id)
		}
	}
	return c.Flip(changed...)
}
