package flow

import (
	"fmt"
	"go/token"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
	"github.com/dustin/go-humanize/english"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
)

const (
	mostWarnings   = 200
	mostCandidates = 10_000 // for "did you mean"
	mostListed     = 6
)

func (a *Analysis) warn(pos token.Position, format string, args ...any) {
	w := core.Warning{Pos: pos, Message: fmt.Sprintf(format, args...)}
	if pos.Filename != core.StdTime && !slices.Contains(a.warnings, w) {
		a.warnings = append(a.warnings, w)
	}
	if len(a.warnings) == mostWarnings {
		a.work = mostWork
	}
}

func startsLikeNumber(text string) bool {
	r, _ := utf8.DecodeRuneInString(strings.TrimLeft(text, "+-−.$€£<>~ "))
	return unicode.IsDigit(r)
}

func spelling(c datalog.Const) string {
	if text, ok := c.Symbol(); ok {
		return text
	}
	return c.String()
}

// nearest returns the value that c most likely misspells, or that differs from it only in its kind or its zeros.
func (a *Analysis) nearest(c datalog.Const, r *reach) (meant datalog.Const, ok bool) {
	values, texts := r.sample(mostCandidates), []string{}
	a.spend(len(values))
	for _, v := range values {
		if strings.TrimLeft(spelling(v), "+0") == strings.TrimLeft(spelling(c), "+0") {
			return v, true
		}
		texts = append(texts, spelling(v))
	}
	if best := source.Nearest(spelling(c), texts); best != "" && kindOf(c) != Integers {
		return values[slices.Index(texts, best)], true
	}
	return meant, false
}

// isSlip reports whether two words are too close to be two of a series, such as node_a and node_b, or lock and block.
func isSlip(typed, meant string) bool {
	x, y := []rune(strings.ToLower(typed)), []rune(strings.ToLower(meant))
	if slices.Equal(x, y) {
		return true
	}
	if min(len(x), len(y)) < 4 || x[0] != y[0] || strings.ContainsAny(typed+meant, "0123456789") {
		return false
	}
	at := 0
	for at < min(len(x), len(y))-1 && x[at] == y[at] {
		at++
	}
	if len(x) != len(y) {
		return levenshtein.ComputeDistance(string(x), string(y)) == 1
	}
	return at < len(x)-1 && x[at] == y[at+1] && x[at+1] == y[at] && slices.Equal(x[at+2:], y[at+2:])
}

// lacks reports whether c deserves a warning for never standing at n, and returns the end of that warning.
func (a *Analysis) lacks(n *node, c datalog.Const) (hint string, ok bool) {
	r := a.reach(n)
	if r.kinds == 0 || !a.spend(len(r.leaves)) || r.has(c) { // where nothing at all can stand, no constant is to blame
		return "", false
	}
	meant, near := a.nearest(c, r)
	if (r.open&kindOf(c) != 0 || a.settings[c]) && (!near || !isSlip(spelling(c), spelling(meant))) {
		return "", false
	}
	if near {
		return "; did you mean " + meant.String() + "?", true
	}
	return "; " + describe(r), true
}

// describe says what can stand at a node.
func describe(r *reach) string {
	var words []string
	for _, c := range r.sample(mostListed + 1) {
		if r.every&kindOf(c) == 0 {
			words = append(words, fmt.Sprintf("%.40s", c))
		}
	}
	if len(words) > mostListed {
		return "it has " + strings.Join(words[:mostListed], ", ") + " and others"
	}
	if r.every&Integers != 0 {
		words = append(words, "integers")
	}
	return "it has only " + english.WordSeries(words, "and")
}

func argument(p datalog.Predicate, i int) string {
	if p.Arity == 1 {
		return "the argument of " + p.String()
	}
	return fmt.Sprintf("argument %d of %s", i+1, p)
}

// checkAtom warns of the first constant that cannot stand in its column. The outcome says what follows from that.
func (a *Analysis) checkAtom(pos token.Position, atom datalog.Atom, columns []*node, outcome string) bool {
	for i, arg := range atom.Args {
		if !core.IsConst(arg) {
			continue
		}
		hint, lacking := a.lacks(columns[i], arg.Const)
		if !lacking {
			continue
		}
		other := slices.IndexFunc(columns, func(n *node) bool { return a.reach(n).has(arg.Const) })
		if other >= 0 && !strings.HasSuffix(hint, "?") && a.reach(columns[other]).every == 0 {
			hint = fmt.Sprintf("; did you mean it as argument %d?", other+1)
		}
		a.warn(pos, "%s is never %s, so %s%s", arg, argument(atom.Predicate(), i), outcome, hint)
		return true
	}
	return false
}

