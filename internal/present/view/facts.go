package view

import (
	"cmp"
	"context"
	"fmt"
	"go/token"
	"slices"

	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/search"
	"github.com/codacheck/coda/internal/search/projection"
	"github.com/codacheck/coda/internal/search/result"
)

// A quick look at a model goes through this many states.
const sampledStates = 20_000

// sample returns all the states if they are quickly found, and otherwise the nearest.
func (b *Builder) sample(ctx context.Context) (_ *search.States, err error) {
	if b.sampled == nil && b.opts.Engine == result.Symbolic {
		b.sampled, err = search.Explore(ctx, b.model, b.opts)
	} else if b.sampled == nil {
		b.sampled, err = search.Sample(ctx, b.model, cmp.Or(b.opts.MaxStates, sampledStates))
	}
	return b.sampled, err
}

// glanceAtFacts returns the Facts view of a sample.
func (b *Builder) glanceAtFacts(ctx context.Context, r Request, run *result.Finding) (*View, error) {
	states, err := b.sample(ctx)
	if err != nil {
		return nil, err
	}
	v, err := project(ctx, states, r, run)
	if err == nil && b.opts.Engine != result.Symbolic {
		v.Search.Stopped = nil // the user set no such limit
	}
	return v, err
}

// facts returns the Facts view. One with a cut is of a sample, since the model may be infinite.
func (b *Builder) facts(ctx context.Context, r Request) (*View, error) {
	var run *result.Finding
	if r.Property != "" {
		p, err := b.finding(ctx, r.Property, r.literal())
		if err != nil {
			return nil, err
		}
		run = p.Findings[0]
	}
	whole := b.sampled != nil && b.sampled.Complete && b.opts.MaxStates == 0 && b.opts.Engine != result.Explicit
	if r.Cut.asked() || whole && !r.literal() {
		return b.glanceAtFacts(ctx, r, run)
	}
	opts := b.opts
	opts.Literal = r.literal()
	states, err := search.Explore(ctx, b.model, opts)
	if err != nil {
		return nil, err
	}
	ctx, cancel := budget.Grace(ctx)
	defer cancel()
	return project(ctx, states, r, run)
}

// project draws the states, and the run on them unless that is nil.
func project(ctx context.Context, states *search.States, r Request, run *result.Finding) (*View, error) {
	most := 0
	if r.Cut.MaxNodes > 0 {
		most = r.Cut.MaxNodes + 1 // to know whether the cut leaves any out
	}
	d, err := states.Project(ctx, r.Show, most)
	if err != nil {
		return nil, err
	}
	v, t := factsView(states.Search, projection.Variable{Shown: r.Show, Diagram: d})
	if run != nil {
		v.Property = r.Property
		if err := t.draw(ctx, r.Show, d, &run.Trace); err != nil {
			return nil, err
		}
	}
	return v, v.fillWithTable(ctx, t, r.Cut)
}

// factsView returns a view without nodes, and the table to fill it with.
func factsView(s result.Search, variable projection.Variable) (*View, *table) {
	v := &View{Kind: Facts, Model: s.Model, Search: s, Judged: s.Complete, Cut: variable.Cut}
	for _, p := range variable.Patterns {
		v.Show = append(v.Show, p.Atom.String())
	}
	if len(variable.Nodes) > 1 {
		v.Everywhere = slices.DeleteFunc(slices.Clone(variable.Nodes[0].Violates), func(name string) bool {
			return slices.ContainsFunc(variable.Nodes, func(n projection.Node) bool { return !slices.Contains(n.Violates, name) })
		})
		v.uneven = slices.ContainsFunc(variable.Nodes, func(n projection.Node) bool { return len(n.Violates) > len(v.Everywhere) })
	}
	t, owners := &table{out: make([][]Edge, len(variable.Nodes))}, functionsOf(s.Model)
	for id, n := range variable.Nodes {
		t.nodes = append(t.nodes, Node{Marks: shownMarks(s.Model, n.Marks), Facts: story.Texts(n.Value), Violates: n.Violates})
		if n.Marks&result.Initial != 0 {
			t.initial = append(t.initial, id)
		}
		for _, e := range n.Out {
			edge := causedEdge(s.Model, owners, id, e)
			// Two steps on one line have one label, and lie side by side.
			if last := len(t.out[id]) - 1; last < 0 || t.out[id][last].To != edge.To || t.out[id][last].Label != edge.Label {
				t.out[id] = append(t.out[id], edge)
			}
		}
	}
	return v, t
}

// causedEdge labels a step with where it is, since the nodes tell what it does.
func causedEdge(m *core.Model, owners map[token.Position]string, from int, e projection.Edge) Edge {
	edge := Edge{From: from, To: e.To, Role: Step, Rule: core.Eexpr, Axiom: e.Axiom, Pos: e.Pos}
	switch {
	case e.Event.Event != nil:
		edge.Role, edge.Rule, edge.Subject = Event, core.Eman, e.Event.String()
		if len(e.Event.Args) < len(e.Event.Event.Params) {
			edge.Subject += "(…)"
		}
		edge.Label = edge.Subject
	case e.Axiom == core.Brk4:
		edge.Role, edge.Label = Restart, "restart, "+story.Place(m, e.Pos)
	default:
		edge.Label = fmt.Sprintf("%s, %s", cmp.Or(owners[e.Pos], "main"), story.Place(m, e.Pos))
	}
	return edge
}

// functionsOf names the top-level function in which each expression is written.
func functionsOf(m *core.Model) map[token.Position]string {
	owners, seen := map[token.Position]string{}, map[*core.Expr]bool{}
	for use := range m.Walk {
		if use.Kind != core.Global || seen[use.Site.Def] {
			continue
		}
		seen[use.Site.Def] = true
		for e := range use.Site.Def.Walk {
			if e.Site != nil {
				owners[e.Site.Pos] = use.Site.Name
			}
		}
	}
	return owners
}

// draw numbers the edges that a run takes. It stops where the run leaves a diagram that is cut.
func (t *table) draw(ctx context.Context, shown *projection.Shown, d *projection.Diagram, run *result.Trace) error {
	hops, err := projection.Follow(ctx, shown, run)
	if err != nil {
		return err
	}
	at, owners := 0, functionsOf(shown.Model)
	for order, hop := range hops {
		to := slices.IndexFunc(d.Nodes, func(n projection.Node) bool { return n.Value.Equal(hop.To) })
		if to < 0 {
			return nil
		}
		if order > 0 {
			e := causedEdge(shown.Model, owners, at, projection.Edge{To: to, Cause: hop.Cause})
			t.out[at] = take(t.out[at], e, order, run.Loop != result.NoLoop && hop.Step >= run.Loop)
		}
		at, t.nodes[to].OnTrace = to, true
	}
	switch {
	case run.Loop == result.NoLoop:
		t.nodes[at].Notes = []string{"the run ends here"}
	case hops[len(hops)-1].Step < run.Loop:
		t.nodes[at].Notes = []string{"the run stays here for ever"}
	}
	return nil
}

// NoFacts words the node of a Facts view in which none of them holds.
func (v *View) NoFacts() string {
	if len(v.Show) == 1 {
		return "not " + v.Show[0]
	}
	return "none of them"
}

// Particular returns the invariants that a node violates, but for those that are violated Everywhere.
func (v *View) Particular(n *Node) []string {
	return slices.DeleteFunc(slices.Clone(n.Violates), func(name string) bool { return slices.Contains(v.Everywhere, name) })
}
