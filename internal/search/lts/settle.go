package lts

import (
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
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

// inHandler returns where the steps of the handler that runs in a state lead, if one does.
func (s Settled) inHandler(id int) (next []int) {
	for _, a := range s.System.Out(id) {
		switch a.Label.Rule {
		case core.Ehdr1, core.Ehdr2:
			next = append(next, a.To)
		case core.Eman, core.Eexpr:
			return nil
		}
	}
	return next
}

// rests returns the states in which the handler that runs after a step, if any, comes to rest. A picture
// must show an endless handler too. So unlike walk.Rests it goes depth first, and also ends where a loop closes.
func (s Settled) rests(from, id int) (ends []int) {
	if s.inHandler(id) == nil {
		return []int{id}
	}
	onPath := map[int]bool{} // of each state met
	if s.inHandler(from) != nil {
		onPath[from] = true // so that a loop closes where it was left
	}
	var visit func(id int)
	visit = func(id int) {
		if loops, met := onPath[id]; loops {
			ends = append(ends, id)
		} else if !met {
			onPath[id] = true
			next := s.inHandler(id)
			if next == nil || len(onPath) > longestFold {
				ends, next = append(ends, id), nil
			}
			for _, to := range next {
				visit(to)
			}
		}
		onPath[id] = false
	}
	visit(id)
	return ends
}
