package evidence

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/ltl"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/walk"
)

// A replayed trace is a run of the reference. A judge goes on to ask the
// reference, and nothing of the search, whether the run shows what is claimed.
type judge struct {
	ctx   context.Context
	model *core.Model
	*result.Trace
	err error
}

// Record gives a property its counterexample or witness, once the reference agrees.
func Record(ctx context.Context, m *core.Model, p *result.Property, f *result.Finding) error {
	j := &judge{ctx: ctx, model: m, Trace: &f.Trace}
	shown := j.shows(p)
	if j.err == nil && !shown {
		return fmt.Errorf("%w: it does not show what it should of %s", ErrReplay, p.Name)
	}
	if p.Declared != nil {
		each := p.Declared.Each
		if i := slices.IndexFunc(each, func(s core.Solution) bool { return j.breaks(s.Formula) }); i >= 0 {
			f.Solution = &each[i]
		}
	}
	if j.err != nil {
		return j.err
	}
	p.Findings, p.Verdict = append(p.Findings, f), result.Violated
	if p.Reachable() {
		p.Verdict = result.Holds
	}
	return nil
}

func (j *judge) note(err error) { j.err = cmp.Or(j.err, err) }

func (j *judge) shows(p *result.Property) bool {
	end := j.End()
	switch {
	case p.Declared != nil && p.Declared.Kind == core.Temporal:
		return j.fair() && j.breaks(p.Declared.Formula)
	case p.Declared != nil:
		return j.answer(Shows(j.ctx, end, p.Declared))
	case p.Name == core.Recovery:
		return !j.answer(Holds(j.ctx, end, j.model.RecoverTo))
	case p.Name == core.Starvation:
		return j.fair() && !j.repeats(func(s core.Step) bool { return s.Rule == core.Eexpr }) &&
			j.repeats(func(s core.Step) bool { return j.able(s.From) })
	case p.Name == core.Livelock:
		return j.fair() && j.repeats(func(restart core.Step) bool {
			return restart.Axiom == core.Brk4 && !j.repeats(func(s core.Step) bool { return Completes(&s.Label, restart.Depth) })
		})
	case j.Loop != result.NoLoop:
		return j.Loop < len(j.Steps) && !j.repeats(func(s core.Step) bool { return s.From.Stable() })
	}
	property, _ := Blame(&end.Control, j.stuck(end))
	return property == p.Name
}

func (j *judge) repeats(wanted func(core.Step) bool) bool {
	return slices.ContainsFunc(j.Steps[j.Loop:], wanted)
}

func (j *judge) answer(yes bool, err error) bool {
	j.note(err)
	return yes
}

func (j *judge) stuck(s *core.State) core.Stuck {
	_, stuck, err := walk.Steps(j.ctx, s)
	j.note(err)
	return stuck
}

func (j *judge) able(s *core.State) bool { return s.Stable() && j.stuck(s) == core.NotStuck }

// word returns the stable states of the run, and how many come before the loop.
func (j *judge) word() (states []*core.State, loop int) {
	for i := range max(len(j.Steps), j.Loop+1) {
		if s := j.At(i); s.Stable() {
			states = append(states, s)
			if i < j.Loop {
				loop++
			}
		}
	}
	return states, loop
}

func (j *judge) breaks(f *core.Formula) bool {
	states, loop := j.word()
	w := ltl.Word{N: len(states), Loop: loop, Holds: func(g *core.Goal, i int) bool { return j.answer(Holds(j.ctx, states[i], g)) }}
	return !w.Satisfies(f)
}

// fair reports whether the loop is an infinite run that the model's assumptions leave.
func (j *judge) fair() bool {
	states, loop := j.word()
	states = states[loop:]
	if len(states) == 0 || j.Loop == len(j.Steps) && j.able(j.End()) ||
		j.model.Calm && j.repeats(func(s core.Step) bool { return s.Event.Event != nil }) {
		return false
	}
	offered, strength := map[string]int{}, map[string]core.Fairness{}
	offer := func(l core.Label) {
		if name, fairness := Actor(j.model, &l); fairness != core.Unfair {
			offered[name]++
			strength[name] = fairness
		}
	}
	for _, s := range states {
		if j.able(s) {
			offer(core.Label{Rule: core.Eexpr})
		}
		ready, err := j.model.Rules.Ready(j.ctx, s)
		j.note(err)
		for _, a := range ready {
			offer(core.Label{Rule: core.Eman, Event: a})
		}
	}
	for i := range j.Steps[j.Loop:] {
		if name, fairness := Actor(j.model, &j.Steps[j.Loop+i].Label); fairness != core.Unfair {
			delete(offered, name)
		}
	}
	for name, n := range offered {
		if strength[name] == core.Fair || n == len(states) {
			return false
		}
	}
	return true
}
