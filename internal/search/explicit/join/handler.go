package join

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
)

// By the default rules nothing interrupts a handler and none of its cases restarts, so
// one that neither forks nor fails is an ordinary first-order program on the key. It is
// compiled to closures (Feeley and Lapalme, "Using Closures for Code Generation", 1987),
// and its values never become program points.
//
// It gives up at anything else: a dispatch with no solution or several, a wait that blocks,
// an error, a parameter, a function or fact as a value, or a long run. The engine then takes
// the event again step by step, as the reference has it. Where this code does finish, the
// steps would have made no state on the way, so the graph is the same either way.

// An expression returns its value, or else false with the reason in program.outcome.
type expression func() (value, bool)

// unit stands for (). No symbol of a model is invalid UTF-8.
var unit = datalog.Symbol("\xff()")

// program is the part of a machine that runs handlers.
type program struct {
	// Chosen is called when a case is first entered.
	Chosen func(*core.Site)

	functions map[*core.Expr]*function
	stack     []value // a frame has a variable for each level
	base, top int
	fuel      int
	outcome   Outcome
	state     []uint64
}

// A function is the body of a handler, or what a top-level name gives once it has all its arguments.
type function struct {
	parameters []int        // their levels
	functions  map[int]bool // the levels at which its Fns bind themselves
	levels     int
	body       expression
}

// A Handler is a compiled handler.
type Handler struct {
	m *Machine
	*function
}

const nodeCost = 12

// Handler compiles a handler.
func (m *Machine) Handler(h *core.Handler) *Handler {
	f := &function{levels: len(h.Pattern)}
	f.body = m.expression(f, h.Body)
	return &Handler{m, f}
}

// Run changes a key in place, in at most so many calls and steps on the context.
func (h *Handler) Run(key []uint64, args []value, fuel int) Outcome {
	m := h.m
	m.state, m.fuel, m.outcome, m.base, m.top = key, fuel, Unusual, 0, 0
	m.push(h.levels)
	copy(m.stack, args)
	result, ok := h.body()
	m.Work += nodeCost * int64(1+fuel-m.fuel)
	if !ok || result != unit {
		return m.outcome
	}
	return Done
}

// push makes room for a frame, and returns where it starts.
func (p *program) push(levels int) (base int) {
	base, p.top = p.top, p.top+levels
	if p.top > len(p.stack) {
		p.stack = append(p.stack, make([]value, p.top+64)...)
	}
	return base
}

func (p *program) step() bool {
	p.fuel--
	return p.fuel >= 0
}

func giveUp() (value, bool) { return unit, false }

func (m *Machine) expression(f *function, e *core.Expr) expression {
	switch e.Kind {
	case core.Const:
		c := e.Value
		return func() (value, bool) { return c, true }
	case core.Unit:
		return func() (value, bool) { return unit, true }
	case core.Var:
		level := e.Site.Level
		if f.functions[level] {
			return giveUp
		}
		return func() (value, bool) { return m.stack[m.base+level], true }
	case core.Let, core.Tell, core.Retract, core.Atomic:
		return m.sequence(f, e)
	case core.If:
		condition, then, otherwise := e.Branches()
		return m.branch(m.expression(f, condition), m.expression(f, then), m.expression(f, otherwise))
	case core.Assert:
		return m.branch(m.expression(f, e.Operand()), m.expression(f, core.UnitValue()), giveUp)
	case core.Op:
		return m.operation(f, e)
	case core.App:
		return m.call(f, e)
	case core.VaApp:
		return m.dispatch(f, e)
	case core.Holds:
		return m.holds(f, e.Ask())
	case core.Wait:
		return m.branch(m.holds(f, e.Ask()), m.expression(f, core.UnitValue()), giveUp)
	}
	return giveUp
}

func (m *Machine) let(f *function, e *core.Expr) expression {
	level := e.Site.Level
	f.levels = max(f.levels, level+1)
	bound, body := m.expression(f, e.Operand()), m.expression(f, e.Body())
	return func() (value, bool) {
		v, ok := bound()
		if !ok {
			return v, false
		}
		m.stack[m.base+level] = v
		return body()
	}
}

