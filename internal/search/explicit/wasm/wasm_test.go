package wasm_test

import (
	"flag"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tetratelabs/wazero"

	"github.com/codacheck/coda/internal/search/explicit/wasm"
)

var programs = flag.Uint64("programs", 300, "how many random programs to try")

// A machine is the state of a program in Go.
type machine struct {
	variables []int64 // the globals, and then the locals
	memory    *[8]int64
}

// An expr, a cond and a statement each say in Go what their code does. A statement returns the label that it branches to.
type (
	expr      func(*machine) int64
	cond      func(*machine) bool
	statement func(*machine) wasm.Label
)

const next wasm.Label = -1

const globals = 3

// A writer writes a random function, both as code and in Go.
type writer struct {
	*rand.Rand
	f         *wasm.Func
	variables []wasm.Var
	address   int
	callee    *wasm.Func // may be nil
	called    func(m *machine, arg int64) int64
}

func (w *writer) expr(depth int) (wasm.Expr, expr) {
	switch kind := w.IntN(5 + 14*min(depth, 1)); {
	case kind < 2:
		n := []int64{0, 0, 0, 1, -1, 7, 63, 64, 4096, math.MaxInt32, 1 << 31, math.MinInt32, 1<<32 - 1, 1 << 61, math.MinInt64}[w.IntN(15)]
		return wasm.Const(n), func(*machine) int64 { return n }
	case kind < 5:
		i := w.IntN(len(w.variables))
		return w.variables[i].Expr, func(m *machine) int64 { return m.variables[i] }
	case kind == 5:
		c, holds := w.cond(depth - 1)
		a, x := w.expr(depth - 1)
		b, y := w.expr(depth - 1)
		return c.Select(a, b), func(m *machine) int64 { return map[bool]int64{true: x(m), false: y(m)}[holds(m)] }
	case kind == 6:
		p, at := w.pointer()
		return p.Load(), func(m *machine) int64 { return m.memory[at(m)] }
	}
	a, x := w.expr(depth - 1)
	b, y := w.expr(depth - 1)
	if w.IntN(4) == 0 {
		a = w.f.Let(a)
	}
	shift, offset := w.Int64N(70), w.Int64N(9)-4
	divisor := b.And(wasm.Const(0xff)).Add(wasm.Const(1))
	operations := []struct {
		code  wasm.Expr
		apply func(x, y int64) int64
	}{
		{a.Add(b), func(x, y int64) int64 { return x + y }},
		{a.Sub(b), func(x, y int64) int64 { return x - y }},
		{a.Mul(b), func(x, y int64) int64 { return x * y }},
		{a.And(b), func(x, y int64) int64 { return x & y }},
		{a.And(b), func(x, y int64) int64 { return x & y }},
		{a.Shr(wasm.Const(shift)).And(wasm.Const(7)).Add(wasm.Const(offset)), func(x, _ int64) int64 { return int64(uint64(x)>>(shift&63))&7 + offset }},
		{a.And(wasm.Const(7)).Shl(wasm.Const(shift)), func(x, _ int64) int64 { return x & 7 << (shift & 63) }},
		{a.Or(b), func(x, y int64) int64 { return x | y }},
		{a.Xor(b), func(x, y int64) int64 { return x ^ y }},
		{a.Shl(b), func(x, y int64) int64 { return x << (y & 63) }},
		{a.Shr(b), func(x, y int64) int64 { return int64(uint64(x) >> (y & 63)) }},
		{a.Div(divisor), func(x, y int64) int64 { return x / (y&0xff + 1) }},
		{a.Rem(divisor), func(x, y int64) int64 { return x % (y&0xff + 1) }},
		{a.TrailingZeros(), func(x, _ int64) int64 { return int64(bits.TrailingZeros64(uint64(x))) }},
	}
	op := operations[w.IntN(len(operations))]
	return op.code, func(m *machine) int64 { return op.apply(x(m), y(m)) }
}

// pointer is computed here, so the variables must not change before its use.
func (w *writer) pointer() (wasm.Pointer, expr) {
	offset, i := w.IntN(4), w.IntN(len(w.variables))
	if w.IntN(2) == 0 {
		return w.f.Static(w.address).At(offset), func(*machine) int64 { return int64(offset) }
	}
	p := w.f.Pointer(w.address, w.variables[i].And(wasm.Const(3)).Shl(wasm.Const(3)), 1+w.IntN(4))
	return p.At(offset), func(m *machine) int64 { return m.variables[i]&3 + int64(offset) }
}

func (w *writer) cond(depth int) (wasm.Cond, cond) {
	a, x := w.expr(depth)
	b, y := w.expr(depth)
	i, negated := w.IntN(5), w.IntN(2) == 0
	c := []wasm.Cond{a.Eq(b), a.Ne(b), a.Lt(b), a.Ge(b), a.Below(b)}[i]
	if negated {
		c = c.Not()
	}
	return c, func(m *machine) bool {
		a, b := x(m), y(m)
		return []bool{a == b, a != b, a < b, a >= b, uint64(a) < uint64(b)}[i] != negated
	}
}

