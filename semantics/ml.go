package semantics

import (
	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
)

// The axioms of ML.

func boolean(v *core.Expr) (b, ok bool) {
	if v.Kind != core.Const {
		return false, false
	}
	return v.Value.Bool()
}

func branch(c config, e *core.Expr) reduction {
	switch b, ok := boolean(e.Kids[0]); {
	case !ok:
		return c.wrong(e.Kids[0], "true or false")
	case b:
		return if2(c, e)
	}
	return if3(c, e)
}

// If2: if true then e₂ else e₃ → e₂.
func if2(c config, e *core.Expr) reduction { return c.becomes(core.If2, e.Kids[1]) }

// If3: if false then e₂ else e₃ → e₃.
func if3(c config, e *core.Expr) reduction { return c.becomes(core.If3, e.Kids[2]) }

// Let2: let x = v in e₂ → e₂{v/x}.
func let2(c config, e *core.Expr) reduction {
	return c.becomes(core.Let2, e.Kids[1].Subst(e.Site.Level, e.Kids[0]))
}

// App3: (λf x. e) v → e{v/x, (λf x. e)/f}.
func app3(c config, e *core.Expr) reduction {
	f := e.Kids[0].Resolved()
	if f.Kind != core.Fn {
		return c.wrong(e.Kids[0], "a function")
	}
	return c.becomes(core.App3, f.Kids[0].Subst(f.Site.Level, e.Kids[0], e.Kids[1]))
}

func operate(c config, e *core.Expr) reduction {
	op, left, right := e.Site.Op, e.Kids[0], e.Kids[len(e.Kids)-1]
	equality := op == datalog.Eq || op == datalog.Ne
	for _, v := range e.Kids {
		if v.Kind != core.Const && (!equality || v.Kind != core.Unit) {
			return c.wrong(v, "an operand for "+op.String())
		}
	}
	if left.Kind == core.Unit || right.Kind == core.Unit {
		return c.becomes(core.OpRule, core.Constant(datalog.Bool((left.Kind == right.Kind) == (op == datalog.Eq))))
	}
	result, err := op.Apply(left.Value, right.Value)
	if err != nil {
		return c.fail(err.Error() + " in " + e.String())
	}
	return c.becomes(core.OpRule, core.Constant(result))
}

func assert(c config, e *core.Expr) reduction {
	switch b, ok := boolean(e.Kids[0]); {
	case !ok:
		return c.wrong(e.Kids[0], "true or false")
	case !b:
		return c.fail("assertion failed")
	}
	return c.becomes(core.AssertRule, core.UnitValue())
}
