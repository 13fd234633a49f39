package explore

import (
	"context"
	"errors"
	"iter"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/semantics"
)

// A Graph is the state graph of a model, as a gonum directed multigraph. Its
// nodes are numbered from 0, in order of the fewest events that reach them.
// It is safe for concurrent use.
type Graph core.Sealed[*explicit.Graph]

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
	g, err := explicit.Explore(ctx, core.Open(*model), result.Options(opts), nil)
	if err != nil {
		return nil, err
	}
	return new(core.Seal[Graph](g)), nil
}

// Len returns the number of states.
func (g *Graph) Len() int { return core.Open(*g).Len() }

// Stopped returns the limit, or the context's cause, that cut the graph off, or nil.
func (g *Graph) Stopped() error { return core.Open(*g).Stopped }

// State returns the state with the given number. In a reduced graph it stands
// for those that differ from it only in a flag that cannot matter.
func (g *Graph) State(id int64) semantics.State {
	return core.Seal[semantics.State](core.Open(*g).State(id))
}

// Marks returns the marks of a state.
func (g *Graph) Marks(id int64) Marks { return Marks(core.Open(*g).Marks(id)) }

// Out yields the transitions from a state, in a fixed order.
func (g *Graph) Out(id int64) iter.Seq[Line] {
	return func(yield func(Line) bool) {
		for line := range core.Open(*g).Out(id) {
			if !yield(core.Seal[Line](line)) {
				return
			}
		}
	}
}

// Path returns a run to a state with the fewest events.
func (g *Graph) Path(ctx context.Context, id int64) (*Trace, error) {
	return sealTrace(core.Open(*g).Path(ctx, id))
}

// Follow returns the run that takes the lines one after another, from an initial state.
func (g *Graph) Follow(ctx context.Context, start int64, lines []Line) (*Trace, error) {
	at, path := start, make([]result.Line, len(lines))
	for i, line := range lines {
		if path[i] = core.Open(line); path[i].From != at {
			return nil, errors.New("the lines do not form a path")
		}
		at = path[i].To
	}
	if g.Node(start) == nil || g.Marks(start)&Initial == 0 {
		return nil, errors.New("a run starts in an initial state")
	}
	return sealTrace(core.Open(*g).Follow(ctx, start, path))
}

func sealTrace(t *result.Trace, err error) (*Trace, error) {
	if err != nil {
		return nil, err
	}
	return new(core.Seal[Trace](t)), nil
}
