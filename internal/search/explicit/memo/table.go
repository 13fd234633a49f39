// Package memo remembers results by the part of a key that they depend on.
//
// An event or a goal mostly reads a few fields of a large state, so it meets the same
// values there again and again (Blom, van de Pol and Weber, "LTSmin: Distributed and
// Symbolic Reachability", 2010). Whole projections are compared, never only hashes.
//
// Workers only read what is here, and note what they lack. That is added between rounds,
// in a way that does not depend on who noted it. So a hit or a miss, and with it the
// counted work, is the same for any number of workers.
package memo

import (
	"math/bits"
	"slices"

	"github.com/codacheck/coda/internal/search/explicit/layout"
	"github.com/codacheck/coda/internal/search/explicit/store"
)

// A Table has a value of a few words for each projection of a key.
type Table struct {
	// Spans are the bits that it looks at.
	Spans []layout.Span

	slots  []uint64 // each is a hash that is not 0, the projection and the value
	stride int
	shift  uint
	n      int
}

// Reset empties a table, which from now on looks at a footprint and has values of so many words.
func (t *Table) Reset(f layout.Footprint, words int) {
	*t = Table{Spans: f.Spans()}
	t.stride = 1 + len(t.Spans) + words
}

// Clear forgets all the values.
func (t *Table) Clear() { t.slots, t.n = nil, 0 }

// Empty reports whether there is no value.
func (t *Table) Empty() bool { return t.n == 0 }

// Get returns nil if there is no value for the key.
func (t *Table) Get(key []uint64) []uint64 {
	if t.n == 0 {
		return nil
	}
	switch s := t.Spans; len(s) {
	case 1:
		return t.getWord(key[s[0].Word] & s[0].Mask)
	case 2:
		return t.getPair(key[s[0].Word]&s[0].Mask, key[s[1].Word]&s[1].Mask)
	}
	slot := t.probe(key, t.hash(key))
	if slot[0] == 0 {
		return nil
	}
	return slot[1+len(t.Spans):]
}

// getWord and getPair are Get for projections of one and two words, which most are.
func (t *Table) getWord(word uint64) []uint64 {
	for at := int((store.HashWord(word)|1)>>(t.shift&63)) * t.stride; t.slots[at] != 0; at = t.next(at) {
		if t.slots[at+1] == word {
			return t.slots[at+2 : at+t.stride]
		}
	}
	return nil
}

func (t *Table) getPair(first, second uint64) []uint64 {
	for at := int((store.HashWord(store.HashWord(first)^second)|1)>>(t.shift&63)) * t.stride; t.slots[at] != 0; at = t.next(at) {
		if (t.slots[at+1]^first)|(t.slots[at+2]^second) == 0 {
			return t.slots[at+3 : at+t.stride]
		}
	}
	return nil
}

// Same reports whether two keys have one projection.
func (t *Table) Same(a, b []uint64) bool {
	return !slices.ContainsFunc(t.Spans, func(s layout.Span) bool { return (a[s.Word]^b[s.Word])&s.Mask != 0 })
}

// Add returns the place for a key's value, or nil if it has one.
func (t *Table) Add(key []uint64) []uint64 {
	if 2*t.n*t.stride >= len(t.slots) {
		t.grow()
	}
	hash := t.hash(key)
	slot := t.probe(key, hash)
	if slot[0] != 0 {
		return nil
	}
	t.n++
	slot[0] = hash
	for i, s := range t.Spans {
		slot[1+i] = key[s.Word] & s.Mask
	}
	return slot[1+len(t.Spans):]
}

func (t *Table) hash(key []uint64) (h uint64) {
	for _, s := range t.Spans {
		h = store.HashWord(h ^ key[s.Word]&s.Mask)
	}
	return h | 1
}

// probe returns the slot of a key, or the empty one where it belongs.
func (t *Table) probe(key []uint64, hash uint64) []uint64 {
	for at := int(hash>>(t.shift&63)) * t.stride; ; at = t.next(at) {
		slot := t.slots[at : at+t.stride]
		differs := slot[0] ^ hash
		for i, s := range t.Spans {
			differs |= slot[1+i] ^ key[s.Word]&s.Mask
		}
		if differs == 0 || slot[0] == 0 {
			return slot
		}
	}
}

func (t *Table) next(at int) int {
	if at += t.stride; at < len(t.slots) {
		return at
	}
	return 0
}

func (t *Table) grow() {
	old, size := t.slots, max(2*len(t.slots)/t.stride, 4)
	t.slots, t.shift = make([]uint64, size*t.stride), uint(bits.LeadingZeros64(uint64(size))+1)
	for ; len(old) > 0; old = old[t.stride:] {
		if old[0] != 0 {
			at := int(old[0]>>t.shift) * t.stride
			for t.slots[at] != 0 {
				at = t.next(at)
			}
			copy(t.slots[at:], old[:t.stride])
		}
	}
}
