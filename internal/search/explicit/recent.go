package explicit

import (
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

const recentBits = 14

// filter drops the transitions to recent keys, without a branch to mispredict.
func (r *recent) filter(out *space.Out, width int) {
	if r.offered += len(out.From); r.offered < len(out.From) {
		r.offered = min(r.offered, 0)
		return
	}
	if len(r.keys) != width<<recentBits {
		r.keys = make([]uint64, width<<recentBits)
	}
	var n int
	if width == 1 {
		n = r.passWords(out)
	} else {
		n = r.pass(out, width)
	}
	out.Keys, out.From, out.Actions = out.Keys[:n*width], out.From[:n], out.Actions[:n]
	if r.passed += n; r.offered > 1<<16 {
		resting := 3*r.passed > 2*r.offered
		if r.offered, r.passed = 0, 0; resting {
			r.offered = -1 << 20
		}
	}
}

// pass moves the transitions that stay to the front, and returns how many they are.
func (r *recent) pass(out *space.Out, width int) (n int) {
	keys, from, actions := out.Keys, out.From, out.Actions[:len(out.From)]
	for i, lane := range from {
		key := keys[i*width:][:width]
		slot, differs := r.keys[int(store.Hash(key)>>(64-recentBits))*width:][:width], uint64(0)
		for k, word := range key {
			differs |= slot[k] ^ word
			slot[k], keys[n*width+k] = word, word
		}
		from[n], actions[n] = lane, actions[i]
		n += int((differs | -differs) >> 63)
	}
	return n
}

// passWords is pass for keys of one word.
func (r *recent) passWords(out *space.Out) (n int) {
	slots, keys := (*[1 << recentBits]uint64)(r.keys), out.Keys
	from, actions := out.From[:len(keys)], out.Actions[:len(keys)]
	for i, key := range keys {
		slot := &slots[store.HashWord(key)>>(64-recentBits)]
		differs := *slot ^ key
		*slot, keys[n], from[n], actions[n] = key, key, from[i], actions[i]
		n += int((differs | -differs) >> 63)
	}
	return n
}
