package vector

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/join"
)

// Handlers are the first-order programs of join/handler.go, which says why they need make no states.
// A register that an expression returns is not written again during the event, so a frame has only pointers.

// An expression is evaluated in some lanes, of which there must be one. It returns those that it has not left.
type expression func(in lanes) (*Register, lanes)

var unit = constant(datalog.Symbol("\xff()"))

// program is the part of a machine that runs handlers.
type program struct {
	functions   map[*core.Expr]*function
	stack       []*Register // a frame has a variable for each level
	base, top   int
	fuel        int // all the ways that lanes go take from it
	temporaries []*Register
	taken       int // of those
	operands    []*Register
}

// A function is the body of a handler, or what a top-level name gives once it has all its arguments.
type function struct {
	parameters []int        // their levels
	functions  map[int]bool // the levels at which its Fns bind themselves
	levels     int
	body       expression
}

type event struct {
	effects  *block
	handlers []*function
}

// Fire applies an event's effects for a solution of its guard, and runs its handler in at most so many calls
// and steps on the context. It starts from the keys that were loaded, and returns the lanes that it has not left.
func (m *Machine) Fire(e *core.Event, theta []*Register, in lanes, fuel int) lanes {
	compiled := m.event(e)
	m.fuel, m.taken = fuel, 0
	unhandled := m.change(compiled.effects, theta, in)
	for k, h := range e.Handlers {
		taking, f := unhandled, compiled.handlers[k]
		m.base, m.top = 0, 0
		m.push(f.levels)
		for i, t := range h.Pattern {
			if m.stack[i] = theta[e.Params[i]]; t.Var == "" {
				wanted := m.temporary()
				wanted.fill(t.Const)
				taking = m.equal(m.stack[i], wanted, taking)
			}
		}
		if unhandled &^= taking; taking != 0 {
			result, ended := f.body(taking)
			m.leave(taking &^ m.equal(result, unit, ended))
		}
	}
	m.settle(in)
	return in &^ m.Left
}

func (m *Machine) event(e *core.Event) *event {
	if m.events[e] == nil {
		compiled := &event{effects: m.block(e.Effects, e.Guard.Vars())}
		for _, h := range e.Handlers {
			f := &function{levels: len(h.Pattern)}
			f.body, compiled.handlers = m.expression(f, h.Body), append(compiled.handlers, f)
		}
		m.events[e] = compiled
	}
	return m.events[e]
}

// push makes room for a frame, and returns where it starts.
func (p *program) push(levels int) (base int) {
	for base, p.top = p.top, p.top+levels; len(p.stack) < p.top; {
		p.stack = append(p.stack, make([]*Register, 64)...)
	}
	return base
}

func (p *program) temporary() *Register {
	if p.taken++; p.taken > len(p.temporaries) {
		p.temporaries = append(p.temporaries, &Register{})
	}
	return p.temporaries[p.taken-1]
}

// step takes fuel, and returns the lanes that may go on.
func (m *Machine) step(fuel int, in lanes) lanes {
	if m.fuel -= fuel; m.fuel < 0 {
		m.leave(in)
	}
	return m.charge(in &^ m.Left)
}

func (m *Machine) giveUp(in lanes) (*Register, lanes) {
	m.leave(in)
	return unit, 0
}

func (e expression) unlessEmpty(in lanes) (*Register, lanes) {
	if in == 0 {
		return unit, 0
	}
	return e(in)
}

func literal(r *Register) expression { return func(in lanes) (*Register, lanes) { return r, in } }

func (m *Machine) expression(f *function, e *core.Expr) expression {
	switch e.Kind {
	case core.Const:
		return literal(constant(e.Value))
	case core.Unit:
		return literal(unit)
	case core.Var:
		if level := e.Site.Level; !f.functions[level] {
			return func(in lanes) (*Register, lanes) { return m.stack[m.base+level], in }
		}
	case core.Let, core.Tell, core.Retract, core.Atomic:
		if b, rest := join.Fuse(e); b.Changes > 0 {
			return m.changes(f, b, m.expression(f, rest))
		} else if e.Kind == core.Let {
			return m.let(f, e)
		}
	case core.If:
		condition, then, otherwise := e.Branches()
		return m.branch(m.expression(f, condition), m.expression(f, then), m.expression(f, otherwise))
	case core.Assert:
		return m.branch(m.expression(f, e.Operand()), literal(unit), m.giveUp)
	case core.Wait:
		return m.branch(m.holds(f, e.Ask()), literal(unit), m.giveUp)
	case core.Holds:
		return m.holds(f, e.Ask())
	case core.Op:
		return m.operation(f, e)
	case core.App:
		return m.call(f, e)
	case core.VaApp:
		return m.dispatch(f, e)
	}
	return m.giveUp
}

