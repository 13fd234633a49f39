package native

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/wasm"
)

// Functions, variations, facts and the cases of a dlet exist only while the code is written. A body gets a
// function for each shape of its environment, and the constants in that are its parameters (Johnsson, "Lambda Lifting", 1985).
// So where two branches meet, or a function returns, the result can only be a constant or ().

// An object is a value of a handler.
type object struct {
	value            // unless it has parts
	unit  bool       // it may be ()
	parts []*closure // an Fn, a Fact, or the Cases of a variation
}

type closure struct {
	*core.Expr
	variables map[int]object // by level
}

// An environment is the variables, and what the handler's own dlets have added to ρ.
type environment struct {
	variables map[int]object
	bindings  []binding // newest first
}

type binding struct {
	name string
	*closure
}

// unit stands for (). No symbol of a model is invalid UTF-8.
var unit = object{value: ofHash(hashOf(datalog.Symbol("\xff()"))), unit: true}

func (o object) is(kind core.Kind) bool { return len(o.parts) > 0 && o.parts[0].Kind == kind }

// with returns a copy of the environment, with variables from a level on.
func (env environment) with(level int, objects ...object) environment {
	variables := map[int]object{}
	maps.Copy(variables, env.variables)
	for i, o := range objects {
		variables[level+i] = o
	}
	return environment{variables, env.bindings}
}

// used returns those of some variables that an expression names.
func used(e *core.Expr, variables map[int]object) map[int]object {
	kept := map[int]object{}
	for part := range e.Walk {
		if part.Kind != core.Var {
			continue
		} else if o, ok := variables[part.Site.Level]; ok {
			kept[part.Site.Level] = o
		}
	}
	return kept
}

// closing returns the value that some expressions make.
func closing(env environment, parts ...*core.Expr) (o object) {
	for _, e := range parts {
		o.parts = append(o.parts, &closure{e, used(e, env.variables)})
	}
	return o
}

// A lifter copies an environment, with another value for each that is not known before the code runs.
type lifter struct {
	shape   strings.Builder
	replace func(value) value
}

// These end a recursion that builds ever new closures.
const (
	longestShape = 1 << 10 // in characters
	mostBodies   = 1 << 8
)

func (l *lifter) environment(env environment) environment {
	copied := environment{variables: l.variables(env.variables)}
	for _, b := range env.bindings {
		copied.bindings = append(copied.bindings, binding{b.name, l.closure(b.closure)})
	}
	return copied
}

func (l *lifter) variables(variables map[int]object) map[int]object {
	copied := map[int]object{}
	for _, level := range slices.Sorted(maps.Keys(variables)) {
		o := variables[level]
		if fmt.Fprintf(&l.shape, "%d%t,", level, o.unit); o.parts == nil {
			o.value = l.replace(o.value)
		}
		o.parts = slices.Clone(o.parts)
		for i, part := range o.parts {
			o.parts[i] = l.closure(part)
		}
		copied[level] = o
	}
	return copied
}

func (l *lifter) closure(c *closure) *closure {
	if l.shape.Len() > longestShape {
		return c
	}
	fmt.Fprintf(&l.shape, "(%016p:", c.Expr)
	defer l.shape.WriteByte(')')
	return &closure{c.Expr, l.variables(c.variables)}
}

// A lifted is a body with the shape of its environment.
type lifted struct {
	body  *core.Expr
	shape string
}

// invoke evaluates the body of a function or a case.
func (f *function) invoke(body *core.Expr, env environment) object {
	if body.IsValue() || body.Kind == core.Var {
		return f.expression(body, env)
	}
	env.variables = used(body, env.variables)
	var args []wasm.Expr
	var known string
	caller := lifter{replace: func(v value) value {
		n, constant := v.Constant()
		if args, known = append(args, v.Expr), known+","; constant {
			known += strconv.FormatInt(n, 16)
		}
		return v
	}}
	if caller.environment(env); caller.shape.Len() > longestShape {
		return object{value: f.giveUp()}
	}
	if this := (lifted{body, known}); f.size < f.inlineEnd && !slices.Contains(f.inlined, this) {
		f.inlined = append(f.inlined, this)
		defer func() { f.inlined = f.inlined[:len(f.inlined)-1] }()
		f.contextSteps++
		return f.expression(body, env)
	}
	name := lifted{body, caller.shape.String()}
	if f.bodies[name] == nil {
		if len(f.bodies) >= mostBodies {
			return object{value: f.giveUp()}
		}
		f.bodies[name] = f.Module.Func(len(args))
		f.write(f.bodies[name], func(f *function) {
			n := -1
			f.inlineEnd = 0
			callee := lifter{replace: func(value) value {
				n++
				return anything(f.Param(n))
			}}
			f.stepping(func() { f.Return(f.plain(f.expression(body, callee.environment(env))).Expr) })
		})
	}
	return object{value: anything(f.call(f.bodies[name], args...)), unit: true}
}

// plain leaves unless an object is a constant or ().
func (f *function) plain(o object) object {
	if o.parts != nil {
		return object{value: f.giveUp()}
	}
	return o
}
