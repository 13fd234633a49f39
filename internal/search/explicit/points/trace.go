package points

import (
	"context"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/reduce"
)

// What a template does is learnt by running the reference on it, placeholders and all, while the
// values of one point are followed beside it (concolic execution: Sen, Marinov and Agha, "CUTE", 2005).
//
// Placeholder i stands for register i. The registers are the point's values, then a handler's arguments,
// and then each solution and each result in its turn. The reference mostly moves constants about
// without looking at them. It looks in four places, and there the tracer steps in:
//
//   - a goal is answered with new placeholders;
//   - an operator becomes an instruction, and gives a new placeholder;
//   - a condition is taken as it is at this point, and becomes a test;
//   - a change to the context keeps its effects as they are written.
//
// The trace then holds for every point that passes the same tests, unless an instruction or an effect
// fails there. A run-time error has its values in its message, so it is left to the reference, as is a long computation.

// An Operand is a register, or a constant if that is negative.
type Operand struct {
	Register int
	Constant datalog.Const
}

// Get returns the operand's value.
func (o Operand) Get(registers []datalog.Const) datalog.Const {
	if o.Register < 0 {
		return o.Constant
	}
	return registers[o.Register]
}

// An Instruction puts its result in the next register.
type Instruction struct {
	Op          datalog.Op
	Left, Right Operand
}

// A Test is some instructions, and then a goal or else a condition.
type Test struct {
	Code []Instruction
	// A solution of Goal takes the next registers.
	Goal      *datalog.Goal
	Inputs    []Operand
	Condition int // a register
	Passed    bool
}

// A Move is one of the reducer, for any values.
type Move struct {
	core.Label // without values and effects
	Effects    []core.Effect
	Names      []string // the variables that those have from outside
	Inputs     []Operand
	To         *Template
	Values     []Operand
	Merging    reduce.Merging
}

// An End is what follows the last test.
type End struct {
	Code  []Instruction
	Moves []Move
	Stuck core.Stuck
	// Unusual means that each point that gets here must be given to the reference.
	Unusual bool
}

// A Trace has no End if its last test has no answer yet, or if what follows that fails for these values.
type Trace struct {
	Tests []Test
	*End
}

// An Entry says what is traced: the next step, or else the start of an event's handler.
type Entry struct {
	Event   bool
	Handler *core.Handler // may be nil
}

// It is below the length at which the reducer remembers a computation.
const mostSteps = 1 << 9

type tracer struct {
	core.Rules
	Trace
	given     []datalog.Const // the registers, as far as the caller knows them
	answers   []bool
	registers []datalog.Const
	code      []Instruction
	steps     int
	stopped   bool
	written   Move // the effects, where they have placeholders
}

// Trace follows one point of a template. The answers say which of the goals so far have a solution, and the registers have those.
func (t *Table) Trace(ctx context.Context, reducer *reduce.Reducer, from *Template, entry Entry, registers []datalog.Const, answers []bool) (Trace, error) {
	trace, err := t.trace(ctx, reducer, from, entry, registers, answers)
	if err == nil && !entry.Event && from.Stable() {
		t.record(from, trace)
	}
	return trace, err
}

func (t *Table) trace(ctx context.Context, reducer *reduce.Reducer, from *Template, entry Entry, registers []datalog.Const, answers []bool) (Trace, error) {
	m := reducer.Model()
	x := &tracer{Rules: m.Rules, given: registers, answers: answers}
	x.take(from.Arity)
	var moves []reduce.Move
	var stuck core.Stuck
	var err error
	if r := reducer.Traced(x); entry.Event {
		event, args := x.event(m, entry.Handler)
		moves = make([]reduce.Move, 1)
		moves[0].Move, err = r.Handle(ctx, from.Control, event, args)
	} else {
		moves, stuck, err = r.Moves(ctx, from.Control, x.ask)
	}
	if x.stopped || err != nil {
		return x.Trace, err
	}
	x.End = &End{Code: x.code, Stuck: stuck}
	for _, m := range moves {
		to, values, ok := t.split(m.To)
		if !ok {
			x.End = &End{Unusual: true}
			break
		}
		move := x.written
		if move.Label, move.Merging = m.Label, m.Merging; move.Effects == nil {
			move.Effects = m.Effects
		}
		move.Goal, move.Label.Values, move.Label.Effects = nil, nil, nil
		move.To, move.Values = t.template(Template{Control: to, Arity: len(values)}), operands(values)
		x.End.Moves = append(x.End.Moves, move)
	}
	return x.Trace, nil
}

// event returns one that has nothing but a handler, with placeholders for its arguments.
func (x *tracer) event(m *core.Model, h *core.Handler) (*core.Event, []datalog.Const) {
	e := &core.Event{Guard: m.RecoverTo}
	if h == nil {
		return e, nil
	}
	args := x.take(len(h.Pattern))
	for i := range args {
		e.Params = append(e.Params, i)
	}
	if !x.stopped {
		e.Handlers = []*core.Handler{{On: h.On, Body: h.Body, Pattern: slices.Repeat([]datalog.Term{{Var: "_"}}, len(args))}}
	}
	return e, args
}

// take returns the placeholders for the next of the given registers.
func (x *tracer) take(n int) []datalog.Const { return x.load(x.given[len(x.registers):][:n]...) }

