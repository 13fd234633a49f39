package symbolic

import (
	"errors"
	"go/token"
	"slices"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/symbolic/bdd"
	"github.com/codacheck/coda/internal/search/symbolic/graph"
)

// The properties that one state can break, or witness.

// A claim is a property at one place.
type claim struct {
	property *result.Property
	pos      token.Position
}

type target struct {
	claim
	states graph.Sets
}

type finding struct {
	claim
	trace  *result.Trace
	events int
	exact  bool // no run with fewer events was missing from the search
}

func (c *checker) finding(what claim) *finding {
	if i := slices.IndexFunc(c.findings, func(f *finding) bool { return f.claim == what }); i >= 0 {
		return c.findings[i]
	}
	return nil
}

func (c *checker) has(p *result.Property) bool {
	return slices.ContainsFunc(c.findings, func(f *finding) bool { return f.property == p && f.exact })
}

// targets returns what some expanded states show, unless it has an exact finding.
func (c *checker) targets(states graph.Sets) (found []target) {
	open := func(what claim) bool {
		f := c.finding(what)
		return what.property.Verdict == result.Unknown && (f == nil || !f.exact)
	}
	for v, set := range states.All() {
		for _, fault := range c.points[v].faults {
			what := claim{c.report.Property(fault.property), fault.pos}
			if !open(what) || !c.m.Meet(set, fault.where) {
				continue
			}
			i := slices.IndexFunc(found, func(t target) bool { return t.claim == what })
			if i < 0 {
				i, found = len(found), append(found, target{what, graph.Sets{}})
			}
			found[i].states[v] = c.m.Or(found[i].states[v], c.m.And(set, fault.where))
		}
	}
	for _, p := range c.report.Properties {
		if p.Declared == nil || p.Declared.Kind == core.Temporal || !open(claim{p, p.Declared.Pos}) {
			continue
		}
		if shown := c.showing(states, p.Declared); len(shown) > 0 {
			found = append(found, target{claim{p, p.Declared.Pos}, shown})
		}
	}
	return found
}

// showing returns those of some states that violate a `never` or an `always`, or are witnesses for a `reachable`.
func (s *space) showing(states graph.Sets, p *core.Property) graph.Sets {
	shown := s.satisfying(states, p.Goal)
	if p.Kind == core.Always {
		return s.graph.Diff(states.Map(s.ifStable), shown)
	}
	return shown
}

func (c *checker) layer(events int, exact bool) {
	for _, t := range c.targets(c.layers.List[events]) {
		if f := c.finding(t.claim); f != nil && f.events <= events {
			f.exact = exact
		} else {
			c.keep(t.claim, c.layers.PathIn(events, t.states), exact)
		}
	}
}

func (c *checker) keep(what claim, path *graph.Path, exact bool) {
	t := c.trace(path)
	c.findings = slices.DeleteFunc(c.findings, func(f *finding) bool { return f.claim == what })
	c.findings = append(c.findings, &finding{what, t, len(t.Events()), exact})
}

func (c *checker) pursues(states graph.Sets) bool {
	scope := c.m.Scope()
	defer scope.Keep()
	return slices.ContainsFunc(c.targets(states), func(t target) bool { return c.finding(t.claim) == nil })
}

// concludeSafety is for when all the reachable states are known.
func (c *checker) concludeSafety() {
	scope := c.m.Scope()
	defer scope.Keep()
	targets := c.targets(c.reached)
	for _, p := range c.report.Properties {
		safety := p.Name == core.Adaptation || p.Name == core.Errors
		if p.Declared != nil {
			safety = p.Declared.Kind != core.Temporal
		}
		if safety && p.Declared != nil && c.has(p) {
			c.satisfying(c.reached, p.Declared.Goal) // it may overflow in states after its finding
		}
		if safety && p.Verdict == result.Unknown && !c.has(p) && !slices.ContainsFunc(targets, func(t target) bool { return t.property == p }) {
			p.Verdict = result.Holds
			if p.Reachable() {
				p.Verdict = result.Violated
			}
		}
	}
	for _, t := range targets {
		c.keep(t.claim, c.pathTo(t.states), true)
	}
	c.record(true)
}

// record hands the findings to the report, those with the fewest events first.
func (c *checker) record(whole bool) {
	slices.SortStableFunc(c.findings, func(a, b *finding) int { return a.events - b.events })
	var failures []*result.Finding
	for len(c.findings) > 0 {
		first := c.findings[0]
		f := &result.Finding{Trace: *first.trace, Pos: first.pos}
		c.found(first.property, f)
		if c.findings = c.findings[1:]; first.property.Name == core.Adaptation {
			failures = append(failures, f)
		}
	}
	for _, f := range failures {
		c.mend(f, whole)
	}
}

// The search for a mend is an extra, and should not double the time of a large check.
const (
	mendSteps  = 1 << 22
	mendLayers = 8 // in a graph that may have no end
)

var errMendUnknown = errors.New("the search for a mend has had its share")

// mend looks for the fewest events after which a failed application can step again.
func (c *checker) mend(f *result.Finding, whole bool) {
	if !f.End().Stable() {
		f.Mend = result.Permanent // no event is handled while a handler is stuck
		return
	}
	if c.space == nil {
		return
	}
	at := c.locate(f.End())
	if len(at) == 0 {
		return
	}
	scope, most := c.m.Scope(), c.m.Steps()+max(mendSteps, c.m.Steps()/4)
	defer scope.Keep()
	able := func(states graph.Sets) graph.Sets {
		return states.Map(func(v int, set bdd.Node) bdd.Node { return c.m.And(set, c.offered(application, v)) })
	}
	if whole { // which is far quicker than going through all the layers
		closure := &graph.Closure{Pause: func() {
			if c.m.Steps() > most {
				bdd.Stop(errMendUnknown)
			}
		}}
		waiting := c.short.Filter(func(a *graph.Arc) bool { return a.Label.Rule != core.Eexpr })
		switch err := bdd.Catch(func() { closure.Run(waiting, c.graph.Single(at[0])) }); {
		case err == nil && len(able(closure.Reached)) == 0:
			f.Mend = result.Permanent
			return
		case !errors.Is(err, errMendUnknown):
			stopOn(err)
		}
		most = c.m.Steps() + mendSteps
	}
	g := c.graph
	if whole {
		g = c.short
	}
	layers := g.NewLayers(c.graph.Single(at[0]), nil, graph.Forward)
	defer layers.Release()
	for events := 0; (whole || events <= mendLayers) && c.m.Steps() < most && layers.Grow(); events++ {
		if path := layers.PathIn(events, able(layers.List[events])); path != nil {
			after := &result.Trace{Start: f.End()}
			stopOn(c.replayer().Follow(c.meter.Context(), after, c.legs(path.Hops)))
			f.Mend, f.MendedBy = result.Mendable, after.Events()
			return
		}
	}
}
