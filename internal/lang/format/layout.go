package format

import (
	"cmp"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/syntax"
)

const (
	step         = 2 // the indent of a body
	continuation = 4 // the indent of the rest of a line that is too long
)

// A layout marks the groups and gaps among the tokens.
type layout struct {
	file   *syntax.File
	tokens []token
}

// from returns the first token at or after an offset.
func (l *layout) from(offset int) int {
	i, _ := slices.BinarySearchFunc(l.tokens, offset, func(t token, offset int) int { return cmp.Compare(t.Start, offset) })
	return i
}

func (l *layout) first(n syntax.Node) int { return l.from(n.Extent().Start) }
func (l *layout) after(n syntax.Node) int { return l.from(n.Extent().End) }
func (l *layout) last(n syntax.Node) int  { return l.after(n) - 1 }

func (l *layout) group(n syntax.Node) *group { return l.between(l.first(n), l.last(n)) }

func (l *layout) between(first, last int) *group {
	g := &group{first: first, last: last}
	l.tokens[first].opens = append(l.tokens[first].opens, g)
	return g
}

// split starts a line at token i if g is broken.
func (l *layout) split(g *group, i, indent int) *gap {
	l.tokens[i].gap = &gap{group: g, indent: indent}
	return l.tokens[i].gap
}

// fill starts a line at token first if the tokens up to last do not fit.
func (l *layout) fill(g *group, first, last, indent int) { l.split(g, first, indent).item = last }

// glue leaves no space before token i, if it is the given sign.
func (l *layout) glue(i int, sign string) {
	if l.tokens[i].text == sign {
		l.tokens[i].tight = true
	}
}

// block puts each item on a line of its own, if g is broken, and then g's closing brace.
func block[N syntax.Node](l *layout, g *group, items []N, hard bool) {
	for i, item := range items {
		gap := l.split(g, l.first(item), step)
		gap.blank, gap.hard = i > 0, hard
	}
	l.split(g, g.last, 0)
	l.tokens[g.last].tight = len(items) == 0
}

// filled puts as many items on a line as fit.
func filled[N syntax.Node](l *layout, g *group, items []N) {
	for i := 1; i < len(items); i++ {
		l.fill(g, l.first(items[i]), l.last(items[i]), continuation)
	}
}

func (l *layout) declarations() {
	end := len(l.tokens) - 1
	file := l.between(0, end)
	top := func(i int) { l.tokens[i].gap = &gap{group: file, hard: true, blank: true} }
	top(end)
	for _, d := range l.file.Decls {
		if !l.file.Bare {
			top(l.first(d))
			l.declaration(d)
			continue
		}
		for _, c := range d.(*syntax.Context).Clauses {
			top(l.first(c))
			l.clause(c)
		}
	}
}

func (l *layout) declaration(d syntax.Decl) {
	g := l.group(d)
	switch d := d.(type) {
	case *syntax.Const:
		l.term(g, d.Value)
	case *syntax.Context:
		// Only a few plain facts may share a line with the braces.
		block(l, g, d.Clauses, len(d.Clauses) > 1 && slices.ContainsFunc(d.Clauses, func(c *syntax.Clause) bool { return c.Kind != syntax.Stored || c.For != nil }))
		for _, c := range d.Clauses {
			l.clause(c)
		}
	case *syntax.Import:
		if d.Columns != nil {
			l.glue(l.after(d.As), "(")
			filled(l, g, d.Columns)
		}
	case *syntax.Event:
		l.event(g, d)
	case *syntax.Handler:
		l.glue(l.after(d.Name), "(")
		for _, param := range d.Params {
			l.term(g, param)
		}
		l.hang(g, d.Body)
	case *syntax.Fun:
		l.fun(g, d)
	case *syntax.Val:
		l.hang(g, d.Value)
	case *syntax.Main:
		l.hang(g, d.Body)
	case *syntax.Property:
		if d.For != nil {
			l.goal(g, d.For)
		}
		if d.Goal != nil {
			l.body(g, d.Goal, step)
		} else {
			l.split(g, l.first(d.Formula), step)
			l.formula(l.group(d.Formula), d.Formula)
		}
	case *syntax.Recover:
		l.goal(g, d.Goal)
	}
}

