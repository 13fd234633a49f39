package format

import (
	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/syntax"
)

// hugs reports whether e opens a bracket that can end the line on which e starts.
func hugs(e syntax.Expr) bool {
	switch e := e.(type) {
	case *syntax.Variation, *syntax.Atomic:
		return true
	case *syntax.Parens:
		return len(e.List) > 0
	}
	return false
}

// hang lays out a body: on a new line if g is broken, unless it hugs.
func (l *layout) hang(g *group, body syntax.Expr) {
	if !hugs(body) {
		l.split(g, l.first(body), step)
	}
	l.expr(body)
}

func (l *layout) expr(e syntax.Expr) {
	switch e := e.(type) {
	case *syntax.Constant:
		l.sign(e)
	case *syntax.Parens:
		l.parens(l.group(e), e.List...)
	case *syntax.Seq, *syntax.Let, *syntax.LetFun, *syntax.Dlet:
		l.statements(l.group(e), e)
	case *syntax.Fn:
		l.hang(l.group(e), e.Body)
	case *syntax.If:
		l.branches(l.group(e), e)
	case *syntax.Unary:
		if e.Op == datalog.Neg {
			l.sign(e)
		}
		l.expr(e.X)
	case *syntax.Binary:
		l.operands(l.group(e), e)
	case *syntax.Call:
		l.expr(e.Fun)
		l.arguments(l.group(e), e.Args...)
	case *syntax.Dispatch:
		if e.Pair {
			l.parens(l.group(e), e.Variation, e.Arg)
		} else {
			l.expr(e.Variation)
			l.arguments(l.group(e), e.Arg)
		}
	case *syntax.Variation:
		l.variation(e)
	case *syntax.Fact:
		l.atom(e.Atom)
	case *syntax.Update:
		l.glue(l.first(e)+1, "(")
		if e.Atom != nil {
			l.atom(e.Atom)
		} else {
			l.parens(l.group(e), e.Value)
		}
	case *syntax.Set:
		l.glue(l.first(e)+1, "(")
		l.atom(e.Atom)
	case *syntax.Atomic:
		l.effects(l.group(e), e.Effects)
	case *syntax.Query:
		l.glue(l.first(e)+1, "(")
		l.goal(l.group(e), e.Goal)
	case *syntax.Assert:
		l.glue(l.first(e)+1, "(")
		l.parens(l.group(e), e.Cond)
	}
}

// parens lays out the list in the parentheses that end g.
func (l *layout) parens(g *group, list ...syntax.Expr) {
	if len(list) == 1 && hugs(list[0]) {
		l.expr(list[0])
		return
	}
	for _, e := range list {
		l.split(g, l.first(e), step)
		l.split(g, g.last, 0)
		l.expr(e)
	}
}

// statements lays out a run of `;` and `let … in`, which all break together.
func (l *layout) statements(g *group, e syntax.Expr) {
	next := func(e syntax.Expr) {
		l.split(g, l.first(e), 0).blank = true
	}
	var body syntax.Expr
	switch e := e.(type) {
	case *syntax.Seq:
		for i, item := range e.List[:len(e.List)-1] {
			if l.expr(item); i > 0 {
				next(item)
			}
		}
		body = e.List[len(e.List)-1]
	case *syntax.Let:
		body = e.Body
		l.hang(l.binding(e, e.Value, body), e.Value)
	case *syntax.LetFun:
		body = e.Body
		l.fun(l.binding(e, e.Fun.Body, body), e.Fun)
	case *syntax.Dlet:
		body = e.Body
		head := l.binding(e, e.Value, body)
		if l.hang(head, e.Value); !hugs(e.Value) {
			l.split(head, l.after(e.Value), 0)
			l.tokens[head.last].gap = nil
		}
		l.goal(head, e.Goal)
	default:
		l.expr(e)
		return
	}
	next(body)
	l.statements(g, body)
}

// binding returns the group of a let or dlet up to its `in`.
func (l *layout) binding(e, value, body syntax.Expr) *group {
	head := l.between(l.first(e), l.first(body)-1)
	if !hugs(value) {
		l.split(head, head.last, 0)
	}
	return head
}

// branches lays out an if, and any `else if` as part of it.
func (l *layout) branches(g *group, e *syntax.If) {
	l.expr(e.Cond)
	if l.hang(g, e.Then); e.Else == nil {
		return
	}
	l.split(g, l.after(e.Then), 0)
	if next, ok := e.Else.(*syntax.If); ok {
		l.branches(g, next)
	} else {
		l.hang(g, e.Else)
	}
}

func (l *layout) operands(g *group, e *syntax.Binary) {
	if left, ok := e.Left.(*syntax.Binary); ok {
		l.operands(g, left)
	} else {
		l.expr(e.Left)
	}
	l.operand(g, e.Right)
}

func (l *layout) operand(g *group, e syntax.Expr) {
	if _, ok := e.(*syntax.Variation); !ok {
		l.fill(g, l.first(e), l.last(e), step)
	}
	l.expr(e)
}

// arguments lays out those of a call: `f(a, b)` and `f(a)`, but `f ()` and `f (a) b`.
func (l *layout) arguments(g *group, args ...syntax.Expr) {
	if list, ok := args[0].(*syntax.Parens); ok && len(args) == 1 && len(list.List) > 0 {
		l.glue(l.first(list), "(")
		l.expr(list)
		return
	}
	for _, arg := range args {
		l.operand(g, arg)
	}
}

func (l *layout) variation(e *syntax.Variation) {
	g := l.group(e)
	if e.Param != nil {
		l.glue(l.from(e.Param.End), "{")
		l.glue(l.from(e.Param.End)+1, "{")
	}
	block(l, g, e.Cases, len(e.Cases) > 1)
	for _, c := range e.Cases {
		one := l.group(c)
		l.goal(one, c.Goal)
		l.hang(one, c.Body)
		if c.Undo != nil {
			l.split(one, l.first(c.Body), step)
			undo := l.after(c.Body)
			l.split(one, undo, step)
			l.hang(l.between(undo, one.last), c.Undo)
		}
	}
}
