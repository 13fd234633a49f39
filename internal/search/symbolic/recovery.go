package symbolic

import (
	"maps"
	"slices"

	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/symbolic/bdd"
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
	if last := len(path.Hops) - 1; last >= 0 && path.Hops[last].Move.Begins != nil {
		path.Hops = append(path.Hops[:last], c.harm(path.Hops[last], lost)...)
	}
	legs := c.legs(path.Hops)
	f := must(c.replayer().Lost(c.meter.Context(), c.decode(path.Start), legs, len(legs)-1, len(home) > 0))
	if f.NoReturn >= 0 {
		if rest := must(walk.Rest(c.meter.Context(), slices.Clone(f.Steps[f.NoReturn:]), handlerSteps)); len(rest) < handlerSteps {
			f.Steps = append(f.Steps[:f.NoReturn], rest...)
		}
	}
	c.found(p, f)
}

// unrecoverable returns the reachable states that cannot get home.
func (c *checker) unrecoverable(home graph.Sets) graph.Sets {
	good, stable := home, c.reached.Map(c.ifStable)
	if !maps.Equal(good, stable) {
		good = c.short.Close(home, c.reached, graph.Backward).Map(c.ifStable)
	}
	if maps.Equal(good, stable) && !c.MayEnd() {
		return graph.Sets{} // every handler comes to rest
	}
	handlers := c.graph.Filter(func(a *graph.Arc) bool { return !c.graph.Stable(a.From) })
	return c.graph.Diff(c.reached, handlers.Close(good, c.reached, graph.Backward))
}

// harm returns the steps of a shortcut up to the first after which there is no way back: it may be a dispatch that had a choice.
func (c *checker) harm(short graph.Hop, lost graph.Sets) []graph.Hop {
	event := c.graph.Filter(func(a *graph.Arc) bool {
		return !c.graph.Stable(a.From) || a.From == short.From.Vertex && slices.Contains(a.Moves, short.Move.Begins)
	})
	path := event.Path(short.From, lost, c.reached)
	if path == nil {
		bdd.Stop(graph.ErrLost)
	}
	return path.Hops
}
