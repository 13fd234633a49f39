package proof_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/findings/proof"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/semantics"
)

// Any choice of these is stratified. They have cycles, negation, arithmetic, and head variables left to the caller.
var pool = []string{
	"p(X) <- n(X).", "p(Y) <- p(X), e(X, Y).", "p(X) <- q(X, X).", "p(X) <- p(X).", "p(X + 1) <- p(X), X < 3.",
	"q(X, Y) <- e(X, Y).", "q(X, Z) <- q(X, Y), q(Y, Z).", "q(X, Y) <- q(Y, X), p(X).", "q(X, X) <- p(X), e(_, X).",
	"q(X, 6 / X) <- n(X), X != 1.", "q(0, Y) <- p(Y), not e(Y, Any).",
	"m(X) <- X < 1.", "m(X) <- X > 1, m(X - 2), not n(X).", "m(X) <- not q(X, _).",
	"r(X) <- not p(X), e(X, _).", "r(X) <- m(X), n(X).", "r(Y) <- r(X), Y = X * 2, Y < 4.", "r(X) <- e(X, Y), not q(Y, X), not m(Y).",
}

// A world is a context with the evaluator's own word on what holds there.
type world struct {
	*testing.T
	*proof.Prover
	model   *core.Model
	context datalog.Context
}

func newWorld(t *testing.T, m *core.Model, c datalog.Context) world {
	var all []datalog.Predicate
	for id := range m.Known {
		all = append(all, id)
	}
	return world{t, proof.New(t.Context(), m.Datalog, m.Clauses, c, all), m, c}
}

func (w world) holds(body ...datalog.Literal) bool {
	g, err := w.model.Datalog.Compile(body, nil)
	if err != nil {
		w.Fatalf("%v: %v", body, err)
	}
	found, _ := g.Solve(w.Context(), w.context, nil)
	return len(found) > 0
}

// valid checks the whole proof of an atom, and returns how many rules it uses.
func (w world) valid(a datalog.Atom, path []string) (rules int) {
	if slices.Contains(path, a.String()) {
		w.Fatalf("the proof of %s is circular: %v", a, path)
	}
	step, ok := w.Why(a)
	if !ok {
		w.Fatalf("%s has no proof", a)
	}
	if args, _ := core.Ground(a); step.Rule == nil {
		if !w.context.Has(w.model.Datalog.Fact(a.Name, args...)) {
			w.Fatalf("%s is not stored", a)
		}
		return 0
	}
	// The rule's own body must hold with its head and its positive atoms pinned to the step's.
	pinned := slices.Clone(step.Rule.Body)
	pin := func(written, given datalog.Atom) {
		for i, t := range written.Args {
			pinned = append(pinned, datalog.Literal{Op: datalog.Eq, Atom: datalog.Atom{Args: []datalog.Term{t, given.Args[i]}}})
		}
	}
	pin(step.Rule.Head, a)
	for i, l := range step.Body {
		if !w.holds(l) {
			w.Fatalf("%s rests on %s, which is false", a, l)
		}
		if l.Op == 0 && l.Name != "" {
			pin(step.Rule.Body[i].Atom, l.Atom)
			rules += w.valid(l.Atom, append(path, a.String()))
		}
	}
	if !w.holds(pinned...) {
		w.Fatalf("%s <- %v is no instance of its rule", a, step.Body)
	}
	return rules + 1
}

func (w world) refuted(a datalog.Atom, earlier *proof.Prover, path []string) {
	if _, ok := w.Why(a); ok && path == nil {
		w.Fatalf("%s is false, but has a proof", a)
	}
	for _, f := range w.WhyNot(a, earlier) {
		for _, miss := range f.Misses {
			if len(miss.Failed) == 0 || len(miss.Matched) > 0 && !w.holds(miss.Matched...) {
				w.Fatalf("%s: %v is no partial match that fails", a, miss)
			}
			for _, l := range miss.Failed {
				if w.holds(l) {
					w.Fatalf("%s is blamed on %s, which holds", a, l)
				}
				if f.Former != nil && l.Op == 0 && l.Name != "" {
					if slices.Contains(path, l.String()) {
						w.Fatalf("the lapse of %s is circular: %v", a, path)
					}
					w.refuted(l.Atom, earlier, append(path, a.String()))
				}
			}
		}
	}
}

func atom(name string, args ...int64) datalog.Atom {
	a := datalog.Atom{Name: name}
	for _, n := range args {
		a.Args = append(a.Args, datalog.Term{Const: datalog.Int(n)})
	}
	return a
}

