package view

import (
	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/lang/core"
)

// longestFold is the most steps that one edge hides. It keeps a computation that
// never ends from hiding the rest of the graph.
const longestFold = 10_000

// settled is a space without queues, in which an event and its handler are one arc.
// Nothing is lost: every run has a twin whose events arrive just before they are
// handled. A handler's state remains only where it is stuck or does not end.
type settled struct{ space }

func (s settled) out(id int) (arcs []arc) {
	add := func(a arc) {
		for _, to := range s.rests(id, a.to) {
			arcs = append(arcs, arc{to, a.label})
		}
	}
	for _, a := range s.space.out(id) {
		if a.label.Rule != core.Enew {
			add(a)
			continue
		}
		for _, b := range s.space.out(a.to) {
			if b.label.Rule == core.Eman {
				add(b)
			}
		}
	}
	return arcs
}

func (s settled) marks(id int) explore.Marks {
	marks := s.space.marks(id)
	for _, a := range s.space.out(id) {
		if a.label.Rule == core.Enew {
			marks |= s.space.marks(a.to) & explore.Cut
		}
	}
	return marks
}

// handlerSteps returns the arcs of the handler that runs in a state, if one does.
func (s settled) handlerSteps(id int) (arcs []arc) {
	for _, a := range s.space.out(id) {
		switch a.label.Rule {
		case core.Ehdr1, core.Ehdr2:
			arcs = append(arcs, a)
		case core.Eman, core.Eexpr:
			return nil
		}
	}
	return arcs
}

// rests returns the states in which the handler that runs after a step, if any, comes to rest.
func (s settled) rests(from, id int) (ends []int) {
	if s.handlerSteps(id) == nil {
		return []int{id}
	}
	const onPath, done = 1, 2
	seen := map[int]uint8{}
	if s.handlerSteps(from) != nil {
		seen[from] = onPath // so that a loop closes where it was left
	}
	var visit func(id int)
	visit = func(id int) {
		if seen[id] == onPath { // it loops
			ends = append(ends, id)
		}
		if seen[id] == 0 {
			seen[id] = onPath
			if steps := s.handlerSteps(id); steps == nil || len(seen) > longestFold {
				ends = append(ends, id)
			} else {
				for _, a := range steps {
					visit(a.to)
				}
			}
		}
		seen[id] = done
	}
	visit(id)
	return ends
}