func (a *Analysis) checkGoal(literals []datalog.Literal, s, byAtoms scope) {
	for _, l := range literals {
		switch {
		case l.Body != nil || l.Name == "" && len(l.Args) == 0:
		case l.Op == 0:
			r := a.relation(l.Predicate())
			a.checkAtom(l.Pos, l.Atom, r.all, "this never matches")
			for i, rules := range r.ordered {
				if rules > 0 && rules == r.rules && !r.kept {
					a.checkIntegers(l, l.Args[i:i+1], true, s, literals)
				}
			}
		case l.Op == datalog.Not:
			a.checkAtom(l.Pos, l.Atom, a.relation(l.Predicate()).all, "this `not` always holds")
		case l.Op == datalog.Eq || l.Op == datalog.Ne:
			a.checkComparison(l, byAtoms)
		}
		a.checkIntegers(l, l.Args, l.Name == "" && l.Op != datalog.Eq && l.Op != datalog.Ne, s, literals)
	}
	a.checkJoins(literals)
}

func (a *Analysis) checkComparison(l datalog.Literal, s scope) {
	for i, side := range l.Args {
		if other := l.Args[1-i]; s[side.Var] != nil && core.IsConst(other) {
			// A function may be ready for more than its callers pass today.
			if hint, lacking := a.lacks(s[side.Var], other.Const); lacking && (l.Op == datalog.Eq && s[side.Var].isColumns || strings.HasSuffix(hint, "?")) {
				a.warn(l.Pos, "%s is never %s, so this is always %t%s", side.Var, other, l.Op == datalog.Ne, hint)
			}
		}
	}
}

func (a *Analysis) checkEquation(e *core.Expr, operands []*node) {
	for i, kid := range e.Kids {
		if _, symbol := kid.Value.Symbol(); kid.Kind != core.Const || !symbol || e.Kids[1-i].Kind == core.Const {
			continue
		}
		if r := a.reach(operands[1-i]); !r.has(kid.Value) {
			if meant, near := a.nearest(kid.Value, r); near && isSlip(spelling(kid.Value), spelling(meant)) {
				a.warn(e.Site.Pos, "the other side is never %q, so this is always %t; did you mean %q?",
					spelling(kid.Value), e.Site.Op == datalog.Ne, spelling(meant))
			}
		}
	}
}

// checkJoins warns of a variable that must be an integer in one atom and cannot be one in another.
func (a *Analysis) checkJoins(literals []datalog.Literal) {
	type place struct {
		kinds Kinds
		name  func() string
	}
	first, shared := map[string]place{}, map[string]int{}
	for name := range (datalog.Literal{Body: literals}).Variables() {
		shared[name]++
	}
	for _, l := range literals {
		for i, arg := range l.Args {
			if l.Name == "" || arg.Var == "" || arg.Var == "_" || shared[arg.Var] < 2 {
				continue
			}
			r := a.reach(a.relation(l.Predicate()).all[i])
			here := place{r.kinds | r.open, func() string { return argument(l.Predicate(), i) }}
			switch before, met := first[arg.Var]; {
			case r.kinds == 0:
			case !met && l.Op == 0:
				first[arg.Var] = here
			case met && before.kinds&here.kinds == 0:
				if here.kinds == Integers {
					before, here = here, before
				}
				a.warn(l.Pos, "%s never matches in both places: %s is always an integer, and %s never is", arg.Var, before.name(), here.name())
			}
		}
	}
}

