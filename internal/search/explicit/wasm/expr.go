package wasm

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
type Expr struct {
	code string // empty for a constant
	n    int64
}

// Const returns an integer, with the bits that it has in two's complement.
func Const[N int | int64 | uint | uint64](n N) Expr { return Expr{n: int64(n)} }

// Constant returns the value, if it is known before the module runs.
func (a Expr) Constant() (int64, bool) { return a.n, a.code == "" }

func (a Expr) text() string {
	if a.code == "" {
		return string(signed([]byte{opI64Const}, a.n))
	}
	return a.code
}

func (a Expr) is(n int64) bool { return a == Expr{n: n} }

// binary is given the result for two constants, and the right operand that changes nothing.
func (a Expr) binary(op byte, b Expr, folded, neutral int64) Expr {
	switch {
	case a.code == "" && b.code == "":
		return Const(folded)
	case b.is(neutral):
		return a
	}
	return Expr{code: a.text() + b.text() + string([]byte{op})}
}

func (a Expr) commutative(op byte, b Expr, folded, neutral int64) Expr {
	if a.code == "" {
		a, b = b, a
	}
	return a.binary(op, b, folded, neutral)
}

// Add wraps around, as Sub and Mul do.
func (a Expr) Add(b Expr) Expr { return a.commutative(opAdd, b, a.n+b.n, 0) }
func (a Expr) Sub(b Expr) Expr { return a.binary(opSub, b, a.n-b.n, 0) }
func (a Expr) Mul(b Expr) Expr { return a.commutative(opMul, b, a.n*b.n, 1) }
func (a Expr) Or(b Expr) Expr  { return a.commutative(opOr, b, a.n|b.n, 0) }
func (a Expr) Xor(b Expr) Expr { return a.commutative(opXor, b, a.n^b.n, 0) }

func (a Expr) And(b Expr) Expr {
	if a.is(0) || b.is(0) {
		return Expr{}
	}
	return a.commutative(opAnd, b, a.n&b.n, -1)
}

// Shl takes its count modulo 64, as Shr does, which fills with zeros.
func (a Expr) Shl(b Expr) Expr { return a.binary(opShl, b, a.n<<(b.n&63), 0) }
func (a Expr) Shr(b Expr) Expr { return a.binary(opShr, b, int64(uint64(a.n)>>(b.n&63)), 0) }

// Div truncates, as Rem does. Both trap if b is zero.
func (a Expr) Div(b Expr) Expr { return Expr{code: a.text() + b.text() + string([]byte{opDiv})} }
func (a Expr) Rem(b Expr) Expr { return Expr{code: a.text() + b.text() + string([]byte{opRem})} }

// TrailingZeros counts them.
func (a Expr) TrailingZeros() Expr { return Expr{code: a.text() + string([]byte{opCtz})} }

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

// text keeps an And from being an operand of an ordering whose other operand may be 0. As of version 1.12, wazero would
// take the flags of the And, which are wrong for 0 < x&y, and on arm64 for the orderings without signs too.
func (c Cond) text() string {
	nonzero := func(e Expr) bool { return e.code == "" && e.n != 0 }
	if c.op == opEq || c.op == opNe || nonzero(c.a) || nonzero(c.b) || c.b.is(0) && (c.op == opLt || c.op == opGe) {
		return c.a.text() + c.b.text() + string([]byte{c.op})
	}
	hidden := string([]byte{opI64Const, 0, opOr})
	return c.a.text() + hidden + c.b.text() + hidden + string([]byte{c.op})
}

// Select computes both values, and takes one without a branch.
func (c Cond) Select(then, otherwise Expr) Expr {
	switch holds, ok := c.Constant(); {
	case !ok:
		return Expr{code: then.text() + otherwise.text() + c.text() + string([]byte{opSelect})}
	case holds:
		return then
	}
	return otherwise
}
