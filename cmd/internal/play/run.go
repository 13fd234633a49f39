package play

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/walk"
)

// DefaultSteps bounds a run whose Options do not.
const DefaultSteps = 100_000

// Options say how a run goes. With none, the world is silent.
type Options struct {
	// Cues are the events, in order. One that cannot come at its moment comes as soon after it as it can.
	Cues []Cue
	// Random picks among the solutions of a goal; without it the first is taken.
	Random *rand.Rand
	// Roam lets Random pick events too, after the last cue.
	Roam bool
	// Halt ends the run once the last cue has been handled. Otherwise the application runs on.
	Halt bool
	// MaxSteps bounds the number of rules used.
	MaxSteps int
}

// A Run is a trace with how it came to end.
type Run struct {
	result.Trace
	Cues  []Cue    // the events handled, each with the moment at which it came
	Notes []string // on cues that did not come at the moment asked for
	// Stuck says why the program cannot go on, if it cannot.
	Stuck core.Stuck
	// Stopped is the limit or the context's cause that cut the run off.
	Stopped error
	// Missed says why the next cue could not come, if the run ended without it.
	Missed error
}

// errSteps returns the cause for a run that has taken n steps.
func errSteps(n int) error { return &budget.Exceeded{Limit: fmt.Sprintf("%d steps", n)} }

// Play runs the model from a start until nothing more happens.
func Play(ctx context.Context, start *core.State, opts Options) *Run {
	p := &player{Options: opts, run: &Run{Trace: result.Trace{Start: start, Loop: result.NoLoop}}}
	p.MaxSteps = cmp.Or(p.MaxSteps, DefaultSteps)
	for more := true; more && p.run.Stopped == nil; {
		if p.run.Stopped = context.Cause(ctx); p.run.Stopped == nil {
			more, p.run.Stopped = p.step(ctx)
		}
	}
	return p.run
}

type player struct {
	Options
	run      *Run
	appSteps int
}

func pick[T any](random *rand.Rand, options []T) T {
	if random == nil {
		return options[0]
	}
	return options[random.IntN(len(options))]
}

// step adds an event or a step of the program, and reports whether there was one.
func (p *player) step(ctx context.Context) (bool, error) {
	s := p.run.End()
	steps, stuck, err := walk.Steps(ctx, s)
	if err != nil {
		return false, err
	}
	p.run.Stuck = stuck
	if p.Halt && len(p.Cues) == 0 && s.Stable() {
		return false, nil
	}
	ways, err := p.event(ctx, s, stuck != core.NotStuck)
	switch {
	case err != nil:
		return false, err
	case ways == nil && len(steps) == 0 && len(p.Cues) > 0:
		p.run.Missed = fmt.Errorf("%s cannot come: %s", p.Cues[0], WhyNot(ctx, s, p.Cues[0].Event))
		return false, nil
	case ways == nil && len(steps) == 0:
		return false, nil
	case len(p.run.Steps) >= p.MaxSteps:
		return false, errSteps(p.MaxSteps)
	case ways != nil:
		p.deliver(pick(p.Random, ways))
	default:
		step := *pick(p.Random, steps).Last()
		if p.run.Steps = append(p.run.Steps, step); step.Rule == core.Eexpr {
			p.appSteps++
		}
	}
	p.run.Stuck = core.NotStuck
	return true, nil
}

// While the application can step, a roaming world interrupts it at one step in so many.
const calm = 6

// event returns the ways to handle the event that is due now, if there is one.
func (p *player) event(ctx context.Context, s *core.State, resting bool) ([]walk.Transition, error) {
	switch {
	case !s.Stable():
	case len(p.Cues) > 0:
		if cue := p.Cues[0]; resting || cue.At != AtRest && cue.At <= p.appSteps {
			return walk.Handle(ctx, s, cue.Event)
		}
	case p.Roam && (resting || p.Random.IntN(calm) == 0):
		ready, err := s.Model.Rules.Ready(ctx, s)
		if err != nil || len(ready) == 0 {
			return nil, err
		}
		return walk.Handle(ctx, s, pick(p.Random, ready))
	}
	return nil, nil
}

func (p *player) deliver(way walk.Transition) {
	came := Cue{way.Last().Event, p.appSteps}
	p.run.Steps, p.run.Cues = append(p.run.Steps, way...), append(p.run.Cues, came)
	if len(p.Cues) == 0 {
		return
	}
	switch cue := p.Cues[0]; {
	case cue.At > came.At:
		p.run.Notes = append(p.run.Notes, fmt.Sprintf("%s came at @%d, where the application could go no further", cue, came.At))
	case cue.At >= 0 && cue.At < came.At:
		p.run.Notes = append(p.run.Notes, fmt.Sprintf("%s came at @%d, the first moment at which it could", cue, came.At))
	}
	p.Cues = p.Cues[1:]
}

// WhyNot says why an instance that cannot go in s cannot.
func WhyNot(ctx context.Context, s *core.State, a core.Instance) string {
	e := a.Event
	switch {
	case s.Fault != nil:
		return "a run-time error has ended the run"
	case !s.Stable():
		return "a handler has not ended"
	case e.Spent(s):
		return fmt.Sprintf("it has reached its limit of %d", e.Limit)
	}
	solutions, _ := e.Guard.Solve(ctx, s.Context, nil) // once ctx has ended, nobody reads the reason
	if slices.ContainsFunc(solutions, func(theta []datalog.Const) bool { return e.Instance(theta).Equal(a) }) {
		return "it has priority 0, and the application can step"
	}
	var literals, failing []string
	for _, l := range a.Guard() {
		literals = append(literals, l.String())
		_, ground := core.Ground(l.Atom)
		if l.Nested() {
			ground = !slices.ContainsFunc(slices.Collect(l.Variables()), func(name string) bool { return slices.Contains(e.Guard.Vars(), name) })
		}
		if ground && fails(ctx, s, l) {
			failing = append(failing, l.String())
		}
	}
	if failing != nil {
		literals = failing
	}
	return "its guard does not hold: " + strings.Join(literals, ", ")
}

func fails(ctx context.Context, s *core.State, l datalog.Literal) bool {
	g, err := s.Model.Datalog.Compile([]datalog.Literal{l}, nil)
	if err != nil {
		return false
	}
	found, err := g.Solve(ctx, s.Context, nil)
	return err == nil && len(found) == 0
}
