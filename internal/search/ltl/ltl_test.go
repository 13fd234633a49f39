package ltl

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/cycle"
)

func goal(name string) *core.Goal {
	return &core.Goal{Literals: []datalog.Literal{{Atom: datalog.Atom{Name: name}}}}
}

var atoms = []*core.Goal{goal("a"), goal("b"), goal("c")}

func randomFormula(r *rand.Rand, depth int) *core.Formula {
	if depth == 0 {
		return &core.Formula{Goal: atoms[r.IntN(len(atoms))]}
	}
	f := &core.Formula{Op: core.LTLNot + core.Connective(r.IntN(int(core.LTLUntil))), Left: randomFormula(r, depth-1)}
	if f.Op >= core.LTLAnd {
		f.Right = randomFormula(r, r.IntN(depth))
	}
	return f
}

// word has a state for each letter, whose bits are the atoms that hold.
func word(loop int, letters ...int) Word {
	return Word{len(letters), loop, func(g *core.Goal, i int) bool { return letters[i]>>slices.Index(atoms, g)&1 == 1 }}
}

// accepts looks for an accepting cycle in the product of the automaton and the word.
func accepts(t *testing.T, a *Automaton, w Word) bool {
	type pair struct {
		state int
		node  Node
	}
	numbers, pairs := map[pair]uint32{}, []pair{}
	letter := func(state int) Letter { return a.Letter(func(atom int) bool { return w.Holds(a.Atoms[atom], state) }) }
	read := func(from Node, state int) (arcs []cycle.Arc) {
		nodes, err := a.Next(from, letter(state))
		if err != nil {
			t.Fatal(err)
		}
		for _, node := range nodes {
			if _, ok := numbers[pair{state, node}]; !ok {
				numbers[pair{state, node}] = uint32(len(pairs))
				pairs = append(pairs, pair{state, node})
			}
			arcs = append(arcs, cycle.Arc{To: numbers[pair{state, node}]})
		}
		return arcs
	}
	read(Start, 0)
	var out [][]cycle.Arc
	for v := 0; v < len(pairs); v++ {
		next := pairs[v].state + 1
		if next == w.N {
			next = w.Loop
		}
		out = append(out, read(pairs[v].node, next))
	}
	q := &cycle.Query{Graph: cycle.Graph{N: len(out), Out: func(v uint32) []cycle.Arc { return out[v] }}, Allowed: []bool{true}}
	for set := range a.Sets {
		q.Needs = append(q.Needs, func(h cycle.Hop) bool { return a.Accepts(pairs[h.From].node, set) })
	}
	for i := range a.Pairs {
		q.Pairs = append(q.Pairs, cycle.Pair{
			Request:  func(v uint32) bool { return a.Requests(letter(pairs[v].state), i) },
			Response: func(v uint32) bool { return a.Responds(letter(pairs[v].state), i) },
		})
	}
	cycles, err := cycle.Find(t.Context(), q)
	if err != nil {
		t.Fatal(err)
	}
	return cycles.Found
}

func of(op core.Connective, left, right *core.Formula) *core.Formula {
	return &core.Formula{Op: op, Left: left, Right: right}
}

func often(f *core.Formula) *core.Formula {
	return of(core.LTLAlways, of(core.LTLEventually, f, nil), nil)
}

func TestTheAutomatonAcceptsJustTheWordsThatBreakTheFormula(t *testing.T) {
	r, pairs := rand.New(rand.NewPCG(4, 4)), 0
	for round := range 4000 {
		f := randomFormula(r, 1+r.IntN(5))
		for range round % 3 { // premises of fairness, which the simplifier treats apart
			cause := often(randomFormula(r, r.IntN(2)))
			if r.IntN(3) == 0 {
				cause = of(core.LTLNot, cause, nil)
			}
			f = of(core.LTLImplies, of(core.LTLImplies, cause, often(randomFormula(r, r.IntN(2)))), f)
		}
		a := Violations(t.Context(), f)
		pairs += a.Pairs
		for range 20 {
			letters := make([]int, 1+r.IntN(5))
			for i := range letters {
				letters[i] = r.IntN(8)
			}
			if w := word(r.IntN(len(letters)), letters...); accepts(t, a, w) == w.Satisfies(f) {
				t.Fatalf("round %d: the two differ on %v with the loop at %d", round, letters, w.Loop)
			}
		}
	}
	if pairs < 100 {
		t.Errorf("only %d Streett pairs were tried", pairs)
	}
}

func TestDirectEvaluation(t *testing.T) {
	const none, onlyA, onlyB = 0, 1, 2
	a, b := &core.Formula{Goal: atoms[0]}, &core.Formula{Goal: atoms[1]}
	for name, c := range map[string]struct {
		formula    *core.Formula
		good, evil Word
	}{
		"until is strong":     {of(core.LTLUntil, a, b), word(1, onlyA, onlyB), word(0, onlyA)},
		"until has no gap":    {of(core.LTLUntil, a, b), word(0, onlyB), word(2, onlyA, none, onlyB)},
		"leadsto wraps round": {of(core.LTLLeadsTo, a, b), word(0, onlyB, none, onlyA), word(1, onlyB, none, onlyA)},
		"eventually always":   {of(core.LTLEventually, of(core.LTLAlways, a, nil), nil), word(1, none, onlyA), word(0, none, onlyA)},
		"-> is about now":     {of(core.LTLImplies, a, b), word(1, none, onlyA), word(1, onlyA, onlyB)},
	} {
		if !c.good.Satisfies(c.formula) || c.evil.Satisfies(c.formula) {
			t.Error(name)
		}
	}
}
