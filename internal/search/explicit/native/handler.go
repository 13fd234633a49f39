package native

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/join"
	"github.com/codacheck/coda/internal/search/explicit/wasm"
)

// A handler that does not fail need make no states on its way, as join/handler.go explains.

// stepping takes from the steps that a handler has left all that a body may take without its calls.
func (f *function) stepping(body func()) {
	charge := f.Decrease(f.stepsLeft)
	f.BrIf(f.stepsLeft.Lt(wasm.Const(0)), f.leave)
	f.contextSteps = 1
	body()
	charge(f.contextSteps)
}

func (f *function) expression(e *core.Expr, env environment) object {
	if f.stopped() {
		return object{}
	}
	if b, rest := join.Fuse(e); b.Changes > 0 {
		f.contextSteps += b.Changes
		f.change(b.Effects, b.Names, f.inputs(b.Values, env))
		for _, level := range b.Results {
			env.variables[level] = unit
			defer delete(env.variables, level)
		}
		return f.expression(rest, env)
	}
	switch e.Kind {
	case core.Const:
		return object{value: f.constant(e.Value)}
	case core.Unit:
		return unit
	case core.Var:
		return env.variables[e.Site.Level]
	case core.Global:
		return f.expression(e.Resolved(), environment{})
	case core.Fn, core.Fact:
		return closing(env, e)
	case core.Variation:
		return closing(env, e.Kids...)
	case core.Let:
		env.variables[e.Site.Level] = f.expression(e.Operand(), env) // a copy for each would take quadratic time
		defer delete(env.variables, e.Site.Level)
		return f.expression(e.Body(), env)
	case core.If:
		return f.branch(e, env)
	case core.Op:
		return object{value: f.operation(e, env)}
	case core.App:
		return f.apply(f.expression(e.Operand(), env), f.expression(e.Argument(), env), env)
	case core.Append:
		if a, b := f.expression(e.Operand(), env), f.expression(e.Argument(), env); a.is(core.Case) && b.is(core.Case) {
			return object{parts: slices.Concat(a.parts, b.parts)}
		}
	case core.VaApp:
		if v, arg := f.expression(e.Operand(), env), f.expression(e.Argument(), env); v.is(core.Case) {
			return f.dispatch(v.parts, arg, env, e.Operand().Kind == core.Variation)
		}
	case core.Dlet:
		f.contextSteps += 2
		env.bindings = slices.Insert(slices.Clone(env.bindings), 0, binding{e.Site.Name, closing(env, e.Case()).parts[0]})
		return f.expression(e.Body(), env)
	case core.Param:
		return f.parameter(e.Site.Name, env)
	case core.Tell, core.Retract:
		return f.changeFact(e.Kind == core.Retract, f.expression(e.Operand(), env))
	case core.Holds:
		return f.holds(e.Ask(), env)
	case core.Wait:
		f.ask(e.Ask(), env, f.leave)
		return unit
	case core.Assert:
		f.require(datalog.Eq, f.plain(f.expression(e.Operand(), env)).value, truth, f.leave)
		return unit
	}
	return object{value: f.giveUp()}
}

// inputs returns the program's variables in a goal or a fact, and leaves unless they are constants.
func (f *function) inputs(kids []*core.Expr, env environment) []value {
	values := make([]value, len(kids))
	for i, kid := range kids {
		o := f.plain(f.expression(kid, env))
		if values[i] = o.value; o.unit {
			f.BrIf(o.Eq(unit.Expr), f.leave)
		}
	}
	return values
}

func (f *function) changeFact(retract bool, o object) object {
	if !o.is(core.Fact) {
		return object{value: f.giveUp()}
	}
	fact := o.parts[0]
	f.contextSteps++
	f.change([]core.Effect{{Retract: retract, Atom: fact.Site.Atom}}, fact.Site.Inputs, f.inputs(fact.Kids, environment{variables: fact.variables}))
	return unit
}

// ask goes on only where a goal holds.
func (f *function) ask(ask *core.Expr, env environment, fail wasm.Label) {
	f.contextSteps++
	f.solutions(ask.Site.Goal.Exists(), f.inputs(ask.Kids, env), fail, func([]value, wasm.Label) {})
}

func (f *function) holds(ask *core.Expr, env environment) object {
	answer := f.Var(falsehood.Expr)
	f.Block(func(fail wasm.Label) {
		f.ask(ask, env, fail)
		f.Set(answer, truth.Expr)
	})
	return object{value: truth.computed(answer.Expr)}
}

// A merge is the results of several branches.
type merge struct {
	wasm.Var
	given []object
	end   wasm.Label
}

