package cycle

// A tally counts, for each actor, where it can go and whether it does.
type tally struct {
	q       *Query
	offered []int // in how many nodes
	latest  []int // the last of them, so that parallel arcs count once
	went    []bool
	touched []int
	counted int // nodes
	unfair  []int
}

func newTally(q *Query) *tally {
	n := len(q.Strong)
	return &tally{q: q, offered: make([]int, n), latest: make([]int, n), went: make([]bool, n)}
}

// start is for a run that repeats just these nodes.
func (t *tally) start(nodes []uint32) {
	for _, a := range t.touched {
		t.offered[a], t.latest[a], t.went[a] = 0, 0, false
	}
	t.touched, t.counted = t.touched[:0], 0
	if len(t.q.Strong) == 0 {
		return
	}
	for _, v := range nodes {
		arcs, counts := t.q.Offers(v)
		if !counts {
			continue
		}
		t.counted++
		for _, arc := range arcs {
			if a := t.q.Actor[arc.Label]; a != NoActor && t.latest[a] != t.counted {
				if t.offered[a] == 0 {
					t.touched = append(t.touched, a)
				}
				t.offered[a]++
				t.latest[a] = t.counted
			}
		}
	}
}

// owed reports whether the actor of a label would be wronged if no more hops were taken.
func (t *tally) owed(label uint32) bool {
	return len(t.touched) > 0 && t.q.Actor[label] != NoActor && t.wronged(t.q.Actor[label])
}

func (t *tally) wronged(a int) bool {
	return !t.went[a] && t.offered[a] > 0 && (t.q.Strong[a] || t.offered[a] == t.counted)
}

// take notes a hop of the run, whose label is owed.
func (t *tally) take(label uint32) { t.went[t.q.Actor[label]] = true }

// unfairTo returns the actors to which the run is unfair. They are valid until it is called again.
func (t *tally) unfairTo() []int {
	t.unfair = t.unfair[:0]
	for _, a := range t.touched {
		if t.wronged(a) {
			t.unfair = append(t.unfair, a)
		}
	}
	return t.unfair
}
