// Package ltl turns a temporal formula into an automaton for the runs that break
// it, and evaluates a formula directly on a path with a loop.
package ltl

import (
	"context"
	"encoding/binary"
	"slices"

	"github.com/codacheck/coda/internal/lang/core"
)

// The automaton is the tableau of Couvreur, "On-the-fly verification of linear
// temporal logic" (FM 1999), built only as far as a search asks for it. A node is
// a set of formulas that are due from the next state on, with the `until`s among
// them that it has just put off. A run is accepted if none is put off for ever.
//
// A node is expanded for one letter at a time, so every atom is known and only the
// temporal choices branch. A choice that leaves more due and puts more off than
// another is dropped: whatever run it accepts, the other accepts too. A `leadsto`
// between goals then has just one move, where a tableau without the letter has three.
//
// A premise of strong fairness would double the nodes, for the guess of which side
// holds. It is taken out instead, as a Streett pair for the search for cycles.

// An Automaton is a generalised Büchi automaton with Streett pairs. It accepts a
// run if a path from Start reads its letters and visits every acceptance set
// infinitely often, and each pair with infinitely many requests has as many responses.
type Automaton struct {
	Atoms       []*core.Goal
	Sets, Pairs int
	// Spend is told of the work of building it, in estimated nanoseconds.
	Spend func(work int64)

	*formulas
	ctx     context.Context
	untils  []id    // by acceptance set
	pairs   [][2]id // "eventually always" the first, or "always eventually" the second
	letters []letter
	spelt   map[string]Letter
	nodes   []node
	named   map[string]Node
	moves   map[string]map[Letter][]Node // by what is due
	widest  int                          // the most choices that one expansion has had
}

// A Node is a state of an automaton.
type Node uint32

// Start is the node that has read nothing yet.
const Start Node = 0

// A Letter stands for the truth of every atom.
type Letter uint32

type letter struct {
	holds               []bool // by atom
	requests, responses []bool // by pair
}

type node struct {
	duties choice
	moves  map[Letter][]Node // shared by the nodes that differ only in what they have put off
}

// A choice is one way to satisfy some formulas in a state: a sorted set of duties.
type choice []duty

// A duty says that a formula is due in the next state, or that an `until` was put off.
type duty int32

func due(f id) duty    { return duty(2 * f) }
func putOff(f id) duty { return duty(2*f + 1) }

// Violations returns an automaton for the runs that do not satisfy f. It works for as long as ctx lasts.
func Violations(ctx context.Context, f *core.Formula) *Automaton {
	a := &Automaton{formulas: newFormulas(), ctx: ctx, Spend: func(int64) {},
		spelt: map[string]Letter{}, named: map[string]Node{}, moves: map[string]map[Letter][]Node{}}
	goal := a.takePairs(a.simplify(Normalize(f, true)))
	used := make([]bool, len(a.all))
	used[goal] = true
	for g := goal; g >= 0; g-- { // operands have lower numbers
		if !used[g] {
			continue
		}
		for _, operand := range a.all[g].operands {
			used[operand] = true
		}
		if a.all[g].op == Until {
			a.untils = append(a.untils, g)
		}
	}
	a.Atoms, a.Sets, a.Pairs = a.goals, len(a.untils), len(a.pairs)
	a.node(choice{due(goal)})
	return a
}

// takePairs returns a conjunction without its parts of the form FG p ∨ GF q, where p and q speak of one state.
func (a *Automaton) takePairs(f id) id {
	parts := []id{f}
	if a.all[f].op == And {
		parts = slices.Clone(a.all[f].operands)
	}
	return a.junction(And, slices.DeleteFunc(parts, func(part id) bool {
		sides := a.all[part].operands
		if a.all[part].op != Or || len(sides) != 2 {
			return false
		}
		for i := range sides {
			p, settles := a.limit(sides[i], Until)
			q, recurs := a.limit(sides[1-i], Release)
			if settles && recurs && !a.all[p].temporal && !a.all[q].temporal {
				a.pairs = append(a.pairs, [2]id{p, q})
				return true
			}
		}
		return false
	})...)
}

