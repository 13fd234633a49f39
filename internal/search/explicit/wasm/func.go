package wasm

import "slices"

// A Func is written from its first statement to its last. Control must leave it by a Return.
type Func struct {
	index, params int
	exported      bool
	locals        []byte // their types
	code          []byte
	targets       []bool // for each block that is open, whether control can come to its end by a branch
	dead          bool   // control cannot come here, so nothing is written
	origin        string
}

// A Var is a local or global variable. As an Expr it is the value at the time of use.
type Var struct {
	Expr
	set string
}

// A Label is the end of a block, or the start of a loop.
type Label int

func (f *Func) emit(code string, ops ...byte) {
	if !f.dead {
		f.code = append(append(f.code, code...), ops...)
	}
}

// Reachable reports whether control can come to the next statement.
func (f *Func) Reachable() bool { return !f.dead }

func (f *Func) local(valueType byte) (get, set string) {
	f.locals = append(f.locals, valueType)
	i := f.params + len(f.locals) - 1
	return instruction(opLocalGet, i), instruction(opLocalSet, i)
}

// Param returns one of the function's.
func (f *Func) Param(i int) Expr { return Expr{code: instruction(opLocalGet, i)} }

// Var returns a new local with a value.
func (f *Func) Var(initial Expr) Var {
	get, set := f.local(0x7e)
	v := Var{Expr{code: get}, set}
	f.Set(v, initial)
	return v
}

// Let computes a value here, once.
func (f *Func) Let(e Expr) Expr {
	if e.code != "" {
		e.code = f.Var(e.base()).code
	}
	return e
}

// Set assigns a variable.
func (f *Func) Set(v Var, e Expr) { f.emit(e.text() + v.set) }

// Decrease subtracts from a variable an amount below 2³¹, which is told once it is known.
func (f *Func) Decrease(v Var) (by func(amount int)) {
	if f.dead {
		return func(int) {}
	}
	f.emit(v.code, opI64Const)
	at := len(f.code)
	f.emit("\x80\x80\x80\x80\x00", opSub)
	f.emit(v.set)
	return func(amount int) {
		for i := range 5 {
			f.code[at+i] |= byte(amount>>(7*i)) & 0x7f
		}
	}
}

// nest skips a body that cannot be reached.
func (f *Func) nest(op byte, body func(Label)) {
	if f.dead {
		return
	}
	f.emit("", op, noResult)
	label := len(f.targets)
	f.targets = append(f.targets, op == opIf)
	body(Label(label))
	f.code = append(f.code, opEnd)
	if f.dead = f.dead && (op == opLoop || !f.targets[label]); f.dead {
		f.code = append(f.code, opUnreachable)
	}
	f.targets = f.targets[:label]
}

// Block runs its body once.
func (f *Func) Block(body func(end Label)) { f.nest(opBlock, body) }

// Loop runs its body again for each branch to its label.
func (f *Func) Loop(body func(again Label)) { f.nest(opLoop, body) }

// If runs its body where a condition holds.
func (f *Func) If(c Cond, body func()) {
	if holds, ok := c.Constant(); !ok {
		f.emit(c.text())
		f.nest(opIf, func(Label) { body() })
	} else if holds {
		body()
	}
}

// Br goes to a label.
func (f *Func) Br(to Label) {
	f.emit(instruction(opBr, len(f.targets)-1-int(to)))
	f.targets[to], f.dead = f.targets[to] || !f.dead, true
}

// BrIf is Br where a condition holds. With br_if, wazero would put the condition in a register first.
// It lays out the first arm of an if in line, so the branch is in the second.
func (f *Func) BrIf(c Cond, to Label) {
	if holds, ok := c.Constant(); !ok {
		f.emit(c.Not().text(), opIf, noResult, opElse)
		f.emit(instruction(opBr, len(f.targets)-int(to)), opEnd)
		f.targets[to] = f.targets[to] || !f.dead
	} else if holds {
		f.Br(to)
	}
}

// Return ends the function.
func (f *Func) Return(e Expr) {
	f.emit(e.text(), opReturn)
	f.dead = true
}

// Call calls a function here, and returns its result.
func (f *Func) Call(callee *Func, args ...Expr) Expr {
	var code string
	for _, arg := range args {
		code += arg.text()
	}
	return f.Let(Expr{code: code + instruction(opCall, callee.index)})
}

// A Pointer is a place in the memory.
type Pointer struct {
	base   string // gives it as a 32-bit integer
	offset int
}

// Static returns the pointer to an address.
func (f *Func) Static(address int) Pointer {
	if f.origin == "" {
		f.origin, _ = f.local(0x7f)
	}
	return Pointer{f.origin, address}
}

// Touch lets one check of the memory's bounds serve for all the static places before an address, until the next loop.
func (f *Func) Touch(end int) { f.emit(f.Static(end).At(-1).Load().code, opDrop) }

// Pointer returns the one to an address plus a number of bytes, through which so many words will be used.
// Reading the last of those here lets one check of the memory's bounds serve for all.
func (f *Func) Pointer(address int, bytes Expr, words int) Pointer {
	if n, ok := bytes.Constant(); ok {
		return f.Static(address + int(n))
	}
	get, set := f.local(0x7f)
	f.emit(bytes.text(), opWrap)
	f.emit(set)
	p := Pointer{get, address}
	f.emit(p.At(max(words-1, 0)).Load().code, opDrop)
	return p
}

// At returns the pointer so many words further on.
func (p Pointer) At(words int) Pointer { return Pointer{p.base, p.offset + Word*words} }

func (p Pointer) access(op byte) string { return string(unsigned([]byte{op, 0}, p.offset)) }

// Load returns the word that is there at the time of use.
func (p Pointer) Load() Expr { return Expr{code: p.base + p.access(opLoad)} }

// Store writes a word.
func (f *Func) Store(p Pointer, e Expr) { f.emit(p.base + e.text() + p.access(opStore)) }

// Reset forgets all that has been written.
func (f *Func) Reset() { *f = Func{index: f.index, params: f.params, exported: f.exported} }

func (f *Func) body() []byte {
	out := unsigned(nil, len(f.locals))
	for _, valueType := range f.locals {
		out = append(out, 1, valueType)
	}
	return slices.Concat(out, f.code, []byte{opUnreachable, opEnd})
}
