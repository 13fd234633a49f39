package datalog

import (
	"errors"
	"math"
)

// An Op is the operator of a [Term] or a [Literal]. The zero Op is none.
type Op uint8

// The operators. Neg and Not have one operand, and the others before In have two.
// In is a literal's only, and the totals after it are a term's only.
const (
	Add Op = iota + 1
	Sub
	Mul
	Div
	Mod
	Neg
	Eq
	Ne
	Lt
	Le
	Gt
	Ge
	Not
	In
	Count
	Sum
	Min
	Max
)

// IsTotal reports whether op is Count, Sum, Min or Max.
func (op Op) IsTotal() bool { return op >= Count }

// String returns the operator as it is written.
func (op Op) String() string {
	return [...]string{"", "+", "-", "*", "/", "mod", "-", "=", "!=", "<", "<=", ">", ">=", "not", "in", "count", "sum", "min", "max"}[op]
}

var (
	errOverflow   = errors.New("integer overflow")
	errDivision   = errors.New("division by zero")
	errNotInteger = errors.New("an operand is not an integer")
	errNotBoolean = errors.New("the operand is not a boolean")
)

// Apply computes a op b, for an operator before In. Neg and Not ignore b.
func (op Op) Apply(a, b Const) (Const, error) {
	switch op {
	case Eq:
		return Bool(a == b), nil
	case Ne:
		return Bool(a != b), nil
	case Neg:
		return Sub.Apply(Int(0), a)
	case Not:
		v, ok := a.Bool()
		if !ok {
			return Const{}, errNotBoolean
		}
		return Bool(!v), nil
	}
	x, okx := a.Int()
	y, oky := b.Int()
	if !okx || !oky {
		return Const{}, errNotInteger
	}
	switch op {
	case Lt:
		return Bool(x < y), nil
	case Le:
		return Bool(x <= y), nil
	case Gt:
		return Bool(x > y), nil
	case Ge:
		return Bool(x >= y), nil
	}
	return op.arithmetic(x, y)
}

func (op Op) arithmetic(x, y int64) (Const, error) {
	if y == 0 && (op == Div || op == Mod) {
		return Const{}, errDivision
	}
	var z int64
	var wrapped bool
	switch op {
	case Add:
		z = x + y
		wrapped = (z > x) != (y > 0)
	case Sub:
		z = x - y
		wrapped = (z < x) != (y > 0)
	case Mul:
		z = x * y
		wrapped = x != 0 && (z/x != y || x == -1 && y == math.MinInt64)
	case Div:
		z = x / y
		wrapped = x == math.MinInt64 && y == -1
	case Mod:
		z = x % y
	}
	if wrapped {
		return Const{}, errOverflow
	}
	return Int(z), nil
}

// mirrored returns the comparison that holds of b and a just if op holds of a and b.
func (op Op) mirrored() Op {
	return [...]Op{Eq: Eq, Ne: Ne, Lt: Gt, Le: Ge, Gt: Lt, Ge: Le}[op]
}
