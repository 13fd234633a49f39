package join

import (
	"github.com/codacheck/coda/datalog"
)

// An instruction is one operator of a term.
type instruction struct {
	op       datalog.Op
	to, a, b *value
}

// arithmetic computes some terms into registers.
type arithmetic struct {
	code       []instruction
	overflowed func() // may be nil
}

// emit returns the register that will hold a op b.
func (x *arithmetic) emit(m *Machine, op datalog.Op, a, b *value) *value {
	if m.isConstant(a) && m.isConstant(b) {
		if c, err := op.Apply(*a, *b); err == nil {
			return m.constant(c)
		}
	}
	for _, earlier := range x.code[max(0, len(x.code)-64):] {
		if earlier.op == op && earlier.a == a && earlier.b == b {
			return earlier.to
		}
	}
	x.code = append(x.code, instruction{op, &m.fresh(1)[0], a, b})
	return x.code[len(x.code)-1].to
}

// term compiles a term of a plan.
func (x *arithmetic) term(m *Machine, t *term, variables []value) *value {
	switch {
	case t.Op != 0:
		return x.emit(m, datalog.Op(t.Op), x.term(m, t.Left, variables), x.term(m, t.Right, variables))
	case t.Variable >= 0:
		return &variables[t.Variable]
	}
	return m.constant(t.Constant)
}

// written compiles a term of an effect.
func (x *arithmetic) written(m *Machine, t datalog.Term, variable func(string) *value) *value {
	switch {
	case t.Op == datalog.Neg:
		return x.emit(m, datalog.Sub, m.constant(datalog.Int(0)), x.written(m, t.Args[0], variable))
	case t.Op != 0:
		return x.emit(m, t.Op, x.written(m, t.Args[0], variable), x.written(m, t.Args[1], variable))
	case t.Var != "":
		return variable(t.Var)
	}
	return m.constant(t.Const)
}

// run reports whether all the terms have values.
func (x *arithmetic) run() bool { return len(x.code) == 0 || x.compute() }

// small returns an integer that fits 32 bits, so that no operator overflows on two of them.
// Such an integer is its own hash, and no other constant has one so small.
func small(c value) (int64, bool) { return int64(c.Hash()), c.Hash()+1<<31 < 1<<32 }

func (x *arithmetic) compute() bool {
	for i := range x.code {
		in := &x.code[i]
		a, aSmall := small(*in.a)
		b, bSmall := small(*in.b)
		switch {
		case !aSmall || !bSmall || b == 0 && in.op >= datalog.Div:
			if !x.apply(in) {
				return false
			}
			continue
		case in.op == datalog.Add:
			a += b
		case in.op == datalog.Sub:
			a -= b
		case in.op == datalog.Mul:
			a *= b
		case in.op == datalog.Div:
			a /= b
		default:
			a %= b
		}
		*in.to = datalog.Int(a)
	}
	return true
}

// apply leaves an instruction to the reference's arithmetic.
func (x *arithmetic) apply(in *instruction) bool {
	result, err := in.op.Apply(*in.a, *in.b)
	if *in.to = result; err == nil {
		return true
	}
	_, aInt := in.a.Int()
	if b, bInt := in.b.Int(); aInt && bInt && b != 0 && x.overflowed != nil {
		x.overflowed()
	}
	return false
}

// compare reports whether a comparison holds. An ordering holds only of integers.
func compare(op datalog.Op, a, b value) bool {
	if op == datalog.Eq || op == datalog.Ne {
		return (a == b) == (op == datalog.Eq)
	}
	x, xInt := a.Int()
	y, yInt := b.Int()
	switch op {
	case datalog.Lt:
		return x < y && xInt && yInt
	case datalog.Le:
		return x <= y && xInt && yInt
	case datalog.Gt:
		return x > y && xInt && yInt
	}
	return x >= y && xInt && yInt
}

// A tuple gathers some registers into a row.
type tuple struct {
	from []*value
	row  []value
}

func (m *Machine) tuple(from []*value) *tuple { return &tuple{from, m.fresh(len(from))} }

func (t *tuple) get() []value {
	row := t.row[:len(t.from)]
	for i, register := range t.from {
		row[i] = *register
	}
	return row
}
