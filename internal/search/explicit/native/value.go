package native

import (
	"math/bits"
	"unsafe"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/search/explicit/layout"
	"github.com/codacheck/coda/internal/search/explicit/wasm"
)

// A constant is its hash. No integer here is beyond ±limit, and all other constants lie below that.
// So a sum cannot wrap around, and one comparison tells an integer from a symbol.
const limit int64 = 1 << 61

// A value is a constant at run time, with what is known of it before. That spares most checks.
type value struct {
	wasm.Expr
	least, most int64  // if it is an integer
	other       bool   // it may be none
	coded       *coded // unless nil, where it was read
}

// coded is the part of a code that stands for a value in a column.
type coded struct {
	column *layout.Column
	part   wasm.Expr
}

func integers(e wasm.Expr, least, most int64) value { return value{Expr: e, least: least, most: most} }

func anything(e wasm.Expr) value { return value{Expr: e, least: -limit, most: limit, other: true} }

// representable reports whether the code can have a constant.
func representable(c datalog.Const) bool {
	n, ok := c.Int()
	return !ok || -limit <= n && n <= limit
}

// ofHash returns a constant that is representable.
func ofHash(h int64) value {
	if h < -limit {
		return value{Expr: wasm.Const(h), least: limit, most: -limit, other: true}
	}
	return integers(wasm.Const(h), h, h)
}

func hashOf(c datalog.Const) int64 { return int64(c.Hash()) }

// constantOf is the inverse of Hash, which package datalog does not offer its users.
func constantOf(hash uint64) datalog.Const { return *(*datalog.Const)(unsafe.Pointer(&hash)) }

// or returns v, with the bounds that it would have if it might also be w.
func (v value) or(w value) value {
	return value{Expr: v.Expr, least: min(v.least, w.least), most: max(v.most, w.most), other: v.other || w.other}
}

// computed returns the value with v's bounds that an expression computes.
func (v value) computed(e wasm.Expr) value {
	if n, ok := e.Constant(); ok {
		return ofHash(n)
	}
	v.Expr, v.coded = e, nil
	return v
}

// may reports whether the bounds allow a constant.
func (v value) may(hash int64) bool {
	return v.other && hash < -limit || v.least <= hash && hash <= v.most
}

func (v value) magnitude() int64 { return max(v.most, -v.least, 0) }

var truth, falsehood = ofHash(hashOf(datalog.Bool(true))), ofHash(hashOf(datalog.Bool(false)))

func (f *function) constant(c datalog.Const) value {
	if !representable(c) {
		return f.giveUp()
	}
	return ofHash(hashOf(c))
}

// integer returns v where it is one, and otherwise branches.
func (f *function) integer(v value, fail wasm.Label) value {
	if v.other {
		f.BrIf(v.Lt(wasm.Const(-limit)), fail)
	}
	if v.least > v.most {
		f.Br(fail)
		return value{}
	}
	return integers(v.Expr, v.least, v.most)
}

// within returns an integer where it has at most a magnitude, and otherwise leaves.
func (f *function) within(v value, most int64) value {
	if v.magnitude() > most {
		f.BrIf(wasm.Const(2*most).Below(v.Add(wasm.Const(most))), f.leave)
	}
	return integers(v.Expr, min(max(v.least, -most), most), max(min(v.most, most), -most))
}

// arithmetic computes a op b. It branches where that has no value, and leaves where it may be large.
func (f *function) arithmetic(op datalog.Op, a, b value, fail wasm.Label) value {
	a, b = f.integer(a, fail), f.integer(b, fail)
	if a.least != a.most || b.least != b.most {
		f.spend(1)
	}
	switch op {
	case datalog.Add:
		return f.within(integers(f.Let(a.Add(b.Expr)), a.least+b.least, a.most+b.most), limit)
	case datalog.Sub:
		return f.within(integers(f.Let(a.Sub(b.Expr)), a.least-b.most, a.most-b.least), limit)
	case datalog.Mul:
		return f.multiply(a, b)
	}
	if b.least <= 0 && 0 <= b.most {
		f.BrIf(b.Zero(), fail)
	}
	if x, ok := a.Constant(); ok && b.least == b.most && b.least != 0 {
		c, _ := op.Apply(datalog.Int(x), datalog.Int(b.least))
		return f.constant(c)
	}
	result := value{Expr: f.divide(op, a, b), least: -a.magnitude(), most: a.magnitude()}
	if op == datalog.Mod {
		most := max(min(a.magnitude(), b.magnitude()-1), 0)
		result.least, result.most = -most, most
	}
	if a.least >= 0 && (b.least >= 0 || op == datalog.Mod) {
		result.least = 0
	}
	return result
}

