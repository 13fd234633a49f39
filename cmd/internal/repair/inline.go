package repair

import (
	"maps"
	"slices"
	"strings"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/syntax"
)

// An `atomic` block has only effects. So statements go into one if they can be written
// as effects: a call gives way to the function's body, and an `if` to a `for`. A `for` sees
// the context as it was before the block, so it must not read what the block has written.

// An inliner writes statements as effects.
type inliner struct {
	*repairer
	written []datalog.Predicate
	size    int // of the effects so far
}

// A scope has the text of each parameter of a function that is being inlined.
type scope struct {
	file   *syntax.File
	values map[string]string
	depth  int
}

const (
	deepestCall = 8
	mostEffects = 24 // nobody wants to read a longer block
)

// effects returns the lines of a block that does what e does, or false.
func (in *inliner) effects(e syntax.Expr, s scope) (lines []string, ok bool) {
	switch e := e.(type) {
	case nil:
		return nil, true
	case *syntax.Parens:
		return in.all(e.List, s)
	case *syntax.Seq:
		return in.all(e.List, s)
	case *syntax.Update:
		if e.Atom == nil || !in.model.Known[e.Atom.Predicate()] { // a bare name may be a variable
			return nil, false
		}
		return in.effect(e, s)
	case *syntax.Set:
		if e.Call != nil && in.function("set").fun != nil {
			return in.effects(e.Call, s)
		}
		return in.effect(e, s)
	case *syntax.Atomic:
		for _, effect := range e.Effects {
			if loop, is := effect.(*syntax.For); is && in.stale(loop) {
				return nil, false
			}
		}
		for _, effect := range e.Effects {
			line, _ := in.effect(effect, s)
			lines = append(lines, line...)
		}
		return lines, in.size <= mostEffects
	case *syntax.If:
		return in.conditional(e, s)
	case *syntax.Call:
		return in.call(e, s)
	}
	return nil, false
}

func (in *inliner) all(list []syntax.Expr, s scope) (lines []string, ok bool) {
	for _, e := range list {
		more, ok := in.effects(e, s)
		if lines = append(lines, more...); !ok {
			return nil, false
		}
	}
	return lines, true
}

func (in *inliner) effect(e syntax.Node, s scope) ([]string, bool) {
	syntax.Walk(e, func(n syntax.Node) bool {
		switch n := n.(type) {
		case *syntax.Update:
			in.written = append(in.written, n.Atom.Predicate())
		case *syntax.Set:
			in.written = append(in.written, n.Atom.Predicate())
		}
		return true
	})
	in.size++
	return []string{s.text(e)}, in.size <= mostEffects
}

func (in *inliner) conditional(e *syntax.If, s scope) ([]string, bool) {
	yes, no, ok := s.condition(e.Cond)
	if !ok || in.stale(e.Cond) {
		return nil, false
	}
	before := slices.Clone(in.written)
	then, ok := in.effects(e.Then, s)
	if !ok {
		return nil, false
	}
	byThen := in.written
	in.written = before
	otherwise, ok := in.effects(e.Else, s)
	in.written = append(in.written, byThen...)
	return slices.Concat(guarded(yes, then), guarded(no, otherwise)), ok
}

// stale reports whether a goal in n depends on what the block has written so far.
func (in *inliner) stale(n syntax.Node) bool {
	var goal []datalog.Literal
	syntax.Walk(n, func(n syntax.Node) bool {
		if l, is := n.(*syntax.Literal); is && l.Atom != nil {
			goal = append(goal, datalog.Literal{Atom: core.Any(l.Atom.Predicate())})
		}
		return true
	})
	return slices.ContainsFunc(in.model.Reads(goal), func(a datalog.Atom) bool { return slices.Contains(in.written, a.Predicate()) })
}

func (in *inliner) call(e *syntax.Call, s scope) ([]string, bool) {
	name, named := e.Fun.(*syntax.Ident)
	if !named || s.depth == deepestCall {
		return nil, false
	}
	callee := in.function(name.Name)
	if callee.fun == nil {
		return nil, false
	}
	var args []syntax.Expr
	for _, arg := range e.Args {
		if list, is := arg.(*syntax.Parens); is && len(list.List) > 0 {
			args = append(args, list.List...)
		} else {
			args = append(args, arg)
		}
	}
	if len(args) != len(callee.fun.Params) {
		return nil, false
	}
	inner := scope{callee.file, map[string]string{}, s.depth + 1}
	for i, arg := range args {
		value, ok := s.term(arg)
		if unit, is := arg.(*syntax.Parens); !ok && (!is || len(unit.List) > 0) {
			return nil, false
		}
		inner.values[callee.fun.Params[i].Name] = value
	}
	return in.effects(callee.fun.Body, inner)
}

type function struct {
	file *syntax.File
	fun  *syntax.Fun
}

