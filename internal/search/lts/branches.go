package lts

import (
	"cmp"
	"context"
	"iter"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/bfs"
	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/base/intern"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/evidence"
	"github.com/codacheck/coda/internal/search/walk"
)

const (
	mostWays   = 100 // from one state
	longestWay = 100 // steps
)

// Branches are the runs that lead away from some states, with every step of the reference
// kept, for a reader to try. Their bound is on work and not time, so they are the same on every run.
type Branches struct {
	Err error // why the work was cut off, if it was

	ctx    context.Context
	meter  *budget.Meter
	left   int // steps
	states intern.Table[*core.State]
	queue  bfs.Queue[struct{}]
}

// A Fork is a state with what can happen in it.
type Fork struct {
	State *core.State
	Ways  [][]core.Step // a step of the program, or an event with its handler
	More  int           // ways that were left out
	Stuck core.Stuck
	Shows []*core.Property // the invariants that it violates, and the `reachable`s that it is a witness for
}

// NewBranches returns branches that take about so many steps in all.
func NewBranches(ctx context.Context, steps int) *Branches {
	b := &Branches{left: steps}
	b.ctx, b.meter = budget.WithMeter(ctx)
	return b
}

// Spent reports whether no more forks will come.
func (b *Branches) Spent() bool { return b.Err != nil || b.meter.Steps() > b.left }

// From yields the forks that follow from the states, nearest first, but for those that it has yielded before.
func (b *Branches) From(states ...*core.State) iter.Seq[Fork] {
	return func(yield func(Fork) bool) {
		for _, s := range states {
			b.meet(s)
		}
		for id := range b.queue.Visit(b.ctx) {
			if b.Spent() {
				return
			}
			var f Fork
			if f, b.Err = b.fork(b.states.At(uint32(id))); b.Err != nil || !yield(f) {
				return
			}
		}
		b.Err = cmp.Or(b.Err, context.Cause(b.ctx))
	}
}

func (b *Branches) meet(s *core.State) {
	id, _ := b.states.Add(s)
	b.queue.Start(int(id))
}

func (b *Branches) fork(s *core.State) (Fork, error) {
	next, err := walk.Next(b.ctx, s, func(found int) bool { return found >= mostWays })
	if err != nil {
		return Fork{}, err
	}
	ways := next.Transitions
	b.left -= 1 + len(ways)
	f := Fork{State: s, More: next.Untried + max(len(ways)-mostWays, 0), Stuck: next.Stuck}
	for _, way := range ways[:min(len(ways), mostWays)] {
		if way, err = walk.Rest(b.ctx, way, longestWay); err != nil {
			return Fork{}, err
		}
		b.left -= len(way) * (1 + len(way.To().Context.Diff(datalog.Context{}))/100) // a step copies its context
		f.Ways = append(f.Ways, way)
		b.meet(way.To())
	}
	for _, p := range s.Model.Properties {
		if shown, err := evidence.Shows(b.ctx, s, p); err != nil {
			return Fork{}, err
		} else if shown {
			f.Shows = append(f.Shows, p)
		}
	}
	return f, nil
}
