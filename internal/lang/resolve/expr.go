package resolve

import (
	"fmt"
	"maps"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/lang/syntax"
)

// site returns a site at the start of n and at the current level.
func (r *resolver) site(n syntax.Node, name string) *core.Site {
	return &core.Site{Pos: r.pos(n), Name: name, Level: r.scope.level(), Program: r.model.Datalog}
}

// expr translates e to the few forms of the core language. An absent e is ().
func (r *resolver) expr(e syntax.Expr) *core.Expr {
	switch e := e.(type) {
	case nil:
		return core.UnitValue()
	case *syntax.Constant:
		return core.Constant(e.Value)
	case *syntax.Ident:
		return r.name(e)
	case *syntax.Param:
		r.parameters = append(r.parameters, r.site(e, e.Name))
		return core.New(core.Param, r.parameters[len(r.parameters)-1])
	case *syntax.Parens:
		if len(e.List) == 0 {
			return core.UnitValue()
		}
		return r.expr(e.List[0]) // a longer list is spread by apply
	case *syntax.Seq:
		return r.sequence(e.List)
	case *syntax.Let:
		return r.let(e, e.Name.Name, r.expr(e.Value), e.Body)
	case *syntax.LetFun:
		return r.let(e, e.Fun.Name.Name, r.function(e.Fun, e.Fun.Name.Name, e.Fun.Params, e.Fun.Body), e.Body)
	case *syntax.Fn:
		return r.function(e, "", e.Params, e.Body)
	case *syntax.If:
		return core.New(core.If, r.site(e, ""), r.expr(e.Cond), r.expr(e.Then), r.expr(e.Else))
	case *syntax.Dlet:
		r.dlets[e.Param.Name] = true
		value := r.guarded(&syntax.Case{Span: e.Span, Goal: e.Goal, Body: e.Value}, "_")
		return core.New(core.Dlet, r.site(e, e.Param.Name), value, r.expr(e.Body))
	case *syntax.Unary:
		return core.New(core.Op, &core.Site{Pos: r.pos(e), Op: e.Op}, r.expr(e.X))
	case *syntax.Binary:
		return r.binary(e)
	case *syntax.Call:
		if id, ok := e.Fun.(*syntax.Ident); ok && formHint(id.Name) != "" && !r.isValue(id.Name) && r.globals[id.Name] == nil {
			return r.name(id) // the arguments were not meant as expressions, and would only add errors
		}
		r.checkCallable(e)
		return r.apply(e, r.expr(e.Fun), spread(e.Args...))
	case *syntax.Dispatch:
		args := spread(e.Arg)
		return r.apply(e, core.New(core.VaApp, r.site(e, ""), r.expr(e.Variation), r.expr(args[0])), args[1:])
	case *syntax.Variation:
		return r.variation(e)
	case *syntax.Fact:
		return r.fact(e, e.Atom, false)
	case *syntax.Update:
		if e.Retract {
			return core.New(core.Retract, r.site(e, ""), r.updated(e))
		}
		return core.New(core.Tell, r.site(e, ""), r.updated(e))
	case *syntax.Set:
		return r.set(e)
	case *syntax.Atomic:
		return r.atomic(e, e.Effects...)
	case *syntax.Query:
		ask, _ := r.ask(e.Goal)
		if e.Wait {
			return core.New(core.Wait, r.site(e, ""), ask)
		}
		return core.New(core.Holds, r.site(e, ""), ask)
	case *syntax.Assert:
		return core.New(core.Assert, r.site(e, ""), r.expr(e.Cond))
	}
	panic(fmt.Sprintf("resolve: unknown expression %T", e))
}

func (r *resolver) name(id *syntax.Ident) *core.Expr {
	if _, ok := r.scope.lookup(id.Name); ok {
		return r.variables(id, id.Name)[0]
	}
	switch g := r.globals[id.Name]; {
	case g != nil && g.value != nil:
		return g.value
	case g != nil || r.stopped():
	case id.Name == "_":
		r.errorf(id, "`_` has no value: it stands for what is ignored")
	default:
		r.errorf(id, "%s is not defined%s", id.Name, r.undefinedHint(id.Name))
	}
	return core.UnitValue()
}

