package packed

import (
	"testing"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/space"
	"github.com/codacheck/coda/internal/search/reduce"
	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/semantics"
)

// Otherwise a recursion that is taken a second time is quadratic in its depth.
func TestADeepControlGoesOnFromTheFramesThatAreKnown(t *testing.T) {
	m := core.Open(*modeltest.Load(t, "context { a. } main = retract(a); tell(a)", semantics.Options{}))
	deep := func() core.Control {
		c := m.Rules.Told().Control
		c.App = core.Thread{Focus: m.Main}
		for range 1000 {
			c.App = core.Thread{Focus: m.Main, Stack: c.App.Descend(0).Stack}
		}
		return c
	}
	e := New(t.Context(), reduce.New(m, 10), space.NewCoverage()).(*engine)
	first := e.NewWorker(t.Context(), nil).(*worker).programOf(deep())
	second := e.NewWorker(t.Context(), nil).(*worker).programOf(deep())
	if first.id != second.id || first.App.Stack != second.App.Stack {
		t.Errorf("points %d and %d have the stacks %p and %p", first.id, second.id, first.App.Stack, second.App.Stack)
	}
}
