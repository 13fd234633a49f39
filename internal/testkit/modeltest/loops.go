package modeltest

import (
	"fmt"
	"math/rand/v2"
)

// Loops returns a small model whose main waits for flags and tests them, in and around nested cases.
// Events mostly move a flag one way only, so that many of those steps almost commute with them.
func Loops(seed uint64) string {
	g := &loops{generator{Rand: rand.New(rand.NewPCG(seed, 0x100b5))}}
	g.line("context { %s. %s. %s. both <- a, not c. seen <- false. }", g.pick("a", "maybe a", "a <- false"), g.pick("b", "b <- false"), g.pick("c", "c <- false"))
	events := 1 + g.IntN(3)
	for i := range events {
		g.line("event e%d %s when %s { %s }", i, g.pick("", "", "", "limit 1", "priority 0"), g.pick("true", g.literal(), g.literal()), g.pick("", g.effect(), g.effect(), g.effect()))
		if g.chance(4) {
			g.line("on e%d => %s", i, g.pick(g.effect(), "act ()", "~x ()", "#choice ()"))
		}
		if g.chance(4) {
			g.line("assume %s e%d", g.pick("fair", "weakly fair"), i)
		}
	}
	if g.chance(3) {
		g.line("event off when a { retract(a) }\nevent back %s when not a { tell(a) }", g.pick("", "priority 0"))
	}
	g.line("fun act () = %s\nval choice = (){ <- %s. %s <- true. () }", g.effect(), g.literal(), g.effect())
	g.line("fun serve k = %s; %s", g.block(2), g.pick("serve k", "serve (1 - k)", "serve 0", "()", "if k = 0 then serve 1"))
	g.line("main = dlet ~x = (fn u => %s) when true in %s; serve 0", g.effect(), g.pick("()", g.effect()))
	g.line(g.pick("", "", "", "assume fair app", "assume weakly fair app", "assume calm"))
	g.line("never bad: %s, %s\nreachable some: %s, %s", g.literal(), g.literal(), g.literal(), g.pick("deadlock", "finished", g.literal()))
	sign := [...]string{"", "not "}
	for i := range 16 { // the fewest events to each context
		g.line("reachable r%d: %sa, %sb, %sc, %sseen", i, sign[i&1], sign[i>>1&1], sign[i>>2&1], sign[i>>3])
	}
	g.line("property first: {%s} leadsto {%s}\nproperty second: always eventually {%s}", g.literal(), g.literal(), g.literal())
	g.line("recover to %s", g.pick(g.literal(), g.literal(), "finished"))
	return g.String()
}

type loops struct{ generator }

func (g *loops) literal() string {
	return g.pick("", "", "not ") + g.pick("a", "a", "b", "b", "c", "c", "both")
}
func (g *loops) effect() string { return g.pick("tell", "retract") + "(" + g.pick("a", "b", "c") + ")" }

func (g *loops) block(depth int) string {
	block := g.statement(depth)
	for range g.IntN(3) {
		block += "; " + g.statement(depth)
	}
	return block
}

func (g *loops) statement(depth int) string {
	switch kind := g.IntN(10); {
	case kind < 3:
		goal := g.pick(g.literal(), g.literal(), g.literal(), g.literal()+", "+g.literal(), "not ("+g.literal()+", b)")
		return fmt.Sprintf("(wait(%s); %s)", goal, g.pick("()", "if not holds("+goal+") then tell(seen)"))
	case kind < 6 || depth == 0:
		return g.pick(g.effect(), g.effect(), g.effect(), "(if holds("+g.literal()+") then tell(seen))", "act ()", "()", "(k + 1; ())", "assert(holds("+g.literal()+") || k = 0)")
	case kind < 7:
		return fmt.Sprintf("(if %s then (%s) else %s)", g.pick("holds("+g.literal()+")", "k = 0"), g.block(depth-1), g.effect())
	}
	return fmt.Sprintf("adapt { <- %s. %s %s %s }", g.pick("a", "true", g.literal()), g.block(depth-1),
		g.pick("", "", "undo "+g.pick(g.effect(), "tell(seen)")), g.pick("", "<- true. ()", "<- true. "+g.statement(0)))
}