func TestRandomProofsAreValid(t *testing.T) {
	rules, refutations := 0, 0
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 0))
		text := "context { n(0). e(0, 1). p(9). q(9, 9). m(9). r(9). "
		for _, rule := range pool {
			if random.IntN(2) == 0 {
				text += rule + " "
			}
		}
		m := core.Open(*modeltest.Load(t, text+"}", semantics.Options{}))
		flip := func(c datalog.Context, n int) datalog.Context {
			for range n {
				x, y := datalog.Int(random.Int64N(4)), datalog.Int(random.Int64N(4))
				c = c.Flip([]*datalog.Fact{m.Datalog.Fact("e", x, y), m.Datalog.Fact("e", y, x), m.Datalog.Fact("n", x)}[random.IntN(3)])
			}
			return c
		}
		earlier := newWorld(t, m, flip(datalog.Context{}, 7))
		w := newWorld(t, m, flip(earlier.context, 4))
		for x := range int64(4) {
			for _, a := range []datalog.Atom{atom("p", x), atom("m", x), atom("r", x), atom("q", x, 0), atom("q", x, 2), atom("q", x, 3)} {
				if w.holds(datalog.Literal{Atom: a}) {
					rules += w.valid(a, nil)
				} else {
					refutations++
					w.refuted(a, nil, nil)
					w.refuted(a, earlier.Prover, nil)
				}
			}
		}
		if w.Err() != nil {
			t.Fatalf("seed %d: %v", seed, w.Err())
		}
	}
	if rules < 2000 || refutations < 1000 {
		t.Errorf("only %d uses of a rule and %d false atoms were checked", rules, refutations)
	}
}

func TestWhyNot(t *testing.T) {
	for clauses, want := range map[string]string{
		"g <- a, b, c. b. a <- false. c <- false.":                              "[{[] [a c]}] false",
		"g <- n(X), X > 5. n(1..2).":                                            "[{[n(1)] [1 > 5]} {[n(2)] [2 > 5]}] false",
		"g <- n(X), X * X < 0. n(1..20000).":                                    "[{[n(1)] [1 < 0]} {[n(2)] [4 < 0]} {[n(3)] [9 < 0]}] true",
		"g <- n(X), n(Y), e(X, Y). n(1..20000). e(5, 0).":                       "[{[e(5, 0)] [n(0)]}] false",
		"g <- not e(X, Any), n(X). n(1). e(1, 2).":                              "[{[n(1)] [not e(1, Any)]}] false",
		"g <- a, n(X), X > 1. n(1). a <- false.":                                "[{[] [a]} {[n(1)] [1 > 1]}] false",
		"g <- n(X), down(X - 1), X != 0. n(0). down(X) <- X != 0, down(X - 1).": "[{[n(0)] [0 != 0]}] false",
	} {
		m := core.Open(*modeltest.Load(t, "context { "+clauses+" }", semantics.Options{}))
		f := newWorld(t, m, datalog.Context{}).WhyNot(atom("g"), nil)[0]
		if got := fmt.Sprint(f.Misses, f.More); got != want {
			t.Errorf("%s\n got %s\nwant %s", clauses, got, want)
		}
	}
}

func TestAHeadIsMatchedWhole(t *testing.T) {
	m := core.Open(*modeltest.Load(t, "context { n(1). q(X, X + 1) <- n(X). q(7, 8) <- n(_). }", semantics.Options{}))
	same := datalog.Atom{Name: "q", Args: []datalog.Term{{Var: "A"}, {Var: "A"}}}
	var got []string
	for _, f := range newWorld(t, m, datalog.Context{}).WhyNot(same, nil) {
		got = append(got, fmt.Sprint(f.Misses[0].Failed))
	}
	if got := strings.Join(got, " "); got != "[2 = 1] [8 = 7]" {
		t.Errorf("got %s", got)
	}
}

func TestAProverStopsWithItsContext(t *testing.T) {
	m := core.Open(*modeltest.Load(t, "context { a. g <- a. }", semantics.Options{}))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	p := proof.New(ctx, m.Datalog, m.Clauses, datalog.Context{}, []datalog.Predicate{{Name: "g"}, {Name: "a"}})
	if _, ok := p.Why(atom("g")); ok || !errors.Is(p.Err(), context.Canceled) {
		t.Errorf("got a proof: %v, and the error %v", ok, p.Err())
	}
}
