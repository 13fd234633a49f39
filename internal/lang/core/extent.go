package core

// An Extent is the part of a run during which a thread evaluates one subexpression, whatever
// that becomes. It is known by the frame that waits for the value. The zero Extent is the whole thread.
type Extent struct{ Frame *Frame }

// Contains reports whether t is still inside the extent. Ask after every step:
// once the answer is no, a later yes is of another evaluation of the same text.
func (e Extent) Contains(t Thread) bool {
	if e.Frame == nil {
		return true
	}
	f := t.Stack
	for f != nil && f.Depth > e.Frame.Depth {
		f = f.Up
	}
	return f != nil && f.Depth == e.Frame.Depth && f.Hole == e.Frame.Hole && f.Expr.Site == e.Frame.Expr.Site
}