func (m *Machine) let(f *function, e *core.Expr) expression {
	level := e.Site.Level
	f.levels = max(f.levels, level+1)
	bound, body := m.expression(f, e.Operand()), m.expression(f, e.Body())
	return func(in lanes) (*Register, lanes) {
		v, in := bound(in)
		m.stack[m.base+level] = v
		return body.unlessEmpty(in)
	}
}

// either returns a register that has one value in some lanes and another in others.
func (m *Machine) either(a *Register, inA lanes, b *Register, inB lanes) (*Register, lanes) {
	switch {
	case inB == 0 || a == b:
		return a, inA | inB
	case inA == 0:
		return b, inB
	}
	both := m.temporary()
	m.assign(both, a)
	m.merge(both, b, inB)
	return both, inA | inB
}

func (m *Machine) branch(condition, yes, no expression) expression {
	return func(in lanes) (*Register, lanes) {
		v, in := condition(in)
		passed := m.equal(v, truth, in)
		failed := m.equal(v, falsehood, in&^passed)
		m.leave(in &^ passed &^ failed)
		a, inA := yes.unlessEmpty(passed)
		b, inB := no.unlessEmpty(failed)
		return m.either(a, inA, b, inB)
	}
}

func (m *Machine) operation(f *function, e *core.Expr) expression {
	op, left, right := e.Site.Op, m.expression(f, e.Operand()), literal(unit)
	if len(e.Kids) > 1 {
		right = m.expression(f, e.Argument())
	}
	return func(in lanes) (*Register, lanes) {
		a, in := left(in)
		b, in := right.unlessEmpty(in)
		if datalog.Eq <= op && op <= datalog.Ge {
			holds, failed := m.order(op, a, b, in)
			return m.either(truth, holds, falsehood, in&^holds&^m.leave(failed))
		}
		result := m.temporary()
		return result, in &^ m.leave(m.apply(op, result, a, b, in))
	}
}

// call compiles a top-level function applied to just as many arguments as it has parameters.
func (m *Machine) call(f *function, e *core.Expr) expression {
	var args []expression
	for ; e.Kind == core.App; e = e.Operand() {
		args = slices.Insert(args, 0, m.expression(f, e.Argument()))
	}
	if e.Kind == core.Global && e.Resolved().Kind == core.Fn {
		return m.enter(m.function(e.Resolved()), args)
	}
	return m.giveUp
}

func (m *Machine) enter(callee *function, args []expression) expression {
	if len(args) != len(callee.parameters) {
		return m.giveUp
	}
	return func(in lanes) (v *Register, _ lanes) {
		caller, base := m.base, m.push(callee.levels)
		for i, arg := range args {
			v, in = arg.unlessEmpty(in)
			m.stack[base+callee.parameters[i]] = v
		}
		m.base = base
		v, in = callee.body.unlessEmpty(m.step(1, in))
		m.base, m.top = caller, base
		return v, in
	}
}

// function compiles a top-level Fn or Variation, once.
func (m *Machine) function(e *core.Expr) *function {
	if m.functions[e] != nil {
		return m.functions[e]
	}
	f := &function{functions: map[int]bool{}, levels: 1}
	if m.functions[e] = f; e.Kind == core.Variation {
		f.parameters = []int{0}
		f.body = m.cases(f, e.Kids, func(in lanes) (*Register, lanes) { return m.stack[m.base], in })
		return f
	}
	for ; e.Kind == core.Fn; e = e.Body() {
		level := e.Site.Level
		f.functions[level], f.parameters, f.levels = true, append(f.parameters, level+1), level+2
	}
	f.body = m.expression(f, e)
	return f
}

func (m *Machine) dispatch(f *function, e *core.Expr) expression {
	variation, arg := e.Operand(), m.expression(f, e.Argument())
	if variation.Kind == core.Variation {
		return m.cases(f, variation.Kids, arg)
	} else if variation.Resolved().Kind == core.Variation {
		return m.enter(m.function(variation.Resolved()), []expression{arg})
	}
	return m.giveUp
}
