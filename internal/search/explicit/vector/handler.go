package vector

import (
	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/join"
)

// A handler that neither forks nor fails need make no states on its way, as join/handler.go explains.
// Here it may also have functions and variations as values, if they are the same in all the lanes that have come so far.
// A register that an expression returns is not written again during the event, so environments share them.

// An environment has a variable for each level.
type environment []*Register

// An expression is evaluated in some lanes, of which there must be one. It returns those that it has not left.
type expression func(env environment, in lanes) (*Register, lanes)

// A closure is a function, or one case of a variation.
type closure struct {
	*abstraction
	env environment
}

type abstraction struct {
	site *core.Site
	body expression

	// Of a case.
	question *question
	entered  bool
}

// No symbol of a model is invalid UTF-8.
var (
	unit   = constant(datalog.Symbol("\xff()"))
	opaque = datalog.Symbol("\xfffn")
)

// program is the part of a machine that runs handlers.
type program struct {
	globals     map[*core.Expr]*expression
	fuel        int // all the ways that lanes go take from it
	variables   []*Register
	temporaries []*Register
	taken       int // of those
	operands    []*Register
}

type event struct {
	effects  *block
	handlers []expression
}

// Fire applies an event's effects for a solution of its guard, and runs its handler in at most so many calls
// and steps on the context. It starts from the keys that were loaded, and returns the lanes that it has not left.
func (m *Machine) Fire(e *core.Event, theta []*Register, in lanes, fuel int) lanes {
	compiled := m.event(e)
	m.fuel, m.taken, m.variables = fuel, 0, m.variables[:0]
	unhandled := m.change(compiled.effects, theta, in)
	for k, h := range e.Handlers {
		taking, env := unhandled, m.extend(nil, 0, len(h.Pattern))
		for i, t := range h.Pattern {
			if env[i] = theta[e.Params[i]]; t.Var == "" {
				m.scratch.fill(t.Const)
				taking = m.equal(env[i], &m.scratch, taking)
			}
		}
		unhandled &^= taking
		result, ended := compiled.handlers[k].unlessEmpty(env, taking)
		m.leave(taking &^ m.equal(result, unit, ended))
	}
	m.settle(in)
	return in &^ m.Left
}

func (m *Machine) event(e *core.Event) *event {
	if m.events[e] == nil {
		m.events[e] = &event{effects: m.block(e.Effects, e.Guard.Vars())}
		for _, h := range e.Handlers {
			m.events[e].handlers = append(m.events[e].handlers, m.expression(h.Body))
		}
	}
	return m.events[e]
}

// extend returns a copy of the variables below a level, with room for n more.
func (p *program) extend(env environment, level, n int) environment {
	first := len(p.variables)
	p.variables = append(p.variables, make([]*Register, level+n)...)
	copy(p.variables[first:first+level], env)
	return p.variables[first:]
}

func (p *program) temporary() *Register {
	if p.taken++; p.taken > len(p.temporaries) {
		p.temporaries = append(p.temporaries, &Register{})
	}
	r := p.temporaries[p.taken-1]
	r.closures = r.closures[:0]
	return r
}

// step takes fuel, and returns the lanes that may go on.
func (m *Machine) step(fuel int, in lanes) lanes {
	if m.fuel -= fuel; m.fuel < 0 {
		m.leave(in)
	}
	return m.charge(in &^ m.Left)
}

func (m *Machine) giveUp(_ environment, in lanes) (*Register, lanes) {
	m.leave(in)
	return unit, 0
}

func (e expression) unlessEmpty(env environment, in lanes) (*Register, lanes) {
	if in == 0 {
		return unit, 0
	}
	return e(env, in)
}

func literal(r *Register) expression {
	return func(_ environment, in lanes) (*Register, lanes) { return r, in }
}

func (m *Machine) expression(e *core.Expr) expression {
	if b, rest := join.Fuse(e); b.Changes > 0 {
		return m.changes(b, m.expression(rest))
	}
	switch e.Kind {
	case core.Const:
		return literal(constant(e.Value))
	case core.Unit:
		return literal(unit)
	case core.Var:
		level := e.Site.Level
		return func(env environment, in lanes) (*Register, lanes) { return env[level], in }
	case core.Global:
		return m.global(e.Resolved())
	case core.Fn:
		return m.closing(&abstraction{site: e.Site, body: m.expression(e.Body())})
	case core.Variation:
		var cases []*abstraction
		for _, c := range e.Kids {
			cases = append(cases, &abstraction{site: c.Site, body: m.expression(c.Body()), question: m.question(c.Goal().Goal, c.Ask())})
		}
		return m.closing(cases...)
	case core.Let:
		return m.let(e.Site.Level, m.expression(e.Operand()), m.expression(e.Body()))
	case core.If:
		condition, then, otherwise := e.Branches()
		return m.branch(m.expression(condition), m.expression(then), m.expression(otherwise))
	case core.Assert:
		return m.branch(m.expression(e.Operand()), literal(unit), m.giveUp)
	case core.Wait:
		return m.branch(m.holds(e.Ask()), literal(unit), m.giveUp)
	case core.Holds:
		return m.holds(e.Ask())
	case core.Op:
		return m.binary(e, m.operation(e.Site.Op))
	case core.App:
		return m.binary(e, m.call)
	case core.VaApp:
		return m.binary(e, m.dispatch)
	case core.Append:
		return m.binary(e, m.concatenate)
	}
	return m.giveUp
}