// function returns the top-level function with this name, if there is one.
func (r *repairer) function(name string) function {
	if r.functions == nil {
		r.functions = map[string]function{}
		for _, path := range slices.Sorted(maps.Keys(r.model.Sources)) {
			if path != r.model.Path && !isModelFile(path) {
				continue
			}
			for _, d := range r.file(path).Decls {
				if fun, is := d.(*syntax.Fun); is {
					r.functions[fun.Name.Name] = function{r.file(path), fun}
				}
			}
		}
	}
	return r.functions[name]
}

// text returns the source of a node on one line, with the value of each parameter put in.
func (s scope) text(n syntax.Node) string {
	var text strings.Builder
	at := n.Extent().Start
	syntax.Walk(n, func(n syntax.Node) bool {
		if t, is := n.(*syntax.Term); is && t.Start >= at && (t.Kind == syntax.NameTerm || t.Kind == syntax.VarTerm) && s.values[t.Name] != "" {
			text.WriteString(s.file.Text[at:t.Start] + s.values[t.Name])
			at = t.End
		}
		return true
	})
	text.WriteString(s.file.Text[at:n.Extent().End])
	return lineBreak.ReplaceAllString(text.String(), " ")
}

// term returns a simple expression as a term.
func (s scope) term(e syntax.Expr) (string, bool) {
	switch e := e.(type) {
	case *syntax.Constant:
		return s.file.Slice(e), true
	case *syntax.Ident:
		if value := s.values[e.Name]; value != "" {
			return value, true
		}
		return e.Name, true
	case *syntax.Parens:
		if len(e.List) == 1 {
			return s.term(e.List[0])
		}
	case *syntax.Binary:
		left, ok := s.term(e.Left)
		right, ok2 := s.term(e.Right)
		if op := e.Op.String(); ok && ok2 && slices.Contains([]string{"+", "-", "*"}, op) {
			return "(" + left + " " + op + " " + right + ")", true
		}
	}
	return "", false
}

// condition returns goals for when an expression is true, and for when it is false. Neither binds a variable.
func (s scope) condition(e syntax.Expr) (yes, no string, ok bool) {
	switch e := e.(type) {
	case *syntax.Query:
		yes, no = s.answers(e.Goal)
		return yes, no, !e.Wait
	case *syntax.Parens:
		if len(e.List) == 1 {
			return s.condition(e.List[0])
		}
	case *syntax.Unary:
		no, yes, ok = s.condition(e.X)
		return yes, no, ok && e.Op == datalog.Not
	case *syntax.Ident, *syntax.Constant:
		value, _ := s.term(e)
		return value + " = true", value + " = false", true
	case *syntax.Binary:
		if e.Op == syntax.And || e.Op == syntax.Or {
			leftYes, leftNo, ok := s.condition(e.Left)
			rightYes, rightNo, ok2 := s.condition(e.Right)
			if yes, no = leftYes+", "+rightYes, leftNo+", "+rightNo; e.Op == syntax.And {
				return yes, "not (" + yes + ")", ok && ok2
			}
			return "not (" + no + ")", no, ok && ok2
		}
		left, ok := s.term(e.Left)
		right, ok2 := s.term(e.Right)
		op := e.Op.String()
		reverse := map[string]string{"=": "!=", "!=": "=", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}[op]
		return left + " " + op + " " + right, left + " " + reverse + " " + right, ok && ok2 && reverse != ""
	}
	return "", "", false
}

// answers is condition for a goal.
func (s scope) answers(g *syntax.Goal) (yes, no string) {
	binds := false
	syntax.Walk(g, func(n syntax.Node) bool {
		t, is := n.(*syntax.Term)
		binds = binds || is && t.Kind == syntax.VarTerm && t.Name != "_" && s.values[t.Name] == ""
		return true
	})
	yes, no = s.text(g), "not ("+s.text(g)+")"
	if l := g.Literals[0]; len(g.Literals) == 1 && l.Atom != nil && !binds {
		if no = "not " + yes; l.Op == datalog.Not {
			no = s.text(l.Atom)
		}
	}
	if binds {
		yes = "not (" + no + ")"
	}
	return yes, no
}

// guarded puts effects into a `for`, on one line if they are short.
func guarded(goal string, effects []string) []string {
	if len(effects) == 0 {
		return nil
	}
	return []string{block("for "+goal, effects)}
}

func block(head string, effects []string) string {
	const width = 80
	if line := head + " { " + strings.Join(effects, "; ") + " }"; len(line) <= width && !strings.Contains(line, "\n") {
		return line
	}
	var body strings.Builder
	for i, column := 0, 0; i < len(effects); i++ {
		switch e := effects[i]; {
		case i == 0:
		case column+len(e) > width || strings.Contains(e+effects[i-1], "{"):
			body.WriteString(";\n")
			column = 0
		default:
			body.WriteString("; ")
		}
		body.WriteString(effects[i])
		column += len(effects[i]) + len("; ")
	}
	return head + " {\n  " + strings.ReplaceAll(body.String(), "\n", "\n  ") + "\n}"
}
