// Package race finds where the application acts on an answer that an event has changed:
// a race between the time of check and the time of use.
//
// It reads one run, and keeps the tests on which the application may still rely:
//
//   - A `holds` counts until its value has been used up, which is at the nearest `;` around it.
//   - A `wait` counts until the application has acted and comes to another.
//   - A dispatch tests the goals of its cases up to the chosen one. They count while that case runs.
//
// After each event, with its handler, their goals are asked again. A test whose answer
// differs is stale. It is a race if the application then tells, retracts, fails or
// ends up stuck. A test is dropped once the application knows better: it has asked
// again, changed the answer itself, or waited for the very event that changed it.
//
// What a Race says of the run is always true. That it is the cause of a finding is
// only likely, so no verdict rests on it.
package race

import (
	"context"
	"go/token"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/walk"
)

// A Race is a test, the event that changed its answer, and the step that ignored the change.
type Race struct {
	Goal string // with its values put in
	Pos  token.Position
	Held bool
	// Test, Event and Use are indexes of steps. Event is an Eman. Use is the number of steps if the run ends first.
	Test, Event, Use int
}

// Find returns the races of a run, in the order of their uses. It also follows the
// application for up to ahead steps past the end. It gives up on a goal that ctx cuts off.
func Find(ctx context.Context, t *result.Trace, ahead int) []Race {
	f := &finder{ctx: ctx, trace: t, event: none}
	for i := range t.Steps {
		f.step(i, &t.Steps[i])
	}
	f.end(ahead)
	return f.races
}

const (
	none      = -1
	mostTests = 64 // followed at once; the oldest go first
)

// A test is a goal that the application has asked.
type test struct {
	Race   // Event is none unless the test is stale
	axiom  core.Rule
	goal   *core.Goal
	values []datalog.Const
	extent core.Extent
	acted  bool // the application has had an effect since
	// before and after are the contexts around the event that made it stale.
	before, after datalog.Context
}

type finder struct {
	ctx   context.Context
	trace *result.Trace
	live  []*test
	since []*test // the tests after the last wait, live or not
	event int     // the Eman whose handler is running, or none
	races []Race
}

func (f *finder) drop(gone func(*test) bool) { f.live = slices.DeleteFunc(f.live, gone) }

func (f *finder) step(i int, s *core.Step) {
	switch {
	case s.Rule == core.Eman:
		f.event = i
	case s.Rule == core.Ehdr2 && f.event != none:
		f.handled(f.trace.Steps[f.event].From.Context, s.To.Context)
		f.event = none
	case s.Rule == core.Eexpr:
		f.application(i, s)
	case s.Rule == core.Ehdr1 && f.event == none: // an undo, which is the application's own doing
		f.ownChange(s)
	}
}

func (f *finder) application(i int, s *core.Step) {
	if len(s.Effects) > 0 || !s.From.Context.Equal(s.To.Context) || s.To.Fault != nil {
		f.use(i, true)
		f.ownChange(s)
	}
	if s.Axiom == core.WaitRule {
		f.drop(func(t *test) bool { return t.axiom == core.WaitRule && t.acted })
		f.since = nil
	}
	for _, t := range testsOf(i, s) {
		f.drop(func(old *test) bool {
			return old.Pos == t.Pos || t.repeats(old) || t.axiom == core.WaitRule && old.Event != none && f.sees(t, old)
		})
		f.live, f.since = newest(append(f.live, t)), newest(append(f.since, t))
	}
	f.drop(func(t *test) bool { return !t.extent.Contains(s.To.App) })
}

func newest(tests []*test) []*test { return tests[max(len(tests)-mostTests, 0):] }

// handled marks the tests whose answer an event has changed, or changed back.
func (f *finder) handled(before, after datalog.Context) {
	changed := before.Diff(after)
	for _, t := range f.live {
		switch {
		case !t.reads(changed):
		case !f.differs(t, after):
			t.Event = none
		case t.Event == none:
			t.Event, t.before, t.after = f.event, before, after
		}
	}
}

func (f *finder) ownChange(s *core.Step) {
	changed := s.From.Context.Diff(s.To.Context)
	f.drop(func(t *test) bool { return t.reads(changed) && (t.Event != none || f.differs(t, s.To.Context)) })
}

// use makes a race of each stale test. Those of waits count only if waits is set.
func (f *finder) use(i int, waits bool) {
	for _, t := range f.live {
		t.acted = true
		if t.Event != none && (t.axiom != core.WaitRule || waits && !f.refined(t)) {
			t.Use = i
			f.races = append(f.races, t.Race)
		}
	}
	f.drop(func(t *test) bool { return t.Event != none })
}

// refined reports whether a later test asks for a part of what a wait asked, and sees the same change.
// A polling loop waits for any work and then tests which, and only that test is of interest.
func (f *finder) refined(wait *test) bool {
	return slices.ContainsFunc(f.since, func(t *test) bool {
		return t.Test > wait.Test && subset(t.goal.Reads(), wait.goal.Reads()) && f.sees(t, wait)
	})
}

// end looks for a use after the last step: being stuck is one.
func (f *finder) end(ahead int) {
	n, s := len(f.trace.Steps), f.trace.End()
	if len(f.live) == 0 || f.event != none && ahead == 0 {
		return
	}
	further, stuck, _ := walk.RunOn(f.ctx, s, ahead)
	for i := range further {
		f.step(n, &further[i])
		s = further[i].To
	}
	if s.Stable() && (stuck == core.Waiting || stuck == core.Failed) {
		f.use(n, stuck == core.Failed)
	}
}

// differs reports whether the answer in c is known, and is not the one that the test got.
func (f *finder) differs(t *test, c datalog.Context) bool {
	found, err := t.goal.Exists().Solve(f.ctx, c, t.values)
	return err == nil && (len(found) > 0) != t.Held
}

// sees reports whether the event that made a test stale changed the answer of t as well.
func (f *finder) sees(t, stale *test) bool {
	return f.differs(t, stale.before) != f.differs(t, stale.after)
}
