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

// Begin returns the empty trace from the initial state that start stands for.
func (r Replayer) Begin(start *core.State) (*result.Trace, error) {
	s := r.Model.Rules.Start(start.Context)
	if s == nil || !r.Same(s, start) {
		return nil, ErrReplay
	}
	return &result.Trace{Start: s, Loop: result.NoLoop}, nil
}

// Follow extends a trace by the legs.
func (r Replayer) Follow(ctx context.Context, t *result.Trace, legs []Leg) error {
	for _, l := range legs {
		steps, err := r.expand(ctx, t.End(), l)
		if err != nil {
			return err
		}
		t.Steps = append(t.Steps, steps...)
	}
	return nil
}

// ErrReplay is a fault of coda, never of a model.
var ErrReplay = errors.New("internal error: a counterexample does not replay on the reference rules")

// A trace keeps this many steps of one pure computation, and folds the rest into one.
const unfoldedSteps = 1000

// A branch is one way in which the reference may be taking a leg.
type branch struct {
	steps []core.Step
	pure  int // how many pure steps it ends with
}

func (b *branch) add(step core.Step) {
	if !step.Pure() {
		b.pure = 0
	} else if b.pure++; b.pure > unfoldedSteps {
		last := &b.steps[len(b.steps)-1]
		last.To = step.To
		last.Folded++
		return
	}
	b.steps = append(b.steps, step)
}

// expand finds steps of the reference that do what a leg does. The branches take
// turns, since a wrong one may never end.
func (r Replayer) expand(ctx context.Context, from *core.State, l Leg) ([]core.Step, error) {
	branches, err := r.openings(ctx, from, l.Label)
	var forks intern.Table[*core.State]
	for ; err == nil && len(branches) > 0; branches = branches[1:] {
		b := branches[0]
		last := &b.steps[len(b.steps)-1]
		if r.Same(last.To, l.To) && (!r.Literal || last.Axiom == l.Label.Axiom) {
			return b.steps, nil
		}
		if r.Literal || last.To.Stable() && (last.Rule != core.Eexpr || !last.Pure()) {
			continue
		}
		var next []core.Step
		if next, _, err = r.Model.Rules.Run(ctx, last.To); err == nil {
			err = context.Cause(ctx)
		}
		if len(next) > 1 {
			if _, fresh := forks.Add(last.To.WithoutHandlerCases()); !fresh {
				continue
			}
		}
		for _, step := range next {
			longer := b
			if len(next) > 1 {
				longer = &branch{steps: slices.Clone(b.steps)}
			}
			longer.add(step)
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
	rules := r.Model.Rules
	var steps []core.Step
	switch {
	case r.Literal:
		steps, err = rules.Next(ctx, from, r.Queue)
		steps = slices.DeleteFunc(steps, func(step core.Step) bool { return step.Rule != label.Rule || !step.Event.Equal(label.Event) })
	case label.Rule == core.Eman:
		ways, err := rules.Deliver(ctx, from, label.Event)
		for _, way := range ways {
			branches = append(branches, &branch{steps: way[:]})
		}
		return branches, err
	default:
		steps, _, err = rules.Run(ctx, from)
	}
	for _, step := range steps {
		branches = append(branches, &branch{steps: []core.Step{step}})
	}
	return branches, err
}
