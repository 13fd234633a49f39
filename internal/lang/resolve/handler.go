package resolve

import (
	"slices"

	"github.com/dustin/go-humanize/english"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/lang/syntax"
)

func (r *resolver) handler(d *syntax.Handler) *core.Expr {
	h := &core.Handler{On: &core.Site{Pos: r.pos(d), Name: d.Name.Name}}
	var variables []*syntax.Ident
	for _, param := range d.Params {
		if param.Kind == syntax.VarTerm {
			h.Pattern = append(h.Pattern, datalog.Term{Var: param.Name})
			variables = append(variables, &syntax.Ident{Span: param.Span, Name: param.Name})
		} else {
			c, _ := r.ground(param)
			h.Pattern = append(h.Pattern, datalog.Term{Const: c})
		}
	}
	r.distinct(variables)
	for _, t := range h.Pattern {
		r.scope.bind(t.Var)
	}
	h.Body = r.expr(d.Body)
	r.scope.leave(0)
	switch e := r.eventNamed(d.Name); {
	case e == nil:
	case len(d.Params) != len(e.Params):
		r.errorf(d.Name, "the event %s has %s, but its handler has %d; write `_` for one that it ignores",
			e.Name, english.Plural(len(e.Params), "argument", ""), len(d.Params))
	default:
		r.addHandler(d, e, h)
	}
	return h.Body
}

func (r *resolver) addHandler(d *syntax.Handler, e *core.Event, h *core.Handler) {
	for _, other := range e.Handlers {
		switch both, overlap := unify(h.Pattern, other.Pattern); {
		case !hasConstants(h) && !hasConstants(other):
			r.twice(d.Name, "the handler of "+e.Name, other.On.Pos)
			return
		case hasConstants(h) && hasConstants(other) && overlap:
			r.errorf(d.Name, "this handler and the one %s both fit %s: only one without constants may take the rest",
				r.where(other.On.Pos), datalog.Atom{Name: e.Name, Args: both})
			return
		}
	}
	at := len(e.Handlers)
	if at > 0 && !hasConstants(e.Handlers[at-1]) {
		at--
	}
	e.Handlers = slices.Insert(e.Handlers, at, h)
}

func hasConstants(h *core.Handler) bool {
	return slices.ContainsFunc(h.Pattern, func(t datalog.Term) bool { return t.Var == "" })
}

// unify returns the pattern of the instances that fit both, if there are any.
func unify(a, b []datalog.Term) (both []datalog.Term, ok bool) {
	for i, t := range a {
		switch {
		case t.Var != "" && b[i].Var != "":
			t.Var = "_"
		case t.Var != "":
			t = b[i]
		case b[i].Var == "" && b[i].Const != t.Const:
			return nil, false
		}
		both = append(both, t)
	}
	return both, true
}

// checkPatterns warns of a handler's symbol that no event can carry, since it is written
// nowhere else. That is a slip, or meant as a variable, and the handler would never run.
func (r *resolver) checkPatterns() {
	var places map[string][]syntax.Decl
	each(r, func(d *syntax.Handler) {
		for _, param := range d.Params {
			symbol, ok := r.symbol(param)
			if !ok {
				continue
			}
			if places == nil {
				places = r.symbols()
			}
			if slices.ContainsFunc(places[symbol], func(at syntax.Decl) bool { return at != d }) || len(r.model.Warnings) > maxWarnings {
				continue
			}
			var others []string
			for other := range places {
				if other != symbol {
					others = append(others, other)
				}
			}
			hint := source.DidYouMean(symbol, others)
			if hint == "" && param.Kind == syntax.NameTerm {
				hint = "; variables start with a capital, as in " + capitalized(symbol)
			}
			r.warnAt(r.pos(param), "the symbol %s occurs nowhere else, so this handler never runs%s", datalog.Symbol(symbol), hint)
		}
	})
}

// symbol returns the one that a node spells out.
func (r *resolver) symbol(n syntax.Node) (string, bool) {
	switch n := n.(type) {
	case *syntax.Constant:
		return n.Value.Symbol()
	case *syntax.Term:
		if n.Kind == syntax.ConstTerm {
			return n.Value.Symbol()
		}
		return n.Name, n.Kind == syntax.NameTerm && r.isSymbol(n.Name)
	}
	return "", false
}

// symbols returns where each symbol of the model is written. For a const or a table that is nil.
func (r *resolver) symbols() map[string][]syntax.Decl {
	places := map[string][]syntax.Decl{}
	note := func(symbol string, d syntax.Decl) {
		if known := places[symbol]; len(known) < 2 && !slices.Contains(known, d) {
			places[symbol] = append(known, d)
		}
	}
	given := func(c datalog.Const) {
		if symbol, ok := c.Symbol(); ok {
			note(symbol, nil)
		}
	}
	for _, d := range r.decls {
		syntax.Walk(d.Decl, func(n syntax.Node) bool {
			if symbol, ok := r.symbol(n); ok {
				note(symbol, d.Decl)
			}
			return true
		})
	}
	for _, c := range r.model.Consts {
		given(c)
	}
	for _, t := range r.tables {
		for _, row := range t.Rows {
			for _, c := range row {
				given(c)
			}
		}
	}
	return places
}
