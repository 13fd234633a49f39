package explore

import (
	"context"
	"errors"
	"iter"
	"sync"

	"github.com/codacheck/coda/explore/internal/cycle"
	"github.com/codacheck/coda/explore/internal/space"
	"github.com/codacheck/coda/explore/internal/store"
	"github.com/codacheck/coda/internal/budget"
	"github.com/codacheck/coda/internal/core"
	"github.com/codacheck/coda/internal/result"
	"github.com/codacheck/coda/semantics"
)

// A Graph is the state graph of a model, as a gonum directed multigraph. Its
// nodes are numbered from 0, in order of the fewest events that reach them.
// It is safe for concurrent use.
type Graph struct {
	s       *search
	summary result.Search

	failed, starving, unrecoverable bitset

	mu      sync.Mutex // guards the search's worker
	reverse func() [][]uint32
}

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
	g := &Graph{s: s, summary: summary(m, opts, s, ended)}
	g.summary.Coverage = coverage
	g.reverse = sync.OnceValue(g.predecessors)
	if ended == nil {
		if err := g.mark(); err != nil {
			g.summary.Complete, g.summary.Stopped, g.starving, g.unrecoverable = false, err, nil, nil
		}
	}
	if !g.summary.Complete {
		g.salvage()
	}
	return g, nil
}

// linkAll finds the edges and the failures of the first n states.
func (g *Graph) linkAll(n int) error {
	s := g.s
	if err := s.link(n); err != nil {
		return err
	}
	g.failed = newBitset(n)
	return s.sweep(0, n, func(m *member, first int, status space.Status) {
		m.Steps(status.All, &m.out)
		for _, fault := range m.out.Faults {
			g.failed[first/space.Batch] |= fault.Lanes
		}
	})
}

func (g *Graph) mark() error {
	s, n := g.s, g.Len()
	if err := g.linkAll(n); err != nil {
		return err
	}
	good, _, err := s.recoverable()
	if err != nil {
		return err
	}
	for _, word := range good {
		g.unrecoverable = append(g.unrecoverable, ^word)
	}
	if !mayStarve(s.model) {
		return nil
	}
	cycles, err := cycle.Find(s.ctx, s.starvation(n)[0])
	if err != nil {
		return err
	}
	g.starving = newBitset(n)
	for v := range uint32(n) {
		if cycles.Has(v) {
			g.starving.add(v)
		}
	}
	return nil
}

// salvage gives a graph that was cut off what edges it can. If it was time or
// memory that ran out, those are few, and it may get none.
func (g *Graph) salvage() {
	s := g.s
	n := s.log.Len()
	if n < s.opts.MaxStates {
		n = min(s.expanded, firstPrefix)
	}
	grace, cancel := budget.Grace(s.ctx)
	defer cancel()
	s.resume(grace)
	if err := g.linkAll(n); errors.Is(err, space.ErrOutgrown) { // by a successor that the search had not met
		s.resume(grace)
		_ = g.linkAll(s.expanded)
	}
}

// Len returns the number of states.
func (g *Graph) Len() int { return g.s.log.Len() }

// Stopped returns the limit, or the context's cause, that cut the graph off, or nil.
func (g *Graph) Stopped() error { return g.summary.Stopped }

// State returns the state with the given number. In a reduced graph it stands
// for those that differ from it only in a flag that cannot matter.
func (g *Graph) State(id int64) semantics.State {
	return core.Seal[semantics.State](g.s.state(uint32(id)))
}

// Marks returns the marks of a state.
func (g *Graph) Marks(id int64) (marks Marks) {
	v := uint32(id)
	mark := func(m Marks, holds bool) {
		if holds {
			marks |= m
		}
	}
	in := func(b bitset) bool { return int(v/64) < len(b) && b.has(v) }
	state := g.s.state(v)
	mark(Initial, int(id) < g.s.starts)
	mark(Finished, state.Stable() && state.Finished())
	mark(Failed, in(g.failed))
	mark(Starving, in(g.starving))
	mark(Unrecoverable, in(g.unrecoverable))
	mark(Cut, int(id) >= g.s.linked)
	for _, arc := range g.arcs(id) {
		mark(Cut, arc.To == store.None)
	}
	return marks
}

func (g *Graph) arcs(id int64) []cycle.Arc {
	if id < 0 || id >= int64(g.s.linked) {
		return nil
	}
	return g.s.out(uint32(id))
}

// Out yields the transitions from a state, in a fixed order.
func (g *Graph) Out(id int64) iter.Seq[Line] {
	return func(yield func(Line) bool) {
		labels := g.s.labels.All()
		for i, arc := range g.arcs(id) {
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
	g.mu.Lock()
	defer g.mu.Unlock()
	g.s.resume(ctx)
	t, err := g.s.traceTo(uint32(id))
	if err != nil {
		return nil, err
	}
	return new(core.Seal[Trace](t)), nil
}

// Follow returns the run that takes the lines one after another, from an initial state.
func (g *Graph) Follow(ctx context.Context, start int64, lines []Line) (*Trace, error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	at, legs := start, make([]leg, len(lines))
	for i, sealed := range lines {
		line := core.Open(sealed)
		if line.From != at {
			return nil, errors.New("the lines do not form a path")
		}
		at, legs[i] = line.To, leg{line.Label, uint32(line.To)}
	}
	if start < 0 || start >= int64(g.s.starts) {
		return nil, errors.New("a run starts in an initial state")
	}
	g.s.ctx = ctx
	t, err := g.s.begin(uint32(start))
	if err == nil {
		err = g.s.follow(t, legs)
	}
	if err != nil {
		return nil, err
	}
	return new(core.Seal[Trace](t)), nil
}

// Summary says how far the search went. Only coda's own packages can read it.
func (g *Graph) Summary() core.Sealed[result.Search] {
	return core.Seal[core.Sealed[result.Search]](g.summary)
}
