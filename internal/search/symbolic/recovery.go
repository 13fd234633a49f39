package symbolic

import (
	"maps"
	"slices"

	"github.com/codacheck/coda/internal/search/evidence"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/symbolic/graph"
	"github.com/codacheck/coda/internal/search/walk"
)

// A counterexample shows so many steps of the handler in which it has become unrecoverable.
const handlerSteps = 4096

// Recovery is reachability backwards from the states that satisfy `recover to`.
func (c *checker) checkRecovery(p *result.Property) {
	home := c.satisfying(c.reached, c.model.RecoverTo)
	lost := c.unrecoverable(home)
	if len(lost) == 0 {
		return
	}
	path := c.pathTo(lost)
	safe := max(0, len(path.Hops)-1)
	t := c.trace(&graph.Path{Start: path.Start, Hops: path.Hops[:safe]})
	before := len(t.Steps)
	c.follow(t, path.Hops[safe:])
	f := &result.Finding{NoReturn: -1, NeverHome: len(home) == 0, Pos: c.model.RecoverTo.Pos}
	if len(path.Hops) > 0 {
		f.NoReturn = before + evidence.Decisive(t.Steps[before:])
		f.Pos = t.Steps[f.NoReturn].Pos
		if rest := must(walk.Rest(c.meter.Context(), slices.Clone(t.Steps[before:]), handlerSteps)); len(rest) < handlerSteps {
			t.Steps = append(t.Steps[:before], rest...)
		}
	}
	f.Trace = *t
	c.found(p, f)
}

// unrecoverable returns the reachable states that cannot get home.
func (c *checker) unrecoverable(home graph.Sets) graph.Sets {
	if maps.Equal(home, c.reached.Map(c.ifStable)) && !c.MayEnd() {
		return graph.Sets{} // every handler comes to rest, and so home
	}
	return c.graph.Diff(c.reached, c.graph.Close(home, c.reached, graph.Backward))
}
