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
	n, keys, from, actions := 0, out.Keys, out.From, out.Actions[:len(out.From)]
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
	out.Keys, out.From, out.Actions = keys[:n*width], from[:n], actions[:n]
	if r.passed += n; r.offered > 1<<16 {
		resting := 3*r.passed > 2*r.offered
		if r.offered, r.passed = 0, 0; resting {
			r.offered = -1 << 20
		}
	}
}
