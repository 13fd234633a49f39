package symbolic

import (
	"context"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/intern"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/evidence"
	"github.com/codacheck/coda/internal/search/projection"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/symbolic/bdd"
	"github.com/codacheck/coda/internal/search/symbolic/encode"
	"github.com/codacheck/coda/internal/search/symbolic/graph"
)

// The state diagram of package projection, on sets.
//
// Nodes are expanded nearest first. All the events go from a node's states through their
// handlers together, which finds the values that follow. To tell which event leads where,
// the handlers are run backwards, once for each value. So the cost is two runs of the
// handlers for each node, not one for each node and instance.
//
// A reachable state belongs to the node of its value, unless the application is about to
// tell a shown fact. It may then be in the gap of an assignment, which depends on how it was
// reached. So those states are given to a node only as transitions outside gaps arrive there.

// An edge names so many instances of an event whose arguments the encoding leaves open, such as a counter's.
const mostInstances = 64

const noCause = -1

type projector struct {
	*space
	projection.Builder
	shown *projection.Shown
	most  int
	lost  graph.Sets

	facts  projection.Value // that may be shown
	where  []bdd.Node       // by fact
	values []*value         // by number
	nodes  []*value         // in the order found

	handlers *graph.Graph // the arcs from unstable vertices
	waiting  *graph.Graph // those and the events
	gaps     *graph.Graph // those and the pure steps
	telling  []bool       // by vertex: its application tells a shown fact next
	computed []bool       // by vertex: its application gets there only by pure steps
	arrived  graph.Sets   // at telling vertices, outside any gap
	pinned   []bdd.Node
}

// A value has the stable states in which just those shown facts hold.
type value struct {
	facts     projection.Value
	number    int
	region    bdd.Node
	node      bool
	todo      graph.Sets // of a node: its states that have yet to be expanded
	leadingTo graph.Sets // its reachable states, and those of handlers that can end in them
}

// Project implements [projection.Source].
func (s *States) Project(ctx context.Context, shown *projection.Shown, most int) (d *projection.Diagram, err error) {
	err = s.within(ctx, func() {
		sp := s.search.space
		if s.lost == nil {
			s.lost = sp.graph.Pin((&checker{search: s.search}).unrecoverable(sp.satisfying(sp.reached, sp.model.RecoverTo)))
		}
		p := &projector{space: sp, shown: shown, most: most, lost: s.lost, arrived: graph.Sets{}}
		defer p.release()
		p.facts, p.where = sp.shownFacts(shown)
		p.classify()
		d = p.run()
	})
	return d, err
}

// Values implements [projection.Source].
func (s *States) Values(ctx context.Context, shown *projection.Shown, most int) (values []projection.Value, err error) {
	err = s.within(ctx, func() {
		p := &projector{space: s.search.space, most: most}
		defer p.release()
		p.facts, p.where = p.shownFacts(shown)
		found, _ := p.split(p.reached)
		for _, v := range found[:min(len(found), most)] {
			values = append(values, v.facts)
		}
	})
	return values, err
}

// Facts implements [projection.Source].
func (s *States) Facts(ctx context.Context, shown *projection.Shown) (facts projection.Value, err error) {
	err = s.within(ctx, func() { facts, _ = s.search.shownFacts(shown) })
	return facts, err
}

// shownFacts returns those that hold in some stable state, in order, and where each does.
func (s *space) shownFacts(shown *projection.Shown) (facts projection.Value, where []bdd.Node) {
	stable, holds := s.contextsOf(s.reached), map[*datalog.Fact]bdd.Node{}
	for _, p := range shown.Patterns {
		answers := s.code.Ask(p.Goal.Goal, nil, encode.Status{}, p.Goal.Pos)
		for i, solution := range answers.Solutions {
			if f := shown.Fact(p, solution); holds[f] == bdd.False && s.m.Meet(stable, answers.Holds[i]) {
				facts, holds[f] = append(facts, f), answers.Holds[i]
			}
		}
	}
	slices.SortFunc(facts, (*datalog.Fact).Compare)
	for _, f := range facts {
		where = append(where, holds[f])
	}
	return facts, where
}

