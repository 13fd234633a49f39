package core

import "slices"

// WithoutHandlerCases returns c without the running cases around its handler's focus.
//
// By the default rules a handler is never flagged, so those cases cannot restart.
// All that they still do is to complete, in steps that change nothing else.
// As printed they can restart, and must stay.
func (m *Model) WithoutHandlerCases(c Control) Control {
	if m.Printed || c.Handler.Depth() == 0 {
		return c
	}
	var kept []*Frame
	outer := c.Handler.Stack
	for ; outer != nil && outer.Cases > 0; outer = outer.Up {
		if outer.Case != outer {
			kept = append(kept, outer)
		}
	}
	for _, f := range slices.Backward(kept) {
		outer = Thread{f.Expr, outer}.Descend(f.Hole).Stack
	}
	c.Handler.Stack = outer
	return c
}

// WithoutHandlerCases returns s itself if its handler has no case to drop. See [Model.WithoutHandlerCases].
func (s *State) WithoutHandlerCases() *State {
	if s.Handler.Depth() == 0 {
		return s
	}
	reduced := *s
	reduced.Control = s.Model.WithoutHandlerCases(s.Control)
	return &reduced
}

// WithoutDeadValues returns c without the values that a case of the application holds once its body is a value.
//
// By the default rules that case can only complete, so its solution, ρ and restart are never
// read again. Nor is its undo, unless a case around it may yet restart.
func (m *Model) WithoutDeadValues(c Control) Control {
	running := c.App.Focus
	if m.Printed || running.Kind != Running || running.Kids[3] == unit {
		return c
	}
	kids := []*Expr{running.Body(), New(Ask, running.Ask().Site), unit, unit}
	if running.HasUndo() && c.App.Depth() > 0 {
		kids = append(kids, running.Kids[4])
	}
	c.App.Focus = New(Running, running.Site, kids...)
	return c
}
