package modeltest

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// Random returns a small model that uses much of the language. A few are
// infinite, through a parameter that reads itself or leaks, so bound the search.
// Three seeds in seven also use the forms for modelling.
func Random(seed uint64) string {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0xc0da)), modelling: seed%7 >= 4}
	g.context()
	if g.modelling {
		g.modellingContext()
	}
	events := 1 + g.IntN(5)/2
	for i := range events {
		g.event(i)
	}
	if g.chance(3) {
		g.line("event off when a { retract(a) }\nevent back %s when not a { tell(a) }", g.pick("", "", "priority 0"))
	}
	g.line("fun count k = if k = 0 then 0 else count (k - 1)")
	g.line("fun spin () = spin ()")
	g.line("fun drain () = if holds(%s) then (%s; drain ())", g.goal(""), g.effect(""))
	switch g.IntN(8) {
	case 0:
	case 1, 2:
		g.line("fun serve () = %s; serve ()\nmain = serve ()", g.expr(2, ""))
	default:
		g.line("main = dlet ~x = 0 when %s in %s; %s", g.pick("true", "true", "true", "a"), g.expr(3, ""), g.pick("1", "~x", g.expr(1, "")))
	}
	g.properties(events)
	return g.String()
}

type generator struct {
	*rand.Rand
	strings.Builder
	variables int
	modelling bool
	timed     bool // it imports std/time
}

func (g *generator) line(format string, args ...any) { fmt.Fprintf(g, format+"\n", args...) }
func (g *generator) pick(texts ...string) string     { return texts[g.IntN(len(texts))] }
func (g *generator) chance(n int) bool               { return g.IntN(n) == 0 }

func (g *generator) context() {
	g.line("context {\n  id(1..2). n(0).")
	for _, fact := range []string{"a", "b", "c"} {
		g.line(g.pick("  %s.", "  %s.", "  maybe %s.", "  %s <- false."), fact)
	}
	g.line(g.pick("  p(1).", "  p(1..2).", "  oneof p(1), p(2).", "  maybe p(2)."))
	g.line("  q(X) <- p(X), %s.", g.pick("a", "not b", "true"))
	g.line("  q(Y) <- q(X), id(Y), Y = X + 1, %s.", g.pick("c", "not c", "b"))
	g.line("  free(X) <- not p(X).")
	g.line("  d <- %s.", g.pick("a, not b", "not q(_)", "free(1), c", "n(N), N > 0"))
	if g.chance(8) { // overflow keeps a goal from being grounded
		g.line("  d <- p(X), 9223372036854775806 + X < 0.")
	}
	g.line("}")
	if g.chance(4) { // it never goes, but its many facts leave p without bits
		g.line("context { many(3..140). }\nevent ghost(N) when many(N), n(1), n(0) { tell(p(N)) }")
	}
	if g.chance(4) { // nor does this, whose facts get bits and push the others into later words
		g.line("context { bulk(1..%d). }\nevent phantom when n(1), n(0) { retract(bulk(_)) }", 50+g.IntN(78))
	}
}

// value is the variable in scope, if there is one, or a constant.
func (g *generator) value(variable string) string {
	if variable != "" && !g.chance(4) {
		return variable
	}
	return g.pick("1", "2")
}

func (g *generator) literal(variable string) string {
	if g.newForm(4) {
		return g.nestedLiteral(variable)
	}
	atom := g.pick("a", "a", "b", "b", "c", "d", "p(_)", "p("+g.value(variable)+")", "q("+g.value(variable)+")", "free("+g.value(variable)+")")
	return g.pick("", "", "not ") + atom
}

func (g *generator) goal(variable string) string {
	if g.chance(3) {
		return g.literal(variable) + ", " + g.literal(variable)
	}
	return g.literal(variable)
}

// binder returns a goal that may bind a new variable, and the variable then in scope.
func (g *generator) binder(variable string) (goal, inScope string) {
	if !g.chance(3) {
		return g.goal(variable), variable
	}
	g.variables++
	name := fmt.Sprint("V", g.variables)
	if g.newForm(3) {
		return name + g.pick(" in 1..2", " = max(X : p(X))", " = min(X : q(X))", " = 1 + count(a), id("+name+")"), name
	}
	return g.pick("p", "p", "q", "id") + "(" + name + ")", name
}

// effect returns one as the program writes it.
func (g *generator) effect(variable string) string {
	if g.newForm(3) {
		return g.pick(g.set(variable), "atomic { "+g.block(variable, 1)+" }")
	}
	return g.update(variable)
}

