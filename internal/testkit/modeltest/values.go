package modeltest

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// Values returns a small model whose program reads numbers, computes with them, branches on them and
// writes them back, while events change them. For some of the numbers it fails.
func Values(seed uint64) string {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0x7a1e))}
	g.line("context {\n  x(0). y(%d). %s %s", g.IntN(3), g.pick("on.", "maybe on."), g.pick("item(1).", "item(0..1).", "maybe item(2)."))
	g.line("  name(0, low). name(1, 1). name(2, true).\n  above(A, B) <- x(B), B > A.\n}")
	g.line("event turn %s when x(X) { set(x((X + 1) mod 3)) }", g.pick("", "", "limit 3", "priority 0"))
	if g.chance(2) {
		g.line("event flip when y(Y), Y != 1 { for on { retract(on) }; for not on { tell(on) } }")
	}
	g.line("fun down k = if k <= 0 then 0 else 1 + down (k - 1)")
	g.line("fun twice f a = f (f a)")
	g.line("fun fill k = if k > 0 then (tell(item(k mod 3)); fill (k - 1))")
	g.line("val pick = (k){ <- item(I), I != k. I <- true. k }")
	if g.chance(2) {
		g.line("event poke(P, Q) %s when x(P), y(Q), %s", g.pick("", "limit 2"), g.pick("true", "P != Q", "on"))
		g.line("on poke(P, Q) => %s", g.statement(2, []string{"P", "Q"}))
		if g.chance(3) {
			g.line("on poke(1, Q) => %s", g.statement(1, []string{"Q"}))
		}
	}
	scope := []string{"k"}
	switch g.IntN(4) {
	case 0:
		g.line("main = dlet ~d = Y when y(Y) in let k = %s in %s; %s", g.number(1, nil), g.statement(3, scope), g.number(1, scope))
	case 1:
		g.line("fun loop () = let k = %s in %s; loop ()\nmain = dlet ~d = X + 1 when x(X) in loop ()", g.number(1, nil), g.statement(2, scope))
	default:
		g.line("fun loop k = %s; loop (%s mod 3)\nmain = dlet ~d = 1 when true in loop 0", g.statement(2, scope), g.number(1, scope))
	}
	g.line("never bad: y(2), x(1), %s\nreachable some: item(2), y(0), %s", g.pick("on", "not on", "item(0)"), g.pick("x(2)", "not item(1)"))
	return g.String()
}

// term returns one for an atom.
func (g *generator) term(scope []string) string {
	return g.pick(append(slices.Repeat(scope, 2), "0", "1", "2")...)
}

func (g *generator) bind(scope []string) (name string, wider []string) {
	g.variables++
	name = fmt.Sprint("V", g.variables)
	return name, append(slices.Clip(scope), name, name)
}

// reading returns a goal, and the scope with its variables.
func (g *generator) reading(scope []string) (goal string, wider []string) {
	name, wider := g.bind(scope)
	goal = g.pick("x(V)", "x(V)", "y(V)", "item(V)", "x(V), V != T", "above(T, V)", "y(V), not item(T)", "V = count(item(_)), on", "V in 0..1, x(T)")
	if g.chance(12) {
		goal = "name(T, V)" // not always a number
	}
	return strings.NewReplacer("V", name, "T", g.term(scope)).Replace(goal), wider
}

func (g *generator) number(depth int, scope []string) string {
	if depth == 0 {
		return g.term(scope)
	}
	inner := func() string { return g.number(g.IntN(depth), scope) }
	switch g.IntN(10) {
	case 0:
		return "(if " + g.test(depth-1, scope) + " then " + inner() + " else " + inner() + ")"
	case 1:
		return "(" + g.pick("down ", "#pick ", "- ", "2 / ", "~d + ") + inner() + ")"
	case 2:
		name, wider := g.bind(scope)
		return "(twice (fn " + name + " => " + g.number(depth-1, wider) + ") " + inner() + ")"
	case 3, 4:
		goal, wider := g.reading(scope)
		return "(adapt { <- " + goal + ". " + g.number(depth-1, wider) + " <- true. " + inner() + " })"
	}
	return "(" + inner() + g.pick(" + ", " + ", " - ", " * ") + inner() + ")"
}

func (g *generator) test(depth int, scope []string) string {
	comparison := g.number(depth, scope) + g.pick(" = ", " != ", " < ", " >= ") + g.term(scope)
	return g.pick(comparison, comparison, "not ("+comparison+")", "holds(item("+g.term(scope)+"))", comparison+g.pick(" && ", " || ")+"holds(on)")
}

// write keeps the numbers in the context few.
func (g *generator) write(scope []string) string {
	return strings.NewReplacer("T", g.term(scope), "U", g.term(scope)).Replace(g.pick(
		"set(y((T + U + 9) mod 3))", "set(y(T mod 3))", "tell(item(T mod 3))", "retract(item(T))", "set(x(T * T mod 3))", "retract(on)", "tell(on)",
		"atomic { for item(I), I < T { retract(item(I)) }; set(y(U mod 2)) }", "(let f = fact item(T mod 2) in tell(f))", "set(y(2 / T mod 3))"))
}

func (g *generator) statement(depth int, scope []string) string {
	if depth == 0 {
		if g.chance(6) {
			return g.pick("assert("+g.test(0, scope)+")", "wait(x("+g.term(scope)+"))", "fill "+g.term(scope), "(if "+g.term(scope)+" then ())")
		}
		return g.write(scope)
	}
	inner := func() string { return g.statement(g.IntN(depth), scope) }
	switch g.IntN(7) {
	case 0:
		return "(" + g.statement(depth-1, scope) + "; " + inner() + ")"
	case 1:
		return "(if " + g.test(1, scope) + " then " + g.statement(depth-1, scope) + " else " + inner() + ")"
	case 2:
		name, wider := g.bind(scope)
		return "(let " + name + " = " + g.number(2, scope) + " in " + g.statement(depth-1, wider) + ")"
	case 3:
		name, wider := g.bind(scope)
		return "(dlet ~d = " + g.number(1, scope) + " when " + g.pick("on", "not item("+g.term(scope)+")") + " in let " + name + " = ~d in " + g.statement(depth-1, wider) + ")"
	}
	goal, wider := g.reading(scope)
	return "adapt { <- " + goal + ". " + g.statement(depth-1, wider) + g.pick("", "", " undo "+g.write(wider)) + g.pick(" <- true. ()", " <- true. "+g.write(scope), "") + " }"
}
