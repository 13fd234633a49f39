package explicit

import (
	"context"
	"slices"

	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/cycle"
	"github.com/codacheck/coda/internal/search/ltl"
	"github.com/codacheck/coda/internal/search/result"
)

// A product pairs each state with the nodes that the automaton for a formula's
// violations can be in once it has read that state. The automaton reads stable
// states only, and waits while a handler runs.
type product struct {
	*search
	automaton *ltl.Automaton
	letters   []ltl.Letter // by stable state

	// The number of each pair, plus one. Only the first nodes get a table as long as the log.
	dense  [8][]uint32
	sparse map[pair]uint32
	pairs  []pair
	arcs   [][]cycle.Arc // by pair
}

type pair struct {
	state uint32
	node  ltl.Node
}

// A largeAutomaton is a cut-off for which a formula is to blame, and not the model.
type largeAutomaton struct {
	error
	formula *core.Formula
	nodes   int
}

func (e *largeAutomaton) Unwrap() error { return e.error }

// growth names the formula.
func (e *largeAutomaton) growth(m *core.Model) result.Growth {
	g := result.Growth{Kind: result.Automaton, Count: e.nodes}
	for _, p := range m.Properties {
		if slices.Contains(p.Formulas(), e.formula) {
			g.Name, g.Pos = p.Name, p.Pos
		}
	}
	return g
}

// violations returns the query for a fair run, among the first n states, that
// the automaton accepts, and the state of each of the query's nodes.
func (s *search) violations(n int, a *ltl.Automaton) (*cycle.Query, func(uint32) uint32, error) {
	p := &product{search: s, automaton: a, sparse: map[pair]uint32{}}
	a.Spend = s.meter.charge
	if err := p.spell(n); err != nil {
		return nil, nil, err
	}
	q := s.assuming(s.anyRun(n))
	var initial []uint32
	for _, v := range q.Initial {
		nodes, err := a.Next(ltl.Start, p.letters[v])
		if err != nil {
			return nil, nil, err
		}
		for _, node := range nodes {
			initial = append(initial, p.pair(v, node))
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
		q.Needs = append(q.Needs, func(h cycle.Hop) bool { return a.Accepts(p.pairs[h.From].node, set) })
	}
	q.Needs = append(q.Needs, func(h cycle.Hop) bool { return s.stable.has(state(h.From)) })
	for i := range a.Pairs {
		q.Pairs = append(q.Pairs, cycle.Pair{
			Request:  func(v uint32) bool { return s.stable.has(state(v)) && a.Requests(p.letters[state(v)], i) },
			Response: func(v uint32) bool { return s.stable.has(state(v)) && a.Responds(p.letters[state(v)], i) },
		})
	}
	return q, state, nil
}

// spell finds the letters of the first n states.
func (p *product) spell(n int) error {
	var atoms []bitset
	for _, goal := range p.automaton.Atoms {
		holds, err := p.satisfying(n, goal.Goal)
		if err != nil {
			return err
		}
		atoms = append(atoms, holds)
	}
	p.letters = make([]ltl.Letter, n)
	for v := range uint32(n) {
		if p.stable.has(v) {
			p.letters[v] = p.automaton.Letter(func(atom int) bool { return atoms[atom].has(v) })
		}
	}
	return nil
}

func (p *product) pair(state uint32, node ltl.Node) uint32 {
	key := pair{state, node}
	if int(node) >= len(p.dense) {
		if p.sparse[key] == 0 {
			p.pairs = append(p.pairs, key)
			p.sparse[key] = uint32(len(p.pairs))
		}
		return p.sparse[key] - 1
	}
	if p.dense[node] == nil {
		p.dense[node] = make([]uint32, len(p.letters))
	}
	number := &p.dense[node][state]
	if *number == 0 {
		p.pairs = append(p.pairs, key)
		*number = uint32(len(p.pairs))
	}
	return *number - 1
}

func (p *product) build() error {
	var arcs, page []cycle.Arc
	for v := 0; v < len(p.pairs); v++ {
		if v%64 == 0 && p.ctx.Err() != nil {
			return context.Cause(p.ctx)
		}
		if int64(len(p.pairs)) > mostStates/2 {
			return budget.States(v)
		}
		from := p.pairs[v]
		arcs = arcs[:0]
		for _, arc := range p.out(from.state) {
			switch {
			case int(arc.To) >= len(p.letters):
			case !p.stable.has(arc.To):
				arcs = append(arcs, cycle.Arc{To: p.pair(arc.To, from.node), Label: arc.Label})
			default:
				nodes, err := p.automaton.Next(from.node, p.letters[arc.To])
				if err != nil {
					return err
				}
				for _, node := range nodes {
					arcs = append(arcs, cycle.Arc{To: p.pair(arc.To, node), Label: arc.Label})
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
