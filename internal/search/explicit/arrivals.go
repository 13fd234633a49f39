package explicit

import "github.com/codacheck/coda/internal/search/explicit/space"

// arrivals has the action that first reached each state whose events are still to be taken.
// With that the space spares transitions that lead to nothing new (packed/lean.go).
type arrivals struct {
	by         []space.Action
	first      int // the state of by[0]
	generation int

	age           int   // in layers, since the actions were last unknown
	taken, spared int64 // since the last judgement
	resume        int64 // the number of transitions at which it is tried again
}

// of returns nil while sparing rests.
func (r *arrivals) of(first, n int) []space.Action {
	if r.resume > 0 {
		return nil
	}
	return r.by[first-r.first:][:n]
}

// review is called after each layer. It lets sparing rest if that has spared too few to pay for putting the others in order.
func (r *arrivals) review(total int64) {
	switch r.age++; {
	case r.resume > 0:
		if total >= r.resume {
			r.age, r.resume = 0, 0
		}
	case r.age <= 2: // it takes a layer to name the arrivals, and one to put them in order
	case r.taken < 1<<16:
		return
	case 4*r.spared < r.taken:
		r.resume = 4 * total
	}
	r.taken, r.spared = 0, 0
}

// from returns those of the states from one on.
func (r *arrivals) from(state int) []space.Action { return r.by[state-r.first:] }

// resize makes room for the states up to n.
func (r *arrivals) resize(n int) { r.by = resized(r.by, n-r.first) }

// drop forgets the states before one, once they are most.
func (r *arrivals) drop(before int) {
	if n := before - r.first; n > 1<<10 && 2*n > len(r.by) {
		r.by, r.first = r.by[:copy(r.by, r.by[n:])], before
	}
}

// renew forgets the actions of another generation.
func (r *arrivals) renew(generation int) {
	if generation != r.generation {
		r.generation, r.age = generation, 0
		clear(r.by)
	}
}
