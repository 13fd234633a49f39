package walk

import (
	"cmp"
	"context"
	"slices"

	"github.com/codacheck/coda/internal/base/intern"
	"github.com/codacheck/coda/internal/lang/core"
)

// Nothing can interrupt a handler, so only the states in which it rests are of interest: where
// it has ended or is stuck. It may have choices, and so several of those, and it may never end.

// Ends goes depth first through a handler, in a graph whose edges carry an E. Out has none where
// the handler rests. End is told of each such node, with the edges that lead there. It is also told
// where a loop closes, and of each node after the first most, so that an endless handler has ends too.
// A loop may close at the nodes in before, which are taken to lie on the way to the first.
func Ends[E any](first, most int, out func(node int) []E, to func(E) int, end func(node int, path []E, rests bool), before ...int) {
	const onPath, done = 1, 2
	seen := map[int]uint8{}
	for _, node := range before {
		seen[node] = onPath
	}
	var visit func(node int, path []E)
	visit = func(node int, path []E) {
		switch seen[node] {
		case onPath:
			end(node, path, false)
		case 0:
			seen[node] = onPath
			if edges := out(node); len(edges) == 0 || len(seen) > most {
				end(node, path, len(edges) == 0)
			} else {
				for _, e := range edges {
					visit(to(e), append(path, e))
				}
			}
		}
		seen[node] = done
	}
	visit(first, nil)
}

// Rest extends a transition by the steps of the handler that runs after it. As in the engines,
// it ends early where the handler is stuck or has a choice, and also once it has most steps.
func Rest(ctx context.Context, t Transition, most int) (Transition, error) {
	for !t.To().Stable() && len(t) < most {
		next, _, err := Steps(ctx, t.To())
		if err != nil || len(next) != 1 {
			return t, err
		}
		t = append(t, next[0]...)
	}
	return t, nil
}

// Rests goes on from Rest through the choices, to each state in which the handler rests. If there
// is none, or the handler has more than most states, it returns the transition with the handler still running.
func Rests(ctx context.Context, t Transition, most int) (ends []Transition, err error) {
	if t, err = Rest(ctx, t, most); err != nil || t.To().Stable() || len(t) >= most {
		return []Transition{t}, err
	}
	var met states
	Ends(met.number(t.To()), most, func(node int) (next []Transition) {
		if s := met.all[node]; !s.Stable() && err == nil {
			next, _, err = Steps(ctx, s)
		}
		return next
	}, func(step Transition) int { return met.number(step.To()) }, func(_ int, path []Transition, rests bool) {
		if err = cmp.Or(err, context.Cause(ctx)); rests {
			ends = append(ends, slices.Concat(t, slices.Concat(path...)))
		}
	})
	if ends == nil || len(met.all) > most {
		ends = []Transition{t}
	}
	return ends, err
}

// states numbers states without a handler's running cases. The orders in which a loop takes its
// solutions differ only in those, and a handler that recurses inside a case has no end of them.
type states struct {
	keys intern.Table[*core.State]
	all  []*core.State // the first met with each number
}

func (m *states) number(s *core.State) int {
	id, fresh := m.keys.Add(s.WithoutHandlerCases())
	if fresh {
		m.all = append(m.all, s)
	}
	return int(id)
}
