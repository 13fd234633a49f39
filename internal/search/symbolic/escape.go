package symbolic

import (
	"errors"
	"slices"

	"github.com/codacheck/coda/internal/search/bounds"
	"github.com/codacheck/coda/internal/search/reduce"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/symbolic/bdd"
	"github.com/codacheck/coda/internal/search/symbolic/encode"
	"github.com/codacheck/coda/internal/search/symbolic/graph"
)

// An escape is the states of a point from which a transition is missing. Leaving
// transitions out adds no run, so what is found all the same is real.
type escape struct {
	where   bdd.Node // and also in
	when    bdd.Cover
	reached bdd.Node // sets that meet both
	event   bool
	// The cause is one of these, or else that the point is one too many.
	effects []encode.Escape
	runaway *reduce.Runaway
}

var everywhere = bdd.Cover{bdd.True}

func (s *space) anyOf(effects []encode.Escape) bdd.Cover {
	all := make([]bdd.Node, len(effects))
	for i, x := range effects {
		all[i] = x.When
	}
	return s.m.Cover(all)
}

func (s *space) meets(x *escape, states bdd.Node) bool {
	return s.m.MeetAny(s.m.And(states, x.where), x.when)
}

func (s *space) note(x *escape, states bdd.Node) {
	if !s.meets(x, states) {
		return
	}
	more := s.m.Pin(s.m.Or(x.reached, s.m.And(states, x.where)))
	s.m.Unpin(x.reached)
	if x.reached = more; s.escapedAt < 0 {
		s.escapedAt = s.m.Steps()
	}
}

// escapes reports whether an event, or else a step, is missing from any of the states.
func (s *space) escapes(states graph.Sets, event bool) bool {
	for v, set := range states.All() {
		if slices.ContainsFunc(s.points[v].escapes, func(x *escape) bool { return x.event == event && s.meets(x, set) }) {
			return true
		}
	}
	return false
}

var errNoRevision = errors.New("internal error: the symbolic search has left its encoding, and cannot tell why")

// Something is said to grow once it has outgrown so many encodings, unless the model bounds it.
const growsAfter = 5

// widen learns from the escapes that were reached, so that the next encoding has room for them.
func (s *search) widen() {
	var revisions []func()
	var runaway *reduce.Runaway
	var tooMany bool
	grown := map[string]bool{}
	grows := func(what string, growth result.Growth, endless func() bool) {
		if !grown[what] {
			grown[what] = true
			if s.growing[what]++; s.growing[what] >= growsAfter && endless() {
				s.growth = growth
			}
		}
	}
	learn := func(effects []encode.Escape, states bdd.Node) {
		for _, x := range effects {
			if !s.m.Meet(states, x.When) {
				continue
			}
			if revisions = append(revisions, s.code.Learn(x, states)); x.Fact != nil {
				id := x.Fact.Predicate()
				grows(id.String(), result.Growth{Kind: result.StoredFacts, Name: id.String(), Example: x.Fact.String()},
					func() bool { return bounds.Unbounded(s.model, x.Fact) })
			}
		}
	}
	learn(s.lostStarts, bdd.True)
	for _, p := range s.points {
		for _, x := range p.escapes {
			switch {
			case x.reached == bdd.False:
			case x.effects != nil:
				learn(x.effects, x.reached)
			case x.runaway != nil:
				runaway = x.runaway
			default:
				tooMany = true
				s.growing[""] = growsAfter
				grows("", result.Growth{Kind: result.Values, Pos: p.Control.Turn().Pos()}, func() bool { return bounds.Computes(s.model) })
			}
		}
	}
	known := s.plan.Revision()
	for _, revise := range revisions {
		revise()
	}
	if s.plan.Revision() == known && !tooMany && runaway == nil {
		bdd.Stop(errNoRevision)
	}
	if tooMany {
		s.tuning.points *= 4
	}
	if runaway != nil {
		s.growth = result.Growth{Kind: result.Computation, Pos: runaway.At.Turn().Pos()}
		if !s.plan.Trees.Lengthen() && revisions == nil && !tooMany {
			bdd.Stop(runaway.Unwrap())
		}
	}
}
