package explicit

import (
	"math/bits"

	"github.com/codacheck/coda/internal/search/explicit/fixed"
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
const recentWords = 1 << 14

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

// filter drops the transitions to recent keys, without a branch to mispredict.
func filter[W fixed.Width](table []uint64, out *space.Out, width int) {
	width = fixed.Words[W](width)
	keys, from, actions, n := out.Keys, out.From, out.Actions[:len(out.From)], 0
	shift := recentShift(width) & 63
	for i, lane := range from {
		key := fixed.At(keys, i*width, width)
		slot := fixed.At(table, int(store.Hash(key)>>shift)*width, width)
		differs := fixed.Difference(key, slot)
		fixed.Copy(slot, key)
		fixed.Copy(fixed.At(keys, n*width, width), key)
		from[n], actions[n] = lane, actions[i]
		n += fixed.Count(differs)
	}
	out.Keys, out.From, out.Actions = keys[:n*width], from[:n], actions[:n]
}
