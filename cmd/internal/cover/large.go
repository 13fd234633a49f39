package cover

import (
	"context"
	"go/token"
	"iter"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/codacheck/coda/cmd/internal/play"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/walk"
)

// A model may have too many starts or states to go through. The rounds then begin at a
// sample of the starts, and one check, which may be symbolic, says which of the targets
// that are left no run covers, and gives a run towards each of the others.

// fewStarts is the most that are all searched.
const fewStarts = 1 << 12

// sampled are the reference rules with only some starts.
type sampled struct {
	core.Rules
	starts []*core.State
}

func (r *sampled) Initial() iter.Seq[*core.State] { return slices.Values(r.starts) }

func (r *sampled) Enumerable() error { return nil }

// sample returns rules with the first start and a few others, or nil if the model has few anyway.
func sample(m *core.Model) *sampled {
	const others = 7
	if !play.MoreStarts(m, fewStarts) {
		return nil
	}
	r := &sampled{Rules: m.Rules}
	first, _ := play.Start{}.Pick(m, nil) // nothing is asked of it, so there is one
	r.add(first)
	random := rand.New(rand.NewPCG(1, 1))
	for range others {
		s, _ := play.Start{}.Pick(m, random)
		r.add(s)
	}
	return r
}

func (r *sampled) add(s *core.State) {
	if !slices.ContainsFunc(r.starts, s.Equal) {
		r.starts = append(r.starts, s)
	}
}

// The model may be infinite, and the larger rounds must still get their turn.
const timeToCheck = time.Minute

// consult checks the model, with a `reachable` for the goal of each open target. It returns their witnesses.
func (f *finder) consult(ctx context.Context, opts result.Options) (witnesses []*result.Trace) {
	asked := *f.Model
	asked.Properties, asked.Expected, opts.Only = nil, nil, []string{core.Errors}
	ask := func(g *core.Goal) {
		if name := string(rune('A' + len(asked.Properties))); len(g.Inputs) == 0 {
			asked.Properties = append(asked.Properties, &core.Property{Pos: token.Position{Filename: asked.Path}, Name: name, Kind: core.Reachable, Goal: g})
			opts.Only = append(opts.Only, name)
		}
	}
	for _, e := range f.Model.Events {
		if f.open(Target{Event: e}) {
			ask(e.Guard)
		}
	}
	for _, c := range f.Model.Cases() {
		if f.open(Target{Case: c.Site}) {
			ask(c.Goal())
		}
	}
	ctx, cancel := context.WithTimeout(ctx, timeToCheck)
	defer cancel()
	report, err := search.Check(ctx, &asked, opts)
	if err != nil {
		return nil // the rounds go on, and say why they stop
	}
	for _, t := range f.Targets {
		seen := report.Coverage
		if possible := seen.Enabled[t.Event] || !t.Restart && seen.Chosen[t.Case] || seen.Restarted[t.Case]; report.Complete && !possible {
			f.Impossible[t] = true
		}
	}
	for _, p := range report.Properties {
		if p.Reachable() && p.Verdict == result.Holds {
			witnesses = append(witnesses, &p.Findings[0].Trace)
		}
	}
	return witnesses
}

// extend makes a test of a witness, which goes on with an open event if one can then come.
func (f *finder) extend(ctx context.Context, witness *result.Trace) error {
	f.ctx = ctx
	t := &result.Trace{Start: witness.Start, Steps: slices.Clone(witness.Steps), Loop: result.NoLoop}
	events, err := walk.Events(ctx, t.End())
	if i := slices.IndexFunc(events, func(e walk.Transition) bool { return f.open(Target{Event: e.Last().Event.Event}) }); i >= 0 {
		t.Steps = append(t.Steps, events[i]...)
	}
	if err == nil {
		f.add(t)
		f.prune()
	}
	return err
}
