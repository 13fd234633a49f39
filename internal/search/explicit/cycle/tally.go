package cycle

import "iter"

// A tally counts, for each actor, where it can go and whether it does.
type tally struct {
	q       *Query
	offered []int // in how many nodes
	latest  []int // the last of them, so that parallel arcs count once
	went    []bool
	touched []int
}

func newTally(q *Query) *tally {
	n := len(q.Strong)
	return &tally{q: q, offered: make([]int, n), latest: make([]int, n), went: make([]bool, n)}
}

// unfairTo returns the actors to which a run is unfair if it repeats just these nodes and hops.
func (t *tally) unfairTo(nodes iter.Seq[uint32], hops iter.Seq[Hop]) (actors []int) {
	q := t.q
	if len(q.Strong) == 0 {
		return nil
	}
	for _, a := range t.touched {
		t.offered[a], t.latest[a], t.went[a] = 0, 0, false
	}
	t.touched = t.touched[:0]
	counted := 0
	for v := range nodes {
		arcs, counts := q.Offers(v)
		if !counts {
			continue
		}
		counted++
		for _, arc := range arcs {
			if a := q.Actor[arc.Label]; a != NoActor && t.latest[a] != counted {
				if t.offered[a] == 0 {
					t.touched = append(t.touched, a)
				}
				t.offered[a]++
				t.latest[a] = counted
			}
		}
	}
	for h := range hops {
		if a := q.Actor[h.Label]; a != NoActor && t.offered[a] > 0 {
			t.went[a] = true
		}
	}
	for _, a := range t.touched {
		if !t.went[a] && (q.Strong[a] || t.offered[a] == counted) {
			actors = append(actors, a)
		}
	}
	return actors
}

func sources(hops []Hop) iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		for _, h := range hops {
			if !yield(h.From) {
				return
			}
		}
	}
}

func some(hops iter.Seq[Hop], wanted func(Hop) bool) bool {
	for h := range hops {
		if wanted(h) {
			return true
		}
	}
	return false
}
