package semantics

import "github.com/codacheck/coda/internal/lang/core"

// A congruence rule lets a part of an expression step. Here each says whether
// its premise applies, and focus follows them down to the redex. The path is
// kept as a stack of frames, so the next step starts where this one ended.

func focus(t core.Thread) core.Thread {
	for !t.Done() {
		e := t.Focus
		switch {
		case e.IsValue():
			t = t.Ascend()
		case if1(e), let1(e), app1(e), tell1(e), retract1(e), dlet2(e), append1(e), vaApp1(e), brk1(e), operand1(e):
			t = t.Descend(0)
		case app2(e), append2(e), vaApp2(e), operand2(e):
			t = t.Descend(1)
		default:
			return t
		}
	}
	return t
}

// first reports whether e is of the given kind and its first part can step.
func first(e *core.Expr, kind core.Kind) bool { return e.Kind == kind && !e.Kids[0].IsValue() }

// second is the same for the second part, once the first is a value of the given kind.
func second(e *core.Expr, kind, value core.Kind) bool {
	return e.Kind == kind && e.Kids[0].Resolved().Kind == value && !e.Kids[1].IsValue()
}

// If1: the condition steps.
func if1(e *core.Expr) bool { return first(e, core.If) }

// Let1: the bound expression steps.
func let1(e *core.Expr) bool { return first(e, core.Let) }

// App1: the function steps.
func app1(e *core.Expr) bool { return first(e, core.App) }

// App2: the argument of a function steps.
func app2(e *core.Expr) bool { return second(e, core.App, core.Fn) }

// Tell1: the fact to tell steps.
func tell1(e *core.Expr) bool { return first(e, core.Tell) }

// Retract1: the fact to retract steps.
func retract1(e *core.Expr) bool { return first(e, core.Retract) }

// Dlet2: the overlined body steps.
func dlet2(e *core.Expr) bool { return first(e, core.Bar) }

// Append1: the left side steps.
func append1(e *core.Expr) bool { return first(e, core.Append) }

// Append2: the right side steps, once the left is a variation.
func append2(e *core.Expr) bool { return second(e, core.Append, core.Variation) }

// VaApp1: the variation steps.
func vaApp1(e *core.Expr) bool { return first(e, core.VaApp) }

// VaApp2: the argument of a variation steps.
func vaApp2(e *core.Expr) bool { return second(e, core.VaApp, core.Variation) }

// Brk1: the body of a running case steps. Under the flag, Brk3 must allow it.
func brk1(e *core.Expr) bool { return first(e, core.Running) }

// Operators and assert, which the paper leaves out, also go from left to right.
func operand1(e *core.Expr) bool { return first(e, core.Op) || first(e, core.Assert) }
func operand2(e *core.Expr) bool { return e.Kind == core.Op && !e.Kids[len(e.Kids)-1].IsValue() }
