package lsp

import (
	"slices"

	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/lang/syntax"
)

// Names are looked up in the syntax tree, and not in a loaded model, because a
// model that is being typed seldom loads.

// A space is one of the language's name spaces.
type space uint8

const (
	nothing space = iota
	values
	parameters
	predicates
	events
	properties
	files
)

// A name is what a word refers to.
type name struct {
	space space
	text  string
	arity int // of a predicate; anyArity for one that a table defines
}

const anyArity = -1

func (n name) is(o name) bool {
	return n.space == o.space && n.text == o.text && (n.arity == o.arity || n.arity == anyArity || o.arity == anyArity)
}

// A symbol is a place that gives a name its meaning, or adds to it.
type symbol struct {
	name
	unit  *unit
	at    syntax.Span // the name itself
	whole syntax.Span // what to show of it
	role  string      // such as "fun" or "rule"
	minor bool        // a tell or a handler, which is no definition if there is another
}

func predicateOf(a *syntax.Atom) name { return name{predicates, a.Name.Name, len(a.Args)} }

// symbols returns all that the files define, other than local variables.
func symbols(units []*unit) (all []symbol) {
	for _, u := range units {
		add := func(n name, at, whole syntax.Node, role string, minor bool) {
			all = append(all, symbol{n, u, at.Extent(), whole.Extent(), role, minor})
		}
		declare := func(in space, id *syntax.Ident, whole syntax.Node, role string) {
			add(name{space: in, text: id.Name}, id, whole, role, role == "handler")
		}
		for _, d := range u.tree.Decls {
			syntax.Walk(d, func(n syntax.Node) bool {
				switch n := n.(type) {
				case *syntax.Const:
					declare(values, n.Name, n, "const")
				case *syntax.Val:
					declare(values, n.Name, n, "val")
				case *syntax.Fun:
					if d == syntax.Decl(n) {
						declare(values, n.Name, n, "fun")
					}
				case *syntax.Event:
					declare(events, n.Name, n, "event")
				case *syntax.Handler:
					declare(events, n.Name, n, "handler")
				case *syntax.Property:
					declare(properties, n.Name, n, "property")
				case *syntax.Dlet:
					add(name{space: parameters, text: n.Param.Name}, n.Param, syntax.Span{Start: n.Start, End: n.Goal.End}, "parameter", false)
				case *syntax.Import:
					if n.As != nil {
						add(name{predicates, n.As.Name, anyArity}, n.As, n, "predicate", false)
					}
				case *syntax.Clause:
					for _, a := range n.Atoms {
						add(predicateOf(a), &a.Name, n, "predicate", false)
					}
					return false
				case *syntax.Fact:
					add(predicateOf(n.Atom), &n.Atom.Name, n, "predicate", true)
				case *syntax.Set:
					add(predicateOf(n.Atom), &n.Atom.Name, n, "predicate", true)
				case *syntax.Update:
					if n.Atom != nil && !n.Retract {
						add(predicateOf(n.Atom), &n.Atom.Name, n, "predicate", true)
					}
				}
				return true
			})
		}
	}
	return all
}

// A cursor finds the name at an offset, and the variables in scope there.
type cursor struct {
	unit    *unit
	offset  int
	globals []symbol

	scope []symbol // innermost last
	name  name
	span  syntax.Span
}

func (c *cursor) in(n syntax.Node) bool {
	return n.Extent().Start <= c.offset && c.offset <= n.Extent().End
}

// on takes n for the name if the cursor is on it.
func (c *cursor) on(n syntax.Node, meaning name) bool {
	if c.in(n) {
		c.name, c.span = meaning, n.Extent()
	}
	return c.in(n)
}

func (c *cursor) bind(whole syntax.Span, ids ...*syntax.Ident) {
	for _, id := range ids {
		if id != nil && id.Name != "_" && id.Name != "()" {
			c.scope = append(c.scope, symbol{name: name{space: values, text: id.Name}, unit: c.unit, at: id.Span, whole: whole, role: "variable"})
		}
	}
}

