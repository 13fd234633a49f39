package explicit

import (
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/cycle"
	"github.com/codacheck/coda/internal/search/explicit/space"
	"github.com/codacheck/coda/internal/search/result"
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

func (c *checker) Stranded(assuming bool) (*result.Trace, error) {
	n := c.expanded
	if err := c.link(n); err != nil {
		return nil, err
	}
	// What is queued may doom a state that is sound in itself.
	stranded := newBitset(n)
	err := c.sweep(0, n, func(_ *worker, first int, status space.Status) {
		stranded[first/space.Batch] = status.Stable & status.Quiet
	})
	if err != nil {
		return nil, err
	}
	if assuming {
		if err := c.keep(stranded, c.assuming(c.anyRun(n)), false); err != nil || stranded.empty() {
			return nil, err
		}
	}
	if err := c.keep(stranded, c.anyRun(n), assuming); err != nil {
		return nil, err
	}
	for v := range uint32(n) {
		if stranded.has(v) {
			return c.traceTo(v)
		}
	}
	return nil, nil
}

// keep narrows states to those that can reach a cycle of the query, or to those that cannot.
func (c *checker) keep(states bitset, q *cycle.Query, reaching bool) error {
	cycles, err := cycle.Find(c.ctx, c.meter.metered(q))
	if err != nil {
		return err
	}
	live := newBitset(q.N)
	for v := range uint32(q.N) {
		if cycles.Has(v) {
			live.add(v)
		}
	}
	if err := c.spread(live, true); err != nil {
		return err
	}
	for i, word := range live {
		if !reaching {
			word = ^word
		}
		states[i] &= word
	}
	return nil
}