func (s *space) stable(states graph.Sets) graph.Sets { return states.Map(s.ifStable) }

// keep pins a diagram until the projection is done.
func (p *projector) keep(n bdd.Node) bdd.Node {
	p.pinned = append(p.pinned, n)
	return p.m.Pin(n)
}

func (p *projector) release() {
	for _, n := range p.pinned {
		p.m.Unpin(n)
	}
}

func (p *projector) classify() {
	g := p.graph
	p.handlers = g.Filter(func(a *graph.Arc) bool { return !g.Stable(a.From) })
	p.waiting = g.Filter(func(a *graph.Arc) bool { return !g.Stable(a.From) || a.Event })
	p.gaps = g.Filter(func(a *graph.Arc) bool { return !g.Stable(a.From) || a.Event || a.Label.Pure() })
	var apps intern.Table[core.Control]
	app := func(v int) uint32 {
		id, _ := apps.Add(core.Control{Env: p.points[v].Control.Env, App: p.points[v].Control.App})
		return id
	}
	direct := map[uint32]bool{}
	for v := range p.points {
		if p.starts[v] != bdd.False || slices.ContainsFunc(g.Arcs(v, graph.Backward), func(a *graph.Arc) bool {
			return a.Label.Rule == core.Eexpr && !a.Label.Pure()
		}) {
			direct[app(v)] = true
		}
	}
	for v, at := range p.points {
		p.telling = append(p.telling, g.Stable(v) && p.shown.TellsNext(at.Control))
		p.computed = append(p.computed, !direct[app(v)])
	}
}

func (p *projector) run() *projection.Diagram {
	starts, cut := p.split(p.starts)
	for _, start := range starts {
		p.Mark(p.enter(start).number, result.Initial|result.Unrecoverable)
	}
	p.arrive(p.starts)
	scope := p.m.Scope()
	for again := true; again; {
		again = false
		for i := 0; i < len(p.nodes) && (p.most == 0 || i < p.most); i++ {
			if n := p.nodes[i]; len(n.todo) > 0 {
				states := n.todo
				n.todo, again = graph.Sets{}, true
				p.mark(n, states, len(p.graph.Diff(states, p.lost)) == 0)
				p.leave(n, n, noCause, states)
				scope.Keep()
			}
		}
	}
	for _, n := range p.nodes {
		if len(n.todo) > 0 {
			p.Mark(n.number, result.Cut)
		}
	}
	d := p.Finish(p.most)
	d.Cut = d.Cut || cut
	return d
}

// split returns the values of some stable states. It is cut if they are more than the diagram has room for.
func (p *projector) split(states graph.Sets) (values []*value, cut bool) {
	for rest := p.contextsOf(states); rest != bdd.False; {
		if p.most > 0 && len(values) > p.most {
			return values, true
		}
		v := p.valueIn(p.m.Pick(rest, p.code.Bits))
		values, rest = append(values, v), p.m.Diff(rest, v.region)
	}
	return values, false
}

func (p *projector) valueIn(state []bool) *value {
	var facts projection.Value
	for i, f := range p.facts {
		if p.m.Has(p.where[i], state) {
			facts = append(facts, f)
		}
	}
	p.m.Charge(len(p.facts))
	number := p.Node(facts)
	if number == len(p.values) {
		outside := slices.Clone(p.where)
		for i := range outside {
			if p.m.Has(outside[i], state) {
				outside[i] = outside[i].Not()
			}
		}
		p.values = append(p.values, &value{facts: facts, number: number, region: p.keep(p.m.Union(outside).Not())})
	}
	return p.values[number]
}

func (p *projector) inside(v *value, states graph.Sets) graph.Sets {
	return states.Map(func(at int, set bdd.Node) bdd.Node { return p.m.And(p.ifStable(at, set), v.region) })
}

// enter makes a value a node.
func (p *projector) enter(v *value) *value {
	if !v.node {
		v.node, p.nodes = true, append(p.nodes, v)
		v.todo = p.inside(v, p.reached).Map(func(at int, set bdd.Node) bdd.Node {
			if p.telling[at] {
				set = p.m.And(set, p.arrived[at])
			}
			return p.keep(set)
		})
	}
	return v
}

