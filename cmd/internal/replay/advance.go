package replay

import (
	"context"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/evidence"
)

// The search from one column to the next: through what the file leaves out, by fewest
// unlogged events, to the states that fit the observation.

// A hop is one of the moves of an observation from a state.
type hop struct {
	by          *observation
	from, index int32
}

// A fit is a state of the next column, with the last hop that leads there.
type fit struct {
	cell
	last   hop
	parent int32 // the cell that the search started at
}

func (f *follower) advance(from *column, o *observation) (*advance, error) {
	if a := from.next[o]; a != nil {
		return a, context.Cause(f.ctx)
	}
	fits, dropped, err := f.search(from, o)
	if err != nil {
		return nil, err
	}
	a, to := &advance{from: from, by: o, dropped: dropped, parents: make([]int32, len(fits))}, &column{cells: make([]cell, len(fits))}
	for i, fit := range fits {
		a.cost = int(fits[0].cost)
		to.cells[i], a.parents[i] = cell{fit.state, fit.cost - fits[0].cost}, fit.parent
	}
	a.to, from.next[o] = f.intern(to), a
	f.bytes += 150 + 4*len(fits)
	return a, nil
}

// search leaves its paths in the follower's queue.
func (f *follower) search(from *column, o *observation) (fits []fit, dropped int, err error) {
	q, cells := &f.queue, from.cells
	q.Reset()
	var parents []int32 // in the order of q
	var cost int32
	started, taken := 0, map[int32]bool{}
	start := func() {
		for ; started < len(cells) && cells[started].cost == cost; started++ {
			if q.Start(int(cells[started].state)); q.Len() > len(parents) {
				parents = append(parents, int32(started))
			}
		}
	}
	dropped = unbounded
	drop := func() { dropped = min(dropped, int(cost)) }
	for started < len(cells) {
		cost = cells[started].cost
		start()
		paying := false
		for node, costly := range q.VisitByCost(f.ctx) {
			if costly && f.unlogged == nil {
				break
			} else if costly && !paying {
				cost++
				start()
			}
			if paying = costly; fits != nil && int(cost-fits[0].cost) > f.beam.slack {
				drop()
				return fits, dropped, nil
			}
			place, _ := q.Index(node)
			ends, err := f.successors(node, o)
			if err != nil {
				return nil, 0, err
			}
			for i, to := range ends {
				switch {
				case costly || taken[to]:
				case len(fits) == f.beam.width:
					drop()
					return fits, dropped, nil
				default:
					fits, taken[to] = append(fits, fit{cell{to, cost}, hop{o, int32(node), int32(i)}, parents[place]}), true
				}
			}
			if o.holds != nil && ends != nil {
				continue // the next search goes on from here
			}
			if met := q.Len() - started; met >= f.beam.reach || fits != nil && met >= f.beam.width {
				drop()
				continue
			}
			by := f.silent
			if costly {
				by = f.unlogged
			}
			if ends, err = f.successors(node, by); err != nil {
				return nil, 0, err
			}
			for i, to := range ends {
				if q.Reach(int(to), hop{by, int32(node), int32(i)}) {
					parents = append(parents, parents[place])
				}
			}
		}
		if err := context.Cause(f.ctx); err != nil {
			return nil, 0, err
		}
	}
	return fits, dropped, nil
}

func (f *follower) successors(state int, o *observation) ([]int32, error) {
	ends, steps, err := f.graph.successors(int32(state), o)
	if f.work += 1 + workPerStep*steps; f.mostWork > 0 && f.work > f.mostWork {
		return nil, errEnoughWork
	}
	return ends, err
}

// met returns the states that an advance went through.
func (f *follower) met(a *advance) (states []*core.State, err error) {
	_, _, err = f.search(a.from, a.by)
	for i := range f.queue.Len() {
		states = append(states, f.graph.at(int32(f.queue.Node(i))))
	}
	return states, err
}

// A leg is the part of a run from one observation to the next.
type leg struct {
	from  *core.State
	steps []core.Step
	// own is the index of the first step that the observation itself takes, or else len(steps).
	own      int
	violated []string // by the states on the way
}

// leg returns the way to a cell of an advance.
func (f *follower) leg(a *advance, cell int32) (*leg, error) {
	if l := a.legs[cell]; l != nil {
		return l, nil
	}
	fits, _, err := f.search(a.from, a.by)
	if err != nil {
		return nil, err
	}
	fit := fits[cell]
	l, hops := &leg{from: f.graph.at(a.from.cells[fit.parent].state)}, f.queue.Path(int(fit.last.from))
	if a.by.moves != nil {
		hops = append(hops, fit.last)
	}
	states := []*core.State{l.from}
	for _, h := range hops {
		transitions, err := h.by.moves(f.graph.at(h.from))
		if err != nil {
			return nil, err
		}
		t := transitions[h.index]
		if l.steps, states = append(l.steps, t...), append(states, t.To()); h.by != a.by {
			l.own = len(l.steps)
		}
	}
	if l.violated, err = evidence.Violated(f.ctx, states...); err != nil {
		return nil, err
	}
	if a.legs == nil {
		a.legs = map[int32]*leg{}
	}
	a.legs[cell] = l
	f.bytes += 200 + 800*len(l.steps)
	return l, nil
}
