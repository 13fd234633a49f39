package resolve

import (
	"errors"
	"go/token"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/lang/syntax"
)

// A global is a const, val or fun.
type global struct {
	declaration
	name  *syntax.Ident
	state progress
	value *core.Expr // what naming it gives
}

type progress uint8

const (
	waiting progress = iota
	started
	done
)

func (g *global) isFun() bool {
	_, ok := g.Decl.(*syntax.Fun)
	return ok
}

func (g *global) isConst() bool {
	_, ok := g.Decl.(*syntax.Const)
	return ok
}

// isQuoted reports whether g is a const whose own value is a symbol in quotes.
func (g *global) isQuoted() bool {
	if g == nil || !g.isConst() {
		return false
	}
	_, symbol := g.Decl.(*syntax.Const).Value.Value.Symbol()
	return symbol
}

func (r *resolver) declareGlobals() {
	each(r, func(d syntax.Decl) {
		g := &global{declaration: declaration{d, r.file}}
		switch d := d.(type) {
		case *syntax.Const:
			g.name = d.Name
		case *syntax.Val:
			g.name = d.Name
		case *syntax.Fun:
			g.name = d.Name
		default:
			return
		}
		if first := r.globals[g.name.Name]; first != nil {
			r.twice(g.name, g.name.Name, first.file.Position(first.Extent().Start))
			return
		}
		r.globals[g.name.Name] = g
	})
}

// define applies -D.
func (r *resolver) define(defines map[string]string) {
	var consts []string
	for name, g := range r.globals {
		if g.isConst() {
			consts = append(consts, name)
		}
	}
	slices.Sort(consts)
	model := token.Position{Filename: r.model.Path}
	for _, typed := range slices.Sorted(maps.Keys(defines)) {
		name := strings.TrimSpace(clean(typed))
		g := r.globals[name]
		value, err := definedValue(defines[typed], g.isQuoted())
		switch hint := source.DidYouMean(name, consts); {
		case g != nil && !g.isConst():
			r.errorAt(model, "-D %s: only a const can be set, and %s is declared with `val` or `fun`", name, name)
		case g == nil && hint == "" && len(consts) > 0:
			r.errorAt(model, "-D %s: the model has no such const; it has %s", name, strings.Join(consts, ", "))
		case g == nil:
			r.errorAt(model, "-D %s: the model has no such const%s", name, hint)
		case err != nil:
			r.errorAt(model, "-D %s=%s: %s", name, defines[typed], err)
		default:
			g.state, g.value = done, core.Constant(value)
			r.model.Consts[name] = value
			if _, isInt := value.Int(); isInt && leadingZero.MatchString(strings.TrimSpace(defines[typed])) {
				r.warnAt(model, `-D %s=%s gives the integer %s: for a code, keep the quotes, as in -D '%[1]s="%[2]s"'`, name, defines[typed], value)
			}
		}
	}
}

// looksTyped matches what is meant as a number or as quoted, so that a slip in it is no symbol.
var looksTyped = regexp.MustCompile(`^(["']|[-+−]?(\d*[.,]?\d+(e[-+]?\d+)?|\d+(_\d+)+|[1-9]\d{0,2}(([, ]\d{3})+(\.\d+)?|(\.\d{3}){1,2}(,\d+)?))$)`)

// definedValue reads a constant. The shell takes quotes away, so any other text is a symbol.
// So is a number that is no integer, such as the version 1.2, if the const is a symbol in the model too.
func definedValue(text string, wasSymbol bool) (datalog.Const, error) {
	text = strings.TrimSpace(source.Plain(clean(text)))
	switch {
	case text == "":
		return datalog.Const{}, errors.New("the value is missing")
	case text == "true" || text == "false":
		return datalog.Bool(text == "true"), nil
	case !looksTyped.MatchString(text):
		return datalog.Symbol(text), nil
	}
	t, err := syntax.ParseTerm(source.NewFile("", strings.TrimPrefix(text, "+")))
	if err != nil || t.Kind != syntax.ConstTerm {
		if wasSymbol && text[0] != '"' && text[0] != '\'' {
			return datalog.Symbol(text), nil
		}
		return datalog.Const{}, errors.New("the value must be a 64-bit integer in plain digits, true, false or a symbol")
	}
	return t.Value, nil
}

