package result

import (
	"go/token"

	"github.com/codacheck/coda/internal/lang/core"
)

// A Call is the application of a function. The zero Call is none.
type Call struct {
	Function string // empty if it has no name
	Pos      token.Position
}

// Calls returns the innermost call that is running before each step, and then after the last.
// Of a recursion it gives the call from outside. The rules substitute and keep no
// call stack, so this rebuilds one from the App3 steps.
func (t *Trace) Calls() []Call {
	calls := make([]Call, len(t.Steps)+1)
	var app, handler callStack
	names := map[*core.Site]string{}
	for i := range calls {
		s, stack := t.At(i), &handler
		if s.Handler.Focus == nil {
			stack, handler = &app, nil
		}
		thread := s.Turn()
		stack.unwind(thread)
		if n := len(*stack); n > 0 {
			calls[i] = (*stack)[n-1].Call
		}
		switch {
		case i == len(t.Steps):
		case t.Steps[i].Folded > 0: // its calls are not known
			*stack = nil
		case t.Steps[i].Axiom == core.App3:
			stack.push(Call{functionName(thread.Focus.Operand(), names), t.Steps[i].Pos}, core.Extent{Frame: thread.Stack})
		}
	}
	return calls
}

// functionName names a function that is being applied. One of several parameters
// gives a function for the rest, whose name it records in partial.
func functionName(f *core.Expr, partial map[*core.Site]string) string {
	fn := f.Resolved()
	name := partial[fn.Site]
	if f.Kind == core.Global {
		name = f.Site.Name
	} else if fn.Site.Self != "" {
		name = fn.Site.Self
	}
	if body := fn.Body(); body.Kind == core.Fn {
		partial[body.Site] = name
	}
	return name
}

type activation struct {
	Call
	core.Extent
}

type callStack []activation

func (s *callStack) unwind(t core.Thread) {
	for len(*s) > 0 && !(*s)[len(*s)-1].Contains(t) {
		*s = (*s)[:len(*s)-1]
	}
}

func (s *callStack) push(c Call, e core.Extent) {
	if n := len(*s); n == 0 || c.Function == "" || (*s)[n-1].Function != c.Function {
		*s = append(*s, activation{c, e})
	}
}