func (f *function) multiply(a, b value) value {
	if a.magnitude() > b.magnitude() {
		a, b = b, a
	}
	a = f.within(a, 1<<31)
	b = f.within(b, limit/max(a.magnitude(), 1))
	corners := [...]int64{a.least * b.least, a.least * b.most, a.most * b.least, a.most * b.most}
	return integers(f.Let(a.Mul(b.Expr)), min(corners[0], corners[1], corners[2], corners[3]), max(corners[0], corners[1], corners[2], corners[3]))
}

// divide multiplies by the reciprocal of a constant where it can, as that takes a fifth of the time
// (Granlund and Montgomery, "Division by Invariant Integers Using Multiplication", 1994).
func (f *function) divide(op datalog.Op, a, b value) wasm.Expr {
	const dividendBits = 30
	divisor, constant := b.Constant()
	if !constant || divisor <= 0 || divisor >= 1<<dividendBits || a.least < 0 || a.most >= 1<<dividendBits {
		if f.spend(4); op == datalog.Div {
			return f.Let(a.Div(b.Expr))
		}
		return f.Let(a.Rem(b.Expr))
	}
	shift := dividendBits + bits.Len64(uint64(divisor))
	quotient := a.Mul(wasm.Const(1<<shift/divisor + 1)).Shr(wasm.Const(shift))
	if op == datalog.Div {
		return f.Let(quotient)
	}
	return f.Let(a.Sub(quotient.Mul(b.Expr)))
}

// comparison returns the condition for a op b. It branches where that orders what is no integer.
func (f *function) comparison(op datalog.Op, a, b value, fail wasm.Label) wasm.Cond {
	switch op {
	case datalog.Eq:
		return f.equal(a, b)
	case datalog.Ne:
		return f.equal(a, b).Not()
	}
	switch a, b = f.integer(a, fail), f.integer(b, fail); op {
	case datalog.Lt:
		return f.less(a, b)
	case datalog.Le:
		return f.less(b, a).Not()
	case datalog.Gt:
		return f.less(b, a)
	}
	return f.less(a, b).Not()
}

var always = wasm.Const(0).Zero()

// counted charges for a condition unless it is a constant.
func (f *function) counted(c wasm.Cond) wasm.Cond {
	if _, ok := c.Constant(); !ok {
		f.spend(1)
	}
	return c
}

func (f *function) equal(a, b value) wasm.Cond {
	if (!a.other || !b.other) && (a.most < b.least || b.most < a.least) {
		return always.Not()
	}
	if _, ok := a.Constant(); ok {
		a, b = b, a
	}
	if n, ok := b.Constant(); ok && a.coded != nil {
		part, ok := a.coded.column.Encode(constantOf(uint64(n)))
		if !ok {
			return always.Not()
		}
		r, _ := a.coded.column.Integers()
		return f.counted(a.coded.part.Eq(wasm.Const(part >> r.Shift)))
	}
	return f.counted(a.Eq(b.Expr))
}

func (f *function) less(a, b value) wasm.Cond {
	switch {
	case a.most < b.least:
		return always
	case a.least >= b.most:
		return always.Not()
	}
	return f.counted(a.Lt(b.Expr))
}

// require goes on only where a comparison holds.
func (f *function) require(op datalog.Op, a, b value, skip wasm.Label) {
	f.BrIf(f.comparison(op, a, b, skip).Not(), skip)
}

func comparing(op datalog.Op) bool { return datalog.Eq <= op && op <= datalog.Ge }

// operate is an operator of the program, which leaves where it fails. Neg and Not ignore b.
func (f *function) operate(op datalog.Op, a, b value) value {
	boolean := func(c wasm.Cond) value { return truth.computed(f.Let(c.Select(truth.Expr, falsehood.Expr))) }
	switch {
	case comparing(op):
		return boolean(f.comparison(op, a, b, f.leave))
	case op == datalog.Neg:
		return f.arithmetic(datalog.Sub, ofHash(0), a, f.leave)
	case op == datalog.Not:
		f.If(a.Ne(falsehood.Expr), func() { f.BrIf(a.Ne(truth.Expr), f.leave) })
		return boolean(a.Eq(falsehood.Expr))
	}
	return f.arithmetic(op, a, b, f.leave)
}

// truthful goes on where a value is true, branches where it is false, and otherwise leaves.
func (f *function) truthful(v value, no wasm.Label) {
	f.BrIf(v.Eq(falsehood.Expr), no)
	f.BrIf(v.Ne(truth.Expr), f.leave)
}
