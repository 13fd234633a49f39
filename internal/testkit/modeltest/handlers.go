package modeltest

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// Handlers returns a small model without main, whose guards, rules, effects and handlers are made up term by term.
// Handlers fork, recur, bind parameters, and pass functions, variations and facts. Whatever is stored is taken modulo 3, so it is finite.
func Handlers(seed uint64) string {
	g := &composer{generator: generator{Rand: rand.New(rand.NewPCG(seed, 0x4a4d))}}
	g.line("context {\n  n(1). a(0..2, %s). s(left, 0). s(right, up). maybe b(0..1). b(2) <- false.", g.pick("0", "1"))
	g.line("  f(0, 2). f(1, up). f(1, 0). f(up, 1). f(down, %s). f(2, 1). f(40, 2).", g.pick("2", "left", "5000000000"))
	for g.rules < 3 {
		g.rule()
	}
	g.line("}")
	g.line("fun each i g = if i < 3 then (g i; each (i + 1) g)")
	g.line("fun walk i = adapt { <- a(i, V), V > 0. %s; walk (i + 1) <- true. () }", g.change([]string{"i", "V"}))
	g.line("fun drain () = adapt { <- b(B). retract(b(B)); %s; drain () <- true. () }", g.update([]string{"B"}))
	g.line("fun apply put = tell(put)")
	g.line("fun scale x y = %s", g.number([]string{"x", "y"}, 2))
	g.line("fun rated () = ~rate")
	goal, bound := g.goal([]string{"x"}, 2)
	g.line("val pick = (x){ <- %s. %s }", goal, g.number(bound, 1))
	for i := range 3 + g.IntN(2) {
		guard, bound := g.goal(nil, 1+g.IntN(2))
		params := bound[:min(len(bound), g.IntN(3))]
		head := fmt.Sprint("e", i)
		if len(params) > 0 {
			head += "(" + strings.Join(params, ", ") + ")"
		}
		g.line("event %s %swhen %s { %s }", head, g.pick("", "", "", "limit 2 ", "priority 0 "), guard, g.effects(bound))
		if len(params) == 1 && g.chance(3) {
			g.line("on e%d(1) => %s", i, g.command(nil, 1))
		}
		if !g.chance(4) {
			g.line("on %s => %s", head, g.command(params, 1+g.IntN(2)))
		}
	}
	g.line("event turn when n(N) { set(n((N + 1) mod 3)) }")
	bad, _ := g.goal(nil, 3)
	some, _ := g.goal(nil, 3)
	g.line("never bad: %s\nreachable some: %s", bad, some)
	return g.String()
}

// A composer's methods are given the variables that are in scope.
type composer struct {
	generator
	rules int // so many predicates r0, r1, … are defined, each with two arguments; r1 leaves its first to the caller
}

func (g *composer) operand(bound []string) string {
	if len(bound) > 0 && !g.chance(4) {
		return bound[g.IntN(len(bound))]
	}
	return g.pick("0", "1", "2")
}

func (g *composer) term(bound []string, depth int) string {
	if depth == 0 || g.chance(2) {
		return g.operand(bound)
	}
	return "(" + g.term(bound, depth-1) + g.pick(" + ", " + ", " - ", " - ", " * ", " / ", " mod ") + g.pick(g.term(bound, depth-1), "2", "3") + ")"
}

// small returns a term from 0 to 2, or down to -2 if that may be.
func (g *composer) small(bound []string) string {
	if g.chance(3) {
		return g.pick("0", "1", "2")
	}
	return "(" + g.term(bound, 1) + " + 6) mod 3"
}

func (g *composer) comparison() string {
	return g.pick(" < ", " <= ", " > ", " >= ", " = ", " != ", " != ")
}

// atom binds some new variables, unless it may not.
func (g *composer) atom(bound []string, binding bool) (string, []string) {
	name := g.pick("n", "a", "a", "a", "s", "b", "f", "r", "r", "r")
	if name == "r" && g.rules == 0 {
		name = "a"
	} else if name == "r" {
		name = fmt.Sprint("r", g.IntN(g.rules))
	}
	args, before := make([]string, 2), bound
	if name == "n" || name == "b" {
		args = args[:1]
	}
	for i := range args {
		switch kind := g.IntN(8); {
		case name == "s" && i == 0 && kind < 3:
			args[i] = g.pick("left", "right")
		case name == "r1" && i == 0 || kind < 2:
			args[i] = g.term(before, 1)
		case kind == 2 || !binding:
			args[i] = g.pick("_", g.operand(before))
		case kind == 3 && len(bound) > len(before):
			args[i] = bound[len(bound)-1]
		default:
			args[i] = g.fresh("V")
			bound = append(slices.Clip(bound), args[i])
		}
	}
	return name + "(" + strings.Join(args, ", ") + ")", bound
}

// goal returns one of so many literals, and the variables that are in scope after it.
func (g *composer) goal(bound []string, literals int) (string, []string) {
	all := make([]string, literals)
	for i := range all {
		switch kind := g.IntN(11); {
		case i == 0 || kind < 3:
			all[i], bound = g.atom(bound, true)
		case kind < 6:
			all[i] = g.term(bound, 2) + g.comparison() + g.term(bound, 1)
		case kind == 6:
			all[i], _ = g.atom(bound, false)
			all[i] = "not " + all[i]
		case kind == 7:
			inner, _ := g.goal(bound, 2)
			all[i] = "not (" + inner + ")"
		default:
			v := g.fresh("V")
			inner, within := g.goal(bound, 1+g.IntN(2))
			total := g.pick("sum", "min", "max") + "(" + g.term(within, 1) + " : " + inner + ")"
			all[i] = v + g.pick(" = "+total, " = count("+inner+")", " = "+g.term(bound, 2), " in "+g.small(bound)+".."+g.small(bound))
			bound = append(slices.Clip(bound), v)
		}
	}
	return strings.Join(all, ", "), bound
}