// constants finds the value of each const and constant val, which terms need before anything else.
func (r *resolver) constants() {
	each(r, func(d *syntax.Const) { r.settle(r.globals[d.Name.Name], 0) })
	each(r, func(d *syntax.Val) { r.settle(r.globals[d.Name.Name], 0) })
	each(r, func(d *syntax.Fun) { r.settle(r.globals[d.Name.Name], 0) })
}

const maxAliases = 1000

// settle finds what naming g gives. The body of a function, a variation or a fact comes later.
func (r *resolver) settle(g *global, depth int) {
	if g.state == done {
		return
	}
	defer func(file *source.File) { r.file = file }(r.file)
	r.file = g.file
	name := g.name.Name
	switch {
	case g.state == started:
		r.errorf(g.name, "%s is defined in terms of itself", name)
		return
	case depth > maxAliases:
		r.errorf(g.name, "%s is defined through more than %d other names", name, maxAliases)
		return
	}
	g.state, g.value = started, core.Constant(datalog.Int(1))
	switch d := g.Decl.(type) {
	case *syntax.Const:
		syntax.Walk(d.Value, func(n syntax.Node) bool {
			// In `const mode = mode` the second is a symbol.
			if t := n.(*syntax.Term); t.Kind == syntax.NameTerm && r.globals[t.Name] != nil && (t != d.Value || t.Name != name) {
				r.settle(r.globals[t.Name], depth+1)
			}
			return true
		})
		if c, ok := r.ground(d.Value); ok {
			g.value = core.Constant(c)
		}
	case *syntax.Val:
		g.value = r.valHead(g, bare(d.Value), depth)
	case *syntax.Fun:
		g.value = core.New(core.Global, &core.Site{Pos: r.pos(d), Name: name})
	}
	if g.state = done; g.value.Kind == core.Const {
		r.model.Consts[name] = g.value.Value
	}
}

func (r *resolver) valHead(g *global, value syntax.Expr, depth int) *core.Expr {
	switch e := value.(type) {
	case *syntax.Fn, *syntax.Variation:
		if v, ok := e.(*syntax.Variation); ok && v.Param == nil {
			r.errorf(e, "`adapt` dispatches at once, so it is no value: write `(){ … }` for the variation, or `fun %s () = adapt { … }`", g.name.Name)
		}
		return core.New(core.Global, &core.Site{Pos: r.pos(g), Name: g.name.Name})
	case *syntax.Fact:
		return core.New(core.Fact, &core.Site{Pos: r.pos(e)})
	case *syntax.Ident:
		if other := r.globals[e.Name]; other != nil {
			r.settle(other, depth+1)
		}
		return r.name(e)
	case *syntax.Constant:
		return core.Constant(e.Value)
	case *syntax.Parens:
		if len(e.List) == 0 {
			return core.UnitValue()
		}
	}
	r.errorf(value, "a val must be a constant, a fn, a variation or a fact: to compute it, write `fun %s () = …`", g.name.Name)
	return g.value
}

// bare returns e without the parentheses around it.
func bare(e syntax.Expr) syntax.Expr {
	for {
		p, ok := e.(*syntax.Parens)
		if !ok || len(p.List) != 1 {
			return e
		}
		e = p.List[0]
	}
}

// program resolves the top-level expressions.
func (r *resolver) program() {
	var main token.Position
	each(r, func(d syntax.Decl) {
		var body *core.Expr
		switch d := d.(type) {
		case *syntax.Fun:
			body = r.function(d, "", d.Params, d.Body)
			body.Site.Self = d.Name.Name
			r.complete(d, d.Name, body)
		case *syntax.Val:
			switch value := bare(d.Value).(type) {
			case *syntax.Fn, *syntax.Variation, *syntax.Fact:
				body = r.expr(value)
				r.complete(d, d.Name, body)
			}
		case *syntax.Handler:
			body = r.handler(d)
		case *syntax.Main:
			if main.IsValid() {
				r.twice(d, "main", main)
			}
			main, body = r.pos(d), r.expr(d.Body)
			r.model.Main, r.model.HasMain = body, true
		}
		if body != nil {
			r.model.Bodies = append(r.model.Bodies, body)
		}
	})
}

// complete fills in the site that settle made for a global.
func (r *resolver) complete(d syntax.Decl, name *syntax.Ident, body *core.Expr) {
	switch g := r.globals[name.Name]; {
	case g.Decl != d || g.value == nil:
	case g.value.Kind == core.Global:
		g.value.Site.Def = body
	case g.value.Kind == core.Fact:
		g.value.Site.Atom, g.value.Site.Program = body.Site.Atom, body.Site.Program
	}
}
