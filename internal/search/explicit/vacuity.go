package explicit

import (
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/cycle"
)

// A checker that has seen every state is an evidence.Runs.

func (c *checker) Reaches(g *core.Goal) (bool, error) {
	states, err := c.satisfying(c.expanded, g.Goal)
	return !states.empty(), err
}

func (c *checker) Refutes(f *core.Formula) (bool, error) {
	run, err := c.refute(f, c.expanded)
	return run != nil, err
}

func (c *checker) Any(assuming bool) (found bool, err error) {
	err = c.widening(c.expanded, func(n int) (bool, error) {
		q := c.anyRun(n)
		if assuming {
			q = c.assuming(q)
		}
		cycles, err := cycle.Find(c.ctx, c.meter.metered(q))
		found = err == nil && cycles.Found
		return found, err
	})
	return found, err
}

func (c *checker) MayEnd() bool { return c.unstable.Load() }
