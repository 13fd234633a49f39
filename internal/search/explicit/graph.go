package explicit

import (
	"context"
	"errors"
	"iter"
	"sync"

	"github.com/codacheck/coda/internal/base/bfs"
	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/evidence"
	"github.com/codacheck/coda/internal/search/explicit/cycle"
	"github.com/codacheck/coda/internal/search/reduce"
	"github.com/codacheck/coda/internal/search/result"
)

// A Graph is a finished search with all its edges and marks.
type Graph struct {
	s *search
	result.Search

	failed, starving, unrecoverable bitset

	mu sync.Mutex // guards the search's worker
	// Predecessors lists the sources of the edges into each state. Its first call goes through the whole graph.
	Predecessors func() *bfs.Reversed
}

func (g *Graph) arcs(id int64) []cycle.Arc {
	if id < 0 || id >= int64(g.s.linked) {
		return nil
	}
	return g.s.out(uint32(id))
}

// Explore builds the state graph. If a limit or ctx cuts it off, it is a part of the graph.
// It tells spend of its work as [Check] does.
func Explore(ctx context.Context, m *core.Model, opts result.Options, spend func(work int64) error) (*Graph, error) {
	if err := m.Rules.Enumerable(); err != nil {
		return nil, err
	}
	opts = withDefaults(opts)
	ctx, cancel := budget.Watch(ctx, opts.MaxMemory)
	defer cancel()
	outer := ctx
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	work := &meter{spend: spend, cancel: stop, forecast: forecastOf(ctx)}
	s := newSearch(ctx, reduce.New(m, opts.MaxStates), opts, work)
	ended := s.run(m.Rules.Initial())
	defer s.seen.Free()
	g := &Graph{s: s, Search: s.summary(ended)}
	g.Coverage, g.Predecessors = s.coverage.Coverage, sync.OnceValue(g.predecessors)
	if s.log.Len() == 0 {
		return nil, ended
	}
	if ended == nil {
		if err := g.mark(); err != nil {
			g.Complete, g.Stopped, g.starving, g.unrecoverable = false, err, nil, nil
		}
	}
	// If spend has stopped it for a reason that is no limit, nobody wants the part.
	_, limit := errors.AsType[*budget.Exceeded](g.Stopped)
	if s.meter = nil; !g.Complete && (limit || outer.Err() != nil || ctx.Err() == nil) {
		g.salvage()
	}
	return g, nil
}

// Len returns the number of states.
func (g *Graph) Len() int { return g.s.log.Len() }

// Starts returns the initial states, which are the first.
func (g *Graph) Starts() (ids []int) {
	for id := range g.s.starts {
		ids = append(ids, id)
	}
	return ids
}

// State returns the state with the given number.
func (g *Graph) State(id int64) *core.State { return g.s.state(uint32(id)) }

// Out yields the transitions from a state, in a fixed order.
func (g *Graph) Out(id int64) iter.Seq[result.Line] {
	return func(yield func(result.Line) bool) {
		labels := g.s.labels.All()
		for i, arc := range g.arcs(id) {
			if arc.Label == silence || int64(arc.To) >= int64(g.Len()) {
				continue
			}
			if !yield(result.Line{From: id, To: int64(arc.To), ID: int64(i), Label: &labels[arc.Label].Label}) {
				return
			}
		}
	}
}

// Lines yields all the transitions, state by state.
func (g *Graph) Lines(yield func(result.Line) bool) {
	for id := range int64(g.Len()) {
		for line := range g.Out(id) {
			if !yield(line) {
				return
			}
		}
	}
}

// Reverse lists the sources of the transitions into each state.
func (g *Graph) Reverse(ctx context.Context) (*bfs.Reversed, error) {
	return bfs.Reverse(ctx, g.Len(), func(yield func(from, to uint32) bool) {
		g.Lines(func(l result.Line) bool { return yield(uint32(l.From), uint32(l.To)) })
	})
}

func (g *Graph) predecessors() *bfs.Reversed {
	sources, _ := g.Reverse(context.Background()) // only a context can stop it
	return sources
}

// Path returns a run to a state with the fewest events.
func (g *Graph) Path(ctx context.Context, id int64) (*result.Trace, error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.s.resume(ctx)
	return g.s.traceTo(uint32(id))
}

// Follow returns the run that takes the lines, which must form a path from the initial state start.
func (g *Graph) Follow(ctx context.Context, start int64, lines []result.Line) (*result.Trace, error) {
	legs := make([]evidence.Leg, len(lines))
	for i, line := range lines {
		legs[i] = evidence.Leg{Label: line.Label, To: g.State(line.To)}
	}
	return g.s.replayer().Trace(ctx, g.State(start), legs)
}
