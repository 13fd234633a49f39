// Package points numbers program points, and keeps their values beside them.
//
// The reference evaluates by substitution, so a number that the program has read is a part of
// its control, and each number makes another. Here a control is split into a template, which has a
// placeholder for each such constant, and a row of values. Few templates then stand for many
// points, a point takes a few words (table.go) or none (box.go), and what the reference does is learnt once for all
// the points of a template (trace.go).
//
// Equal controls must get one number however they were reached. So whether a constant becomes a
// placeholder depends on where it stands, and never on its value or on where it came from.
package points

import (
	"slices"
	"strconv"
	"sync"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
)

// A Template is a control with the first so many placeholders in it, each once.
type Template struct {
	core.Control
	Index, Arity int
	// Whole means that the control was too large to split, or has an error. Its constants are in place.
	Whole bool
	Box   *Box    // unless nil, it numbers most of its points
	Steps *Branch // nil until one has been traced

	target bool // of a move in some such tree
}

// Splitting takes time in proportion to the control, which a deep recursion must not pay at each step.
const (
	mostFrames    = 32
	mostParts     = 1 << 10
	mostValues    = 1 << 7
	mostRegisters = 1 << 9
)

// placeholders are symbols that no model has, since they are not UTF-8.
var placeholders = sync.OnceValues(func() ([]datalog.Const, map[datalog.Const]int) {
	all, index := make([]datalog.Const, mostRegisters), map[datalog.Const]int{}
	for i := range all {
		all[i] = datalog.Symbol("\xff" + strconv.Itoa(i))
		index[all[i]] = i
	}
	return all, index
})

func placeholder(i int) datalog.Const {
	all, _ := placeholders()
	return all[i]
}

type form struct {
	site *core.Site
	kind core.Kind
}

// written has the model's expressions as they are in its source. A form that occurs twice has nil.
type written map[form]*core.Expr

func writtenIn(m *core.Model) written {
	w := written{}
	for e := range m.Walk {
		f := form{e.Site, e.Kind}
		if first, seen := w[f]; seen && first != e {
			w[f] = nil
		} else if len(e.Kids) > 0 {
			w[f] = e
		}
	}
	return w
}

// split returns the control of c's template with the values, or false if c stays whole.
func (w written) split(c core.Control) (_ core.Control, values []datalog.Const, ok bool) {
	if c.Fault != nil || c.App.Frames()+c.Handler.Frames() > mostFrames {
		return c, nil, false
	}
	r := rewriter{written: w, replace: func(value datalog.Const) datalog.Const {
		values = append(values, value)
		return placeholder(min(len(values), mostValues) - 1)
	}}
	if template := r.control(c); r.parts <= mostParts && len(values) <= mostValues {
		return template, values, true
	}
	return c, nil, false
}

// fill is the inverse of split.
func (w written) fill(t *Template, values []datalog.Const) core.Control {
	if t.Arity == 0 {
		return t.Control
	}
	r := rewriter{written: w, replace: func(datalog.Const) (value datalog.Const) {
		value, values = values[0], values[1:]
		return value
	}}
	return r.control(t.Control)
}

// A rewriter replaces the constants that stand where the source has none, in a fixed order.
type rewriter struct {
	written
	replace func(datalog.Const) datalog.Const
	parts   int // that differ from the source
}

func (r *rewriter) control(c core.Control) core.Control {
	c.App, c.Env, c.Handler = r.thread(c.App), r.expr(c.Env), r.thread(c.Handler)
	return c
}

func (r *rewriter) thread(t core.Thread) core.Thread {
	if t.Focus == nil {
		return t
	}
	return core.Thread{Stack: r.frame(t.Stack), Focus: r.expr(t.Focus)}
}

func (r *rewriter) frame(f *core.Frame) *core.Frame {
	if f == nil {
		return nil
	}
	if up, e := r.frame(f.Up), r.expr(f.Expr); up != f.Up || e != f.Expr {
		return core.Thread{Focus: e, Stack: up}.Descend(f.Hole).Stack
	}
	return f
}

func (r *rewriter) expr(e *core.Expr) *core.Expr {
	if e.Kind == core.Const {
		return core.Constant(r.replace(e.Value))
	}
	if len(e.Kids) == 0 || r.parts > mostParts {
		return e
	}
	source := r.written[form{e.Site, e.Kind}]
	if source != nil && e.Equal(source) {
		return e
	}
	r.parts++
	var buffer [5]*core.Expr
	kids := buffer[:0]
	for i, kid := range e.Kids {
		if source == nil || i >= len(source.Kids) || source.Kids[i].Kind != core.Const {
			kid = r.expr(kid)
		}
		kids = append(kids, kid)
	}
	if slices.Equal(kids, e.Kids) {
		return e
	}
	return core.New(e.Kind, e.Site, kids...)
}
