package modeltest

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// Numbers returns a small model whose predicates are almost functions: mostly an event
// replaces a value, but a rare one tells a second, retracts without telling, or jumps far out
// of the range so far. Guards, rules and handlers compute with the values. A few are infinite.
func Numbers(seed uint64) string {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0xf1e1d))}
	g.line("context {\n  id(1..2). n(%s). m(1..2, %s).", g.pick("0", "2", "-1"), g.pick("0", "1"))
	g.line("  %s", g.pick("q(0, a, 1).", "maybe q(0, a, 1).", "oneof q(0, a, 1), q(0, b, 2), q(1, b, 2).", "q(0..1, a, 1). q(2, b, 0)."))
	g.line("  %s", g.pick("bag(1).", "bag(0..3).", "maybe bag(1..2).", "bag(X) <- m(X, 2)."))
	g.line("  total(0, 0). total(I, S + V) <- total(I - 1, S), m(I, V).")
	g.line("  small(X) <- X < 2. twice(X, Y) <- n(N), Y = X + N.")
	g.line("  even(0). even(X) <- X > 1, X < 9, even(X - 2), not bag(X).")
	g.line("  path(A, B) <- q(A, _, B). path(A, B) <- m(A, B). path(A, C) <- path(A, B), path(B, C).\n}")
	g.line("fun shift i = adapt { <- q(i, K, V). retract(q(i, K, V)); tell(q(i - 1, K, V)); shift (i + 1) <- true. () }")
	g.line("fun larger a b = if a > b then a else b")
	g.line("val bump = (k){ <- m(k, V), V < 2. set(m(k, V + 1)) <- not m(k, _). () <- true. set(m(k, 0)) }")
	for i := range 3 + g.IntN(3) {
		guard, effects := g.usual()
		if g.chance(2) {
			guard += ", " + g.condition()
		}
		g.line("event e%d when %s { %s }", i, guard, effects)
		if g.chance(4) {
			g.line("on e%d => %s", i, g.handler())
		}
	}
	for i := range g.IntN(3) {
		g.line("event rare%d limit 1 when n(N), %s { %s }", i, g.condition(), g.rare())
	}
	if g.chance(5) {
		g.line("main = %s", g.handler())
	}
	g.line("never bad: %s, %s\nreachable some: %s, %s", g.condition(), g.condition(), g.condition(), g.condition())
	g.line("recover to %s", g.condition())
	return g.String()
}

// usual returns a guard, and effects that treat their predicate as a function.
func (g *generator) usual() (guard, effects string) {
	guard, effects, _ = strings.Cut(g.pick(
		"n(N), N < 3, N > -9 | retract(n(N)); tell(n(N + 1))",
		"n(N), N > -2, N < 9 | tell(n(N - 1)); retract(n(N))",
		"n(N), m(K, V), V != N, N <= 2, N >= 0 | set(n(V)); set(m(K, N))",
		"m(K, V), V < 2 | set(m(K, V + 1))",
		"m(1, V), m(2, W), V > 0, W < 3 | retract(m(1, V)); tell(m(1, V - 1)); retract(m(2, W)); tell(m(2, W + 1))",
		"id(K), m(3 - K, V), not m(K, V) | retract(m(K, _)); tell(m(K, V))",
		"n(N), id(D), N * D >= -2, N - D > -3, N < 9 | set(n((N - D) mod 3))",
		"L = count(q(_, _, _)), L < 2, m(K, V), K < 2 | tell(q(L, a, V))",
		"q(0, K, V) | retract(q(0, K, V)); for q(I, J, W), I > 0 { retract(q(I, J, W)); tell(q(I - 1, J, W)) }",
		"q(I, a, V) | retract(q(I, _, _)); tell(q(I, b, V))",
		"q(I, K, _), I >= 0 | retract(q(_, K, _)); tell(bag(I))",
		"X in 0..2, not bag(X) | tell(bag(X))",
		"bag(X), n(N), X >= N | retract(bag(X))",
		"not n(_) | tell(n(1)); tell(n(0)); retract(n(1))",
		"m(K, V) | tell(m(K, V + 1)); tell(m(K, 2)); retract(m(K, V + 1)); retract(m(K, V))",
		"true | for m(K, V), V > 0 { set(m(K, V - 1)) }",
		"n(N) | for m(K, N) { tell(bag(K)) }",
	), " | ")
	return guard, effects
}

func (g *generator) rare() string {
	return g.pick("tell(n(2))", "tell(m(1, 2))", "retract(n(N))", "retract(m(2, _))", "tell(q(0, b, N))", "retract(bag(_))",
		"set(n(-700))", "set(n(70000))", "set(m(2, 9223372036854775807))", "set(m(1, none))", "set(n(none))", "tell(m(N, N))",
		"set(n(2 / N))", "for m(K, V) { set(m(K, 2 / V)) }", "for X in 4..9 { tell(bag(X)) }")
}

// condition returns a goal that shares no variable with any other.
func (g *generator) condition() string {
	g.variables++
	k := g.pick("0", "1", "2", "2")
	return strings.NewReplacer("X", fmt.Sprint("X", g.variables), "Y", fmt.Sprint("Y", g.variables), "#", k,
		"~", g.pick("<", "<=", ">", ">=", "=", "!=")).Replace(g.pick(
		"n(X), X ~ #", "n(X), m(_, Y), X + Y ~ #", "not n(#)", "m(X, X)", "not m(_, #)", "m(1, X), m(2, Y), X ~ Y",
		"total(2, X), X ~ #", "n(X), small(X)", "twice(#, X), X ~ 2", "n(X), even(X + 2)", "path(X, X)", "not path(0, #)",
		"q(_, a, #)", "not q(X, _, X)", "q(#, _, _)", "bag(X), X ~ #", "not bag(#)", "n(X), not bag(X + 1)", "n(X), X in 0..#",
		"count(bag(_)) ~ #", "count(m(_, X), X > 0) ~ #", "sum(X : m(_, X)) ~ #", "min(X : bag(X)) ~ #", "max(X - 1 : m(_, X)) ~ #",
		"not (m(X, Y), not bag(Y))",
	))
}

func (g *generator) handler() string {
	return g.pick("shift 1", "#(bump, 1)", "#(bump, 2); #(bump, 1)",
		"if holds("+g.condition()+") then tell(bag(0)) else retract(bag(0))",
		"adapt { <- m(1, A), m(2, B). let v = larger A B in set(m(1, v)) <- true. () }",
		"adapt { <- n(A), "+g.condition()+". let a = 1 - A in if a > -3 && not (a > 2) then (tell(n(a)); retract(n(A))) <- true. () }",
		"adapt { <- bag(A). retract(bag(A)) }",
		"atomic { for bag(A), A < 3 { retract(bag(A)); tell(bag(2 - A)) } }",
		"assert(holds("+g.condition()+"))", "wait("+g.condition()+")", "let f = larger 1 in let v = f 0 in set(n(v))",
		"if holds(n(1)) then 1 else ()")
}
