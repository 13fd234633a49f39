package modeltest

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// Processes returns a small model of three processes on a ring, whose events almost commute: mostly each keeps to
// its own counter, flag and mailbox, but a rule, a `for` or a rare branch of a handler reaches a neighbour's.
func Processes(seed uint64) string {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0x9a0c))}
	g.line("context {\n  id(1..3). c(1..3, 0). next(P, P mod 3 + 1) <- id(P). %s %s",
		g.pick("up(2).", "maybe up(1).", "maybe up(1..3)."), g.pick("box(1, 0, 1).", "box(1..3, 0, 1).", "box(2..3, 0..1, 0)."))
	g.line("  ahead(P) <- next(P, Q), c(P, X), c(Q, Y), X > Y.")
	g.line("  calm(P) <- id(P), not up(P). calm(P) <- next(Q, P), c(Q, 2).")
	g.line("  level(P, X) <- c(P, X). level(P, X) <- next(P, Q), up(Q), c(Q, X).")
	g.line("  chain(1, X) <- c(1, X). chain(P + 1, S + X) <- chain(P, S), c(P + 1, X).")
	g.line("  lit(Q) <- lit(P), next(P, Q), P < 3, up(Q). lit(P) <- up(P), P = 1.")
	g.line("  low(P, X) <- c(P, Y), Y < X.\n}")
	g.line("fun shift p i = retract(box(p, i, _)); adapt { <- box(p, i + 1, V). tell(box(p, i, V)); shift p (i + 1) <- true. () }")
	g.line("event count(P) when c(P, X), X < 2 { set(c(P, X + 1)) }")
	for i := range 2 + g.IntN(3) {
		guard, effects, _ := strings.Cut(g.pick(
			"c(P, X), X > 0 | retract(c(P, X)); tell(c(P, X - 1))",
			"id(P), not up(P) | tell(up(P))",
			"up(P) | retract(up(P))",
			"id(P) | tell(up(P))",
			"next(P, Q), c(P, 2) | tell(up(Q)); set(c(P, 0))",
			"level(P, X), X > 0 | set(c(P, X - 1))",
			"next(P, Q), not box(Q, 0, _), c(P, X), X < 2 | tell(box(Q, 0, X))",
			"box(P, 0, V) | retract(box(P, 0, V)); for c(P, X), X < V { set(c(P, V)) }",
			"up(P) | for next(P, Q), c(Q, 1) { set(c(Q, 2)); retract(up(P)) }",
			"id(P), M = max(X : level(P, X)) | set(c(P, M))",
			"up(P), M = min(X : c(_, X)) | set(c(P, M))",
			"id(P), S = sum(X : c(Q, X), up(Q)), S < 3 | set(c(P, S))",
		), " | ")
		if g.chance(2) {
			guard += ", " + g.neighbourly("P")
		}
		g.line("event e%d(P) %s when %s { %s }", i, g.pick("", "", "", "", "", "limit 2", "priority 0"), guard, effects)
		if g.chance(2) {
			g.line("on e%d(P) => %s", i, g.pick("shift P 0",
				"if holds("+g.neighbourly("P")+") then tell(up(P)) else retract(up(P))",
				"adapt { <- c(P, 2), up(P), next(P, Q). set(c(Q, 0)) <- true. () }",
				"adapt { <- level(P, X), X > 1. retract(up(P)) <- true. () }",
				"adapt { <- "+g.neighbourly("P")+". () <- not up(P). () }",
				"atomic { for next(Q, P), up(Q) { retract(up(Q)) } }",
				"adapt { <- next(P, Q). atomic { retract(up(P)); tell(up(Q)) } }",
				"if P = 3 && holds(c(1, 2)) then retract(box(_, _, _))",
				"assert(holds(calm(P)) || holds(low(P, 2)))"))
		}
	}
	if g.chance(3) {
		g.line("main = %s", g.pick("adapt { <- c(1, X), calm(2). wait(up(3)); set(c(2, X)) <- true. () }", "wait(ahead(1)); tell(up(1))"))
	}
	g.line("never bad: %s, %s, c(3, 2)\nreachable some: c(1, 2), %s, %s", g.neighbourly("1"), g.neighbourly("2"), g.neighbourly("2"), g.neighbourly("3"))
	return g.String()
}

// neighbourly returns a goal about a process, which shares no other variable with any.
func (g *generator) neighbourly(process string) string {
	g.variables++
	return strings.NewReplacer("P", process, "Q", fmt.Sprint("Q", g.variables), "S", fmt.Sprint("S", g.variables)).Replace(g.pick(
		"ahead(P)", "not ahead(P)", "calm(P)", "not lit(P)", "low(P, 2)", "level(P, 1)", "not level(P, 2)", "chain(P, S), S < 3",
		"next(P, Q), not up(Q)", "not (next(Q, P), c(Q, 2))", "count(level(P, _)) = 1", "sum(S : level(P, S)) < 3",
		"min(S : level(P, S)) = 0", "sum(S : c(Q, S), up(Q)) != 1", "not box(P, _, 1)",
		"not next(P, 2), c(2, 1)", "up(Q), not (Q = 1, c(P, 2)), not c(Q, 1)",
	))
}