// checkIntegers warns where an ordering, a total or arithmetic meets what is no integer. A column
// that mixes integers with words, as in level(off), is taken to be meant so; one with "95%" is not.
func (a *Analysis) checkIntegers(l datalog.Literal, terms []datalog.Term, needed bool, s scope, goal []datalog.Literal) {
	for _, t := range terms {
		if t.Op != 0 && !t.Op.IsTotal() {
			a.checkIntegers(l, t.Args, true, s, goal)
		}
		if t.Op != 0 || !needed || isGuarded(t, goal) {
			continue
		}
		if t.Var == "" && kindOf(t.Const) != Integers {
			a.warn(l.Pos, "%s is not an integer, so this is always false", t)
		}
		if s[t.Var] == nil {
			continue
		}
		places := []*node{s[t.Var]}
		if s[t.Var].isColumns {
			places = slices.DeleteFunc(slices.Clone(s[t.Var].sources), func(n *node) bool { return a.reach(n).every&Others != 0 })
		}
		if i := slices.IndexFunc(places, func(n *node) bool { return a.reach(n).kinds == Others }); i >= 0 {
			a.warn(l.Pos, "%s is never an integer, so this is always false; %s", t.Var, describe(a.reach(places[i])))
		} else if len(places) > 0 && !slices.ContainsFunc(places, func(n *node) bool { return a.reach(n).numeral == nil }) {
			a.warn(l.Pos, "%s can be %s, which is not an integer, and then this is false", t.Var, a.reach(places[0]).numeral)
		}
	}
}

// orders reports whether a goal has an ordering of a variable.
func orders(goal []datalog.Literal, variable string) bool {
	return slices.ContainsFunc(goal, func(l datalog.Literal) bool {
		return slices.Contains([]datalog.Op{datalog.Lt, datalog.Le, datalog.Gt, datalog.Ge}, l.Op) &&
			slices.ContainsFunc(l.Args, func(t datalog.Term) bool { return t.Var == variable })
	})
}

// isGuarded reports whether the goal sets a term apart from a symbol, as in `most != none, L > most`.
func isGuarded(t datalog.Term, goal []datalog.Literal) bool {
	return slices.ContainsFunc(goal, func(l datalog.Literal) bool {
		return l.Op == datalog.Ne &&
			slices.ContainsFunc(l.Args, func(u datalog.Term) bool { return u.Op == 0 && u.Var == t.Var && u.Const == t.Const }) &&
			slices.ContainsFunc(l.Args, func(u datalog.Term) bool { return core.IsConst(u) && kindOf(u.Const) == Others })
	})
}

func (a *Analysis) checkRetract(pos token.Position, atom datalog.Atom) {
	const outcome = "this retract removes nothing"
	r := a.relation(atom.Predicate())
	if r.rules > 0 && !r.kept {
		a.warn(pos, "%s is only ever derived, so %s: store its facts, or let its rules test a fact that is stored", atom.Predicate(), outcome)
		return
	}
	if a.checkAtom(pos, atom, r.all, outcome) || r.rules == 0 {
		return
	}
	for i, arg := range atom.Args {
		if _, lacking := a.lacks(r.stored[i], arg.Const); core.IsConst(arg) && lacking && a.reach(r.all[i]).has(arg.Const) {
			a.warn(pos, "%s is only ever derived, so %s", atom, outcome)
		}
	}
}

func (a *Analysis) checkHandler(h *core.Handler, arguments []*node) {
	for i, t := range h.Pattern {
		if !core.IsConst(t) {
			continue
		}
		if hint, lacking := a.lacks(arguments[i], t.Const); lacking {
			a.warn(h.On.Pos, "%s is never argument %d of the event %s, so this handler never runs%s", t, i+1, h.On.Name, hint)
		}
	}
}

// checkCapitals warns of a symbol that is written with a capital, and so is a variable that matches anything.
func (a *Analysis) checkCapitals(g *core.Goal) {
	uses := map[string]int{}
	for name := range (datalog.Literal{Body: g.Literals}).Variables() {
		uses[name]++
	}
	for _, l := range g.Literals {
		for i, arg := range l.Args {
			if l.Name == "" || uses[arg.Var] != 1 || len(arg.Var) < 3 || slices.Contains(g.Inputs, arg.Var) {
				continue
			}
			r := a.reach(a.relation(l.Predicate()).all[i])
			for _, c := range []datalog.Const{datalog.Symbol(arg.Var), datalog.Symbol(strings.ToLower(arg.Var))} {
				if r.every&Others == 0 && r.has(c) && len(r.sample(2)) > 1 {
					a.warn(l.Pos, "%s is a variable, so it matches anything, as `_` does; did you mean %s?", arg.Var, c)
					break
				}
			}
		}
	}
}