// formHint is for a word of a form that was taken for a function.
func formHint(name string) string {
	switch name {
	case "set":
		return " as a function: the built-in `set` takes one fact, as in `set(level(3))`, and a `;` before and after it"
	case "count", "sum", "min", "max":
		return "; a total stands in a goal, as in `adapt { <- N = count(vote(_)). N }` or `holds(sum(W : load(W)) > 9)`"
	case "forall", "exists":
		return "; " + syntax.QuantifierHint(name) + ", inside `holds(…)`"
	}
	return ""
}

func (r *resolver) undefinedHint(name string) string {
	if hint := formHint(name); hint != "" {
		return hint
	}
	if hint := source.DidYouMean(name, r.visibleNames()); hint != "" {
		return hint
	}
	if hint := source.DidYouMean(name, syntax.Reserved()); hint != "" && len(name) > 3 {
		return hint
	}
	for p := range r.model.Known {
		if p.Name == name {
			return "; to ask for the predicate, write holds(…)"
		}
	}
	if syntax.IsVariable(name) {
		return ": only the goal of a case or of a dlet binds variables, with a positive atom or `=`"
	}
	return fmt.Sprintf("; in an expression a symbol needs quotes, as in %q", name)
}

func (r *resolver) visibleNames() []string {
	names := slices.Concat(r.scope.names, slices.Collect(maps.Keys(r.globals)), slices.Collect(maps.Keys(r.model.Consts)))
	return slices.DeleteFunc(names, func(name string) bool { return name == "" || name == "_" || name == "()" })
}

// variables returns a Var for each name, all of which are in scope.
func (r *resolver) variables(at syntax.Node, names ...string) []*core.Expr {
	vars := make([]*core.Expr, len(names))
	for i, name := range names {
		site := r.site(at, name)
		site.Level, _ = r.scope.lookup(name)
		vars[i] = core.New(core.Var, site)
	}
	return vars
}

func (r *resolver) sequence(list []syntax.Expr) *core.Expr {
	defer r.scope.leave(r.scope.level())
	sites, kids := make([]*core.Site, len(list)), make([]*core.Expr, len(list))
	for i, e := range list {
		sites[i], kids[i] = r.site(e, "_"), r.expr(e)
		r.scope.bind("_")
	}
	e := kids[len(list)-1]
	for i := len(list) - 2; i >= 0; i-- {
		e = core.New(core.Let, sites[i], kids[i], e)
	}
	return e
}

func (r *resolver) let(at syntax.Node, name string, value *core.Expr, body syntax.Expr) *core.Expr {
	site := r.site(at, name)
	defer r.scope.leave(site.Level)
	r.scope.bind(name)
	return core.New(core.Let, site, value, r.expr(body))
}

// function makes one Fn for each parameter. The first can call itself by the name self.
func (r *resolver) function(at syntax.Node, self string, params []*syntax.Ident, body syntax.Expr) *core.Expr {
	defer r.scope.leave(r.scope.level())
	r.distinct(params)
	sites := make([]*core.Site, len(params))
	for i, param := range params {
		sites[i] = r.site(at, param.Name)
		sites[i].Self = self
		r.scope.bind(self, param.Name)
		self = ""
	}
	e := r.expr(body)
	for _, site := range slices.Backward(sites) {
		e = core.New(core.Fn, site, e)
	}
	return e
}

func (r *resolver) binary(e *syntax.Binary) *core.Expr {
	site := &core.Site{Pos: r.file.Position(e.At), Op: e.Op.Op()}
	left, right := r.expr(e.Left), r.expr(e.Right)
	switch e.Op {
	case syntax.And:
		return core.New(core.If, site, left, right, core.Constant(datalog.Bool(false)))
	case syntax.Or:
		return core.New(core.If, site, left, core.Constant(datalog.Bool(true)), right)
	case syntax.Append:
		return core.New(core.Append, site, left, right)
	}
	return core.New(core.Op, site, left, right)
}