func (l *layout) event(g *group, d *syntax.Event) {
	l.glue(l.after(d.Name), "(")
	l.term(g, d.Limit)
	l.term(g, d.Priority)
	if d.Guard != nil {
		l.goal(g, d.Guard)
	}
	if l.tokens[g.last].text == "}" {
		l.effects(g, d.Effects)
	}
}

// effects lays out the block that ends g.
func (l *layout) effects(g *group, list []syntax.Effect) {
	block(l, g, list, false)
	for _, effect := range list {
		if loop, ok := effect.(*syntax.For); ok {
			inner := l.group(loop)
			l.goal(inner, loop.Goal)
			l.effects(inner, loop.Effects)
		} else {
			l.expr(effect.(syntax.Expr))
		}
	}
}

func (l *layout) fun(g *group, d *syntax.Fun) {
	// One list in parentheses is written as its calls are: f(a, b).
	if open := l.after(d.Name); d.Params[0].Name != "()" && l.first(d.Body)-open == 2*len(d.Params)+2 {
		l.glue(open, "(")
	}
	l.hang(g, d.Body)
}

func (l *layout) clause(c *syntax.Clause) {
	g := l.group(c)
	if c.For != nil {
		l.goal(g, c.For)
		l.fill(g, l.after(c.For)+1, g.last, continuation)
	}
	filled(l, g, c.Atoms)
	for _, a := range c.Atoms {
		l.atom(a)
	}
	if c.Body != nil {
		l.body(g, c.Body, continuation)
	}
}

// body lays out the goal that ends g: on the same line, on the next, or with a line for each literal.
func (l *layout) body(g *group, goal *syntax.Goal, indent int) {
	l.split(g, l.first(goal), indent)
	inner := l.group(goal)
	for i, literal := range goal.Literals {
		if l.literal(literal); i > 0 {
			l.split(inner, l.first(literal), 0)
		}
	}
}

// goal lays out a goal in the middle of g.
func (l *layout) goal(g *group, goal *syntax.Goal) {
	filled(l, g, goal.Literals)
	for _, literal := range goal.Literals {
		l.literal(literal)
	}
}

func (l *layout) literal(literal *syntax.Literal) {
	if literal.Atom != nil {
		l.atom(literal.Atom)
		return
	}
	g := l.group(literal)
	if literal.Body != nil {
		l.goal(g, literal.Body)
	}
	l.term(g, literal.Left)
	l.term(g, literal.Right)
}

func (l *layout) atom(a *syntax.Atom) {
	if len(a.Args) == 0 {
		return
	}
	g := l.group(a)
	l.glue(g.first+1, "(")
	filled(l, g, a.Args)
	for _, arg := range a.Args {
		l.term(g, arg)
	}
}

func (l *layout) term(g *group, t *syntax.Term) {
	switch {
	case t == nil:
		return
	case t.Kind == syntax.ConstTerm || t.Op == datalog.Neg:
		l.sign(t)
	case t.Kind == syntax.TotalTerm:
		l.glue(l.first(t)+1, "(")
		if t.Left != nil {
			l.tokens[l.after(t.Left)].tight = false
		}
		l.goal(g, t.Goal)
	case t.Kind == syntax.OpTerm:
		l.fill(g, l.first(t.Right), l.last(t.Right), continuation)
	}
	l.term(g, t.Left)
	l.term(g, t.Right)
}

// sign keeps a minus sign, if n starts with one, next to its operand.
func (l *layout) sign(n syntax.Node) {
	// Prolog would read two signs together as one operator.
	if i := l.first(n); l.last(n) > i && l.tokens[i+1].text != "-" && l.tokens[i+1].text != "not" {
		l.tokens[i+1].tight = true
	}
}

func (l *layout) formula(g *group, f *syntax.Formula) {
	if f.Goal != nil {
		l.tokens[l.first(f.Goal)].tight = true
		l.tokens[l.after(f.Goal)].tight = true
		l.goal(g, f.Goal)
		return
	}
	l.formula(g, f.Left)
	if f.Right != nil {
		l.fill(g, l.after(f.Left), l.last(f.Right), step)
		l.formula(g, f.Right)
	}
}
