package analysis

import (
	"cmp"
	"context"
	"fmt"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/bfs"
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
	for l := range a.graph.Lines {
		if l.Label.Axiom != core.Brk4 {
			continue
		}
		if byLabel[l.Label] == nil {
			k := key{l.Label.Case, fmt.Sprint(l.Label.Values)}
			if byKey[k] == nil {
				byKey[k] = &restarts{label: l.Label}
				groups = append(groups, byKey[k])
			}
			byLabel[l.Label] = byKey[k]
		}
		byLabel[l.Label].states = append(byLabel[l.Label].states, int(l.From))
	}
	var q bfs.Queue[struct{}]
	for _, group := range groups {
		if err := a.walkBack(ctx, group, &q); err != nil {
			return err
		}
	}
	return nil
}

func (a *viability) walkBack(ctx context.Context, group *restarts, broken *bfs.Queue[struct{}]) error {
	goal := group.label.Rechecked()
	var contexts intern.Table[datalog.Context]
	var answers []bool
	var unsolved error
	before := map[int]bool{} // the states in which the goal holds, and that have an edge to a broken one
	broken.Reset()
	broken.Start(group.states...)
	err := a.reversed.Reaching(ctx, broken, func(from int) bool {
		in := a.state(from).Context
		id, fresh := contexts.Add(in)
		if fresh {
			found, err := goal.Exists().Solve(ctx, in, group.label.Values)
			answers, unsolved = append(answers, len(found) > 0), cmp.Or(unsolved, err)
		}
		if answers[id] {
			before[from] = true
		}
		return !answers[id]
	})
	if err = cmp.Or(unsolved, err); err != nil {
		return err
	}
	for id := range before {
		for l := range a.graph.Out(int64(id)) {
			if !broken.Has(int(l.To)) {
				continue
			}
			from := a.state(id)
			origin := from.Origin
			if l.Label.Rule == core.Eexpr && l.Label.Axiom == core.Brk4 { // the edge has the undos of an inner case in it
				steps, _, err := walk.Steps(ctx, from)
				if err != nil {
					return err
				}
				origin = steps[0].To().Origin
			}
			a.Blame(from.Model, group.label.Case, l.Label, origin)
		}
	}
	return nil
}
