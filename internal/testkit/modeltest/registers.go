package modeltest

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// Registers returns a model of events over a few numbers, which is the same for the same seed.
// Its predicates are nearly functions, its guards join and compare their values in many ways,
// and its arithmetic may fail. Some of the models are large, so bound the search.
func Registers(seed uint64) string {
	g := &registers{generator: generator{Rand: rand.New(rand.NewPCG(seed, 0x4e6))}}
	g.line("context {\n  id(1..2). step(1). step(-1). next(0, 2). next(2, 1). next(1, 0).")
	g.line(g.pick("  x(0).", "  x(2).", "  oneof x(0..2).", "  x(0). maybe x(1)."))
	g.line(g.pick("  y(1..2, 0).", "  y(1, 1). y(2, off).", "  y(1, 0). oneof y(2, 0), y(2, 1), on."))
	g.line(g.pick("  z(0, a).", "  z(1, b).", "  maybe z(0, a)."))
	g.line("  maybe on.\n  high(I) <- y(I, V), V > 1.\n  both(V + W) <- y(1, V), y(2, W).\n}")
	events := 2 + g.IntN(3)
	for i := range events {
		g.event(i)
	}
	if g.chance(4) {
		g.line("main = adapt { <- x(A), A < 2. tell(z(A, a)); retract(z(_, b))  <- y(I, 1). set(y(I, 0)) }")
	}
	g.line("never bad: %s\nalways good: %s\nreachable some: %s", g.test(), g.test(), g.test())
	g.line("property first: {%s} leadsto {%s}", g.test(), g.test())
	g.line("property second: always eventually {%s} -> eventually always {%s}", g.test(), g.test())
	if g.chance(2) {
		g.line("recover to %s", g.test())
	}
	for i := range events {
		if g.chance(3) {
			g.line("assume %s e%d", g.pick("fair", "weakly fair"), i)
		}
	}
	return g.String()
}

type registers struct {
	generator
	literals, numbers []string // of the guard so far
}

func (g *registers) test() string {
	return g.pick("x(0)", "x(A), A > 1", "high(_)", "both(2)", "y(_, A), x(A)", "not x(_)", "z(_, b), on", "y(I, A), y(I, B), A != B",
		"x(A), A < 0", "not on", "count(y(_, 0)) = 1", "deadlock")
}

// read adds an atom, in which each ? is a new variable for a number.
func (g *registers) read(atom string) string {
	for strings.Contains(atom, "?") {
		g.numbers = append(g.numbers, fmt.Sprint("V", len(g.numbers)))
		atom = strings.Replace(atom, "?", g.numbers[len(g.numbers)-1], 1)
	}
	g.literals = append(g.literals, atom)
	return atom
}

func (g *registers) number() string { return g.pick(g.numbers...) }

func (g *registers) term() string {
	a, b := g.number(), g.number()
	return g.pick(a, "("+a+" + 1) mod 3", "("+a+" + "+b+") mod 4", "("+a+" - 1) mod 3", "2 / "+a, "0", "2 - "+a, "("+a+" + 2) mod 7")
}

func (g *registers) event(i int) {
	g.literals, g.numbers = nil, nil
	key := g.pick("1", "2", "I")
	if key == "I" {
		g.read(g.pick("id(I)", "y(I, ?)", "high(I)"))
	}
	var effects []string
	for range 1 + g.IntN(3) {
		old := g.read(g.pick("x(?)", "y("+key+", ?)", "z(?, a)", "z(?, _)"))
		value := g.numbers[len(g.numbers)-1]
		switch g.IntN(9) {
		case 0:
			g.read("? = " + g.term())
		case 1:
			g.read(g.pick("next("+value+", ?)", "y("+value+", ?)", "step(?)", "both(?)", "? = count(y(_, "+value+"))", "? in 0.."+value))
		case 2:
			g.read(g.pick("not y(_, "+value+")", "not high("+value+")", "on", "not on", "not (y(J, W), W > "+value+")"))
		case 3, 4:
			g.read(g.number() + g.pick(" < ", " != ", " >= ") + g.pick(g.number(), "1", "2"))
		}
		updated := strings.ReplaceAll(strings.Replace(old, value, g.term(), 1), "_", "b")
		effects = append(effects, g.pick("retract("+old+"); tell("+updated+")", "tell("+updated+"); retract("+old+")", "retract("+old+"); tell("+updated+")",
			"set("+updated+")", g.pick("tell("+updated+")", "retract("+old+")", "retract(y(_, "+value+"))", "retract(z(_, a))", "tell(on)", "retract(on)",
				"for y(J, W), W != "+value+" { set(y(J, 1 / W)) }", "for on { set(x(1)) }")))
	}
	name := fmt.Sprint("e", i, g.pick("", "("+g.number()+")"))
	g.line("event %s %s when %s { %s }", name, g.pick("", "", "", "limit 2", "priority 0"), strings.Join(g.literals, ", "), strings.Join(effects, "; "))
	if g.chance(5) {
		g.line("on %s => %s", name, g.pick("tell(on)", "if holds(on) then (retract(x(_)); tell(x(1)))", "adapt { <- y(J, 1). set(y(J, 2))  <- on. () }"))
	}
}
