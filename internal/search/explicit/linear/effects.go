package linear

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/layout"
)

// A content is what a slot holds in the course of an instance's effects.
type content struct {
	table  *layout.Table
	slot   *layout.Slot
	known  bool
	stored bool
	values []operand
}

// effects gives an instance its masks and writes, if every effect has a definite slot and a definite result there.
func (u *unroller) effects(in *Instance, event *core.Event) {
	masks := u.layout.Masks(nil)
	var contents []*content
	for _, e := range event.Effects {
		t := u.layout.Table(e.Atom.Predicate())
		if e.For != nil || !t.Keyed() {
			return
		}
		var key []datalog.Const
		var values []operand
		for i, arg := range e.Atom.Args {
			x, ok := written(arg, event.Guard.Vars(), in.theta)
			switch isKey := slices.Contains(t.Keys, i); {
			case isKey && ok && x.form == nil:
				key = append(key, x.constant)
			case !isKey && ok:
				values = append(values, x)
			case isKey || arg.Var != "_":
				return
			}
		}
		slot := t.Find(key)
		if slot == nil || slot.Mask == 0 {
			return
		}
		at := slices.IndexFunc(contents, func(c *content) bool { return c.slot == slot })
		if at < 0 {
			at, contents = len(contents), append(contents, u.content(t, slot))
		}
		if !contents[at].apply(e.Retract, values, masks) {
			return
		}
	}
	for _, c := range contents {
		if !c.store(in, masks) {
			in.writes = nil
			return
		}
	}
	in.Masks = masks
}

func written(t datalog.Term, names []string, theta []operand) (operand, bool) {
	switch {
	case t.Var == "_":
		return operand{}, false
	case t.Var != "":
		return theta[slices.Index(names, t.Var)], true
	case t.Op == 0:
		return operand{constant: t.Const}, true
	}
	a, aOK := written(t.Args[0], names, theta)
	if t.Op == datalog.Neg && aOK {
		return apply(datalog.Sub, operand{constant: datalog.Int(0)}, a)
	}
	b, bOK := written(t.Args[len(t.Args)-1], names, theta)
	if !aOK || !bOK {
		return operand{}, false
	}
	return apply(t.Op, a, b)
}

// content returns what the guard has found in a slot.
func (u *unroller) content(t *layout.Table, slot *layout.Slot) *content {
	c := &content{table: t, slot: slot}
	if i := slices.IndexFunc(u.facts, func(f fact) bool { return f.slot == slot }); i >= 0 {
		c.known, c.stored, c.values = true, true, u.facts[i].values
	}
	return c
}

// apply reports whether the content after an effect is certain, in the keys that the masks then expect.
func (c *content) apply(retract bool, values []operand, masks *layout.Masks) bool {
	switch {
	case len(values) == 0 || c.known && !c.stored:
	case c.known:
		if !slices.EqualFunc(values, c.values, same) {
			return false
		}
	case retract:
		return false
	default:
		masks.Expect = append(masks.Expect, c.slot.Holding(0))
	}
	c.known, c.stored, c.values = true, !retract, values
	return true
}

// store adds a slot's last content to an instance, if the layout has codes for its constants.
func (c *content) store(in *Instance, masks *layout.Masks) bool {
	var code uint64
	var numbers []layout.Number
	if c.stored && len(c.values) == 0 {
		code = 1
	}
	for i := 0; c.stored && i < len(c.values); i++ {
		column, x := &c.table.Values[i], c.values[i]
		if x.form == nil {
			part, ok := column.Encode(x.constant)
			if code |= part; !ok {
				return false
			}
			continue
		}
		n, ok := column.Number(c.slot)
		if !ok {
			return false
		}
		numbers = append(numbers, n)
		in.writes = append(in.writes, write{form{x.form.constant - n.Offset, x.terms}, n, n.Least, n.Span})
	}
	c.slot.Put(masks.Keep, 0)
	c.slot.Store(masks.Add, code)
	for _, n := range numbers {
		n.Put(masks.Add, 0)
	}
	return true
}