// arrive notes that some states are reached outside a gap, and so are all to which events lead from them.
func (p *projector) arrive(states graph.Sets) {
	unknown := func(at int, set bdd.Node) bdd.Node {
		if !p.telling[at] {
			return bdd.False
		}
		return p.m.Diff(set, p.arrived[at])
	}
	for at, fresh := range p.waiting.Close(states.Map(unknown), nil, graph.Forward).Map(unknown).All() {
		p.arrived[at] = p.keep(p.m.Or(p.arrived[at], fresh))
		for _, n := range p.nodes {
			n.todo.Set(at, p.keep(p.m.Or(n.todo[at], p.m.And(fresh, n.region))))
		}
	}
}

// mark gives a node the marks of some states that count as it.
func (p *projector) mark(n *value, states graph.Sets, unrecoverable bool) {
	var marks result.Marks
	if unrecoverable {
		marks = result.Unrecoverable
	}
	if len(p.failing(states, func(string) bool { return true })) > 0 {
		marks |= result.Failure
	}
	stable := p.stable(states)
	for v := range stable {
		if p.points[v].Control.Finished() {
			marks |= result.Finished
		}
	}
	p.Mark(n.number, marks)
	for _, invariant := range evidence.Invariants(p.model) {
		if len(p.showing(stable, invariant)) > 0 {
			p.Mark(n.number, marks, invariant.Name)
		}
	}
}

// leave adds the edges from stable states that count as node n and have the value now.
// Assigns is the cause of the assignment in whose gap they are, if they are in one.
func (p *projector) leave(n, now *value, assigns int, states graph.Sets) {
	var events, restarts []departure
	for v, set := range states.All() {
		for _, a := range p.graph.Arcs(v, graph.Forward) {
			switch {
			case a.Event:
				events = append(events, p.departures(a, set)...)
			case !p.graph.Stable(a.To):
				restarts = append(restarts, p.departures(a, set)...)
			case assigns != noCause && a.Label.Pure(): // the gap goes on
			case assigns != noCause:
				p.land(n, graph.Sets{a.To: p.graph.Along(a, set, graph.Forward)}, assigns)
			case a.Label.Pure():
				p.compute(n, a, set)
			case !p.computed[v] || len(a.Label.Effects) == 0:
				p.step(n, p.points[v].Control, a, set)
			}
		}
	}
	p.handle(n, now, assigns, events)
	p.handle(n, now, assigns, restarts)
}

// compute takes pure steps together with the effects after them, whose cause depends on the calls on the way.
func (p *projector) compute(n *value, pure *graph.Arc, states bdd.Node) {
	states = p.graph.Along(pure, states, graph.Forward)
	p.arrive(graph.Sets{pure.To: states})
	for _, a := range p.graph.Arcs(pure.To, graph.Forward) {
		if !a.Event && p.graph.Stable(a.To) && len(a.Label.Effects) > 0 {
			p.step(n, p.points[pure.From].Control, a, states)
		}
	}
}

// step takes one of the application's outside a gap.
func (p *projector) step(n *value, from core.Control, a *graph.Arc, states bdd.Node) {
	after := p.graph.Along(a, states, graph.Forward)
	if after == bdd.False {
		return
	}
	cause := p.Cause(projection.CauseOf(p.model, from, a.Label))
	if !p.shown.Opens(a.Label, p.points[a.To].Control) {
		p.land(n, graph.Sets{a.To: after}, cause)
		return
	}
	p.arrive(graph.Sets{a.To: p.m.And(after, n.region)})
	for _, gap := range p.successors(n, graph.Sets{a.To: p.m.Diff(after, n.region)}) {
		within := p.reached.Map(func(v int, set bdd.Node) bdd.Node { return p.m.Diff(set, p.ifStable(v, gap.region.Not())) })
		open := p.stable(p.gaps.Close(graph.Sets{a.To: after}, within, graph.Forward))
		p.mark(n, open, true)
		p.leave(n, gap, cause, open)
	}
}

