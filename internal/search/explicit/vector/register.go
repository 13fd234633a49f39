package vector

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/search/explicit/space"
)

// A Register has a value for each lane. Those of the lanes that it was not last written for are arbitrary.
type Register struct {
	mask   int // of a lane: 0 if the register is uniform, and all have the first value
	values [space.Batch]value
}

func constant(c value) *Register {
	r := &Register{}
	r.Fill(c)
	return r
}

func registers(n int) []*Register {
	all := make([]*Register, n)
	for i := range all {
		all[i] = &Register{}
	}
	return all
}

// Get returns the value in a lane.
func (r *Register) Get(lane int) value { return r.values[lane&r.mask&(space.Batch-1)] }

// Fill gives all lanes one value.
func (r *Register) Fill(c value) { r.mask, r.values[0] = 0, c }

// Varying returns the values, to be written lane by lane.
func (r *Register) Varying() *[space.Batch]value {
	r.mask = space.Batch - 1
	return &r.values
}

// Compact makes a register uniform if its first n lanes agree.
func (r *Register) Compact(n int) {
	if !slices.ContainsFunc(r.values[:n], func(c value) bool { return c != r.values[0] }) {
		r.mask = 0
	}
}

func (r *Register) uniform() bool { return r.mask == 0 }

func uniform(all []*Register) bool {
	mask := 0
	for _, r := range all {
		mask |= r.mask
	}
	return mask == 0
}

// gather writes the values of a lane into a row.
func gather(row []value, from []*Register, lane int) []value {
	for k, r := range from {
		row[k] = r.Get(lane)
	}
	return row
}

func (m *Machine) assign(to, from *Register) {
	if from.uniform() {
		to.Fill(from.values[0])
		return
	}
	*to = *from
	m.scalar.Work += 2 * stepCost
}

// merge is assign for some lanes, and keeps the values of the others.
func (m *Machine) merge(to, from *Register, in lanes) {
	if to.uniform() {
		c := to.values[0]
		if from.uniform() && from.values[0] == c {
			return
		}
		for i := range to.Varying() {
			to.values[i] = c
		}
		m.scalar.Work += 2 * stepCost
	}
	for rest := m.charge(in, 1); rest != 0; rest &= rest - 1 {
		i := first(rest)
		to.values[i] = from.Get(i)
	}
}

// equal returns those of the lanes in which two registers agree.
func (m *Machine) equal(a, b *Register, in lanes) (same lanes) {
	if a.mask|b.mask == 0 {
		return in & -only(0, a.values[0] == b.values[0])
	}
	for rest := m.charge(in, 1); rest != 0; rest &= rest - 1 {
		i := first(rest)
		same |= only(i, a.Get(i) == b.Get(i))
	}
	return same
}

// An integer within ±2³⁰ is its own hash, no other constant has one so small, and no operator overflows on two.
func number(c value) int64 { return int64(c.Hash()) }

// excess is 0 for such an integer.
func excess(c value) uint64 { return (c.Hash() + 1<<30) >> 31 }

// order returns the lanes in which a comparison holds, and those in which it orders what is no integer.
func (m *Machine) order(op datalog.Op, a, b *Register, in lanes) (holds, failed lanes) {
	switch op {
	case datalog.Eq:
		return m.equal(a, b, in), 0
	case datalog.Ne:
		return in &^ m.equal(a, b, in), 0
	case datalog.Gt, datalog.Ge:
		a, b, op = b, a, op-datalog.Gt+datalog.Lt
	}
	gap, odd, rest := int64(datalog.Le-op), uint64(0), in // b must be so far above a
	if a.mask|b.mask == 0 {
		rest = 1
	}
	for rest = m.charge(rest, 1); rest != 0; rest &= rest - 1 {
		i := first(rest)
		x, y := a.Get(i), b.Get(i)
		holds, odd = holds|only(i, number(y)-number(x) >= gap), odd|excess(x)|excess(y)
	}
	if odd != 0 {
		var result Register
		failed = m.applyEach(op, &result, a, b, in)
		return m.equal(&result, truth, in&^failed), failed
	}
	if a.mask|b.mask == 0 {
		return in & -holds, 0
	}
	return holds, 0
}

var truth, falsehood = constant(datalog.Bool(true)), constant(datalog.Bool(false))

// apply computes a op b, and returns the lanes in which that has no value.
func (m *Machine) apply(op datalog.Op, to, a, b *Register, in lanes) (failed lanes) {
	if a.mask|b.mask == 0 {
		c, err := op.Apply(a.values[0], b.values[0])
		to.Fill(c)
		return m.charge(in, 0) & -only(0, err != nil)
	}
	out, odd := to.Varying(), uint64(0)
	switch op {
	case datalog.Add, datalog.Sub:
		sign := 1 - 2*int64(op-datalog.Add)
		for rest := m.charge(in, 1); rest != 0; rest &= rest - 1 {
			i := first(rest)
			x, y := a.Get(i), b.Get(i)
			out[i], odd = datalog.Int(int64(int32(number(x)+sign*number(y)))), odd|excess(x)|excess(y)
		}
	case datalog.Div, datalog.Mod:
		for rest := m.charge(in, 3); rest != 0; rest &= rest - 1 {
			i := first(rest)
			x, y := a.Get(i), b.Get(i)
			if odd |= excess(x) | excess(y) | only(0, number(y) == 0); odd != 0 {
				break
			}
			result, remainder := int32(number(x))/int32(number(y)), int32(number(x))%int32(number(y))
			if op == datalog.Mod {
				result = remainder
			}
			out[i] = datalog.Int(int64(result))
		}
	default:
		odd = 1
	}
	if odd != 0 {
		return m.applyEach(op, to, a, b, in)
	}
	return 0
}

// applyEach leaves an operator to the reference's arithmetic.
func (m *Machine) applyEach(op datalog.Op, to, a, b *Register, in lanes) (failed lanes) {
	out := to.Varying()
	for rest := m.charge(in, 5); rest != 0; rest &= rest - 1 {
		i := first(rest)
		c, err := op.Apply(a.Get(i), b.Get(i))
		out[i], failed = c, failed|only(i, err != nil)
	}
	return failed
}

// arithmetic computes some terms into registers.
type arithmetic []instruction

type instruction struct {
	op       datalog.Op
	to, a, b *Register
}

func (x *arithmetic) emit(op datalog.Op, a, b *Register) *Register {
	*x = append(*x, instruction{op, &Register{}, a, b})
	return (*x)[len(*x)-1].to
}

// term compiles a term of a plan.
func (x *arithmetic) term(t *term, variables []*Register) *Register {
	if t.Op != 0 {
		return x.emit(datalog.Op(t.Op), x.term(t.Left, variables), x.term(t.Right, variables))
	} else if t.Variable < 0 {
		return constant(t.Constant)
	}
	return variables[t.Variable]
}

// written compiles a term of an effect.
func (x *arithmetic) written(t datalog.Term, variables map[string]*Register) *Register {
	if t.Op != 0 {
		a := x.written(t.Args[0], variables)
		if t.Op == datalog.Neg {
			return x.emit(datalog.Sub, constant(datalog.Int(0)), a)
		}
		return x.emit(t.Op, a, x.written(t.Args[1], variables))
	} else if t.Var == "" {
		return constant(t.Const)
	}
	return variables[t.Var]
}

// compute returns the lanes in which all the terms have values, and leaves the others.
func (m *Machine) compute(x arithmetic, in lanes) lanes {
	for i := range x {
		in &^= m.leave(m.apply(x[i].op, x[i].to, x[i].a, x[i].b, in))
	}
	return in
}
