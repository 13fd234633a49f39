package cycle

import (
	"context"
	"slices"
)

// Fairness is decided on components, after Emerson and Lei, so that it costs a
// counter for each actor and not a factor in the size of an automaton. A
// component in which a strongly fair actor can go but never does is split again
// without the nodes where it can. One that is unfair to a weakly fair actor has no fair cycle.

// NoActor is the actor of a label that nothing is assumed of.
const NoActor = -1

// A Query describes the cycles to look for.
type Query struct {
	Graph
	Initial []uint32
	Among   func(v uint32) bool // unless nil, no wanted cycle has another node

	// By label.
	Allowed []bool // on the cycle
	Costly  []bool // paths have the fewest of these
	Actor   []int

	Strong []bool // by actor; the others are weakly fair
	// Offers returns, of a node that counts for fairness, arcs whose actors can go there.
	Offers func(v uint32) (arcs []Arc, counts bool)

	// The cycle has a hop that meets each need.
	Needs []func(Hop) bool
	Pairs []Pair
}

// A Pair is a Streett condition: a cycle through a request also passes a response.
type Pair struct{ Request, Response func(v uint32) bool }

// unanswered returns the pairs that have a request among the nodes, and no response.
func (q *Query) unanswered(nodes []uint32) (open []Pair) {
	for _, p := range q.Pairs {
		if slices.ContainsFunc(nodes, p.Request) && !slices.ContainsFunc(nodes, p.Response) {
			open = append(open, p)
		}
	}
	return open
}

// A Lasso is a path from an initial node, and a cycle from its end.
type Lasso struct{ Stem, Loop []Hop }

// A Result is the components that have a wanted cycle.
type Result struct {
	q        *Query
	part     []uint32 // by node: the component that it was last seen in
	accepted []bool   // by component
	Found    bool
}

// Has reports whether v lies on a wanted cycle.
func (r *Result) Has(v uint32) bool { return int(v) < len(r.part) && r.accepted[r.part[v]] }

// Find returns where the graph has cycles that are fair and meet every need.
func Find(ctx context.Context, q *Query) (*Result, error) {
	r := &Result{q: q, part: make([]uint32, q.N), accepted: []bool{false}}
	s := &splitter{Graph: q.Graph, allowed: q.Allowed}
	t := newTally(q)
	all := make([]uint32, 0, q.N)
	for v := range uint32(q.N) {
		if q.Among == nil || q.Among(v) {
			all = append(all, v)
		}
	}
	for work := [][]uint32{all}; len(work) > 0; {
		nodes := work[len(work)-1]
		work = work[:len(work)-1]
		err := s.split(ctx, nodes, func(component []uint32) {
			accepted, rest := r.judge(component, t)
			r.accepted = append(r.accepted, accepted)
			r.Found = r.Found || accepted
			if len(rest) > 0 {
				work = append(work, rest)
			}
		})
		if err != nil {
			return nil, err
		}
	}
	return r, nil
}

func (r *Result) inside(h Hop) bool {
	return int(h.To) < len(r.part) && r.q.Allowed[h.Label] && r.part[h.To] == r.part[h.From]
}

// meets reports whether a hop within a component meets a need.
func (r *Result) meets(component []uint32, need func(Hop) bool) bool {
	for _, v := range component {
		for _, arc := range r.q.Out(v) {
			if h := (Hop{v, arc}); r.inside(h) && need(h) {
				return true
			}
		}
	}
	return false
}

// judge accepts a component, or returns the nodes of it that may still hold a wanted cycle.
func (r *Result) judge(component []uint32, t *tally) (accepted bool, rest []uint32) {
	q := r.q
	for _, v := range component {
		r.part[v] = uint32(len(r.accepted))
	}
	if len(component) > q.N/16 { // in the order of the search, each node would miss the cache
		component = component[:0]
		for v, part := range r.part {
			if int(part) == len(r.accepted) {
				component = append(component, uint32(v))
			}
		}
	}
	for _, need := range q.Needs {
		if !r.meets(component, need) {
			return false, nil
		}
	}
	if open := q.unanswered(component); len(open) > 0 {
		return false, slices.DeleteFunc(slices.Clone(component), func(v uint32) bool {
			return slices.ContainsFunc(open, func(p Pair) bool { return p.Request(v) })
		})
	}
	t.start(component)
	for i := 0; i < len(component) && len(t.touched) > 0; i++ {
		for _, arc := range q.Out(component[i]) {
			if t.owed(arc.Label) && r.inside(Hop{component[i], arc}) {
				t.take(arc.Label)
			}
		}
	}
	unfairTo := t.unfairTo()
	if len(unfairTo) == 0 || slices.ContainsFunc(unfairTo, func(a int) bool { return !q.Strong[a] }) {
		return len(unfairTo) == 0, nil
	}
	return false, slices.DeleteFunc(slices.Clone(component), func(v uint32) bool {
		arcs, _ := q.Offers(v)
		return slices.ContainsFunc(arcs, func(arc Arc) bool {
			a := q.Actor[arc.Label]
			return a != NoActor && q.Strong[a] && !t.went[a]
		})
	})
}

// Lasso returns a wanted cycle that starts as few costly arcs as possible from an initial node.
func (r *Result) Lasso(ctx context.Context) (Lasso, error) {
	q := r.q
	w := &walker{Graph: q.Graph, ctx: ctx, costly: q.Costly}
	var l Lasso
	var start uint32
	if i := slices.IndexFunc(q.Initial, r.Has); i >= 0 {
		start = q.Initial[i]
	} else if l.Stem = w.path(q.Initial, func(Hop) bool { return true }, func(h Hop) bool { return r.Has(h.To) }); l.Stem != nil {
		start = l.Stem[len(l.Stem)-1].To
	}
	at := start
	detour := func(wanted func(Hop) bool) {
		if hops := w.path([]uint32{at}, r.inside, wanted); hops != nil {
			l.Loop, at = append(l.Loop, hops...), hops[len(hops)-1].To
		}
	}
	for _, need := range q.Needs {
		if !slices.ContainsFunc(l.Loop, need) {
			detour(need)
		}
	}
	// Each detour rights one actor or pair for good, so this ends.
	for t := newTally(q); ctx.Err() == nil; {
		if at != start || l.Loop == nil {
			detour(func(h Hop) bool { return h.To == start })
		}
		nodes := make([]uint32, len(l.Loop))
		for i, h := range l.Loop {
			nodes[i] = h.From
		}
		if open := q.unanswered(nodes); len(open) > 0 {
			detour(func(h Hop) bool { return open[0].Response(h.To) })
			continue
		}
		t.start(nodes)
		for _, h := range l.Loop {
			if t.owed(h.Label) {
				t.take(h.Label)
			}
		}
		unfairTo := t.unfairTo()
		if len(unfairTo) == 0 {
			return l, context.Cause(ctx)
		}
		actor := unfairTo[0]
		detour(func(h Hop) bool {
			arcs, counts := q.Offers(h.To)
			return q.Actor[h.Label] == actor ||
				!q.Strong[actor] && counts && !slices.ContainsFunc(arcs, func(arc Arc) bool { return q.Actor[arc.Label] == actor })
		})
	}
	return l, context.Cause(ctx)
}
