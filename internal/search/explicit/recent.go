package explicit

import (
	"math/bits"

	"github.com/codacheck/coda/internal/search/explicit/space"
	"github.com/codacheck/coda/internal/search/explicit/store"
)

// Neighbours in the log share many successors. So each worker remembers its recent ones in a
// table that fits its cache, and passes on only the others. Those would not have been new, so whether
// a worker filters changes nothing, and it takes a rest where few are caught.
type recent struct {
	keys            []uint64
	offered, passed int // since the last rest; offered is negative during one
}

// The table has so many words, or a few less.
const (
	recentBits  = 14
	recentWords = 1 << recentBits
)

// recentShift brings a hash down to its place in the table.
func recentShift(width int) int { return 64 - bits.Len(uint(recentWords/width)) + 1 }

// table returns the keys, or nil during a rest, for so many successors.
func (r *recent) table(successors int) []uint64 {
	if r.offered += successors; r.offered < successors {
		r.offered = min(r.offered, 0)
		return nil
	}
	if r.keys == nil {
		r.keys = make([]uint64, recentWords)
	}
	return r.keys
}

// review is told how many of those have passed.
func (r *recent) review(passed int) {
	if r.passed += passed; r.offered > 1<<16 {
		resting := 3*r.passed > 2*r.offered
		if r.offered, r.passed = 0, 0; resting {
			r.offered = -1 << 20
		}
	}
}

// filter drops the transitions to recent keys, without a branch to mispredict. A key is an array here, which spares loops over its words.
func filter[K [2]uint64 | [3]uint64](table []uint64, out *space.Out) {
	var zero K
	keys, from, actions, width, n := out.Keys, out.From, out.Actions[:len(out.From)], len(zero), 0
	shift := recentShift(width)
	for i, lane := range from {
		key := keys[i*width:][:width]
		first, middle, last := key[0], key[width/2], key[width-1]
		hash := first * 0x9e3779b97f4a7c15
		hash = (hash>>32^hash)*0xd6e8feb86659fd93 + middle*0xbf58476d1ce4e5b9 + last*0x94d049bb133111ea
		slot, kept := table[int(hash>>(shift&63))*width:][:width], keys[n*width:][:width]
		differs := (slot[0] ^ first) | (slot[width/2] ^ middle) | (slot[width-1] ^ last)
		slot[0], slot[width/2], slot[width-1] = first, middle, last
		kept[0], kept[width/2], kept[width-1] = first, middle, last
		from[n], actions[n] = lane, actions[i]
		n += int((differs | -differs) >> 63)
	}
	out.Keys, out.From, out.Actions = keys[:n*width], from[:n], actions[:n]
}

// filterWords is filter for keys of one word, which most are. It takes half the time.
func filterWords(table *[recentWords]uint64, out *space.Out) {
	keys, n := out.Keys, 0
	from, actions := out.From[:len(keys)], out.Actions[:len(keys)]
	for i, key := range keys {
		slot := &table[store.HashWord(key)>>(64-recentBits)]
		differs := *slot ^ key
		*slot, keys[n], from[n], actions[n] = key, key, from[i], actions[i]
		n += int((differs | -differs) >> 63)
	}
	out.Keys, out.From, out.Actions = keys[:n], from[:n], actions[:n]
}

// filterWide is filter for any keys.
func filterWide(table []uint64, out *space.Out, width int) {
	keys, from, actions, n := out.Keys, out.From, out.Actions[:len(out.From)], 0
	for i, lane := range from {
		key := keys[i*width:][:width]
		slot, differs := table[int(store.Hash(key)>>(recentShift(width)&63))*width:][:width], uint64(0)
		for k, word := range key {
			differs |= slot[k] ^ word
			slot[k], keys[n*width+k] = word, word
		}
		from[n], actions[n] = lane, actions[i]
		n += int((differs | -differs) >> 63)
	}
	out.Keys, out.From, out.Actions = keys[:n*width], from[:n], actions[:n]
}