// successors returns the values of states that follow a node.
func (p *projector) successors(n *value, states graph.Sets) []*value {
	values, cut := p.split(states)
	if cut {
		p.Mark(n.number, result.Cut|result.Unrecoverable)
	}
	return values
}

// land adds the edges to some stable states, which all have one cause.
func (p *projector) land(n *value, states graph.Sets, cause int) {
	for _, to := range p.successors(n, states) {
		p.Edge(n.number, p.enter(to).number, cause)
	}
	p.arrive(states)
}

// A departure is the transitions of one firing, or of one step that starts a handler.
type departure struct {
	*graph.Arc
	part
	before, after bdd.Node
}

func (p *projector) departures(a *graph.Arc, states bdd.Node) (all []departure) {
	for _, move := range a.Moves {
		for _, part := range p.parts[move] {
			if before := p.m.And(states, part.domain); before != bdd.False {
				all = append(all, departure{a, part, before, p.m.Image(before, part.Relation)})
			}
		}
	}
	return all
}

// handle adds the edges for some events, or for some restarts, with their handlers.
func (p *projector) handle(n, now *value, assigns int, departures []departure) {
	if len(departures) == 0 {
		return
	}
	started := graph.Sets{}
	for _, d := range departures {
		started.Set(d.To, p.m.Or(started[d.To], d.after))
	}
	through := p.handlers.Close(started, nil, graph.Forward)
	ends := p.stable(through)
	p.mark(n, p.graph.Diff(through, ends), true)
	if assigns != noCause && departures[0].Event {
		ends = p.graph.Diff(ends, p.inside(now, ends)) // the gap goes on
	}
	for _, to := range p.successors(n, ends) {
		if to == now { // which outside a gap is no edge
			p.Edge(n.number, p.enter(to).number, assigns)
			continue
		}
		if p.enter(to).leadingTo == nil {
			to.leadingTo = p.handlers.Close(p.inside(to, p.reached), p.reached, graph.Backward).Map(func(_ int, set bdd.Node) bdd.Node { return p.keep(set) })
		}
		for _, d := range departures {
			if p.m.Meet(d.after, to.leadingTo[d.To]) {
				p.addEdges(n, to, d)
			}
		}
	}
	p.arrive(ends)
}

// addEdges adds one for each cause in a departure that leads to a value.
func (p *projector) addEdges(n, to *value, d departure) {
	add := func(l *core.Label) {
		p.Edge(n.number, to.number, p.Cause(projection.CauseOf(p.model, p.points[d.From].Control, l)))
	}
	if !d.Event {
		add(d.Label)
		return
	}
	f, e := d.firing, d.firing.Event
	open := slices.DeleteFunc(slices.Clone(e.Params), func(v int) bool { return slices.Contains(f.Fixed(), v) })
	if len(open) == 0 {
		add(&core.Label{Rule: core.Eman, Event: e.Instance(f.Theta)})
		return
	}
	known := slices.Compact(slices.Sorted(slices.Values(slices.Concat(open, f.Fixed()))))
	guard := must(core.NewGoal(p.model.Datalog, e.Guard.Pos, e.Guard.Literals, pluck(e.Guard.Vars(), known)))
	rest := p.m.And(d.before, p.m.Preimage(to.leadingTo[d.To], d.Relation))
	for range mostInstances {
		solutions := must(e.Guard.Solve(p.meter.Context(), p.pick(d.From, rest).Context, nil))
		theta := solutions[slices.IndexFunc(solutions, f.Fits)]
		add(&core.Label{Rule: core.Eman, Event: e.Instance(theta)})
		if rest = p.m.Diff(rest, p.code.Ask(guard.Exists(), pluck(theta, known), encode.Status{}, e.Pos).Any()); rest == bdd.False {
			return
		}
	}
	add(&core.Label{Rule: core.Eman, Event: core.Instance{Event: e}})
}

func pluck[T any](items []T, indices []int) (picked []T) {
	for _, i := range indices {
		picked = append(picked, items[i])
	}
	return picked
}
