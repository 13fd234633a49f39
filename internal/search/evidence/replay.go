// Package evidence turns what an engine claims into runs of the reference rules.
//
// A path through a reduced graph is only a claim. A Replayer finds steps of the
// reference that do what each of its transitions does (replay.go, loop.go).
// Record then asks the reference, and nothing of the engine, whether that run
// shows the violation (confirm.go). Both engines report through here, so a fault
// in either ends in an internal error and not in a false counterexample.
package evidence

import (
	"context"
	"errors"
	"slices"

	"github.com/codacheck/coda/internal/base/intern"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/walk"
)

// A Replayer follows the transitions of one engine on the reference.
type Replayer struct {
	Model   *core.Model
	Literal bool // each transition is one step of the rules
	Queue   int  // its bound, if Literal
	// Same reports whether a state of the reference is one that a state of the engine stands for.
	Same func(reference, reduced *core.State) bool
}

// A Leg is a transition of an engine.
type Leg struct {
	Label *core.Label
	To    *core.State
}

// Trace returns the run that takes the legs from the initial state that start stands for.
func (r Replayer) Trace(ctx context.Context, start *core.State, legs []Leg) (*result.Trace, error) {
	t, _, err := r.trace(ctx, start, legs, true)
	return t, err
}

// Follow extends a trace by the legs.
func (r Replayer) Follow(ctx context.Context, t *result.Trace, legs []Leg) error {
	_, err := r.follow(ctx, t, legs, false)
	return err
}

func (r Replayer) trace(ctx context.Context, start *core.State, legs []Leg, final bool) (t *result.Trace, firsts []int, err error) {
	t = &result.Trace{Start: r.Model.Rules.Start(start.Context), Loop: result.NoLoop}
	if t.Start == nil || !r.Same(t.Start, start) {
		return nil, nil, ErrReplay
	}
	firsts, err = r.follow(ctx, t, legs, final)
	return t, firsts, err
}

// follow returns the first step of each leg. If the legs are final, no others will follow them.
func (r Replayer) follow(ctx context.Context, t *result.Trace, legs []Leg, final bool) (firsts []int, err error) {
	for len(firsts) < len(legs) {
		i := len(firsts)
		steps, err := r.expand(ctx, t.End(), legs[i])
		if err != nil {
			return nil, err
		}
		firsts = append(firsts, len(t.Steps))
		t.Steps = append(t.Steps, steps...)
		firsts = append(firsts, r.interrupt(ctx, t, joined(steps, legs[i].Label), legs[i+1:], final)...)
	}
	return firsts, nil
}

// Lost returns the counterexample to recovery that takes the legs. Harm is the index of the one after which there
// is no way back, or -1 if there is none from the start. Home says whether any state satisfies `recover to`.
func (r Replayer) Lost(ctx context.Context, start *core.State, legs []Leg, harm int, home bool) (*result.Finding, error) {
	t, firsts, err := r.trace(ctx, start, legs, true)
	if err != nil {
		return nil, err
	}
	f := &result.Finding{Trace: *t, NoReturn: -1, NeverHome: !home, Pos: r.Model.RecoverTo.Pos}
	if harm >= 0 {
		f.NoReturn = firsts[harm] + decisive(f.Steps[firsts[harm]:], legs[harm].Label)
		f.Pos = f.Steps[f.NoReturn].Pos
		Trim(&f.Trace, f.NoReturn+1)
	}
	return f, nil
}

// ErrReplay is a fault of coda, never of a model.
var ErrReplay = errors.New("internal error: a counterexample does not replay on the reference rules")

// A trace keeps this many steps of one pure computation, and folds the rest into one.
const unfoldedSteps = 1000

// A branch is one way in which the reference may be taking a leg.
type branch struct {
	steps walk.Transition
	pure  int  // how many pure steps it ends with
	acted bool // the application has done more than compute and ask
}

// allows reports whether one leg can go on with a step. Around what the application does, a search joins only what events cannot notice.
func (b *branch) allows(step *core.Step) bool {
	return !b.acted || step.Pure() || step.Axiom == core.Brk2
}

func (b *branch) add(step core.Step) {
	b.acted = b.acted || acts(&step)
	if !step.Pure() {
		b.pure = 0
	} else if b.pure++; b.pure > unfoldedSteps {
		last := b.steps.Last()
		last.To = step.To
		last.Folded++
		return
	}
	b.steps = append(b.steps, step)
}

func acts(step *core.Step) bool { return !step.Pure() && !asks(&step.Label) }

// expand finds steps of the reference that do what a leg does. The branches take
// turns, since a wrong one may never end.
func (r Replayer) expand(ctx context.Context, from *core.State, l Leg) ([]core.Step, error) {
	branches, err := r.openings(ctx, from, l.Label)
	var forks intern.Table[*core.State]
	for ; err == nil && len(branches) > 0; branches = branches[1:] {
		b := branches[0]
		last := b.steps.Last()
		if r.Same(last.To, l.To) && (!r.Literal || last.Axiom == l.Label.Axiom) {
			return b.steps, nil
		}
		if r.Literal || last.To.Stable() && last.Rule != core.Eexpr {
			continue
		}
		var next []walk.Transition
		if next, _, err = walk.Steps(ctx, last.To); err == nil {
			err = context.Cause(ctx)
		}
		next = slices.DeleteFunc(next, func(t walk.Transition) bool { return last.To.Stable() && !b.allows(t.Last()) })
		if len(next) > 1 {
			if _, fresh := forks.Add(last.To.WithoutHandlerCases()); !fresh {
				continue
			}
		}
		for _, step := range next {
			longer := b
			if len(next) > 1 {
				longer = &branch{steps: slices.Clone(b.steps), acted: b.acted}
			}
			longer.add(*step.Last())
			branches = append(branches, longer)
		}
	}
	if err == nil {
		err = ErrReplay
	}
	return nil, err
}

// openings returns the ways to start a leg.
func (r Replayer) openings(ctx context.Context, from *core.State, label *core.Label) (branches []*branch, err error) {
	var ways []walk.Transition
	switch {
	case r.Literal:
		var steps []core.Step
		steps, err = r.Model.Rules.Next(ctx, from, r.Queue) // the search's rules, which a script may have made narrower than the state's
		steps = slices.DeleteFunc(steps, func(step core.Step) bool { return step.Rule != label.Rule || !step.Event.Equal(label.Event) })
		ways = slices.Collect(slices.Chunk(walk.Transition(steps), 1))
	case label.Rule == core.Eman:
		ways, err = walk.Handle(ctx, from, label.Event)
	default:
		ways, _, err = walk.Steps(ctx, from)
	}
	for _, way := range ways {
		branches = append(branches, &branch{steps: way, acted: acts(way.Last())})
	}
	return branches, err
}