func (x *tracer) load(values ...datalog.Const) []datalog.Const {
	all, _ := placeholders()
	first := len(x.registers)
	if x.registers = append(x.registers, values...); len(x.registers) > len(all) {
		x.giveUp()
		return values
	}
	return all[first:len(x.registers):len(x.registers)]
}

func (x *tracer) giveUp() {
	if !x.stopped {
		x.stopped, x.End = true, &End{Unusual: true}
	}
}

func operand(c datalog.Const) Operand {
	_, index := placeholders()
	if i, ok := index[c]; ok {
		return Operand{Register: i}
	}
	return Operand{-1, c}
}

func operands(values []datalog.Const) []Operand {
	all := make([]Operand, len(values))
	for i, c := range values {
		all[i] = operand(c)
	}
	return all
}

// Open reports whether any of the operands is a register.
func Open(operands []Operand) bool {
	return slices.ContainsFunc(operands, func(o Operand) bool { return o.Register >= 0 })
}

func (x *tracer) test(t Test) {
	t.Code, x.code = x.code, nil
	x.Tests = append(x.Tests, t)
}

func (x *tracer) ask(g *datalog.Goal, inputs []datalog.Const) [][]datalog.Const {
	if x.stopped {
		return nil
	}
	x.stopped = len(x.answers) == 0
	solved := !x.stopped && x.answers[0]
	x.test(Test{Goal: g, Inputs: operands(inputs), Passed: solved})
	if x.answers = x.answers[min(1, len(x.answers)):]; !solved {
		return nil
	}
	return [][]datalog.Const{x.take(len(g.Vars()))}
}

// Moves takes a step of the reference. Once the trace has stopped it gives an error instead, which ends a computation.
func (x *tracer) Moves(c core.Control, ask core.Oracle) ([]core.Move, core.Stuck) {
	if x.steps++; x.steps > mostSteps {
		x.giveUp()
	}
	moves, stuck := x.Rules.Moves(c, ask)
	// A restart does not get to the redex. Otherwise its step is taken again, and the running cases are known to hold.
	if redex := c.Turn().Focus; !x.stopped && len(moves) == 1 && moves[0].Axiom != core.Brk4 && !c.Turn().Done() {
		if axiom, instead := x.replace(redex); instead != nil {
			moves, stuck = x.Rules.Moves(withFocus(c, instead), func(*datalog.Goal, []datalog.Const) [][]datalog.Const { return reduce.Yes })
			if axiom != "" {
				moves[0].Axiom, moves[0].Effects = axiom, x.written.Effects
			}
		}
	}
	if x.stopped {
		c.Fault = &core.Fault{}
		return []core.Move{{To: c}}, core.NotStuck
	}
	return moves, stuck
}

func withFocus(c core.Control, e *core.Expr) core.Control {
	if c.Stable() {
		c.App.Focus = e
	} else {
		c.Handler.Focus = e
	}
	return c
}

// replace notes what a redex does with placeholders. It returns one that has the same result without
// looking at them, or nil, and the axiom of the first if that is another.
func (x *tracer) replace(e *core.Expr) (core.Rule, *core.Expr) {
	switch e.Kind {
	case core.If, core.Assert:
		return "", x.branch(e)
	case core.Op:
		return core.OpRule, x.operate(e)
	case core.Atomic:
		return core.AtomicRule, x.change(e, e, e.Site.Effects)
	case core.Tell, core.Retract:
		if fact := e.Operand(); fact.Kind == core.Fact {
			axiom := map[core.Kind]core.Rule{core.Tell: core.Tell2, core.Retract: core.Retract2}[e.Kind]
			return axiom, x.change(e, fact, []core.Effect{{Pos: e.Site.Pos, Retract: e.Kind == core.Retract, Atom: fact.Site.Atom}})
		}
	}
	return "", nil
}

// open returns the kids of an expression, if all are constants and some is a placeholder.
func open(e *core.Expr) []Operand {
	values, other := e.Consts()
	if all := operands(values); other == nil && Open(all) {
		return all
	}
	return nil
}

func (x *tracer) branch(e *core.Expr) *core.Expr {
	condition := e.Operand()
	if condition.Kind != core.Const || operand(condition.Value).Register < 0 {
		return nil
	}
	register := operand(condition.Value).Register
	passed, ok := x.registers[register].Bool()
	if x.stopped = !ok; x.stopped {
		return nil
	}
	x.test(Test{Condition: register, Passed: passed})
	return e.With(0, core.Constant(datalog.Bool(passed)))
}

func (x *tracer) operate(e *core.Expr) *core.Expr {
	args := open(e)
	if args == nil {
		return nil
	}
	in := Instruction{e.Site.Op, args[0], args[len(args)-1]}
	value, err := in.Op.Apply(in.Left.Get(x.registers), in.Right.Get(x.registers))
	if x.stopped = err != nil; x.stopped {
		return nil
	}
	x.code = append(x.code, in)
	result := core.Constant(x.load(value)[0])
	return core.New(core.If, e.Site, core.Constant(datalog.Bool(true)), result, result)
}

// change is for a redex whose effects have the kids of an expression as their inputs.
func (x *tracer) change(redex, of *core.Expr, effects []core.Effect) *core.Expr {
	inputs := open(of)
	if inputs == nil {
		return nil
	}
	x.written = Move{Effects: effects, Names: of.Site.Inputs, Inputs: inputs}
	return core.New(core.Atomic, &core.Site{Pos: redex.Site.Pos})
}
