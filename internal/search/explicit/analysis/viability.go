package analysis

import (
	"cmp"
	"context"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/bfs"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/walk"
)

// viability is the work of [States.Viability].
type viability struct {
	*result.Viability
	graph    *explicit.Graph
	reversed *bfs.Reversed
}

// Viability finds the failures and the causes of restarts. With an error it returns what it has found so far.
func (s *States) Viability(ctx context.Context) (*result.Viability, error) {
	a := &viability{Viability: result.NewViability(), graph: s.graph}
	return a.Viability, a.run(ctx)
}

func (a *viability) run(ctx context.Context) (err error) {
	var starts []datalog.Context
	var unsafe, doubtful bfs.Queue[struct{}]
	for id := range a.graph.Len() {
		if id%1024 == 0 && ctx.Err() != nil {
			return context.Cause(ctx)
		}
		marks := a.graph.Marks(int64(id))
		if marks&result.Initial != 0 {
			starts = append(starts, a.state(id).Context)
		}
		if marks&result.Cut != 0 {
			doubtful.Start(id)
		}
		if marks&result.Failure != 0 {
			if _, why, err := walk.Steps(ctx, a.state(id)); err != nil {
				return err
			} else if why == core.Failed {
				unsafe.Start(id)
				a.Fail(a.state(id).Control)
			}
		}
	}
	if a.reversed, err = a.graph.Reverse(ctx); err != nil {
		return err
	}
	if err := cmp.Or(a.reversed.Reaching(ctx, &unsafe, nil), a.reversed.Reaching(ctx, &doubtful, nil)); err != nil {
		return err // a part of either set would make a start look safe
	}
	// A search lists every start before any other state.
	a.Listed, a.Starts, a.AllStarts = starts, result.CountOf(len(starts)), a.graph.Complete || len(starts) < a.graph.Len()
	a.Safe = result.ListedStarts(len(starts), func(i int) bool { return !unsafe.Has(i) && !doubtful.Has(i) })
	a.Unsafe = result.ListedStarts(len(starts), unsafe.Has)
	return a.blame(ctx)
}

func (a *viability) state(id int) *core.State { return a.graph.State(int64(id)) }
