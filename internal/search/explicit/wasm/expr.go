package wasm

import "math"

// The opcodes.
const (
	opUnreachable = 0x00
	opBlock       = 0x02
	opLoop        = 0x03
	opIf          = 0x04
	opElse        = 0x05
	opEnd         = 0x0b
	opBr          = 0x0c
	opReturn      = 0x0f
	opCall        = 0x10
	opDrop        = 0x1a
	opSelect      = 0x1b
	opLocalGet    = 0x20
	opLocalSet    = 0x21
	opGlobalGet   = 0x23
	opGlobalSet   = 0x24
	opLoad        = 0x29
	opStore       = 0x37
	opI32Const    = 0x41
	opI64Const    = 0x42
	opEq          = 0x51
	opNe          = 0x52
	opLt          = 0x53
	opLtUnsigned  = 0x54
	opGe          = 0x59
	opGeUnsigned  = 0x5a
	opCtz         = 0x7a
	opAdd         = 0x7c
	opSub         = 0x7d
	opMul         = 0x7e
	opDiv         = 0x7f
	opRem         = 0x81
	opAnd         = 0x83
	opOr          = 0x84
	opXor         = 0x85
	opShl         = 0x86
	opShr         = 0x88
	opWrap        = 0xa7
)

// noResult is the type of a block.
const noResult = 0x40

// An Expr computes a value where it is used, and again for each use. The zero Expr is the constant 0.
//
// It is its code plus a constant. Keeping that apart, and knowing which bits are clear, spares many operations on a field.
type Expr struct {
	code     string // empty for a constant
	n        int64
	clear    uint64 // bits that the code's result cannot have
	computed bool   // that is the result of an operation, so wazero does not take it for a constant
}

// Const returns an integer, with the bits that it has in two's complement.
func Const[N int | int64 | uint | uint64](n N) Expr { return Expr{n: int64(n)} }

// Constant returns the value, if it is known before the module runs.
func (a Expr) Constant() (int64, bool) { return a.n, a.code == "" }

func (a Expr) text() string {
	switch {
	case a.code == "":
		return string(signed([]byte{opI64Const}, a.n))
	case a.n > 0:
		return a.code + Const(a.n).text() + string([]byte{opAdd})
	case a.n < 0: // wazero would put a negative constant in a register first
		return a.code + Const(-a.n).text() + string([]byte{opSub})
	}
	return a.code
}

func (a Expr) is(n int64) bool { return a == Expr{n: n} }

func (a Expr) plus(n int64) Expr {
	a.n += n
	return a
}

// base returns an Expr without its constant.
func (a Expr) base() Expr { return a.plus(-a.n) }

// ones returns the bits that the value may have.
func (a Expr) ones() uint64 {
	switch {
	case a.code == "":
		return uint64(a.n)
	case a.n == 0:
		return ^a.clear
	}
	return math.MaxUint64
}

// small reports whether the code and the constant are so far from the ends of int64 that they can be moved across a comparison.
func (a Expr) small() bool { return a.base().ones() < 1<<32 && -1<<32 < a.n && a.n < 1<<32 }

func (a Expr) operation(op byte, b Expr, ones uint64) Expr {
	return Expr{code: a.text() + b.text() + string([]byte{op}), clear: ^ones, computed: true}
}

// binary is given the result for two constants, the right operand that changes nothing, and the bits that the result may have.
func (a Expr) binary(op byte, b Expr, folded, neutral int64, ones uint64) Expr {
	switch {
	case a.code == "" && b.code == "":
		return Const(folded)
	case b.is(neutral):
		return a
	}
	return a.operation(op, b, ones)
}

func (a Expr) commutative(op byte, b Expr, folded, neutral int64, ones uint64) Expr {
	if a.code == "" {
		a, b = b, a
	}
	return a.binary(op, b, folded, neutral, ones)
}

// Add wraps around, as Sub and Mul do.
func (a Expr) Add(b Expr) Expr {
	return a.base().commutative(opAdd, b.base(), 0, 0, math.MaxUint64).plus(a.n + b.n)
}
func (a Expr) Sub(b Expr) Expr {
	return a.base().binary(opSub, b.base(), 0, 0, math.MaxUint64).plus(a.n - b.n)
}
func (a Expr) Mul(b Expr) Expr { return a.commutative(opMul, b, a.n*b.n, 1, math.MaxUint64) }
func (a Expr) Or(b Expr) Expr  { return a.commutative(opOr, b, a.n|b.n, 0, a.ones()|b.ones()) }
func (a Expr) Xor(b Expr) Expr { return a.commutative(opXor, b, a.n^b.n, 0, a.ones()|b.ones()) }

