package semantics

import "github.com/codacheck/coda/internal/lang/core"

// The slave system: ⟨ρ, C•, e⟩ → ⟨ρ′, C′•, e′⟩. The context C is behind an
// oracle, and a change to it is an effect in the label.

type config struct {
	env    *core.Expr
	flag   bool
	thread core.Thread
}

// A reduction is one step of the slave system, with the configuration after it.
type reduction struct {
	core.Label
	config
	fault  *core.Fault
	undo   *core.Expr // to be run as a handler
	undoOf *core.Site // the case whose undo comes last
}

func (r rules) reduce(c config, ask core.Oracle) ([]reduction, core.Stuck) {
	if c.thread.Done() {
		return nil, core.Returned
	}
	var checked []*core.Frame
	if c.flag {
		checked = c.thread.Cases()
	}
	for _, running := range checked {
		if !brk3(running.Expr, ask) {
			return []reduction{r.brk4(c, running.Expr, running.Up)}, core.NotStuck
		}
	}
	steps, stuck := r.axiom(c, ask)
	for i := range steps {
		steps[i].flag = steps[i].flag && len(checked) == 0 // Brk3's conclusion
	}
	return steps, stuck
}

func (rules) Computes(c core.Control) bool {
	t := c.Turn()
	if c.Fault != nil || c.Flag && t.Depth() > 0 {
		return false
	}
	switch t.Focus.Kind {
	case core.If, core.Let, core.App, core.Op, core.Assert, core.Append:
		return true
	}
	return !c.Stable() && t.Done()
}

// axiom applies the rule for the redex in focus.
func (r rules) axiom(c config, ask core.Oracle) ([]reduction, core.Stuck) {
	var d reduction
	switch e := c.thread.Focus; e.Kind {
	case core.VaApp:
		return r.vaApp3(c, e, ask)
	case core.Param:
		return r.dynvar(c, e, ask)
	case core.Wait:
		return wait(c, e, ask)
	case core.Running:
		return r.complete(c, e, ask), core.NotStuck
	case core.If:
		d = branch(c, e)
	case core.Let:
		d = let2(c, e)
	case core.App:
		d = app3(c, e)
	case core.Op:
		d = operate(c, e)
	case core.Assert:
		d = assert(c, e)
	case core.Tell:
		d = tell2(c, e)
	case core.Retract:
		d = retract2(c, e)
	case core.Atomic:
		d = atomic(c, e)
	case core.Holds:
		d = holds(c, e, ask)
	case core.Dlet:
		d = dlet1(c, e)
	case core.Bar:
		d = dlet3(c, e)
	case core.Append:
		d = append3(c, e)
	}
	return []reduction{d}, core.NotStuck
}

// becomes replaces the redex by e.
func (c config) becomes(axiom core.Rule, e *core.Expr) reduction {
	label := core.Label{Axiom: axiom, Pos: c.thread.Focus.Site.Pos}
	c.thread = focus(core.Thread{Focus: e, Stack: c.thread.Stack})
	return reduction{Label: label, config: c}
}

// fail ends the run with a run-time error at the redex.
func (c config) fail(message string) reduction {
	pos := c.thread.Focus.Site.Pos
	fault := &core.Fault{Pos: pos, Message: message}
	return reduction{Label: core.Label{Axiom: core.ErrorRule, Pos: pos}, config: c, fault: fault}
}

// wrong is the run-time error for an operand that is not what its place wants.
func (c config) wrong(operand *core.Expr, wanted string) reduction {
	return c.fail(operand.String() + " is not " + wanted)
}
