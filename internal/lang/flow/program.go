package flow

import (
	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
)

// program is the state of the 0-CFA.
type program struct {
	bodies     map[*core.Expr]*node  // the value of each top-level expression
	callees    map[*core.Expr]callee // by Fn or Case
	facts      map[*core.Expr]scope  // by Fact
	parameters map[string]*node      // by the name of a ~parameter
	levels     []*node               // the variables in scope
	pending    []func()              // the news that a user of a node has yet to get
}

type callee struct{ argument, result *node }

func newProgram() program {
	return program{bodies: map[*core.Expr]*node{}, callees: map[*core.Expr]callee{}, facts: map[*core.Expr]scope{}, parameters: map[string]*node{}}
}

func nodeOf[K comparable](nodes map[K]*node, key K) *node {
	if nodes[key] == nil {
		nodes[key] = &node{}
	}
	return nodes[key]
}

// follow adds the edges of the events and the program.
func (a *Analysis) follow() {
	arguments := map[*core.Expr][]*node{}
	for _, e := range a.model.Events {
		s := a.goal(e.Guard.Literals, scope{})
		a.effects(e.Effects, s)
		var params []*node
		for _, name := range e.ParamNames() {
			params = append(params, a.term(datalog.Term{Var: name}, s))
		}
		for _, h := range e.Handlers {
			if len(params) > 0 {
				arguments[h.Body] = params
			}
			a.checks = append(a.checks, func() { a.checkHandler(h, params) })
		}
	}
	for _, body := range a.model.Bodies {
		a.levels = append([]*node(nil), arguments[body]...)
		a.edge(a.expr(body), nodeOf(a.bodies, body))
	}
	for len(a.pending) > 0 && a.spend(1) {
		next := a.pending[len(a.pending)-1]
		a.pending = a.pending[:len(a.pending)-1]
		next()
	}
}

// use tells a function of each Fn, Case or Fact that reaches n, now or later.
func (a *Analysis) use(n *node, user func(*core.Expr)) {
	n.users = append(n.users, user)
	for _, code := range n.order {
		a.pending = append(a.pending, func() { user(code) })
	}
	a.spend(len(n.order))
}

func (a *Analysis) put(n *node, code *core.Expr) {
	if n.code[code] {
		return
	}
	if n.code == nil {
		n.code = map[*core.Expr]bool{}
	}
	n.code[code], n.order = true, append(n.order, code)
	for _, user := range n.users {
		a.pending = append(a.pending, func() { user(code) })
	}
	a.spend(len(n.users))
}

func (a *Analysis) edge(from, to *node) {
	to.sources = append(to.sources, from)
	a.use(from, func(code *core.Expr) { a.put(to, code) })
}

func (a *Analysis) union(nodes ...*node) *node {
	n := &node{}
	for _, source := range nodes {
		a.edge(source, n)
	}
	return n
}

// within returns the node of e with more variables in scope, from a level on.
func (a *Analysis) within(e *core.Expr, level int, variables ...*node) *node {
	a.levels = append(a.levels[:level], variables...)
	n := a.expr(e)
	a.levels = a.levels[:level]
	return n
}

// inputs returns the scope in which the goal or atom of e is read.
func (a *Analysis) inputs(e *core.Expr) scope {
	s := scope{}
	for i, kid := range e.Kids {
		s[e.Site.Inputs[i]] = a.expr(kid)
	}
	return s
}

func (a *Analysis) expr(e *core.Expr) *node {
	switch e.Kind {
	case core.Const:
		return a.constant(e.Value)
	case core.Global:
		return nodeOf(a.bodies, e.Resolved())
	case core.Var:
		return a.levels[e.Site.Level]
	case core.Param:
		return nodeOf(a.parameters, e.Site.Name)
	case core.Let:
		return a.within(e.Kids[1], e.Site.Level, a.expr(e.Kids[0]))
	case core.If:
		a.expr(e.Kids[0])
		return a.union(a.expr(e.Kids[1]), a.expr(e.Kids[2]))
	case core.Append:
		return a.union(a.expr(e.Kids[0]), a.expr(e.Kids[1]))
	case core.Fn, core.Variation:
		return a.abstraction(e)
	case core.App, core.VaApp:
		return a.application(a.expr(e.Kids[0]), a.expr(e.Kids[1]))
	case core.Dlet:
		a.edge(a.option(e.Kids[0]).result, nodeOf(a.parameters, e.Site.Name))
		return a.expr(e.Kids[1])
	case core.Op:
		return a.operation(e)
	}
	return a.statement(e)
}

// statement is expr for the forms that use the context.
func (a *Analysis) statement(e *core.Expr) *node {
	switch e.Kind {
	case core.Fact:
		n := &node{}
		a.facts[e] = a.inputs(e)
		a.put(n, e)
		return n
	case core.Atomic:
		a.effects(e.Site.Effects, a.inputs(e))
	case core.Holds, core.Wait:
		if a.goal(e.Kids[0].Site.Goal.Literals, a.inputs(e.Kids[0])); e.Kind == core.Holds {
			return booleans()
		}
	case core.Retract, core.Tell:
		a.use(a.expr(e.Kids[0]), func(fact *core.Expr) {
			switch {
			case fact.Kind != core.Fact:
			case e.Kind == core.Tell:
				a.tell(fact.Site.Atom, a.facts[fact])
			default:
				a.checks = append(a.checks, func() { a.checkRetract(e.Site.Pos, fact.Site.Atom) })
			}
		})
	case core.Assert:
		a.expr(e.Kids[0])
	}
	return &node{}
}

func booleans() *node { return &node{values: []datalog.Const{datalog.Bool(false), datalog.Bool(true)}} }

func (a *Analysis) operation(e *core.Expr) *node {
	var operands []*node
	for _, kid := range e.Kids {
		operands = append(operands, a.expr(kid))
	}
	switch e.Site.Op {
	case datalog.Add, datalog.Sub, datalog.Mul, datalog.Div, datalog.Mod, datalog.Neg:
		return &node{every: Integers}
	case datalog.Eq, datalog.Ne:
		a.checks = append(a.checks, func() { a.checkEquation(e, operands) })
	}
	return booleans()
}

func (a *Analysis) abstraction(e *core.Expr) *node {
	n := &node{}
	if e.Kind == core.Fn {
		argument := &node{}
		a.callees[e] = callee{argument, a.within(e.Kids[0], e.Site.Level, n, argument)}
		a.put(n, e)
		return n
	}
	for _, option := range e.Kids {
		a.callees[option] = a.option(option)
		a.put(n, option)
	}
	return n
}

// option follows a Case.
func (a *Analysis) option(e *core.Expr) callee {
	level, ask := e.Site.Level, e.Kids[0]
	variables := []*node{{}}
	a.levels = append(a.levels[:level], variables...)
	s := a.goal(ask.Site.Goal.Literals, a.inputs(ask))
	for _, name := range ask.Site.Goal.Vars() {
		variables = append(variables, a.term(datalog.Term{Var: name}, s))
	}
	for _, undo := range e.Kids[2:] {
		a.within(undo, level, variables...)
	}
	return callee{variables[0], a.within(e.Kids[1], level, variables...)}
}

func (a *Analysis) application(operator, argument *node) *node {
	result := &node{}
	a.use(operator, func(code *core.Expr) {
		if callee, ok := a.callees[code]; ok {
			a.edge(argument, callee.argument)
			a.edge(callee.result, result)
		}
	})
	return result
}