// statements may branch to the labels.
func (w *writer) statements(depth int, labels []wasm.Label) statement {
	var all []statement
	for range 1 + w.IntN(5) {
		all = append(all, w.statement(depth, labels))
	}
	return func(m *machine) wasm.Label {
		for _, s := range all {
			if to := s(m); to != next {
				return to
			}
		}
		return next
	}
}

func (w *writer) statement(depth int, labels []wasm.Label) statement {
	f, i := w.f, w.IntN(len(w.variables))
	body := statement(func(*machine) wasm.Label { return next }) // it stays so where nothing is written
	switch kind := w.IntN(6 + 4*min(depth, 1)); {
	case kind == 0:
		p, at := w.pointer()
		a, x := w.expr(2)
		f.Store(p, a)
		return func(m *machine) wasm.Label { m.memory[at(m)] = x(m); return next }
	case kind == 1 && w.callee != nil:
		a, x := w.expr(1)
		f.Set(w.variables[i], f.Call(w.callee, a))
		return func(m *machine) wasm.Label { m.variables[i] = w.called(m, x(m)); return next }
	case kind == 2 && len(labels) > 0:
		c, holds := w.cond(w.IntN(3))
		to := labels[w.IntN(len(labels))]
		f.BrIf(c, to)
		return func(m *machine) wasm.Label { return map[bool]wasm.Label{true: to, false: next}[holds(m)] }
	case kind == 3:
		amount := w.IntN(1 << w.IntN(31))
		f.Decrease(w.variables[i])(amount)
		return func(m *machine) wasm.Label { m.variables[i] -= int64(amount); return next }
	case kind < 6:
		a, x := w.expr(w.IntN(4))
		f.Set(w.variables[i], a)
		return func(m *machine) wasm.Label { m.variables[i] = x(m); return next }
	case kind < 8:
		c, holds := w.cond(w.IntN(3))
		f.If(c, func() { body = w.statements(depth-1, labels) })
		return func(m *machine) wasm.Label {
			if holds(m) {
				return body(m)
			}
			return next
		}
	}
	turns, end := 1+w.IntN(3), next
	left := f.Var(wasm.Const(turns))
	f.Loop(func(again wasm.Label) {
		f.Block(func(label wasm.Label) { end, body = label, w.statements(depth-1, append(slices.Clip(labels), label)) })
		f.Set(left, left.Sub(wasm.Const(1)))
		f.BrIf(left.Zero().Not(), again)
	})
	return func(m *machine) wasm.Label {
		for range turns {
			if to := body(m); to != next && to != end {
				return to
			}
		}
		return next
	}
}

// function writes one of a parameter, which returns a hash of all its variables.
func (w *writer) function(module *wasm.Module, shared []wasm.Var) func(m *machine, arg int64) int64 {
	w.f, w.variables = module.Func(1), slices.Clone(shared)
	locals := 1 + w.IntN(20) // at times more than there are registers
	for i := range locals {
		w.variables = append(w.variables, w.f.Var(w.f.Param(0).Mul(wasm.Const(i%3))))
	}
	body := w.statements(3, nil)
	var hash wasm.Expr
	for _, v := range w.variables {
		hash = hash.Mul(wasm.Const(31)).Add(v.Expr)
	}
	w.f.Return(hash)
	return func(caller *machine, arg int64) (hash int64) {
		m := &machine{slices.Clone(caller.variables[:globals]), caller.memory}
		for i := range int64(locals) {
			m.variables = append(m.variables, arg*(i%3))
		}
		body(m)
		copy(caller.variables, m.variables[:globals])
		for _, v := range m.variables {
			hash = hash*31 + v
		}
		return hash
	}
}

// This holds wazero's compiler to its word too, for all the forms that the package writes.
func TestRandomProgramsComputeWhatTheySay(t *testing.T) {
	t.Parallel()
	for seed := range *programs {
		var module wasm.Module
		random, address := rand.New(rand.NewPCG(seed, 0x3a53)), module.Reserve(8)
		shared := []wasm.Var{module.Global(), module.Global(), module.Global()}
		inner := &writer{Rand: random, address: address}
		called := inner.function(&module, shared)
		outer := &writer{Rand: random, address: address, callee: inner.f, called: called}
		run := outer.function(&module, shared)
		name, runtime := outer.f.Export(), wazero.NewRuntime(t.Context())
		instance, err := runtime.Instantiate(t.Context(), module.Bytes())
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		m := &machine{make([]int64, globals), new([8]int64)}
		for _, arg := range []int64{0, 1, -1, 6, 77, -1 << 40, random.Int64()} {
			got, err := instance.ExportedFunction(name).Call(t.Context(), uint64(arg))
			if want := run(m, arg); err != nil || int64(got[0]) != want {
				t.Fatalf("seed %d, given %d: %d and %v, want %d", seed, arg, got, err, want)
			}
		}
		if err := runtime.Close(t.Context()); err != nil {
			t.Fatal(err)
		}
	}
}