// merging returns what the branches in a body give. Its own end must not be reached.
func (f *function) merging(body func(m *merge)) object {
	m := &merge{Var: f.Var(wasm.Const(0))}
	f.Block(func(end wasm.Label) {
		m.end = end
		body(m)
	})
	if len(m.given) == 0 {
		return object{}
	}
	o := m.given[0]
	for _, other := range m.given[1:] {
		if o.Expr != other.Expr {
			o.value = o.or(other.value).computed(m.Expr)
		}
		o.unit = o.unit || other.unit
	}
	return o
}

// give ends a branch. Its work is charged only where it is taken. A closure must be the only result, so a later one leaves.
func (f *function) give(m *merge, branch func() object) {
	f.charging(func() {
		o := branch()
		if len(m.given) > 0 && (o.parts != nil || m.given[0].parts != nil) {
			f.giveUp()
		}
		if f.Reachable() {
			m.given = append(m.given, o)
		}
		f.Set(m.Var, o.Expr)
		f.Br(m.end)
	})
}

func (f *function) branch(e *core.Expr, env environment) object {
	condition, then, otherwise := e.Branches()
	return f.merging(func(m *merge) {
		f.Block(func(no wasm.Label) {
			f.test(condition, env, no)
			f.give(m, func() object { return f.expression(then, env) })
		})
		f.give(m, func() object { return f.expression(otherwise, env) })
	})
}

// test goes on where a condition is true, branches where it is false, and otherwise leaves.
func (f *function) test(condition *core.Expr, env environment, no wasm.Label) {
	switch {
	case condition.Kind == core.Holds:
		f.ask(condition.Ask(), env, no)
	case condition.Kind == core.Op && comparing(condition.Site.Op):
		f.BrIf(f.compare(condition, env).Not(), no)
	default:
		f.truthful(f.plain(f.expression(condition, env)).value, no)
	}
}

// compare treats () as the symbol that stands for it: it equals itself, and is no other operand.
func (f *function) compare(e *core.Expr, env environment) wasm.Cond {
	a, b := f.plain(f.expression(e.Operand(), env)), f.plain(f.expression(e.Argument(), env))
	return f.comparison(e.Site.Op, a.value, b.value, f.leave)
}

func (f *function) operation(e *core.Expr, env environment) value {
	a, b := f.plain(f.expression(e.Operand(), env)).value, value{}
	if op := e.Site.Op; op != datalog.Neg && op != datalog.Not {
		b = f.plain(f.expression(e.Argument(), env)).value
	}
	return f.operate(e.Site.Op, a, b)
}

func (f *function) apply(fn, arg object, env environment) object {
	if !fn.is(core.Fn) {
		return object{value: f.giveUp()}
	}
	c := fn.parts[0]
	return f.invoke(c.Body(), environment{c.variables, env.bindings}.with(c.Site.Level, fn, arg))
}

// parameter leaves where no case of the handler's own fits, since one of the application's may.
func (f *function) parameter(name string, env environment) object {
	var cases []*closure
	for _, b := range env.bindings {
		if b.name == name {
			cases = append(cases, b.closure)
		}
	}
	return f.dispatch(cases, unit, env, false)
}

// dispatch enters the first case that fits. Cases that are written in its place cannot recur, and need no call.
func (f *function) dispatch(cases []*closure, arg object, caller environment, inPlace bool) object {
	return f.merging(func(m *merge) {
		for _, c := range cases {
			f.contextSteps += 2
			f.Block(func(next wasm.Label) {
				env := environment{c.variables, caller.bindings}.with(c.Site.Level, arg)
				for i, v := range f.choose(c.Goal().Goal, f.inputs(c.Ask().Kids, env), next) {
					env.variables[c.Site.Level+1+i] = object{value: v}
				}
				if !f.Chosen[c.Site] {
					f.giveUp()
				}
				f.give(m, func() object {
					if inPlace {
						return f.expression(c.Body(), env)
					}
					return f.invoke(c.Body(), env)
				})
			})
		}
		f.giveUp()
	})
}

// handle runs the handler that takes an instance, if there is one.
func (f *function) handle(e *core.Event, theta []value) {
	args := make([]object, len(e.Params))
	for i, v := range e.Params {
		args[i].value = theta[v]
	}
	f.BrIf(f.fuel.Lt(wasm.Const(0)), f.leave)
	f.Set(f.stepsLeft, wasm.Const(f.thresholds.HandlerFuel))
	f.stepping(func() {
		f.Block(func(done wasm.Label) {
			for _, h := range e.Handlers {
				f.Block(func(other wasm.Label) {
					for i, t := range h.Pattern {
						if t.Var == "" {
							f.require(datalog.Eq, args[i].value, f.constant(t.Const), other)
						}
					}
					f.charging(func() {
						f.require(datalog.Eq, f.plain(f.expression(h.Body, environment{}.with(0, args...))).value, unit.value, f.leave)
					})
					f.Br(done)
				})
			}
		})
	})
}
