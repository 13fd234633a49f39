package viability

import (
	"context"
	"fmt"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/base/intern"
	"github.com/codacheck/coda/internal/lang/core"
)

// Any event flags the application, and any number may come before it next
// steps, so the event just before a restart need not be its cause. The cause
// is a step that made the goal false, with the goal false from there to the
// restart. Going backwards from each restart through the states in which the
// goal is false finds just those steps. It cannot leave the case, because the
// goal held when the case was entered.

// reversed holds the edges of a graph by the state that they enter.
type reversed struct {
	start []int
	edges []edge
}

type edge struct {
	from  uint32
	label *core.Label
}

func reverse(ctx context.Context, g *explore.Graph) (*reversed, error) {
	r := &reversed{start: make([]int, g.Len()+1)}
	each := func(visit func(to int64, e edge)) {
		for id := int64(0); id < int64(g.Len()) && (id%1024 != 0 || ctx.Err() == nil); id++ {
			for sealed := range g.Out(id) {
				line := core.Open(sealed)
				visit(line.To, edge{uint32(id), line.Label})
			}
		}
	}
	each(func(to int64, _ edge) { r.start[to]++ })
	for v := range g.Len() {
		r.start[v+1] += r.start[v]
	}
	if err := budget.Reserve(ctx, 16*r.start[g.Len()]); err != nil {
		return nil, err
	}
	r.edges = make([]edge, r.start[g.Len()])
	each(func(to int64, e edge) {
		r.start[to]--
		r.edges[r.start[to]] = e
	})
	return r, context.Cause(ctx)
}

func (r *reversed) at(v uint32) []edge { return r.edges[r.start[v]:r.start[v+1]] }

// reaching returns, by state, whether one of the targets can be reached.
func (r *reversed) reaching(targets []uint32) []bool {
	seen := make([]bool, len(r.start)-1)
	for _, v := range targets {
		seen[v] = true
	}
	for queue := targets; len(queue) > 0; queue = queue[1:] {
		for _, e := range r.at(queue[0]) {
			if !seen[e.from] {
				seen[e.from], queue = true, append(queue, e.from)
			}
		}
	}
	return seen
}

// restarts are the states that restart one case, with the same values in its goal.
type restarts struct {
	label  *core.Label
	states []uint32
}

func (a *analysis) blame(ctx context.Context) error {
	type key struct {
		site   *core.Site
		values string
	}
	var groups []*restarts
	byKey, byLabel := map[key]*restarts{}, map[*core.Label]*restarts{}
	for _, e := range a.into.edges {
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
	visited := make([]int32, a.graph.Len()) // by the latest group, from 1, whose goal is false there
	for i, group := range groups {
		if err := a.walkBack(ctx, group, visited, int32(i+1)); err != nil {
			return err
		}
	}
	return nil
}

func (a *analysis) walkBack(ctx context.Context, group *restarts, visited []int32, mark int32) error {
	c, goal := a.cases[group.label.Case], group.label.Goal
	if len(group.label.Values) > len(goal.Inputs) {
		goal = goal.Chosen
	}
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
	queue := group.states
	for _, v := range queue {
		visited[v] = mark
	}
	for ; len(queue) > 0 && ctx.Err() == nil; queue = queue[1:] {
		for _, e := range a.into.at(queue[0]) {
			if visited[e.from] == mark {
				continue
			}
			from := a.state(e.from)
			held, err := holds(from.Context)
			if err != nil {
				return err
			}
			if !held {
				visited[e.from], queue = mark, append(queue, e.from)
				continue
			}
			cause, err := a.cause(ctx, from, e.label)
			if err != nil {
				return err
			}
			if !slices.Contains(c.Causes, cause) {
				c.Causes = append(c.Causes, cause)
			}
		}
	}
	return context.Cause(ctx)
}

// cause says whose an edge is that has changed the context.
func (a *analysis) cause(ctx context.Context, from *core.State, l *core.Label) (Cause, error) {
	origin := from.Origin
	switch {
	case l.Rule == core.Eman:
		return Cause{ByEvent, l.Event.Event.Pos, l.Event.Event}, nil
	case l.Rule == core.Eexpr && l.Axiom != core.Brk4:
		return Cause{Kind: ByApplication, Pos: l.Pos}, nil
	case l.Rule == core.Eexpr: // the edge has the undos of an inner case in it
		steps, _, err := a.Model.Rules.Run(ctx, from)
		if err != nil {
			return Cause{}, err
		}
		origin = steps[0].To.Origin
	}
	for _, e := range a.Model.Events {
		if e.On == origin {
			return Cause{ByEvent, e.Pos, e}, nil
		}
	}
	return Cause{Kind: ByUndo, Pos: origin.Pos}, nil
}
