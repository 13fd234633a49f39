package lts

import (
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/walk"
)

// longestFold is the most steps that one edge hides. It keeps a computation that
// never ends from hiding the rest of the graph.
const longestFold = 10_000

// Settled is a system without queues, in which an event and its handler are one arc.
// Nothing is lost: every run has a twin whose events arrive just before they are
// handled. A handler's state remains only where it is stuck or does not end.
type Settled struct{ System }

// Out implements [System].
func (s Settled) Out(id int) (arcs []Arc) {
	add := func(a Arc) {
		for _, to := range s.rests(id, a.To) {
			arcs = append(arcs, Arc{to, a.Label})
		}
	}
	for _, a := range s.System.Out(id) {
		if a.Label.Rule != core.Enew {
			add(a)
			continue
		}
		for _, b := range s.System.Out(a.To) {
			if b.Label.Rule == core.Eman {
				add(b)
			}
		}
	}
	return arcs
}

// Marks implements [System].
func (s Settled) Marks(id int) result.Marks {
	marks := s.System.Marks(id)
	for _, a := range s.System.Out(id) {
		if a.Label.Rule == core.Enew {
			marks |= s.System.Marks(a.To) & result.Cut
		}
	}
	return marks
}

// handlerSteps returns the arcs of the handler that runs in a state, if one does.
func (s Settled) handlerSteps(id int) (arcs []Arc) {
	for _, a := range s.System.Out(id) {
		switch a.Label.Rule {
		case core.Ehdr1, core.Ehdr2:
			arcs = append(arcs, a)
		case core.Eman, core.Eexpr:
			return nil
		}
	}
	return arcs
}

// rests returns the states in which the handler that runs after a step, if any, comes to rest.
func (s Settled) rests(from, id int) (ends []int) {
	if s.handlerSteps(id) == nil {
		return []int{id}
	}
	var before []int
	if s.handlerSteps(from) != nil {
		before = []int{from} // so that a loop closes where it was left
	}
	walk.Ends(id, longestFold, s.handlerSteps, func(a Arc) int { return a.To }, func(end int, _ []Arc, _ bool) { ends = append(ends, end) }, before...)
	return ends
}
