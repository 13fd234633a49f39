package linear

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/search/explicit/layout"
)

// A form whose values stay within this has no overflow, nor has the sum of two.
const largest = 1 << 60

func unknown(n layout.Number) operand {
	return operand{form: &form{n.Offset, []product{{Number: n, factor: 1}}}}
}

// extent returns bounds on a form, whatever its fields hold. They are floats, so that they cannot overflow themselves.
func (f *form) extent() (least, most float64) {
	least, most = float64(f.constant), float64(f.constant)
	for _, t := range f.terms {
		reach := float64(t.factor) * float64(t.Mask|t.Start)
		least, most = least+min(reach, 0), most+max(reach, 0)
	}
	return least, most
}

func (f *form) magnitude() float64 {
	least, most := f.extent()
	return max(-least, most)
}

// conditional reports whether a form, which may be nil, has a value only in a batch.
func (f *form) conditional() bool {
	return f != nil && slices.ContainsFunc(f.terms, func(t product) bool { return t.where != 0 })
}

// zero returns the bits for which a form is 0, if it is one field and a constant that it can be.
func (f *form) zero() (layout.Span, bool) {
	if len(f.terms) != 1 || f.conditional() || f.terms[0].factor != 1 && f.terms[0].factor != -1 {
		return layout.Span{}, false
	}
	t := f.terms[0]
	code := uint64(-f.constant * t.factor)
	return layout.Span{Word: t.Word, Mask: t.Mask << t.Shift, Start: (code ^ t.Start) << t.Shift}, code <= t.Mask
}

// linear returns an integer operand as a form.
func (x operand) linear() (*form, bool) {
	if x.form != nil {
		return x.form, true
	}
	n, ok := x.constant.Int()
	return &form{constant: n}, ok
}

// combine returns f + k·g, or nil if that could be too large.
func combine(f *form, k int64, g *form) *form {
	if f.magnitude()+max(float64(k), -float64(k))*max(g.magnitude(), 1) > largest {
		return nil
	}
	sum := &form{f.constant + k*g.constant, slices.Clone(f.terms)}
	for _, t := range g.terms {
		i := slices.IndexFunc(sum.terms, func(u product) bool { return u.Number == t.Number && u.where == t.where })
		if i < 0 {
			i, sum.terms = len(sum.terms), append(sum.terms, product{t.Number, 0, t.where})
		}
		sum.terms[i].factor += k * t.factor
	}
	sum.terms = slices.DeleteFunc(sum.terms, func(t product) bool { return t.factor == 0 })
	return sum
}

func (f *form) operand() operand {
	if len(f.terms) == 0 {
		return operand{constant: datalog.Int(f.constant)}
	}
	return operand{form: f}
}

// apply returns a op b. It fails unless that is linear, and has a value in every state.
func apply(op datalog.Op, a, b operand) (operand, bool) {
	if a.form == nil && b.form == nil {
		c, err := op.Apply(a.constant, b.constant)
		return operand{constant: c}, err == nil
	}
	f, fInt := a.linear()
	g, gInt := b.linear()
	var result *form
	switch {
	case !fInt || !gInt:
	case op == datalog.Add:
		result = combine(f, 1, g)
	case op == datalog.Sub:
		result = combine(f, -1, g)
	case op == datalog.Mul && a.form == nil:
		result = combine(&form{}, f.constant, g)
	case op == datalog.Mul && b.form == nil:
		result = combine(&form{}, g.constant, f)
	}
	if result == nil {
		return operand{}, false
	}
	return result.operand(), true
}

// same reports whether two operands are equal in every state.
func same(a, b operand) bool {
	if a.form == nil || b.form == nil {
		return a == b
	}
	difference := combine(a.form, -1, b.form)
	return difference != nil && difference.constant == 0 && len(difference.terms) == 0
}
