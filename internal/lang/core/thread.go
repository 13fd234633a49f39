package core

import "go/token"

// A Thread is a running expression, split into the part that steps next and the
// evaluation context around it. A step then costs the same at any depth.
type Thread struct {
	Focus *Expr // a redex, or the thread's value; nil if there is no thread
	Stack *Frame
}

// A Frame is an expression with a hole for the frames below it.
type Frame struct {
	Expr  *Expr
	Hole  int
	Up    *Frame
	Case  *Frame // the nearest Running frame, this one included
	Depth int    // how many frames there are, this one included
	Cases int    // how many of them are Running
	hash  uint64
}

// Descend moves the focus into one of its kids.
func (t Thread) Descend(i int) Thread {
	f := &Frame{Expr: t.Focus.With(i, hole), Hole: i, Up: t.Stack, Depth: 1}
	f.hash = f.Expr.hash
	if up := t.Stack; up != nil {
		f.Case, f.Cases, f.Depth, f.hash = up.Case, up.Cases, up.Depth+1, Mix(up.hash, f.hash)
	}
	if t.Focus.Kind == Running {
		f.Case = f
		f.Cases++
	}
	return Thread{t.Focus.Kids[i], f}
}

// Ascend moves the focus to the expression around it.
func (t Thread) Ascend() Thread {
	return Thread{t.Stack.Expr.With(t.Stack.Hole, t.Focus), t.Stack.Up}
}

// Done reports whether the thread has reached its value.
func (t Thread) Done() bool { return t.Stack == nil && t.Focus.IsValue() }

// Pos returns the place of the next step or, if that is a constant, of the expression around it.
func (t Thread) Pos() (pos token.Position) {
	if t.Focus.Site != nil {
		return t.Focus.Site.Pos
	} else if t.Stack != nil {
		return t.Stack.Expr.Site.Pos
	}
	return pos
}

// Depth returns how many running cases surround the focus.
func (t Thread) Depth() int {
	if t.Stack == nil {
		return 0
	}
	return t.Stack.Cases
}

// Frames returns how many frames surround the focus.
func (t Thread) Frames() int {
	if t.Stack == nil {
		return 0
	}
	return t.Stack.Depth
}

// Cases returns the frames of the running cases around the focus, outermost first.
func (t Thread) Cases() []*Frame {
	cases := make([]*Frame, t.Depth())
	for f, i := t.Stack, len(cases)-1; i >= 0; f, i = f.Case.Up, i-1 {
		cases[i] = f.Case
	}
	return cases
}

func (t Thread) hash() (h uint64) {
	if t.Focus != nil {
		h = t.Focus.hash
	}
	if t.Stack != nil {
		h = Mix(h, t.Stack.hash)
	}
	return h
}

// Equal compares two threads whole.
func (t Thread) Equal(u Thread) bool {
	for a, b := t.Stack, u.Stack; a != b; a, b = a.Up, b.Up {
		if a == nil || b == nil || a.hash != b.hash || !a.Expr.Equal(b.Expr) {
			return false
		}
	}
	return t.Focus.Equal(u.Focus)
}
