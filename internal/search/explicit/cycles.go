package explicit

import (
	"maps"
	"slices"

	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/evidence"
	"github.com/codacheck/coda/internal/search/explicit/cycle"
)

// The properties that speak of infinite runs, each as a query for a cycle among
// the first n states.

// widening calls look on ever longer prefixes of the first n states, until it is content.
//
// A cycle among some of the states is a cycle among all, and most models that
// have one have it early. So only a property that holds pays for all the edges.
func (s *search) widening(n int, look func(n int) (content bool, err error)) error {
	for prefix := s.thresholds.FirstPrefix; ; prefix *= 8 {
		if prefix > n/2 {
			prefix = n
		}
		if err := s.link(prefix); err != nil {
			return err
		}
		if err := budget.Reserve(s.ctx, 32*prefix); err != nil {
			return err
		}
		if content, err := look(prefix); content || err != nil || prefix == n {
			return err
		}
	}
}

// query returns the search for any cycle of the allowed labels, whatever the model assumes.
func (s *search) query(n int, allowed func(l *core.Label) bool, needs ...func(cycle.Hop) bool) *cycle.Query {
	q := &cycle.Query{Graph: cycle.Graph{N: n, Out: s.out}, Needs: needs,
		Allowed: byLabel(s, allowed), Costly: byLabel(s, func(l *core.Label) bool { return l.Rule == core.Eman })}
	for v := range min(n, s.starts) {
		q.Initial = append(q.Initial, uint32(v))
	}
	return q
}

// actors are those of which fairness is assumed. They are kept from query to query, as an event may have very many instances.
type actors struct {
	byLabel []int
	byName  map[string]int
	strong  []bool
}

func (a *actors) number(name string, fairness core.Fairness) int {
	if fairness == core.Unfair {
		return cycle.NoActor
	}
	n, known := a.byName[name]
	if !known {
		if a.byName == nil {
			a.byName = map[string]int{}
		}
		n = len(a.strong)
		a.byName[name], a.strong = n, append(a.strong, fairness == core.Fair)
	}
	return n
}

// assuming narrows a query to the runs that the model's assumptions leave.
func (s *search) assuming(q *cycle.Query) *cycle.Query {
	a := &s.actors
	for _, l := range s.labels.All()[len(a.byLabel):] {
		a.byLabel = append(a.byLabel, a.number(evidence.Actor(s.model, &l.Label)))
	}
	q.Actor, q.Strong = a.byLabel, a.strong
	q.Offers = func(v uint32) ([]cycle.Arc, bool) {
		if !s.stable.has(v) {
			return nil, false
		}
		return s.out(v), true
	}
	for i, l := range s.labels.All() {
		q.Allowed[i] = q.Allowed[i] && (!s.model.Calm || l.Event.Event == nil)
	}
	return q
}

func isStep(l *core.Label) bool { return l.Rule != "" }

func (s *search) leaves(states bitset) func(cycle.Hop) bool {
	return func(h cycle.Hop) bool { return states.has(h.From) }
}

// endlessHandler: a cycle of a handler's steps that never passes a stable state.
func (s *search) endlessHandler(n int) []*cycle.Query {
	return []*cycle.Query{s.query(n, func(l *core.Label) bool { return l.Rule == core.Ehdr1 })}
}

// starvation: a cycle with no step of the application, through a stable state in which it can step.
func (s *search) starvation(n int) []*cycle.Query {
	noApp := func(l *core.Label) bool { return isStep(l) && l.Rule != core.Eexpr }
	return []*cycle.Query{s.assuming(s.query(n, noApp, s.leaves(s.able)))}
}

// livelock: a cycle that restarts a case at depth d, and completes none at depth d or less.
func (s *search) livelock(n int) (queries []*cycle.Query) {
	restarts := byLabel(s, func(l *core.Label) int {
		if l.Axiom == core.Brk4 {
			return l.Depth
		}
		return 0
	})
	depths := map[int]bool{}
	for _, d := range restarts {
		depths[d] = true
	}
	delete(depths, 0)
	for _, d := range slices.Sorted(maps.Keys(depths)) {
		allowed := func(l *core.Label) bool { return isStep(l) && !evidence.Completes(l, d) }
		queries = append(queries, s.assuming(s.query(n, allowed, func(h cycle.Hop) bool { return restarts[h.Label] == d })))
	}
	return queries
}

// anyRun: a cycle through a stable state, or a state that silence may keep.
func (s *search) anyRun(n int) *cycle.Query {
	return s.query(n, func(*core.Label) bool { return true }, s.leaves(s.stable))
}