// bindVariables binds those of a goal or an atom that are not yet in scope, at the first atom that has them.
func (c *cursor) bindVariables(whole syntax.Node) {
	for _, positive := range []bool{true, false} {
		syntax.Walk(whole, func(n syntax.Node) bool {
			if t, ok := n.(*syntax.Term); ok && t.Kind == syntax.VarTerm && len(c.lookup(name{space: values, text: t.Name})) == 0 {
				c.bind(whole.Extent(), &syntax.Ident{Span: t.Span, Name: t.Name})
			}
			switch n := n.(type) {
			case *syntax.Literal:
				return n.Body == nil && (!positive || n.Op == 0)
			case *syntax.Term:
				return n.Kind != syntax.TotalTerm // its own variables are bound when it is entered
			}
			return true
		})
	}
}

func (c *cursor) lookup(n name) (found []symbol) {
	for _, s := range slices.Backward(c.scope) {
		if s.is(n) {
			return []symbol{s}
		}
	}
	for _, s := range c.globals {
		if s.is(n) {
			found = append(found, s)
		}
	}
	return found
}

// visit is for syntax.Walk. It enters only what is around the cursor, so the scope only grows.
func (c *cursor) visit(n syntax.Node) bool {
	if !c.in(n) {
		return false
	}
	c.enter(n)
	named := func(in space, id *syntax.Ident) bool { return id != nil && c.on(id, name{space: in, text: id.Name}) }
	switch n := n.(type) {
	case *syntax.Ident:
		named(values, n)
	case *syntax.Param:
		c.on(n, name{space: parameters, text: n.Name})
	case *syntax.Term:
		if n.Kind == syntax.NameTerm || n.Kind == syntax.VarTerm {
			c.on(n, name{space: values, text: n.Name})
		}
	case *syntax.Atom:
		return !c.on(&n.Name, predicateOf(n))
	case *syntax.Update:
		if a := n.Atom; a != nil && len(a.Args) == 0 {
			found := c.lookup(name{space: values, text: a.Name.Name})
			return len(found) == 0 || found[0].role == "fun" || !named(values, &a.Name)
		}
	case *syntax.Set:
		if n.Call != nil && len(c.lookup(name{space: values, text: "set"})) > 0 {
			syntax.Walk(n.Call, c.visit)
			return false
		}
	case *syntax.Import:
		if !c.on(n.Path, name{space: files, text: source.Beside(c.unit.path, n.Path.Name)}) && n.As != nil {
			c.on(n.As, name{predicates, n.As.Name, anyArity})
		}
		return false
	case *syntax.Event:
		return !named(events, n.Name)
	case *syntax.Handler:
		return !named(events, n.Name)
	case *syntax.Assume:
		return !named(events, n.Subject)
	case *syntax.Property:
		return !named(properties, n.Name)
	case *syntax.Expect:
		return !named(properties, n.Name)
	}
	return true
}

// enter adds the variables that a node binds where the cursor is.
func (c *cursor) enter(n syntax.Node) {
	upTo := func(body syntax.Node) syntax.Span {
		return syntax.Span{Start: n.Extent().Start, End: body.Extent().Start}
	}
	switch n := n.(type) {
	case *syntax.Let:
		if !c.in(n.Value) {
			c.bind(syntax.Span{Start: n.Start, End: n.Value.Extent().End}, n.Name)
		}
	case *syntax.LetFun:
		c.bind(n.Fun.Span, n.Fun.Name)
	case *syntax.Fun:
		if !c.in(n.Name) {
			c.bind(upTo(n.Body), n.Params...)
		}
	case *syntax.Fn:
		c.bind(upTo(n.Body), n.Params...)
	case *syntax.Handler:
		for _, param := range n.Params {
			if param.Kind == syntax.VarTerm {
				c.bind(upTo(n.Body), &syntax.Ident{Span: param.Span, Name: param.Name})
			}
		}
	case *syntax.For:
		c.bindVariables(n.Goal)
	case *syntax.Property:
		if n.For != nil {
			c.bindVariables(n.For)
		}
	case *syntax.Term:
		if n.Kind == syntax.TotalTerm {
			c.bindVariables(n.Goal)
		}
	case *syntax.Variation:
		if n.Param != nil {
			c.bind(n.Param.Span, n.Param)
		}
	case *syntax.Case:
		c.bindVariables(n.Goal)
	case *syntax.Dlet:
		if c.offset <= n.Goal.End {
			c.bindVariables(n.Goal)
		}
	case *syntax.Event:
		if n.Guard != nil {
			c.bindVariables(n.Guard)
		}
	case *syntax.Clause:
		if n.Body != nil {
			c.bindVariables(n.Body)
		}
		c.bindVariables(n)
	case *syntax.Goal:
		c.bindVariables(n)
	}
}
