package explicit

import "github.com/codacheck/coda/internal/search/explicit/space"

// arrivals has the action that first reached each state whose events are still to be taken.
// With that the space spares transitions that lead to nothing new (packed/lean.go).
type arrivals struct {
	by         []space.Action
	first      int // the state of by[0]
	generation int
}

func (r *arrivals) of(first, n int) []space.Action { return r.by[first-r.first:][:n] }

func (r *arrivals) set(state int, a space.Action) { r.by[state-r.first] = a }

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
		r.generation = generation
		clear(r.by)
	}
}
