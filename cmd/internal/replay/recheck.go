package replay

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"slices"

	"github.com/codacheck/coda/cmd/internal/play"
	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/base/intern"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/search"
	"github.com/codacheck/coda/internal/search/evidence"
	"github.com/codacheck/coda/internal/search/explicit"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/walk"
)

// An edit moves every step of the program, so what is left of an old
// counterexample is its start and its events. It still fails if those events, at
// any timing, still break the property. To find out, the checker itself is run
// on rules in which the world follows that script.

// scripted are the reference rules with only the script's starts and events. The
// place in the script is one more of a state's Counts. Ready is left as it is, so
// fairness still speaks of all the events that the model has.
type scripted struct {
	core.Rules
	start  play.Start
	starts iter.Seq[*core.State] // that agree with it
	events []core.Instance
	loop   int // where the script goes on after its last event; len(events) if it ends
	// A handler's running cases are dropped beyond this depth, or one that recurses inside a case would have no end of states.
	deepest int
}

func (r scripted) Initial() iter.Seq[*core.State] {
	return func(yield func(*core.State) bool) {
		for s := range r.starts {
			start := *s
			start.Counts = append(slices.Clone(s.Counts), 0)
			if !yield(&start) {
				return
			}
		}
	}
}

// Enumerable is not asked of the model, whose starts the script has narrowed.
func (r scripted) Enumerable() error { return nil }

func (r scripted) Start(c datalog.Context) *core.State {
	for s := range r.Initial() {
		if s.Context.Equal(c) {
			return s
		}
	}
	return nil
}

func (r scripted) Next(ctx context.Context, s *core.State, _ int) ([]core.Step, error) {
	steps, err := r.Rules.Next(ctx, s, 0)
	last := len(s.Counts) - 1
	at := int(s.Counts[last])
	for _, step := range steps {
		if step.To.Handler.Depth() > r.deepest {
			step.To.Control = s.Model.WithoutHandlerCases(step.To.Control)
		}
		if step.Rule == core.Eman {
			step.To.Counts = slices.Clone(step.To.Counts)
			if step.To.Counts[last]++; at+1 == len(r.events) {
				step.To.Counts[last] = int64(r.loop)
			}
		}
	}
	if err != nil || at == len(r.events) || r.events[at].Event == nil {
		return steps, err
	}
	ways, err := r.Deliver(ctx, s, r.events[at])
	if len(ways) > 0 {
		steps = append(steps, ways[0][0])
	}
	return steps, err
}

// recheck returns a run of the script that shows the property's violation, or its
// witness, or nil if there is none. An error means that it cannot tell.
func recheck(ctx context.Context, m *core.Model, script scripted, property string, opts explore.Options) (*result.Trace, error) {
	narrowed := *m
	script.Rules = m.Rules
	if property != core.Handlers {
		script.deepest = 16 // so that ordinary runs keep the steps that complete those cases
	}
	narrowed.Rules = script
	opts.Literal, opts.Queue, opts.Only, opts.Skip = true, 1, []string{property}, nil
	if property == core.Recovery && opts.MaxStates == 0 {
		opts.MaxStates = fewToReturn
		t, err := firstLost(ctx, m, &narrowed, opts)
		if _, limit := errors.AsType[*budget.Exceeded](err); !limit || ctx.Err() != nil {
			return t, err
		}
		if t, settled := script.lostByCheck(ctx, m); settled {
			return t, nil
		}
		opts.MaxStates = 0
	}
	opts.MaxStates = cmp.Or(opts.MaxStates, defaultWidth)
	if property == core.Recovery {
		return firstLost(ctx, m, &narrowed, opts)
	}
	report, err := search.Check(ctx, &narrowed, result.Options(opts))
	if err != nil {
		return nil, err
	}
	switch p := report.Property(property); {
	case len(p.Findings) > 0:
		return &p.Findings[0].Trace, nil
	case p.Verdict == result.Unknown:
		return nil, cmp.Or(report.Stopped, budget.States(report.States.Int()))
	}
	return nil, nil
}

// Beyond so many states, a check of the whole model may be the cheaper way to tell whether a run can recover.
const fewToReturn = 5000

// lostByCheck settles recovery if it holds of the whole model, or if its counterexample follows the script.
func (r scripted) lostByCheck(ctx context.Context, m *core.Model) (_ *result.Trace, settled bool) {
	ctx, cancel := context.WithTimeout(ctx, timeToDecide)
	defer cancel()
	report, err := search.Check(ctx, m, result.Options{Only: []string{core.Recovery}})
	if err != nil {
		return nil, false
	}
	p := report.Property(core.Recovery)
	for _, f := range p.Findings {
		events := f.Events()
		if r.start.Agrees(f.Start.Context) && len(events) <= len(r.events) && slices.Equal(events, story.Texts(r.events[:len(events)])) {
			return &f.Trace, true
		}
	}
	return nil, p.Verdict == result.Holds
}

// firstLost is recheck for recovery. The way to recover is not bound to the script.
func firstLost(ctx context.Context, m, narrowed *core.Model, opts explore.Options) (*result.Trace, error) {
	g, err := explicit.Explore(ctx, narrowed, result.Options(opts), nil)
	if err != nil {
		return nil, err
	}
	var known intern.Table[*core.State]
	for id := range int64(g.Len()) {
		s := *g.State(id)
		if s.Counts = s.Counts[:len(m.Events)]; len(s.Queue) > 0 {
			continue
		}
		recovers, err := recoverable(ctx, &s, &known, opts.MaxStates)
		if err != nil {
			return nil, cmp.Or(g.Stopped, err)
		}
		if !recovers {
			return g.Path(ctx, id)
		}
	}
	return nil, g.Stopped
}

// recoverable searches for a state that satisfies `recover to`, or is known to lead
// to one. It adds the states on the way to those known.
func recoverable(ctx context.Context, from *core.State, known *intern.Table[*core.State], most int) (bool, error) {
	arrived := func(s *core.State) (bool, error) {
		if _, ok := known.Find(s); ok {
			return true, nil
		}
		return evidence.Holds(ctx, s, s.Model.RecoverTo)
	}
	if ok, err := arrived(from); ok || err != nil {
		return ok, err
	}
	steps, err := walk.Shortest(ctx, from, most, walk.All, func(t walk.Transition) (bool, error) { return arrived(t.To()) })
	for _, step := range steps {
		known.Add(step.From)
	}
	return steps != nil, err
}
