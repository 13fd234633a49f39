package datalog

import (
	"cmp"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"unicode"
)

// A Const is a 64-bit integer, a boolean or a symbol. Equal constants are ==.
//
// It is one word without a pointer, which keeps relations out of the garbage
// collector's sight. An integer stands for itself, except in one unlikely
// window of 2³² values, which indexes a table of all other constants.
type Const struct{ bits int64 }

const window = -0x7a3c59e1

type kind uint8

const (
	integer kind = iota
	boolean
	symbol
)

type boxed struct {
	kind kind
	n    int64
	text string
}

// Only adding a box takes the lock. Workers compare symbols all the time.
var boxes = newBoxTable()

type boxTable struct {
	sync.Mutex
	all atomic.Pointer[[]boxed]
	ids map[boxed]int64
}

func newBoxTable() *boxTable {
	t := &boxTable{ids: map[boxed]int64{}}
	t.all.Store(&[]boxed{{kind: boolean}, {kind: boolean, n: 1}})
	return t
}

func box(b boxed) Const {
	boxes.Lock()
	defer boxes.Unlock()
	id, ok := boxes.ids[b]
	if !ok {
		b.text = strings.Clone(b.text) // do not keep the whole source file alive
		all := append(*boxes.all.Load(), b)
		boxes.all.Store(&all)
		id = int64(len(all) - 1)
		boxes.ids[b] = id
	}
	return Const{window<<32 | id}
}

func (c Const) inline() bool { return c.bits>>32 != window }

func (c Const) unbox() boxed {
	if c.inline() {
		return boxed{n: c.bits}
	}
	return (*boxes.all.Load())[uint32(c.bits)]
}

// Int returns the constant n.
func Int(n int64) Const {
	if n>>32 != window {
		return Const{n}
	}
	return box(boxed{n: n})
}

// Bool returns the constant b.
func Bool(b bool) Const {
	if b {
		return Const{window<<32 | 1}
	}
	return Const{window << 32}
}

// Symbol returns the symbol with the given text.
func Symbol(text string) Const { return box(boxed{kind: symbol, text: text}) }

// Int returns the value of an integer.
func (c Const) Int() (n int64, ok bool) {
	if c.inline() {
		return c.bits, true
	}
	b := &(*boxes.all.Load())[uint32(c.bits)]
	return b.n, b.kind == integer
}

// Bool returns the value of a boolean.
func (c Const) Bool() (b, ok bool) { return c == Bool(true), c == Bool(true) || c == Bool(false) }

// Symbol returns the text of a symbol.
func (c Const) Symbol() (text string, ok bool) {
	b := c.unbox()
	return b.text, b.kind == symbol
}

// Compare orders all constants: integers, then booleans, then symbols.
func (c Const) Compare(d Const) int {
	if c == d || c.inline() && d.inline() {
		return cmp.Compare(c.bits, d.bits)
	}
	a, b := c.unbox(), d.unbox()
	return cmp.Or(cmp.Compare(a.kind, b.kind), cmp.Compare(a.n, b.n), cmp.Compare(a.text, b.text))
}

// Hash returns a number that is the same for equal constants within one process.
func (c Const) Hash() uint64 { return uint64(c.bits) }

// String returns c as it is written in an atom: a symbol is quoted only where it must be.
func (c Const) String() string {
	switch b := c.unbox(); b.kind {
	case integer:
		return strconv.FormatInt(b.n, 10)
	case boolean:
		return strconv.FormatBool(b.n == 1)
	default:
		return word(b.text)
	}
}

func word(s string) string {
	if isBareWord(s) {
		return s
	}
	return curlyQuotes.Replace(strconv.Quote(s))
}

// A reader that takes curly quotes for straight ones would end a symbol at them.
var curlyQuotes = strings.NewReplacer("‘", `\u2018`, "’", `\u2019`, "‚", `\u201a`, "‛", `\u201b`,
	"“", `\u201c`, "”", `\u201d`, "„", `\u201e`, "‟", `\u201f`)

func isBareWord(s string) bool {
	switch s {
	case "", "true", "false", "mod", "not":
		return false
	}
	for i, r := range s {
		if i == 0 && (!unicode.IsLetter(r) || unicode.IsUpper(r)) {
			return false
		}
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' {
			return false
		}
	}
	return true
}
