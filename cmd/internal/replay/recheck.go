package replay

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/base/intern"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/semantics"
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
	starts iter.Seq[*core.State]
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
	model := core.Seal[semantics.Model](&narrowed)
	opts.Literal, opts.Queue, opts.Only, opts.Skip = true, 1, []string{property}, nil
	opts.MaxStates = cmp.Or(opts.MaxStates, defaultWidth)
	if property == core.Recovery {
		return firstLost(ctx, m, &model, opts)
	}
	sealed, err := explore.Check(ctx, &model, opts)
	if err != nil {
		return nil, err
	}
	report := core.Open(*sealed)
	switch p := report.Property(property); {
	case len(p.Findings) > 0:
		return &p.Findings[0].Trace, nil
	case p.Verdict == result.Unknown:
		return nil, cmp.Or(report.Stopped, budget.States(report.States.Int()))
	}
	return nil, nil
}

// firstLost is recheck for recovery. The way home is not bound to the script.
func firstLost(ctx context.Context, m *core.Model, narrowed *semantics.Model, opts explore.Options) (*result.Trace, error) {
	g, err := explore.Explore(ctx, narrowed, opts)
	if err != nil {
		return nil, err
	}
	h := &homing{ctx: ctx, most: opts.MaxStates}
	unsure := g.Stopped()
	for id := range int64(g.Len()) {
		s := *core.Open(g.State(id))
		if s.Counts = s.Counts[:len(m.Events)]; len(s.Queue) > 0 {
			continue
		}
		home, err := h.reaches(&s)
		if err != nil {
			return nil, cmp.Or(unsure, err)
		}
		if !home {
			t, err := g.Path(ctx, id)
			if err != nil {
				return nil, err
			}
			return core.Open(*t), nil
		}
	}
	return nil, unsure
}

// homing searches for states that satisfy `recover to`, and remembers the ways that it found.
type homing struct {
	ctx  context.Context
	most int
	met  intern.Table[*core.State]
	good map[uint32]bool
}

func (h *homing) reaches(from *core.State) (bool, error) {
	if h.good == nil {
		h.good = map[uint32]bool{}
	}
	first, _ := h.met.Add(from)
	parents := map[uint32]uint32{first: first}
	for queue := []uint32{first}; len(queue) > 0; queue = queue[1:] {
		at := queue[0]
		next, home, err := h.look(at)
		if err != nil {
			return false, err
		}
		if home {
			for h.good[first] = true; at != first; at = parents[at] {
				h.good[at] = true
			}
			return true, nil
		}
		for _, step := range next {
			to, _ := h.met.Add(step.To.WithoutHandlerCases())
			if _, seen := parents[to]; !seen {
				parents[to], queue = at, append(queue, to)
			}
		}
		if len(h.met.All()) > h.most {
			return false, budget.States(h.most)
		}
	}
	return false, nil
}

// look returns the steps from a state, unless it is known to be recoverable.
func (h *homing) look(id uint32) (next []core.Step, home bool, err error) {
	s := h.met.At(id)
	rules := s.Model.Rules
	if h.good[id] {
		return nil, true, nil
	}
	if s.Stable() {
		if found, err := rules.Solve(h.ctx, s, s.Model.RecoverTo.Exists()); err != nil || len(found) > 0 {
			return nil, true, err
		}
	}
	next, err = moves(h.ctx, s)
	return next, false, cmp.Or(err, context.Cause(h.ctx))
}
