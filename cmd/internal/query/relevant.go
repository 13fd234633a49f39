package query

import (
	"slices"

	"github.com/codacheck/coda/cmd/internal/play"
	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
)

// relevant returns the model itself if it has few starts. Otherwise it returns one in which
// each choice that nothing on the way to the answer can read has only its first option, and how many those are.
func (q Question) relevant(m *core.Model) (_ *core.Model, fixed int) {
	if !play.MoreStarts(m, mostStarts) {
		return m, 0
	}
	read := q.reads(m)
	matters := func(f *datalog.Fact) bool {
		_, named := q.Start[f]
		return named || slices.ContainsFunc(read, f.Matches)
	}
	narrowed := *m
	narrowed.Choices = nil
	for _, c := range m.Choices {
		if !slices.ContainsFunc(c.Facts, matters) {
			if fixed++; c.Maybe {
				continue
			}
			c.Facts = c.Facts[:1]
		}
		narrowed.Choices = append(narrowed.Choices, c)
	}
	return &narrowed, fixed
}

// reads returns patterns for all the facts that the goal, or the run before it, may ask for.
func (q Question) reads(m *core.Model) []datalog.Atom {
	asked := slices.Clone(q.Goal.Literals)
	var effects []core.Effect
	for _, cue := range q.After {
		asked, effects = append(asked, cue.Event.Guard()...), append(effects, cue.Event.Event.Effects...)
	}
	deadlock := slices.Contains(q.Goal.Reads(), datalog.Predicate{Name: core.Deadlock})
	if q.Rest || len(q.After) > 0 || deadlock {
		asked, effects = append(asked, m.Asked()...), append(effects, core.EffectsOf(m.Walk)...)
	}
	for _, e := range effects {
		if e.For != nil {
			asked = append(asked, e.For.Literals...)
		}
	}
	for _, e := range m.Events {
		if deadlock {
			asked = append(asked, e.Guard.Literals...)
		}
	}
	return m.Reads(asked)
}