// rule defines the next predicate, at times through itself.
func (g *composer) rule() {
	name := fmt.Sprint("r", g.rules)
	for range 1 + g.IntN(2) {
		var given []string
		if g.rules == 1 {
			given = []string{"K"}
		}
		body, bound := g.goal(given, 1+g.IntN(2))
		if given == nil {
			given = []string{g.term(bound, 1)}
		}
		g.line("  %s(%s, %s) <- %s.", name, given[0], g.term(bound, 1), body)
	}
	if g.chance(2) && g.rules == 1 {
		g.line("  r1(K, (W + V) mod 4) <- K > 0, K < 4, r1(K - 1, W), a(K mod 3, V).")
	} else if g.chance(2) && g.rules != 1 {
		g.line("  %s(X, %s) <- %[1]s(X, Y), %[3]s.", name, g.pick("Z", "(Y + Z) mod 3"), g.pick("a(Y, Z)", name+"(Y, Z)", "f(Y, Z)"))
	} else if g.chance(3) {
		g.line("  %s(2, 2).", name)
	}
	g.rules++
}

// update never tells b, so that a loop which retracts those ends.
func (g *composer) update(bound []string) string {
	return g.pick("set(n("+g.small(bound)+"))", "set(a("+g.small(bound)+", "+g.small(bound)+"))", "set(a("+g.small(bound)+", "+g.small(bound)+"))",
		"set(s("+g.pick("left", "right")+", "+g.pick("up", "down", g.small(bound))+"))", "retract(b("+g.pick("_", g.operand(bound))+"))")
}

func (g *composer) change(bound []string) string {
	if g.chance(3) {
		return "tell(b(" + g.small(bound) + "))"
	}
	return g.update(bound)
}

func (g *composer) effects(bound []string) string {
	switch k, v := g.fresh("V"), g.fresh("V"); g.IntN(6) {
	case 0:
		goal, within := g.goal(bound, 1+g.IntN(2))
		return "for " + goal + " { " + g.pick("tell", "retract") + "(b(" + g.small(within) + ")) }"
	case 1:
		return fmt.Sprintf("for a(%s, %s) { tell(a((%[1]s + 1) mod 3, %[2]s)); retract(a(%[1]s, %[2]s)) }; for not a(%[3]s, _) { tell(a(%[3]s, 1)) }", k, v, g.small(bound))
	case 2:
		return g.change(bound) + "; " + g.change(bound)
	}
	return g.change(bound)
}

// number returns an expression that mostly has an integer as its value.
func (g *composer) number(bound []string, depth int) string {
	if depth == 0 {
		return g.term(bound, 1)
	}
	switch goal, within := g.goal(bound, 1); g.IntN(5) {
	case 0:
		return "(if " + g.test(bound) + " then " + g.number(bound, depth-1) + " else " + g.number(bound, depth-1) + ")"
	case 1:
		return "adapt { <- " + goal + ". " + g.number(within, depth-1) + " <- true. 1 }"
	case 2:
		return "(-" + g.number(bound, depth-1) + ")"
	}
	return g.term(bound, 2)
}

func (g *composer) test(bound []string) string {
	goal, _ := g.goal(bound, 1+g.IntN(2))
	simple := g.term(bound, 1) + g.comparison() + g.term(bound, 1)
	return g.pick(simple, simple, "holds("+goal+")", "not holds("+goal+")", simple+g.pick(" && ", " || ")+"holds("+goal+")")
}

// command returns an expression that mostly has () as its value.
func (g *composer) command(bound []string, depth int) string {
	if depth == 0 {
		return g.pick(g.change(bound), g.change(bound), "walk "+g.operand(bound), "drain ()", "atomic { "+g.effects(bound)+" }", "apply (fact b("+g.small(bound)+"))")
	}
	x := g.fresh("x")
	inner := g.command(append(slices.Clip(bound), x), depth-1)
	goal, within := g.goal(bound, 1+g.IntN(2))
	switch g.IntN(9) {
	case 0:
		return "(" + g.command(bound, depth-1) + "; " + g.command(bound, depth-1) + ")"
	case 1:
		return "(if " + g.test(bound) + " then " + g.command(bound, depth-1) + " else " + g.command(bound, depth-1) + ")"
	case 2, 3:
		return "adapt { <- " + goal + ". " + g.command(within, depth-1) + g.pick(" <- true. ()", " <- true. "+g.change(bound), "") + " }"
	case 4:
		return "each " + g.pick("1", g.operand(bound)) + " (fn " + x + " => " + inner + ")"
	case 5:
		return "(dlet ~rate = 2 when true in dlet ~rate = " + g.term(within, 1) + " when " + goal + " in let " + x + " = " + g.pick("~rate", "rated ()") + " in " + inner + ")"
	case 6:
		return "(let " + x + " = #(pick ++ (y){ <- true. y }, " + g.operand(bound) + ") in " + inner + ")"
	case 7:
		return "(let half = scale " + g.operand(bound) + " in let " + x + " = half " + g.operand(bound) + " in " + inner + ")"
	}
	return "(let " + x + " = " + g.number(bound, 2) + " in " + inner + ")"
}
