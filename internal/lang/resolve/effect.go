package resolve

import (
	"slices"
	"strings"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/syntax"
)

// A block flattens effects, as [core.Effect] describes.
type block struct {
	*resolver
	level   int // the variables from here on are those of a `for`
	effects []core.Effect
	inputs  []string // the variables from outside that it mentions
}

func (r *resolver) effects(list ...syntax.Effect) (effects []core.Effect, inputs []string) {
	b := &block{resolver: r, level: r.scope.level()}
	b.add(list, nil)
	return b.effects, b.inputs
}

func (r *resolver) atomic(at syntax.Node, list ...syntax.Effect) *core.Expr {
	site := r.site(at, "")
	site.Effects, site.Inputs = r.effects(list...)
	return core.New(core.Atomic, site, r.variables(at, site.Inputs...)...)
}

// set is the built-in one, unless the model has its own in scope.
func (r *resolver) set(e *syntax.Set) *core.Expr {
	if _, local := r.scope.lookup("set"); !local && r.globals["set"] == nil {
		return r.atomic(e, e)
	}
	if e.Call == nil {
		r.errorf(e, "the model's own `set` is in scope, and this is no argument for it: for the built-in one, write `atomic { set(…) }`")
		return core.UnitValue()
	}
	return r.expr(e.Call)
}

func (b *block) add(list []syntax.Effect, within *core.Goal) {
	for _, e := range list {
		t := translation{resolver: b.resolver}
		switch e := e.(type) {
		case *syntax.Update:
			b.effects = append(b.effects, core.Effect{Pos: b.pos(e), Retract: e.Retract, Atom: t.fact(e.Atom, e.Retract), For: within})
		case *syntax.Set:
			told := core.Effect{Pos: b.pos(e), Set: true, Atom: t.fact(e.Atom, false), For: within}
			last := len(told.Atom.Args) - 1
			if last < 0 {
				b.errorf(e.Atom, "`set` replaces the last argument of a fact, and %s has none: write `tell(%[1]s)`, or give it a value as in `set(%[1]s(1))`", told.Atom.Name)
				continue
			}
			retracted := told
			retracted.Retract, retracted.Atom.Args = true, append(slices.Clone(told.Atom.Args[:last]), datalog.Term{Var: "_"})
			b.effects = append(b.effects, retracted, told)
		case *syntax.For:
			level := b.scope.level()
			goal, inputs, vars := b.goal(e.Goal, inModel)
			if inputs = b.outside(inputs); goal != nil && within != nil {
				goal = b.conjoin(within, goal, inputs)
			}
			b.scope.bind(vars...)
			b.add(e.Effects, goal)
			b.scope.leave(level)
		}
		b.outside(t.inputs)
	}
}

// outside returns the variables that no `for` binds, and notes that the block mentions them.
func (b *block) outside(names []string) (outer []string) {
	for _, name := range names {
		if level, _ := b.scope.lookup(name); level < b.level {
			outer = append(outer, name)
		}
	}
	b.inputs = union(b.inputs, outer)
	return outer
}

func union(names, more []string) []string {
	names = slices.Clip(names)
	for _, name := range more {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// conjoin returns the goal of a `for` inside another. A variable that is local to a
// negation or total of the outer goal must stay so, and is renamed if the inner one has its name.
func (b *block) conjoin(outer, inner *core.Goal, inputs []string) *core.Goal {
	var literals []datalog.Literal
	clashes := map[string]bool{}
	for name := range (datalog.Literal{Body: inner.Literals}).Variables() {
		clashes[name] = !slices.Contains(inner.Inputs, name)
	}
	for _, l := range outer.Literals {
		literals = append(literals, l.Rename(func(name string) string {
			if clashes[name] {
				return name + strings.Repeat("′", len(outer.Literals)) // unlike any from a `for` further out
			}
			return name
		}))
	}
	return b.compile(inner.Pos, append(literals, inner.Literals...), union(outer.Inputs, inputs))
}
