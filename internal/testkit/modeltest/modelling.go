package modeltest

import "fmt"

// newForm reports, one time in n, that a model which uses the forms for modelling should use one here.
func (g *generator) newForm(n int) bool { return g.modelling && g.chance(n) }

func (g *generator) modellingContext() {
	g.line("context {\n  %s", g.pick("v(1, 1). v(2, 1).", "for id(I): v(I, I).", "for I in 1..1: oneof v(I, 1..2).", "v(1, 2). for id(I), I > 1: maybe v(I, 1)."))
	g.line("  d <- %s.\n}", g.pick("count(p(_)) = 2", "not (p(X), not v(X, 2))", "id(X), X = sum(W : v(_, W), a)"))
	if g.timed = g.chance(4); g.timed {
		g.line("import \"std/time\"\nevent arm limit 1 { set(timer(1, 2)) }\non timeout(%s) => %s; ()", g.pick("1", "_"), g.expr(g.IntN(2), ""))
	}
}

func (g *generator) fresh(prefix string) string {
	g.variables++
	return fmt.Sprint(prefix, g.variables)
}

// nestedLiteral returns one that binds nothing.
func (g *generator) nestedLiteral(variable string) string {
	x, y, value := g.fresh("L"), g.fresh("L"), g.value(variable)
	switch g.IntN(6) {
	case 0:
		return "v(" + g.pick("1", "_", value) + ", " + g.value(variable) + ")"
	case 1:
		return fmt.Sprintf("not (%s(%s), %s)", g.pick("p", "q", "id"), x, g.pick("not q("+x+")", "not v("+x+", 1)", x+" != "+value, "not (v("+x+", "+y+"), not p("+y+"))"))
	case 2:
		return fmt.Sprintf("not (%s in %s..2, %s)", x, value, g.pick("p("+x+")", "free("+x+")", "a"))
	}
	total := g.pick("count(p(_))", "count(v(_, "+value+"))", "count(q("+x+"), not v("+x+", 1))",
		"sum("+x+" : v(_, "+x+"))", "sum(2 * "+x+" - 3 : p("+x+"))", "min("+x+" : q("+x+"))", "max("+x+" : v("+y+", "+x+"), p("+y+"))",
		"count(id("+x+"), count(v(_, "+x+")) > 0)")
	return total + g.pick(" = ", " != ", " < ", " >= ") + g.pick(value, value, "0", "3")
}

func (g *generator) set(variable string) string {
	if g.timed && g.chance(3) {
		return "set(timer(1, " + g.value(variable) + "))"
	}
	return g.pick("set(v("+g.value(variable)+", "+g.value(variable)+"))", "set(p("+g.value(variable)+"))")
}

// block returns effects, with `for`s nested at most so deep.
func (g *generator) block(variable string, depth int) string {
	one := func() string {
		switch kind := g.IntN(3 + 3*min(depth, 1)); kind {
		case 0:
			return g.set(variable)
		case 1, 2:
			return g.update(variable)
		case 3:
			k, w := g.fresh("K"), g.fresh("W")
			// The last fails for one value.
			return fmt.Sprintf("for v(%s, %s) { set(v(%s)) }", k, w, g.pick(k+", 3 - "+w, k+", 3 - "+w, w+", "+k, k+", 2 / (2 - "+w+")"))
		}
		goal, inScope := g.binder(variable)
		return "for " + goal + " { " + g.block(inScope, depth-1) + " }"
	}
	if g.chance(2) {
		return one() + "; " + one()
	}
	return one()
}
