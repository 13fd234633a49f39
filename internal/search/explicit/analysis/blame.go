package analysis

import (
	"context"
	"fmt"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/intern"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/walk"
)

// Any event flags the application, and any number may come before it next
// steps, so the event just before a restart need not be its cause. The cause
// is a step that made the goal false, with the goal false from there to the
// restart. Going backwards from each restart through the states in which the
// goal is false finds just those steps. It cannot leave the case, because the
// goal held when the case was entered.

// An edge is one of the graph, as the state that it enters sees it.
type edge struct {
	from  int
	label *core.Label
}

// reaching returns the states from which one of the targets can be reached.
func (a *viability) reaching(ctx context.Context, targets []int) *walk.Queue[struct{}] {
	q := new(walk.Queue[struct{}])
	q.Start(targets...)
	for v := range q.Visit(ctx) {
		for _, e := range a.reversed.Into(v) {
			q.Reach(e.from, struct{}{})
		}
	}
	return q
}

// restarts are the states that restart one case, with the same values in its goal.
type restarts struct {
	label  *core.Label
	states []int
}

func (a *viability) blame(ctx context.Context) error {
	type key struct {
		site   *core.Site
		values string
	}
	var groups []*restarts
	byKey, byLabel := map[key]*restarts{}, map[*core.Label]*restarts{}
	for _, e := range a.reversed.Edges() {
		if e.label.Axiom != core.Brk4 {
			continue
		}
		if byLabel[e.label] == nil {
			k := key{e.label.Case, fmt.Sprint(e.label.Values)}
			if byKey[k] == nil {
				byKey[k] = &restarts{label: e.label}
				groups = append(groups, byKey[k])
			}
			byLabel[e.label] = byKey[k]
		}
		byLabel[e.label].states = append(byLabel[e.label].states, e.from)
	}
	var q walk.Queue[struct{}]
	for _, group := range groups {
		if err := a.walkBack(ctx, group, &q); err != nil {
			return err
		}
	}
	return nil
}

func (a *viability) walkBack(ctx context.Context, group *restarts, q *walk.Queue[struct{}]) error {
	goal := group.label.Rechecked()
	var contexts intern.Table[datalog.Context]
	var answers []bool
	holds := func(in datalog.Context) (bool, error) {
		id, fresh := contexts.Add(in)
		if !fresh {
			return answers[id], nil
		}
		found, err := goal.Exists().Solve(ctx, in, group.label.Values)
		answers = append(answers, len(found) > 0)
		return len(found) > 0, err
	}
	q.Reset()
	q.Start(group.states...)
	for v := range q.Visit(ctx) {
		for _, e := range a.reversed.Into(v) {
			if q.Has(e.from) {
				continue
			}
			from := a.state(e.from)
			held, err := holds(from.Context)
			if err != nil {
				return err
			}
			if !held {
				q.Reach(e.from, struct{}{})
				continue
			}
			origin := from.Origin
			if e.label.Rule == core.Eexpr && e.label.Axiom == core.Brk4 { // the edge has the undos of an inner case in it
				steps, _, err := walk.Steps(ctx, from)
				if err != nil {
					return err
				}
				origin = steps[0].To().Origin
			}
			a.Blame(from.Model, group.label.Case, e.label, origin)
		}
	}
	return context.Cause(ctx)
}
