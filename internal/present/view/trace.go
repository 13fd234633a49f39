package view

import (
	"context"
	"slices"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/lts"
	"github.com/codacheck/coda/internal/search/result"
)

// Trace returns the view of a finding. Without a Depth, it has a few of the neighbours one edge away.
func (b *Builder) Trace(ctx context.Context, property string, finding *result.Finding, cut Cut) (*View, error) {
	m := b.model
	u := lts.Unfold(ctx, 2*unfoldedStates+unfoldedPerNode*min(len(finding.Steps), 10_000))
	u.Known = new(lts.Known)
	judged, err := b.learn(ctx, u.Known, property, finding)
	if err != nil {
		return nil, err
	}
	u.Start(finding.Start)
	end := u.Add(lts.Unqueued(finding.End()))
	f := lts.Fold(m, u, true, end)
	t := &traced{states: &states{System: f}, taken: map[int][]Edge{}, on: map[int]bool{}}
	spine := t.follow(u, f, &finding.Trace)

	v := &View{Kind: Trace, Model: m, Property: property, Judged: judged, sheet: t}
	v.Search.Model = m
	if cut.Depth == nil {
		cut.Depth, spine = new(0), append(spine, t.neighbours(spine)...)
	}
	if err := v.choose(ctx, spine, cut); err != nil {
		return nil, err
	}
	v.findFacts(t.states)
	v.Cut = v.Cut || u.Spent
	return v, u.Err
}

// learn adds the marks that need a whole graph: for every state if the graph is
// small, which it reports, and otherwise for those of which the finding tells.
func (b *Builder) learn(ctx context.Context, known *lts.Known, property string, f *result.Finding) (all bool, err error) {
	g, err := b.probe(ctx, true)
	if g != nil {
		known.AddGraph(g)
	} else {
		known.AddFinding(property, f)
	}
	return g != nil, err
}

// traced is a sheet of states with a run drawn through it.
type traced struct {
	*states
	taken map[int][]Edge // by the node that they leave
	on    map[int]bool
}

// follow takes the run through the folded system, and returns its nodes.
func (t *traced) follow(u *lts.Unfolding, f *lts.Folded, run *result.Trace) (spine []int) {
	at, count := f.Starts()[0], 0
	spine, t.on[at] = []int{at}, true
	var first *core.Label // of the steps since the last node
	var loops, looped bool
	for i := range run.Steps {
		step, last := &run.Steps[i], i == len(run.Steps)-1
		if role(&step.Label) != Queue && (first == nil || role(first) == Step && role(&step.Label) != Step && step.From.Stable()) {
			first, loops = &step.Label, run.Loop != result.NoLoop && i >= run.Loop
		}
		if first == nil || !step.To.Stable() && !last {
			continue
		}
		to := f.StandIn(u.Add(lts.Unqueued(step.To)))
		if to != at || role(first) != Step {
			count, looped = count+1, looped || loops
			t.taken[at] = take(t.taken[at], describeEdge(at, lts.Arc{To: to, Label: first}, false), count, loops)
			at, spine, t.on[to] = to, append(spine, to), true
		}
		first = nil
	}
	if run.Loop != result.NoLoop && run.Loop < len(run.Steps) && !looped { // the whole loop was folded away
		t.taken[at] = take(t.taken[at], describeEdge(at, lts.Arc{To: at, Label: &run.Steps[run.Loop].Label}, false), count+1, true)
	}
	return spine
}

// neighbours returns a few nodes beside the run, as evenly spread as can be, its end first.
func (t *traced) neighbours(spine []int) (ids []int) {
	const most = 8
	var choices [][]int
	for _, id := range slices.Backward(spine) {
		choices = append(choices, t.targets(id))
	}
	taken := func(id int) bool { return t.on[id] || slices.Contains(ids, id) }
	for range most {
		for i := range choices {
			if choices[i] = slices.DeleteFunc(choices[i], taken); len(choices[i]) > 0 && len(ids) < most {
				ids = append(ids, choices[i][0])
			}
		}
	}
	return ids
}

// sameEdge overlooks the label of a plain step, which may be any of those folded into it.
func sameEdge(a Edge) func(Edge) bool {
	return func(b Edge) bool { return a.To == b.To && a.Role == b.Role && (a.Role == Step || a.Label == b.Label) }
}

// take numbers the edge that is the same as e, or adds e.
func take(edges []Edge, e Edge, order int, loop bool) []Edge {
	i := slices.IndexFunc(edges, func(d Edge) bool { return sameEdge(e)(d) && d.Label == e.Label })
	if i < 0 {
		i = slices.IndexFunc(edges, sameEdge(e))
	}
	if i < 0 {
		i, edges = len(edges), append(edges, e)
	}
	edges[i].Order, edges[i].Loop = append(edges[i].Order, order), edges[i].Loop || loop
	return edges
}

func (t *traced) node(id int) Node {
	n := t.states.node(id)
	n.OnTrace = t.on[id]
	return n
}

func (t *traced) edges(id int) []Edge {
	edges := slices.Clone(t.taken[id])
	for _, e := range t.states.edges(id) {
		if !slices.ContainsFunc(t.taken[id], sameEdge(e)) {
			edges = append(edges, e)
		}
	}
	return edges
}

func (t *traced) targets(id int) []int { return targetsOf(t.edges(id)) }
