package explicit

import (
	"context"
	"slices"

	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/cycle"
	"github.com/codacheck/coda/internal/search/explicit/space"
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
	arcs   pages
	latest reading
}

// A reading is a move of the automaton. Most arcs take the same as the one before.
type reading struct {
	known  bool
	from   ltl.Node
	letter ltl.Letter
	nodes  []ltl.Node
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
	recurring, err := p.recurring()
	if err != nil {
		return nil, nil, err
	}
	q.Among = func(v uint32) bool { return recurring.Has(uint32(p.pairs[v].node)) }
	state := func(v uint32) uint32 { return p.pairs[v].state }
	offers := q.Offers
	q.Graph, q.Initial = cycle.Graph{N: len(p.pairs), Out: p.arcs.out}, initial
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

func (p *product) build() (err error) {
	var arcs []cycle.Arc
	for first := 0; first < len(p.pairs); first += space.Batch {
		if p.ctx.Err() != nil {
			return context.Cause(p.ctx)
		}
		if int64(len(p.pairs)) > mostStates/2 {
			return budget.States(first)
		}
		page := &page{}
		for i := range space.Batch {
			if first+i < len(p.pairs) {
				if arcs, err = p.follow(arcs, p.pairs[first+i]); err != nil {
					return err
				}
			}
			page.start[i+1] = uint32(len(arcs))
		}
		page.arcs, arcs = slices.Clone(arcs), arcs[:0]
		p.arcs = append(p.arcs, page)
	}
	return nil
}

// follow appends the arcs from a pair.
func (p *product) follow(arcs []cycle.Arc, from pair) (_ []cycle.Arc, err error) {
	for _, arc := range p.out(from.state) {
		if int(arc.To) >= len(p.letters) {
			continue
		} else if !p.stable.has(arc.To) {
			arcs = append(arcs, cycle.Arc{To: p.pair(arc.To, from.node), Label: arc.Label})
			continue
		}
		if r := &p.latest; r.from != from.node || r.letter != p.letters[arc.To] || !r.known {
			*r = reading{from: from.node, letter: p.letters[arc.To], known: true}
			if r.nodes, err = p.automaton.Next(r.from, r.letter); err != nil {
				return nil, err
			}
		}
		for _, node := range p.latest.nodes {
			arcs = append(arcs, cycle.Arc{To: p.pair(arc.To, node), Label: arc.Label})
		}
	}
	return arcs, nil
}

// recurring returns the nodes that lie on an accepting cycle of the automaton alone, as far as the product has unfolded it.
// A wanted cycle reads a stable state, so it has only those. Most formulas wait in another, with a copy of the whole graph.
func (p *product) recurring() (*cycle.Result, error) {
	a := p.automaton
	arcs := make([][]cycle.Arc, a.Nodes())
	for from := range arcs {
		for _, to := range a.Successors(ltl.Node(from)) {
			arcs[from] = append(arcs[from], cycle.Arc{To: uint32(to)})
		}
	}
	q := &cycle.Query{Graph: cycle.Graph{N: len(arcs), Out: func(v uint32) []cycle.Arc { return arcs[v] }}, Allowed: []bool{true}}
	for set := range a.Sets {
		q.Needs = append(q.Needs, func(h cycle.Hop) bool { return a.Accepts(ltl.Node(h.From), set) })
	}
	return cycle.Find(p.ctx, q)
}
