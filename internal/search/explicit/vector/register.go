package vector

import (
	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/search/explicit/space"
)

// A Register has a value for each lane. Those of the lanes that it was not last written for are arbitrary.
type Register struct {
	mask   uint8  // of a lane: 0 if the register is uniform, and all have the first value
	bound  uint64 // if it is small, they are integers of at most that magnitude
	values [space.Batch]value

	closures []closure // if a handler has a function or a variation in it
}

// An integer within ±small is its own hash, no other constant has one so small, and no operator overflows on two.
const (
	small   = 1<<31 - 1
	unknown = 1 << 31
)

func number(c value) int64 { return int64(c.Hash()) }

func magnitude(c value) uint64 { return min(uint64(max(number(c), -number(c))), unknown) }

func constant(c value) *Register {
	r := &Register{}
	r.fill(c)
	return r
}

func registers(n int) []*Register {
	all := make([]*Register, n)
	for i := range all {
		all[i] = &Register{}
	}
	return all
}

func (r *Register) at(lane uint8) value { return r.values[lane&r.mask%space.Batch] }

func (r *Register) fill(c value) { r.mask, r.bound, r.values[0] = 0, magnitude(c), c }

// varying returns the values, to be written lane by lane.
func (r *Register) varying(bound uint64) *[space.Batch]value {
	r.mask, r.bound = space.Batch-1, min(bound, unknown)
	return &r.values
}

// Values returns them to be written. The register is ready once it is sealed.
func (r *Register) Values() *[space.Batch]value { return &r.values }

// Seal says that the first n lanes have been written.
func (r *Register) Seal(n int) {
	var differs, bound uint64
	for _, c := range r.values[:n] {
		differs, bound = differs|(c.Hash()^r.values[0].Hash()), bound|uint64(number(c)^number(c)>>63)
	}
	if r.varying(bound + 1); differs == 0 {
		r.mask = 0
	}
}

func (r *Register) uniform() bool { return r.mask == 0 }

func uniform(all []*Register) bool {
	var mask uint8
	for _, r := range all {
		mask |= r.mask
	}
	return mask == 0
}

// gather writes the values of a lane into a row.
func gather(row []value, from []*Register, lane uint8) []value {
	for k, r := range from {
		row[k] = r.at(lane)
	}
	return row
}

func (m *Machine) assign(to, from *Register) {
	if from.uniform() {
		to.fill(from.values[0])
		return
	}
	to.mask, to.bound, to.values = from.mask, from.bound, from.values
	m.scalar.Work += 2 * stepCost
}

// merge is assign for some lanes, and keeps the values of the others.
func (m *Machine) merge(to, from *Register, in lanes) {
	c, spread := to.values[0], to.uniform()
	if spread && from.uniform() && from.values[0] == c {
		return
	}
	out := to.varying(max(to.bound, from.bound))
	if spread {
		out[0] = c
		for n := 1; n < len(out); n *= 2 {
			copy(out[n:], out[:n])
		}
		m.scalar.Work += 2 * stepCost
	}
	for _, i := range m.list(in, 1) {
		out[i%space.Batch] = from.at(i)
	}
}

// equal returns those of the lanes in which two registers agree.
func (m *Machine) equal(a, b *Register, in lanes) (same lanes) {
	if a.uniform() {
		a, b = b, a
	}
	if a.uniform() {
		return in & -only(0, a.values[0] == b.values[0])
	}
	mask := b.mask % space.Batch
	for _, i := range m.list(in, 1) {
		same |= only(i, a.values[i%space.Batch] == b.values[i&mask])
	}
	return same
}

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
	if a.mask|b.mask == 0 || a.bound|b.bound > small {
		failed = m.apply(op, &m.scratch, a, b, in)
		return m.equal(&m.scratch, truth, in&^failed), failed
	}
	gap, left, right := int64(datalog.Le-op), a.mask%space.Batch, b.mask%space.Batch // b must be so far above a
	for _, i := range m.list(in, 1) {
		failed |= uint64(number(b.values[i&right])-number(a.values[i&left])-gap) >> 63 << (i % space.Batch)
	}
	return in &^ failed, 0
}

var truth, falsehood = constant(datalog.Bool(true)), constant(datalog.Bool(false))

// apply computes a op b, and returns the lanes in which that has no value.
func (m *Machine) apply(op datalog.Op, to, a, b *Register, in lanes) (failed lanes) {
	left, right := a.mask%space.Batch, b.mask%space.Batch
	switch {
	case left|right == 0:
		c, err := op.Apply(a.values[0], b.values[0])
		to.fill(c)
		return m.charge(in) & -only(0, err != nil)
	case a.bound|b.bound > small:
	case (op == datalog.Add || op == datalog.Sub) && a.bound+b.bound <= small:
		out, sign := to.varying(a.bound+b.bound), 1-2*int32(op-datalog.Add)
		for _, i := range m.list(in, 1) {
			out[i%space.Batch] = integer(int32(number(a.values[i&left])) + sign*int32(number(b.values[i&right])))
		}
		return 0
	case op == datalog.Mod && right == 0 && number(b.values[0]) != 0:
		out, divisor := to.varying(b.bound), int32(number(b.values[0]))
		for _, i := range m.list(in, 2) {
			out[i%space.Batch] = integer(int32(number(a.values[i%space.Batch])) % divisor)
		}
		return 0
	}
	out, bound := to.varying(unknown), uint64(0)
	for _, i := range m.list(in, 5) {
		c, err := op.Apply(a.at(i), b.at(i))
		out[i], failed, bound = c, failed|only(i, err != nil), max(bound, magnitude(c))
	}
	to.bound = bound
	return failed
}

func integer(n int32) value { return datalog.Int(int64(n)) }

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