func (m *Machine) branch(condition, yes, no expression) expression {
	return func() (value, bool) {
		switch v, ok := condition(); {
		case ok && v == datalog.Bool(true):
			return yes()
		case ok && v == datalog.Bool(false):
			return no()
		}
		return unit, false
	}
}

// operation treats () as the symbol that stands for it: it equals itself, and is no other operand.
func (m *Machine) operation(f *function, e *core.Expr) expression {
	op, left, right := e.Site.Op, m.expression(f, e.Operand()), m.expression(f, core.UnitValue())
	if len(e.Kids) > 1 {
		right = m.expression(f, e.Argument())
	}
	return func() (value, bool) {
		a, ok := left()
		if !ok {
			return a, false
		}
		b, ok := right()
		if !ok {
			return b, false
		}
		result, err := op.Apply(a, b)
		return result, err == nil
	}
}

// call compiles a top-level function applied to just as many arguments as it has parameters.
func (m *Machine) call(f *function, e *core.Expr) expression {
	var args []expression
	for ; e.Kind == core.App; e = e.Operand() {
		args = append(args, m.expression(f, e.Argument()))
	}
	slices.Reverse(args)
	if e.Kind != core.Global || e.Resolved().Kind != core.Fn {
		return giveUp
	}
	return m.enter(m.function(e.Resolved()), args)
}

func (m *Machine) enter(callee *function, args []expression) expression {
	if len(args) != len(callee.parameters) {
		return giveUp
	}
	return func() (value, bool) {
		caller, base := m.base, m.push(callee.levels)
		for i, arg := range args {
			v, ok := arg()
			if !ok {
				return v, false
			}
			m.stack[base+callee.parameters[i]] = v
		}
		if !m.step() {
			return unit, false
		}
		m.base = base
		v, ok := callee.body()
		m.base, m.top = caller, base
		return v, ok
	}
}

// function compiles a top-level Fn or Variation, once.
func (m *Machine) function(e *core.Expr) *function {
	if f := m.functions[e]; f != nil {
		return f
	}
	if m.functions == nil {
		m.functions = map[*core.Expr]*function{}
	}
	f := &function{functions: map[int]bool{}}
	if m.functions[e] = f; e.Kind == core.Variation {
		f.parameters, f.levels = []int{0}, 1
		f.body = m.cases(f, e.Kids, func() (value, bool) { return m.stack[m.base], true })
		return f
	}
	for ; e.Kind == core.Fn; e = e.Body() {
		f.functions[e.Site.Level] = true
		f.parameters, f.levels = append(f.parameters, e.Site.Level+1), e.Site.Level+2
	}
	f.body = m.expression(f, e)
	return f
}

func (m *Machine) dispatch(f *function, e *core.Expr) expression {
	variation, arg := e.Operand(), m.expression(f, e.Argument())
	switch {
	case variation.Kind == core.Variation:
		return m.cases(f, variation.Kids, arg)
	case variation.Resolved().Kind == core.Variation:
		return m.enter(m.function(variation.Resolved()), []expression{arg})
	}
	return giveUp
}

type option struct {
	site    *core.Site
	goal    *Goal
	inputs  *operands
	body    expression
	entered bool
}

func (m *Machine) cases(f *function, cases []*core.Expr, arg expression) expression {
	options := make([]option, len(cases))
	for i, c := range cases {
		goal := c.Goal()
		f.levels = max(f.levels, c.Site.Level+1+len(goal.Vars()))
		options[i] = option{site: c.Site, goal: m.Goal(goal.Goal), inputs: m.operands(f, c.Ask().Kids), body: m.expression(f, c.Body())}
	}
	return func() (value, bool) {
		v, ok := arg()
		for i := 0; ok && i < len(options) && m.step() && m.step(); i++ {
			o := &options[i]
			frame := m.stack[m.base+o.site.Level:]
			if frame[0] = v; !o.inputs.load() {
				break
			}
			found := o.goal.Solve(m.state, o.inputs.values)
			if found.N == 0 {
				continue
			}
			if found.N > 1 || m.Err != nil {
				break
			}
			for k, c := range found.Cells {
				frame[1+k] = c
			}
			if !o.entered {
				o.entered = true
				m.Chosen(o.site)
			}
			return o.body()
		}
		return unit, false
	}
}
