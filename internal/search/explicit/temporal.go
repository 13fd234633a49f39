package explicit

import (
	"context"
	"slices"

	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/search/explicit/cycle"
	"github.com/codacheck/coda/internal/search/ltl"
)

// A product pairs states with nodes of the automaton for a formula's violations.
// The automaton reads stable states only, and waits while a handler runs.
type product struct {
	*search
	automaton *ltl.Automaton
	atoms     []bitset
	n         int

	numbers [][]uint32 // by node and state: the number of the pair, plus one
	pairs   []pair
	arcs    [][]cycle.Arc // by pair
}

type pair struct{ state, node uint32 }

// violations returns the query for a fair run, among the first n states, that
// the automaton accepts, and the state of each of the query's nodes.
func (s *search) violations(n int, a *ltl.Automaton) (*cycle.Query, func(uint32) uint32, error) {
	p := &product{search: s, automaton: a, n: n, numbers: make([][]uint32, len(a.Nodes))}
	for _, goal := range a.Atoms {
		holds, err := s.satisfying(n, goal.Goal)
		if err != nil {
			return nil, nil, err
		}
		p.atoms = append(p.atoms, holds)
	}
	q := s.assuming(s.anyRun(n))
	var initial []uint32
	for _, v := range q.Initial {
		for _, node := range a.Initial {
			if p.fits(v, node) {
				initial = append(initial, p.pair(v, node))
			}
		}
	}
	if err := p.build(); err != nil {
		return nil, nil, err
	}
	state := func(v uint32) uint32 { return p.pairs[v].state }
	offers := q.Offers
	q.Graph, q.Initial = cycle.Graph{N: len(p.pairs), Out: func(v uint32) []cycle.Arc { return p.arcs[v] }}, initial
	q.Offers = func(v uint32) ([]cycle.Arc, bool) { return offers(state(v)) }
	q.Needs = nil
	for set := range a.Sets {
		q.Needs = append(q.Needs, func(h cycle.Hop) bool { return a.Nodes[p.pairs[h.From].node].Accepts[set] })
	}
	q.Needs = append(q.Needs, func(h cycle.Hop) bool { return s.stable.has(state(h.From)) })
	return q, state, nil
}

func (p *product) fits(state uint32, node int) bool {
	n := &p.automaton.Nodes[node]
	return !slices.ContainsFunc(n.True, func(atom int) bool { return !p.atoms[atom].has(state) }) &&
		!slices.ContainsFunc(n.False, func(atom int) bool { return p.atoms[atom].has(state) })
}

func (p *product) pair(state uint32, node int) uint32 {
	if p.numbers[node] == nil {
		p.numbers[node] = make([]uint32, p.n)
	}
	number := &p.numbers[node][state]
	if *number == 0 {
		p.pairs = append(p.pairs, pair{state, uint32(node)})
		*number = uint32(len(p.pairs))
	}
	return *number - 1
}

func (p *product) build() error {
	var arcs, page []cycle.Arc
	for v := 0; v < len(p.pairs); v++ {
		if v%1024 == 0 && p.ctx.Err() != nil {
			return context.Cause(p.ctx)
		}
		if int64(len(p.pairs)) > mostStates/2 {
			return budget.States(v)
		}
		from := p.pairs[v]
		arcs = arcs[:0]
		for _, arc := range p.out(from.state) {
			switch {
			case int(arc.To) >= p.n:
			case !p.stable.has(arc.To):
				arcs = append(arcs, cycle.Arc{To: p.pair(arc.To, int(from.node)), Label: arc.Label})
			default:
				for _, node := range p.automaton.Nodes[from.node].Next {
					if p.fits(arc.To, node) {
						arcs = append(arcs, cycle.Arc{To: p.pair(arc.To, node), Label: arc.Label})
					}
				}
			}
		}
		if cap(page)-len(page) < len(arcs) {
			page = make([]cycle.Arc, 0, max(1<<12, len(arcs)))
		}
		page = append(page, arcs...)
		p.arcs = append(p.arcs, page[len(page)-len(arcs):])
	}
	return nil
}
