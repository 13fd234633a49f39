package explore

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/codacheck/coda/internal/base/intern"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/cycle"
	"github.com/codacheck/coda/internal/search/explicit/space"
	"github.com/codacheck/coda/internal/search/explicit/store"
	"github.com/codacheck/coda/internal/search/result"
)

// A path of the search is only a claim. This file turns it into steps of the
// reference, starting from one of the reference's own initial states.

// errReplay is a fault of coda, never of a model.
var errReplay = errors.New("internal error: a counterexample does not replay on the reference rules")

// A leg is a transition of the search.
type leg struct {
	label *core.Label
	to    uint32
}

// pathTo returns the first path found to a state: its start and its legs.
func (s *search) pathTo(v uint32) (start uint32, legs []leg, err error) {
	for parent := s.log.Parent(int(v)); parent != store.None; v, parent = parent, s.log.Parent(int(parent)) {
		found := len(legs)
		for label, key := range s.successors(parent) {
			if slices.Equal(key, s.log.Key(int(v))) {
				legs = append(legs, leg{label, v})
				break
			}
		}
		if err := cmp.Or(s.crew[0].Err(), context.Cause(s.ctx)); err != nil {
			return 0, nil, err
		}
		if len(legs) == found {
			return 0, nil, errReplay
		}
	}
	slices.Reverse(legs)
	return v, legs, nil
}

// successors yields the transitions from one state, first those without an event.
func (s *search) successors(v uint32) iter.Seq2[*core.Label, []uint64] {
	return func(yield func(*core.Label, []uint64) bool) {
		m, width := s.crew[0], s.space.Width()
		lanes := m.Load(s.log.Key(int(v))).All
		for _, expand := range []func(*space.Out){
			func(out *space.Out) { m.Steps(lanes, out) },
			func(out *space.Out) { m.Events(lanes, out) },
		} {
			out := space.Out{Labelled: true}
			expand(&out)
			for i, label := range out.Labels {
				if !yield(&label.Label, out.Keys[i*width:][:width]) {
					return
				}
			}
		}
	}
}

// traceTo replays the first path found to a state.
func (s *search) traceTo(v uint32) (*result.Trace, error) {
	start, legs, err := s.pathTo(v)
	if err != nil {
		return nil, err
	}
	t, err := s.begin(start)
	if err != nil {
		return nil, err
	}
	return t, s.follow(t, legs)
}

func (s *search) state(v uint32) *core.State { return s.space.Decode(s.log.Key(int(v))) }

// begin returns the empty trace from an initial state.
func (s *search) begin(v uint32) (*result.Trace, error) {
	want := s.state(v)
	for start := range s.model.Rules.Initial() {
		if s.space.Same(start, want) {
			return &result.Trace{Start: start, Loop: result.NoLoop}, nil
		}
	}
	return nil, errReplay
}

func (s *search) follow(t *result.Trace, legs []leg) error {
	for _, l := range legs {
		steps, err := s.expand(s.ctx, t.End(), l)
		if err != nil {
			return err
		}
		t.Steps = append(t.Steps, steps...)
	}
	return nil
}

// loop replays a lasso. state maps its nodes to states.
func (s *search) loop(l cycle.Lasso, state func(uint32) uint32) (*result.Trace, error) {
	legs := func(hops []cycle.Hop) (legs []leg) {
		for _, h := range hops {
			if h.Label != silence {
				legs = append(legs, leg{&s.labels.At(h.Label).Label, state(h.To)})
			}
		}
		return legs
	}
	t, err := s.begin(state(slices.Concat(l.Stem, l.Loop)[0].From))
	if err == nil {
		err = s.follow(t, legs(l.Stem))
	}
	// The search ignores a flag that cannot matter, so on the reference the loop may close only in its second lap.
	for lap := 0; lap < 2 && err == nil; lap++ {
		t.Loop = len(t.Steps)
		if err = s.follow(t, legs(l.Loop)); err == nil && t.End().Equal(t.At(t.Loop)) {
			tighten(t)
			return t, nil
		}
	}
	if err == nil {
		err = fmt.Errorf("%w: its loop does not close", errReplay)
	}
	return nil, err
}

// tighten starts the loop as early as it can, but where nothing is queued and no
// handler runs. The infinite run stays the same.
func tighten(t *result.Trace) {
	length, best := len(t.Steps)-t.Loop, t.Loop
	for at := t.Loop; at > 0 && length > 0; at-- {
		a, b := &t.Steps[at-1], &t.Steps[at-1+length]
		if !a.From.Equal(b.From) || a.Rule != b.Rule || !a.Event.Equal(b.Event) {
			break
		}
		if a.From.Stable() && len(a.From.Queue) == 0 {
			best = at - 1
		}
	}
	t.Loop, t.Steps = best, t.Steps[:best+length]
}

// firstRepeat cuts a trace that ends in an endless handler at the first state that comes again.
func firstRepeat(t *result.Trace) {
	first := t.Loop
	for first > 0 && t.Steps[first-1].Rule == core.Ehdr1 {
		first--
	}
	var seen intern.Table[*core.State]
	for i := first; i <= len(t.Steps); i++ {
		if id, fresh := seen.Add(t.At(i)); !fresh {
			t.Loop, t.Steps = first+int(id), t.Steps[:i]
			return
		}
	}
}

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
func (s *search) expand(ctx context.Context, from *core.State, l leg) ([]core.Step, error) {
	branches, err := s.openings(ctx, from, l.label)
	want := s.state(l.to)
	var forks intern.Table[*core.State]
	for ; err == nil && len(branches) > 0; branches = branches[1:] {
		b := branches[0]
		last := &b.steps[len(b.steps)-1]
		if s.space.Same(last.To, want) && (!s.opts.Literal || last.Axiom == l.label.Axiom) {
			return b.steps, nil
		}
		if s.opts.Literal || last.To.Stable() && (last.Rule != core.Eexpr || !last.Pure()) {
			continue
		}
		var next []core.Step
		if next, _, err = s.model.Rules.Run(ctx, last.To); err == nil {
			err = context.Cause(ctx)
		}
		if len(next) > 1 {
			if _, fresh := forks.Add(last.To); !fresh {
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
		err = errReplay
	}
	return nil, err
}

// openings returns the ways to start a leg.
func (s *search) openings(ctx context.Context, from *core.State, label *core.Label) (branches []*branch, err error) {
	rules := s.model.Rules
	var steps []core.Step
	switch {
	case s.opts.Literal:
		steps, err = rules.Next(ctx, from, s.opts.Queue)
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