// global compiles a top-level function or variation, once.
func (m *Machine) global(e *core.Expr) expression {
	compiled := m.globals[e]
	if compiled == nil {
		compiled = new(expression)
		m.globals[e] = compiled
		*compiled = m.expression(e)
	}
	return func(_ environment, in lanes) (*Register, lanes) { return (*compiled)(nil, in) }
}

func (m *Machine) closing(parts ...*abstraction) expression {
	return func(env environment, in lanes) (*Register, lanes) {
		r := m.temporary()
		r.fill(opaque)
		for _, part := range parts {
			r.closures = append(r.closures, closure{part, env})
		}
		return r, in
	}
}

func (r *Register) opaque() bool { return r.uniform() && r.values[0] == opaque }

func (r *Register) function() bool { return len(r.closures) == 1 && r.closures[0].question == nil }

func (m *Machine) let(level int, bound, body expression) expression {
	return func(env environment, in lanes) (*Register, lanes) {
		v, in := bound(env, in)
		env = m.extend(env, level, 1)
		env[level] = v
		return body.unlessEmpty(env, in)
	}
}

// either returns a register that has one value in some lanes and another in others.
func (m *Machine) either(a *Register, inA lanes, b *Register, inB lanes) (*Register, lanes) {
	switch {
	case inB == 0 || a == b:
		return a, inA | inB
	case inA == 0:
		return b, inB
	case a.opaque() || b.opaque():
		m.leave(inB)
		return a, inA
	}
	both := m.temporary()
	m.assign(both, a)
	m.merge(both, b, inB)
	return both, inA | inB
}

func (m *Machine) branch(condition, yes, no expression) expression {
	return func(env environment, in lanes) (*Register, lanes) {
		v, in := condition(env, in)
		passed := m.equal(v, truth, in)
		failed := m.equal(v, falsehood, in&^passed)
		m.leave(in &^ passed &^ failed)
		a, inA := yes.unlessEmpty(env, passed)
		b, inB := no.unlessEmpty(env, failed)
		return m.either(a, inA, b, inB)
	}
}

// An operator is given its operands' values.
type operator func(a, b *Register, in lanes) (*Register, lanes)

// binary evaluates the kids of an expression from left to right. If there is one, the second operand is ().
func (m *Machine) binary(e *core.Expr, apply operator) expression {
	left, right := m.expression(e.Operand()), literal(unit)
	if len(e.Kids) > 1 {
		right = m.expression(e.Argument())
	}
	return func(env environment, in lanes) (*Register, lanes) {
		a, in := left(env, in)
		b, in := right.unlessEmpty(env, in)
		if in == 0 {
			return unit, 0
		}
		return apply(a, b, in)
	}
}

// operation treats () as the symbol that stands for it: it equals itself, and is no other operand.
func (m *Machine) operation(op datalog.Op) operator {
	return func(a, b *Register, in lanes) (*Register, lanes) {
		if a.opaque() || b.opaque() {
			return m.giveUp(nil, in)
		} else if datalog.Eq <= op && op <= datalog.Ge {
			holds, failed := m.order(op, a, b, in)
			return m.either(truth, holds, falsehood, in&^holds&^m.leave(failed))
		}
		result := m.temporary()
		return result, in &^ m.leave(m.apply(op, result, a, b, in))
	}
}

func (m *Machine) call(f, arg *Register, in lanes) (*Register, lanes) {
	if !f.function() {
		return m.giveUp(nil, in)
	}
	c, level := f.closures[0], f.closures[0].site.Level
	env := m.extend(c.env, level, 2)
	env[level], env[level+1] = f, arg
	return c.body.unlessEmpty(env, m.step(1, in))
}

func (m *Machine) concatenate(a, b *Register, in lanes) (*Register, lanes) {
	if !a.opaque() || a.function() || !b.opaque() || b.function() {
		return m.giveUp(nil, in)
	}
	both := m.temporary()
	both.fill(opaque)
	both.closures = append(append(both.closures, a.closures...), b.closures...)
	return both, m.step(len(both.closures), in)
}