func (a Expr) And(b Expr) Expr {
	if a.code == "" {
		a, b = b, a
	}
	switch {
	case a.ones()&b.ones() == 0:
		return Expr{}
	case b.code == "" && a.ones()&^b.ones() == 0:
		return a
	}
	return a.binary(opAnd, b, a.n&b.n, -1, a.ones()&b.ones())
}

// Shl takes its count modulo 64, as Shr does, which fills with zeros.
func (a Expr) Shl(b Expr) Expr { return a.shift(opShl, b, a.ones()<<(b.n&63)) }
func (a Expr) Shr(b Expr) Expr { return a.shift(opShr, b, a.ones()>>(b.n&63)) }

// shift is given the bits that it may give if its count is a constant.
func (a Expr) shift(op byte, count Expr, ones uint64) Expr {
	e := a.binary(op, count, int64(ones), 0, math.MaxUint64)
	if e.code == "" || e == a {
		return e
	} else if count.code == "" {
		e.clear = ^ones
	}
	e.computed = a.computed // wazero drops a shift by what it finds to be 0
	return e
}

// Div truncates, as Rem does. Both trap if b is zero.
func (a Expr) Div(b Expr) Expr { return a.operation(opDiv, b, math.MaxUint64) }
func (a Expr) Rem(b Expr) Expr { return a.operation(opRem, b, math.MaxUint64) }

// TrailingZeros counts them.
func (a Expr) TrailingZeros() Expr {
	return Expr{code: a.text() + string([]byte{opCtz}), clear: ^uint64(127), computed: true}
}

// A Cond is a comparison.
type Cond struct {
	a, b Expr
	op   byte
}

func (a Expr) Eq(b Expr) Cond { return Cond{a, b, opEq} }
func (a Expr) Ne(b Expr) Cond { return Cond{a, b, opNe} }
func (a Expr) Lt(b Expr) Cond { return Cond{a, b, opLt} }
func (a Expr) Ge(b Expr) Cond { return Cond{a, b, opGe} }

// Below is Lt without signs.
func (a Expr) Below(b Expr) Cond { return Cond{a, b, opLtUnsigned} }

// Zero is Eq for 0.
func (a Expr) Zero() Cond { return a.Eq(Expr{}) }

var opposites = map[byte]byte{opEq: opNe, opNe: opEq, opLt: opGe, opGe: opLt, opLtUnsigned: opGeUnsigned, opGeUnsigned: opLtUnsigned}

// Not returns the opposite.
func (c Cond) Not() Cond { return Cond{c.a, c.b, opposites[c.op]} }

// Constant is as for an Expr.
func (c Cond) Constant() (holds, ok bool) {
	ok = c.a.code == "" && c.b.code == ""
	switch c.op {
	case opEq:
		return c.a.n == c.b.n, ok
	case opLt:
		return c.a.n < c.b.n, ok
	case opLtUnsigned:
		return uint64(c.a.n) < uint64(c.b.n), ok
	}
	holds, _ = c.Not().Constant()
	return !holds, ok
}

// text has one constant at most, where that is right.
//
// It keeps an And from being an operand of an ordering whose other operand may be a constant 0. As of version 1.12, wazero would
// take the flags of the And, which are wrong for 0 < x&y, and on arm64 for the orderings without signs too.
func (c Cond) text() string {
	equality, signed := c.op == opEq || c.op == opNe, c.op == opLt || c.op == opGe
	a, b := c.a, c.b
	if equality && a.code == "" {
		a, b = b, a
	}
	if a.code != "" && (equality || signed && a.small() && b.small()) {
		a, b = a.base(), b.plus(-a.n)
	}
	nonzero := func(e Expr) bool { return e.code == "" && e.n != 0 }
	varies := func(e Expr) bool { return e.computed || e.n != 0 }
	if equality || nonzero(a) || nonzero(b) || varies(a) && varies(b) || b.is(0) && signed {
		return a.text() + b.text() + string([]byte{c.op})
	}
	hidden := string([]byte{opI64Const, 0, opOr})
	return a.text() + hidden + b.text() + hidden + string([]byte{c.op})
}

// Select computes both values, and takes one without a branch.
func (c Cond) Select(then, otherwise Expr) Expr {
	switch holds, ok := c.Constant(); {
	case !ok:
		return Expr{code: then.text() + otherwise.text() + c.text() + string([]byte{opSelect}),
			clear: ^(then.ones() | otherwise.ones()), computed: true}
	case holds:
		return then
	}
	return otherwise
}
