package explore

import (
	"go/token"
	"slices"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/cycle"
	"github.com/codacheck/coda/internal/search/result"
)

// A property can hold only because nothing happens. These warnings say where.

func (c *checker) warn(pos token.Position, message string) {
	c.report.Warnings = append(c.report.Warnings, core.Warning{Pos: pos, Message: message})
}

func (c *checker) warnOfVacuity() {
	for _, e := range c.model.Events {
		if !c.coverage.Enabled[e] {
			c.warn(e.Pos, "event "+e.Name+" is never enabled")
		}
	}
	for _, option := range c.model.Cases() {
		if !c.coverage.Chosen[option.Site] {
			c.warn(option.Site.Pos, "the case for "+option.Kids[0].String()+" is never chosen")
		}
	}
}

// warnOfEmptyRuns looks for a `leadsto` that is never put to the test, and for assumptions that leave no run.
func (c *checker) warnOfEmptyRuns() error {
	assumed := false
	for _, p := range c.report.Properties {
		temporal := p.Declared != nil && p.Declared.Kind == core.Temporal
		if p.Verdict == result.Holds && temporal {
			if err := c.warnOfIdleLeadsTo(p.Declared.Formula); err != nil {
				return err
			}
		}
		assumed = assumed || p.Verdict == result.Holds && (temporal || p.Name == core.Starvation || p.Name == core.Livelock)
	}
	// Unless it meets an error or an endless handler, a run can always go on fairly, or calmly. Both at once may be too much.
	fair := slices.ContainsFunc(c.model.Events, func(e *core.Event) bool { return e.Fairness != core.Unfair })
	doubtful := c.model.Calm && fair || c.unstable.Load() && (c.model.Calm || fair || c.model.FairApp != core.Unfair)
	if !assumed || !doubtful {
		return nil
	}
	exists := func(query func(n int) *cycle.Query) (found bool, err error) {
		err = c.widening(c.expanded, func(n int) (bool, error) {
			cycles, err := cycle.Find(c.ctx, query(n))
			found = err == nil && cycles.Found
			return found, err
		})
		return found, err
	}
	left, err := exists(func(n int) *cycle.Query { return c.assuming(c.anyRun(n)) })
	if err != nil || left {
		return err
	}
	if had, err := exists(c.anyRun); err != nil || !had {
		return err
	}
	c.warn(c.model.AssumePos, "the assumptions leave no run at all, so starvation, livelock and every property hold vacuously")
	return nil
}

func (c *checker) warnOfIdleLeadsTo(f *core.Formula) error {
	if f == nil {
		return nil
	}
	if f.Op == core.LTLLeadsTo {
		holds, err := c.everHolds(f.Left)
		if err != nil {
			return err
		}
		if !holds {
			c.warn(f.Pos, "the left side of this leadsto never holds")
		}
	}
	if err := c.warnOfIdleLeadsTo(f.Left); err != nil {
		return err
	}
	return c.warnOfIdleLeadsTo(f.Right)
}

func (c *checker) everHolds(f *core.Formula) (bool, error) {
	if f.Op == core.LTLAtom {
		states, err := c.satisfying(c.expanded, f.Goal.Goal)
		return !states.empty(), err
	}
	run, err := c.refute(&core.Formula{Op: core.LTLAlways, Left: &core.Formula{Op: core.LTLNot, Left: f}}, c.expanded)
	return run != nil, err
}