// Letter returns the letter of a state in which the given atoms hold.
func (a *Automaton) Letter(holds func(atom int) bool) Letter {
	key := make([]byte, 0, 64)
	for i := range a.Atoms {
		if key = append(key, 0); holds(i) {
			key[i] = 1
		}
	}
	if known, ok := a.spelt[string(key)]; ok {
		return known
	}
	var l letter
	for _, bit := range key {
		l.holds = append(l.holds, bit == 1)
	}
	x := a.expansion(l)
	for _, pair := range a.pairs {
		l.requests, l.responses = append(l.requests, len(x.of(pair[0])) == 0), append(l.responses, len(x.of(pair[1])) > 0)
	}
	a.spelt[string(key)] = Letter(len(a.letters))
	a.letters = append(a.letters, l)
	return Letter(len(a.letters) - 1)
}

// Requests reports whether a letter is a request of a pair.
func (a *Automaton) Requests(l Letter, pair int) bool { return a.letters[l].requests[pair] }

// Responds reports whether a letter is a response of a pair.
func (a *Automaton) Responds(l Letter, pair int) bool { return a.letters[l].responses[pair] }

// Accepts reports whether a node is in an acceptance set.
func (a *Automaton) Accepts(n Node, set int) bool {
	_, waits := slices.BinarySearch(a.nodes[n].duties, putOff(a.untils[set]))
	return !waits
}

// Size returns the number of nodes so far, or of those that one step has weighed if that is more.
func (a *Automaton) Size() int { return max(len(a.nodes), a.widest) }

// Nodes returns how many there are so far.
func (a *Automaton) Nodes() int { return len(a.nodes) }

// Successors returns at least the nodes that Next has returned for one.
func (a *Automaton) Successors(from Node) (all []Node) {
	for _, next := range a.nodes[from].moves {
		all = append(all, next...)
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// Next returns the nodes that reading a letter leads to. It fails only when the context has ended.
func (a *Automaton) Next(from Node, l Letter) ([]Node, error) {
	n := a.nodes[from]
	if next, ok := n.moves[l]; ok {
		return next, nil
	}
	x, choices := a.expansion(a.letters[l]), []choice{nil}
	for _, d := range n.duties {
		if f := id(d / 2); d == due(f) {
			choices = x.both(choices, x.of(f))
		}
	}
	if err := context.Cause(a.ctx); err != nil {
		return nil, err
	}
	var next []Node
	for _, c := range choices {
		next = append(next, a.node(a.essential(c)))
	}
	slices.Sort(next)
	n.moves[l] = slices.Compact(next)
	return n.moves[l], nil
}

// essential drops the formulas that a `release` beside them asks for anyway.
func (a *Automaton) essential(c choice) choice {
	implied := map[duty]bool{}
	for _, d := range c {
		if f := a.all[d/2]; f.op == Release {
			implied[due(f.operands[1])] = true
			if body := a.all[f.operands[1]]; body.op == And {
				for _, part := range body.operands {
					implied[due(part)] = true
				}
			}
		}
	}
	return slices.DeleteFunc(slices.Clone(c), func(d duty) bool { return implied[d] })
}

func (a *Automaton) node(c choice) Node {
	var whole, ahead []byte
	for _, d := range c {
		if whole = binary.AppendUvarint(whole, uint64(d)); d%2 == 0 {
			ahead = binary.AppendUvarint(ahead, uint64(d))
		}
	}
	if known, ok := a.named[string(whole)]; ok {
		return known
	}
	if a.moves[string(ahead)] == nil {
		a.moves[string(ahead)] = map[Letter][]Node{}
	}
	a.named[string(whole)] = Node(len(a.nodes))
	a.nodes = append(a.nodes, node{c, a.moves[string(ahead)]})
	return Node(len(a.nodes) - 1)
}
