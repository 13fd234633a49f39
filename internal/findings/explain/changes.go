package explain

import (
	"go/token"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/findings/proof"
	"github.com/codacheck/coda/internal/lang/core"
)

// The places that may change a fact. A helper such as `fun set s = tell(state(s))` is no such
// place, since it is called from everywhere: each of its calls is, for the value that it passes.

// A change is a place in the source that may tell or retract a fact.
type change struct {
	pos     token.Position
	who     string
	retract bool
	atom    datalog.Atom
	event   *core.Event   // whose effect or handler it is
	effect  bool          // the atom's variables are those of the event's guard, and of any `for`
	sets    *datalog.Atom // what a `set` tells after this retract
	only    *condition
	// params has the variables of the atom that are parameters of the function it is in, each with its index.
	params map[string]int
}

// A condition is a goal that must hold, or not hold, for the program to get to a place.
type condition struct {
	goal  *core.Goal
	holds bool
	outer *condition
}

// changers returns the places that may tell, or retract, an instance of a.
func (x *explainer) changers(a datalog.Atom, retract bool) (found []change) {
	if x.sites == nil {
		x.findChanges()
	}
	for _, c := range x.sites {
		if _, _, ok := proof.Match(c.atom, a); ok && c.retract == retract && (c.sets == nil || c.sets.String() != a.String()) {
			found = append(found, c)
		}
	}
	return found
}

func (x *explainer) findChanges() {
	x.sites = []change{}
	handlers := map[*core.Expr]*core.Event{}
	for _, e := range x.model.Events {
		for _, h := range e.Handlers {
			handlers[h.Body] = e
		}
		x.sites = append(x.sites, changesOf(e.Effects, change{who: "event " + e.Name, event: e, effect: true})...)
	}
	f := &changeFinder{functions: map[*core.Expr]*function{}}
	for _, body := range x.model.Bodies {
		c := change{who: "the program", event: handlers[body]}
		if c.event != nil {
			c.who = "the handler of " + c.event.Name
		}
		f.function(body, c)
	}
	for _, body := range x.model.Bodies {
		fn := f.functions[body]
		x.sites = append(x.sites, slices.DeleteFunc(fn.changes, func(c change) bool { return len(c.params) > 0 && fn.called && !fn.escapes })...)
	}
}

// A function is a top-level expression, with the changes in it.
type function struct {
	levels  []int // of its parameters
	changes []change
	done    bool
	called  bool
	escapes bool // it has a use other than a call whose changes were taken over
}

type changeFinder struct{ functions map[*core.Expr]*function }

func (f *changeFinder) function(def *core.Expr, c change) *function {
	fn := f.functions[def]
	if fn == nil {
		fn = &function{}
		f.functions[def] = fn
		body := def
		for ; body.Kind == core.Fn; body = body.Body() {
			fn.levels = append(fn.levels, body.Site.Level+1)
		}
		f.find(body, c, fn)
		fn.done = true
	}
	return fn
}

func changesOf(effects []core.Effect, block change) (changes []change) {
	for i, e := range effects {
		c := block
		c.pos, c.atom, c.retract = e.Pos, e.Atom, e.Retract
		if e.For != nil {
			c.only = &condition{e.For, true, c.only}
		}
		if e.Set && e.Retract {
			c.sets = &effects[i+1].Atom
		}
		changes = append(changes, c)
	}
	return changes
}

// add notes a change whose atom takes its inputs from e.
func (fn *function) add(c change, e *core.Expr) {
	c.params = map[string]int{}
	for i, name := range e.Site.Inputs {
		if param := fn.param(e.Kids[i]); param >= 0 && slices.ContainsFunc(c.atom.Args, func(t datalog.Term) bool { return t.Var == name }) {
			c.params[name] = param
		}
	}
	fn.changes = append(fn.changes, c)
}

