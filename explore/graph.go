package explore

import (
	"context"
	"errors"
	"iter"
	"sync"

	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/space"
	"github.com/codacheck/coda/internal/search/explicit/store"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/semantics"
)

// A Graph is the state graph of a model, as a gonum directed multigraph. Its
// nodes are numbered from 0, in order of the fewest events that reach them.
// It is safe for concurrent use.
type Graph core.Sealed[*stateGraph]

// Marks say what is special about a state.
type Marks uint8

// The marks. Starving and Unrecoverable are set only in a complete graph.
const (
	Initial       Marks = 1 << iota
	Finished            // stable, and main has returned
	Failed              // an adaptation failure, a run-time error or a handler that waits
	Starving            // on a cycle that violates starvation
	Unrecoverable       // no state that satisfies `recover to` can be reached
	Cut                 // a limit left some of its successors out
)

// Explore builds the state graph. If a limit or ctx cuts it off, it is a part of the graph.
func Explore(ctx context.Context, model *semantics.Model, opts Options) (*Graph, error) {
	m, opts := core.Open(*model), opts.withDefaults()
	ctx, cancel := budget.Watch(ctx, opts.MaxMemory)
	defer cancel()
	var coverage result.Coverage
	s, ended := explore(ctx, m, opts, func(_ *search, c *space.Coverage) { coverage = c.Coverage })
	if s == nil {
		return nil, ended
	}
	defer s.seen.Free()
	g := &stateGraph{s: s, Search: summary(m, opts, s, ended)}
	sealed := new(core.Seal[Graph](g))
	g.Coverage, g.reverse = coverage, sync.OnceValue(sealed.predecessors)
	if ended == nil {
		if err := g.mark(); err != nil {
			g.Complete, g.Stopped, g.starving, g.unrecoverable = false, err, nil, nil
		}
	}
	if !g.Complete {
		g.salvage()
	}
	return sealed, nil
}

// Len returns the number of states.
func (g *Graph) Len() int { return core.Open(*g).s.log.Len() }

// Stopped returns the limit, or the context's cause, that cut the graph off, or nil.
func (g *Graph) Stopped() error { return core.Open(*g).Stopped }

// State returns the state with the given number. In a reduced graph it stands
// for those that differ from it only in a flag that cannot matter.
func (g *Graph) State(id int64) semantics.State {
	return core.Seal[semantics.State](core.Open(*g).s.state(uint32(id)))
}

// Marks returns the marks of a state.
func (g *Graph) Marks(id int64) (marks Marks) {
	inner := core.Open(*g)
	v := uint32(id)
	mark := func(m Marks, holds bool) {
		if holds {
			marks |= m
		}
	}
	in := func(b bitset) bool { return int(v/64) < len(b) && b.has(v) }
	state := inner.s.state(v)
	mark(Initial, int(id) < inner.s.starts)
	mark(Finished, state.Stable() && state.Finished())
	mark(Failed, in(inner.failed))
	mark(Starving, in(inner.starving))
	mark(Unrecoverable, in(inner.unrecoverable))
	mark(Cut, int(id) >= inner.s.linked)
	for _, arc := range inner.arcs(id) {
		mark(Cut, arc.To == store.None)
	}
	return marks
}

// Out yields the transitions from a state, in a fixed order.
func (g *Graph) Out(id int64) iter.Seq[Line] {
	inner := core.Open(*g)
	return func(yield func(Line) bool) {
		labels := inner.s.labels.All()
		for i, arc := range inner.arcs(id) {
			if arc.Label == silence || int64(arc.To) >= int64(g.Len()) {
				continue
			}
			if !yield(core.Seal[Line](result.Line{From: id, To: int64(arc.To), ID: int64(i), Label: &labels[arc.Label].Label})) {
				return
			}
		}
	}
}

// Path returns a run to a state with the fewest events.
func (g *Graph) Path(ctx context.Context, id int64) (*Trace, error) {
	inner := core.Open(*g)
	inner.mu.Lock()
	defer inner.mu.Unlock()
	inner.s.resume(ctx)
	t, err := inner.s.traceTo(uint32(id))
	if err != nil {
		return nil, err
	}
	return new(core.Seal[Trace](t)), nil
}

// Follow returns the run that takes the lines one after another, from an initial state.
func (g *Graph) Follow(ctx context.Context, start int64, lines []Line) (*Trace, error) {
	inner := core.Open(*g)
	inner.mu.Lock()
	defer inner.mu.Unlock()
	at, legs := start, make([]leg, len(lines))
	for i, sealed := range lines {
		line := core.Open(sealed)
		if line.From != at {
			return nil, errors.New("the lines do not form a path")
		}
		at, legs[i] = line.To, leg{line.Label, uint32(line.To)}
	}
	if start < 0 || start >= int64(inner.s.starts) {
		return nil, errors.New("a run starts in an initial state")
	}
	inner.s.ctx = ctx
	t, err := inner.s.begin(uint32(start))
	if err == nil {
		err = inner.s.follow(t, legs)
	}
	if err != nil {
		return nil, err
	}
	return new(core.Seal[Trace](t)), nil
}
