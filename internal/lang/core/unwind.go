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
