// Package wasm writes WebAssembly modules, in the binary format of the core specification, 1.0.
//
// It has just what package native needs. Every value is a 64-bit integer, each function returns one,
// and the one memory never grows. Operations on constants are folded, since the compiler that takes the module does not.
package wasm

import (
	"encoding/binary"
	"slices"
	"strconv"
)

// A Module is functions, globals and a memory. The zero Module is empty.
type Module struct {
	funcs    []*Func
	globals  int
	size     int // of the memory, in bytes
	segments [][]byte
	known    map[string]int // the address of each of those
}

// Word is the size of a value in the memory.
const Word = 8

// Reserve returns the address of so many words that are zero at the start.
func (m *Module) Reserve(words int) int {
	m.size += Word * words
	return m.size - Word*words
}

// Data returns the address of some words, which must not be changed.
func (m *Module) Data(words []int64) int {
	var bytes []byte
	for _, word := range words {
		bytes = binary.LittleEndian.AppendUint64(bytes, uint64(word))
	}
	if address, ok := m.known[string(bytes)]; ok {
		return address
	} else if m.known == nil {
		m.known = map[string]int{}
	}
	address := m.Reserve(len(words))
	m.known[string(bytes)] = address
	head := append(signed([]byte{0, opI32Const}, int64(address)), opEnd)
	m.segments = append(m.segments, sized(head, bytes))
	return address
}

// Size returns that of the memory so far, in bytes.
func (m *Module) Size() int { return m.size }

// Global returns a variable of all the functions, which is zero at the start.
func (m *Module) Global() Var {
	m.globals++
	return Var{Expr{code: instruction(opGlobalGet, m.globals-1)}, instruction(opGlobalSet, m.globals-1)}
}

// Func returns a new function, which may be called before it is written.
func (m *Module) Func(params int) *Func {
	f := &Func{index: len(m.funcs), params: params}
	m.funcs = append(m.funcs, f)
	return f
}

// Export returns the name by which a function can be called from outside.
func (f *Func) Export() string {
	f.exported = true
	return strconv.Itoa(f.index)
}

// Bytes encodes the module.
func (m *Module) Bytes() []byte {
	const page, i64, function, mutable = 1 << 16, 0x7e, 0x60, 1
	var types, signatures, exports, bodies, globals [][]byte
	typeOf := map[int]int{}
	for _, f := range m.funcs {
		if _, ok := typeOf[f.params]; !ok {
			params := slices.Repeat([]byte{i64}, f.params)
			typeOf[f.params], types = len(types), append(types, append(sized([]byte{function}, params), 1, i64))
		}
		signatures, bodies = append(signatures, unsigned(nil, typeOf[f.params])), append(bodies, sized(nil, f.body()))
		if f.exported {
			exports = append(exports, unsigned(append(sized(nil, []byte(f.Export())), 0), f.index))
		}
	}
	for range m.globals {
		globals = append(globals, []byte{i64, mutable, opI64Const, 0, opEnd})
	}
	pages := m.size/page + 1
	out := []byte("\x00asm\x01\x00\x00\x00")
	out = section(out, 1, types)
	out = section(out, 3, signatures)
	out = section(out, 5, [][]byte{unsigned(unsigned([]byte{1}, pages), pages)})
	out = section(out, 6, globals)
	out = section(out, 7, exports)
	out = section(out, 10, bodies)
	return section(out, 11, m.segments)
}

func section(out []byte, id byte, items [][]byte) []byte {
	content := unsigned(nil, len(items))
	for _, item := range items {
		content = append(content, item...)
	}
	return sized(append(out, id), content)
}

func sized(out, content []byte) []byte { return append(unsigned(out, len(content)), content...) }

// unsigned and signed append a number in LEB128.
func unsigned(out []byte, n int) []byte { return binary.AppendUvarint(out, uint64(n)) }

func signed(out []byte, n int64) []byte {
	for ; n < -64 || n >= 64; n >>= 7 {
		out = append(out, byte(n)|0x80)
	}
	return append(out, byte(n)&0x7f)
}

func instruction(op byte, index int) string { return string(unsigned([]byte{op}, index)) }
