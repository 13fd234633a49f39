package symbolic

import (
	"math/big"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/symbolic/bdd"
	"github.com/codacheck/coda/internal/search/symbolic/graph"
)

func (s *space) count(states graph.Sets) *big.Int {
	counter, sum := s.m.NewCounter(s.code.Bits), new(big.Int)
	for _, set := range states.All() {
		sum.Add(sum, counter.Count(set))
	}
	return sum
}

// measure counts what was reached.
func (s *search) measure() {
	scope := s.m.Scope()
	defer scope.Keep()
	s.states, s.dead = s.count(s.reached), s.model.IgnoresDeadlock() && s.stopsDead()
	s.transitions = s.transitionsFrom(s.reached)
	contexts := s.m.NewCounter(s.code.Bits).Count(s.m.Exists(s.contextsOf(s.reached), s.code.Counters()))
	s.contexts = result.BigCount(contexts.Rsh(contexts, uint(s.code.CounterBits())))
}

func (s *space) transitionsFrom(from graph.Sets) result.Count {
	transitions := new(big.Int)
	s.eachTransition(from, func(_ *core.Label, n *big.Int) { transitions.Add(transitions, n) })
	return result.BigCount(transitions)
}

const reportEvery = 1 << 22 // steps

// largest returns the stable states of whichever search has found more so far, and notes their number.
func (s *search) largest() (most graph.Sets) {
	record := new(big.Int)
	for _, sets := range []graph.Sets{s.closure.Reached, s.layers.Seen()} {
		stable := sets.Map(s.ifStable)
		if n := s.count(stable); n.Cmp(record) > 0 {
			most, record = stable, n
		}
	}
	if record.Cmp(s.states) > 0 {
		s.states = record
	}
	return most
}

// report counts even if nobody asks, which keeps the work the same.
func (s *search) report() {
	s.largest()
	s.reported = s.meter.total
	if s.opts.Progress != nil {
		s.opts.Progress(result.BigCount(s.states).Int())
	}
}

// measurePart gives a search that has ended early some figures, if that is quick.
func (s *search) measurePart() {
	if s.space == nil {
		return
	}
	s.m.Try(min(reportEvery, s.m.Steps()/4+1<<14), func() {
		if n := s.transitionsFrom(s.largest()); n.Compare(s.transitions) > 0 {
			s.transitions = n
		}
	})
}

// contextsOf returns the union of some states at all the stable vertices.
func (s *space) contextsOf(states graph.Sets) bdd.Node {
	var stable []bdd.Node
	for v, set := range states.All() {
		stable = append(stable, s.ifStable(v, set))
	}
	return s.m.Union(stable)
}

// eachTransition counts the transitions from some states, those with one label at a time.
func (s *space) eachTransition(from graph.Sets, count func(l *core.Label, n *big.Int)) {
	counter := s.m.NewCounter(s.code.Bits)
	for v, states := range from.All() {
		for _, a := range s.graph.Arcs(v, graph.Forward) {
			for _, move := range a.Moves {
				for _, part := range s.parts[move] {
					count(a.Label, counter.CountBoth(states, part.domain))
				}
			}
		}
	}
}