func (g *generator) update(variable string) string {
	if g.chance(12) {
		return "retract(p(_))"
	}
	return g.pick("tell", "retract") + "(" + g.pick("a", "a", "b", "b", "c", "p("+g.value(variable)+")") + ")"
}

func (g *generator) event(i int) {
	guard, variable := g.binder("")
	head, argument := fmt.Sprint("e", i), ""
	if variable != "" && !g.chance(4) {
		head, argument = head+"("+variable+")", variable
	}
	effects := g.pick(g.update(variable), g.update(variable), g.update(variable)+"; "+g.update(variable), "")
	if g.newForm(2) {
		effects = g.block(variable, 2)
	}
	if g.chance(8) {
		guard, effects = "n(N), N < 2, "+guard, "retract(n(N)); tell(n("+g.pick("N + 1", "N + 1", "2 / (1 - N)")+"))"
	}
	g.line("event %s %s %s when %s { %s }", head, g.pick("", "", "limit 1", "limit 2"), g.pick("", "", "", "priority 0", "priority 2"), guard, effects)
	if g.chance(3) {
		g.line("on %s => %s%s", head, g.expr(1, argument), g.pick("; ()", "; ()", ""))
	}
	if argument != "" && g.newForm(2) {
		g.line("on e%d(%s) => %s; ()", i, g.value(""), g.expr(g.IntN(2), ""))
	}
}

func (g *generator) expr(depth int, variable string) string {
	if depth == 0 {
		if g.chance(10) {
			return g.pick("assert(holds("+g.goal(variable)+"))", "drain ()", "1 / 0", g.pick("spin ()", "~x"))
		}
		return g.pick(g.effect(variable), g.effect(variable), g.effect(variable), "()", "count 1", "1 + 1", "wait("+g.literal(variable)+")")
	}
	inner := func() string { return g.expr(g.IntN(depth), variable) }
	switch g.IntN(8) {
	case 0, 1:
		return "(" + g.expr(depth-1, variable) + "; " + inner() + ")"
	case 2:
		return "(if holds(" + g.goal(variable) + ") then " + inner() + " else " + inner() + ")"
	case 3:
		return "(dlet ~x = " + inner() + " when " + g.goal(variable) + " in " + g.pick("~x", inner()) + ")"
	case 4:
		g.variables++
		name := fmt.Sprint("v", g.variables)
		return "#((" + name + "){" + g.cases(depth, name) + "} ++ (){" + g.cases(1, variable) + "}, " + g.value(variable) + ")"
	}
	return "adapt {" + g.cases(depth, variable) + "}"
}

func (g *generator) cases(depth int, variable string) (text string) {
	for range 1 + g.IntN(2) {
		goal, inScope := g.binder(variable)
		text += " <- " + goal + ". " + g.expr(depth-1, inScope)
		if g.chance(4) {
			text += " undo " + g.effect(inScope)
		}
	}
	return text + g.pick(" ", " <- true. "+g.expr(0, variable)+" ")
}

func (g *generator) stateGoal() string {
	if g.newForm(8) {
		return g.pick("deadlock", "not deadlock", "deadlock, "+g.literal(""))
	}
	return g.pick(g.goal(""), g.goal(""), g.literal("")+", "+g.pick("finished", "not finished"), "finished")
}

func (g *generator) formula(depth int) string {
	if depth == 0 {
		return "{" + g.stateGoal() + "}"
	}
	if g.chance(2) {
		return "(" + g.pick("not", "always", "eventually", "always eventually") + " " + g.formula(depth-1) + ")"
	}
	return "(" + g.formula(g.IntN(depth)) + " " + g.pick("and", "or", "->", "until", "leadsto") + " " + g.formula(g.IntN(depth)) + ")"
}

func (g *generator) properties(events int) {
	g.line("never bad: %s\nalways good: %s\nreachable some: %s", g.stateGoal(), g.stateGoal(), g.stateGoal())
	if g.newForm(2) {
		g.line("property first for id(I): {%s} %s {%s}", g.goal("I"), g.pick("leadsto", "until", "-> always"), g.goal("I"))
	} else {
		g.line("property first: %s", g.formula(1))
	}
	g.line("property second: %s", g.formula(3))
	if g.chance(3) {
		g.line("recover to %s", g.stateGoal())
	}
	if g.chance(6) {
		g.line("assume calm")
	}
	if g.chance(3) {
		g.line("assume %s app", g.pick("fair", "weakly fair"))
	}
	for i := range events {
		if g.chance(4) {
			g.line("assume %s e%d", g.pick("fair", "weakly fair"), i)
		}
	}
}