// param returns the index of the parameter that e is, or -1.
func (fn *function) param(e *core.Expr) int {
	if e.Kind != core.Var {
		return -1
	}
	return slices.Index(fn.levels, e.Site.Level)
}

func (f *changeFinder) find(e *core.Expr, c change, in *function) {
	add := func(fact *core.Expr, retract bool) {
		c.pos, c.atom, c.retract = e.Site.Pos, fact.Site.Atom, retract
		in.add(c, fact)
	}
	kids := e.Kids
	switch {
	case (e.Kind == core.Tell || e.Kind == core.Retract) && e.Operand().Kind == core.Fact:
		add(e.Operand(), e.Kind == core.Retract)
		return
	case e.Kind == core.Atomic:
		for _, c := range changesOf(e.Site.Effects, c) {
			in.add(c, e)
		}
	case e.Kind == core.Fact: // a value, which may be put to either use
		add(e, false)
		add(e, true)
	case e.Kind == core.App || e.Kind == core.Global:
		kids = f.call(e, c, in)
	case e.Kind == core.Var && slices.Contains(in.levels, e.Site.Level+1): // the function itself
		in.escapes = true
	}
	for i, kid := range kids {
		inner := c
		if e.Kind == core.If && i > 0 {
			inner.only = required(e.Kids[0], i == 1, c.only)
		} else if e.Kind == core.Case && i == 1 {
			inner.only = &condition{e.Goal(), true, c.only}
		}
		f.find(kid, inner, in)
	}
}

// call takes over the changes that depend on the arguments, and returns the parts that are left to look through.
func (f *changeFinder) call(e *core.Expr, at change, in *function) (args []*core.Expr) {
	head := e
	for ; head.Kind == core.App; head = head.Operand() {
		args = slices.Insert(args, 0, head.Argument())
	}
	if head.Kind != core.Global {
		return append(args, head)
	}
	callee := f.function(head.Site.Def, change{who: "the program"})
	if !callee.done || len(args) < len(callee.levels) {
		callee.escapes = true
		return args
	}
	callee.called = true
	const most = 1000 // helpers that each call the next twice would double them
	for _, c := range callee.changes {
		if len(c.params) == 0 {
			continue
		} else if len(in.changes) > most {
			callee.escapes = true
			break
		}
		passed := c.params
		value := func(name string) (datalog.Const, bool) {
			if i, ok := passed[name]; ok && args[i].Kind == core.Const {
				return args[i].Value, true
			}
			return datalog.Const{}, false
		}
		c.atom, _ = c.atom.Bind(value) // arithmetic that fails matches nothing
		if c.sets != nil {
			sets, _ := c.sets.Bind(value)
			c.sets = &sets
		}
		c.pos, c.who, c.event, c.only, c.params = e.Site.Pos, at.who, at.event, c.only.within(at.only), map[string]int{}
		for name, i := range passed {
			if param := in.param(args[i]); param >= 0 {
				c.params[name] = param
			}
		}
		in.changes = append(in.changes, c)
	}
	return args
}

// within returns the conditions of c inside those of outer.
func (c *condition) within(outer *condition) *condition {
	if c == nil {
		return outer
	}
	return &condition{c.goal, c.holds, c.outer.within(outer)}
}

// required adds what the context must be like for e to have the given value.
func required(e *core.Expr, value bool, outer *condition) *condition {
	is := func(kid int, b bool) bool {
		return e.Kids[kid].Kind == core.Const && e.Kids[kid].Value == datalog.Bool(b)
	}
	switch {
	case e.Kind == core.Holds:
		return &condition{e.Goal(), value, outer}
	case e.Kind == core.Op && e.Site.Op == datalog.Not:
		return required(e.Kids[0], !value, outer)
	case e.Kind == core.If && is(2, !value): // &&
		return required(e.Kids[1], value, required(e.Kids[0], true, outer))
	case e.Kind == core.If && is(1, !value): // ||
		return required(e.Kids[2], value, required(e.Kids[0], false, outer))
	}
	return outer
}