// spread replaces each `(a, b)` among the arguments by a and b.
func spread(args ...syntax.Expr) (flat []syntax.Expr) {
	for _, arg := range args {
		if list, ok := arg.(*syntax.Parens); ok && len(list.List) > 1 {
			flat = append(flat, list.List...)
		} else {
			flat = append(flat, arg)
		}
	}
	return flat
}

func (r *resolver) apply(at syntax.Node, f *core.Expr, args []syntax.Expr) *core.Expr {
	for _, arg := range args {
		f = core.New(core.App, r.site(at, ""), f, r.expr(arg))
	}
	return f
}

// checkCallable warns of `tell(a) tell(b)`, which is a call because layout means nothing.
func (r *resolver) checkCallable(e *syntax.Call) {
	switch e.Fun.(type) {
	case *syntax.Update, *syntax.Atomic, *syntax.Query, *syntax.Assert, *syntax.Constant:
		r.warnAt(r.pos(e.Args[0]), "this is an argument of what comes before it, which is no function; is a `;` missing?")
	}
}

func (r *resolver) variation(e *syntax.Variation) *core.Expr {
	param := "()"
	if e.Param != nil {
		param = e.Param.Name
	}
	cases := make([]*core.Expr, len(e.Cases))
	for i, c := range e.Cases {
		cases[i] = r.guarded(c, param)
	}
	v := core.New(core.Variation, r.site(e, param), cases...)
	if e.Param == nil {
		return core.New(core.VaApp, r.site(e, ""), v, core.UnitValue())
	}
	return v
}

// guarded makes the Case of a variation whose parameter is param, or of a dlet.
func (r *resolver) guarded(c *syntax.Case, param string) *core.Expr {
	site := r.site(c, "")
	defer r.scope.leave(site.Level)
	r.scope.bind(param)
	ask, vars := r.ask(c.Goal)
	r.scope.bind(vars...)
	kids := []*core.Expr{ask, r.expr(c.Body)}
	if c.Undo != nil {
		kids = append(kids, r.expr(c.Undo))
	}
	return core.New(core.Case, site, kids...)
}

func (r *resolver) ask(g *syntax.Goal) (ask *core.Expr, vars []string) {
	site := r.site(g, "")
	site.Goal, site.Inputs, vars = r.goal(g, inModel)
	return core.New(core.Ask, site, r.variables(g, site.Inputs...)...), vars
}

func (r *resolver) fact(at syntax.Node, a *syntax.Atom, retract bool) *core.Expr {
	t, site := translation{resolver: r}, r.site(at, "")
	site.Atom = t.fact(a, retract)
	site.Inputs = t.inputs
	return core.New(core.Fact, site, r.variables(a, t.inputs...)...)
}

// updated returns what a tell or retract is given.
func (r *resolver) updated(e *syntax.Update) *core.Expr {
	if e.Atom != nil {
		if len(e.Atom.Args) == 0 && r.isValue(e.Atom.Name.Name) {
			return r.name(&e.Atom.Name)
		}
		return r.fact(e.Atom, e.Atom, e.Retract)
	}
	if call, ok := e.Value.(*syntax.Call); ok {
		if id, ok := call.Fun.(*syntax.Ident); ok && !r.isValue(id.Name) && r.globals[id.Name] == nil {
			r.errorf(call, "%s is no function, and this is no fact: the arguments of a fact are constants, variables and arithmetic "+
				"in parentheses (name any other value with `let` first; nested terms are beyond Datalog)", id.Name)
			return core.UnitValue()
		}
	}
	return r.expr(e.Value)
}

// isValue reports whether a name is a local variable, a const or a val.
func (r *resolver) isValue(name string) bool {
	_, local := r.scope.lookup(name)
	g := r.globals[name]
	return local || g != nil && !g.isFun()
}

func (r *resolver) checkParameters() {
	bound := slices.Collect(maps.Keys(r.dlets))
	for i, name := range bound {
		bound[i] = "~" + name
	}
	for _, site := range r.parameters {
		if !r.dlets[site.Name] && len(r.model.Warnings) <= maxWarnings {
			r.warnAt(site.Pos, "no dlet binds ~%s, so using it is a run-time error%s", site.Name, source.DidYouMean("~"+site.Name, bound))
		}
	}
}
