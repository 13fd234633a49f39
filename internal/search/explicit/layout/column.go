package layout

import (
	"math/bits"
	"slices"

	"github.com/codacheck/coda/datalog"
)

// A Column numbers the values of one argument: first those that are listed, and then a range of integers.
type Column struct {
	Index int
	shift uint
	mask  uint64

	first    uint64          // 1 in the first column, so that no fact has the code 0
	listed   []datalog.Const // from first on
	codes    map[datalog.Const]uint64
	outliers int    // the integers among them, which the range may since have reached
	ints     uint64 // the code of least
	least    int64
	span     uint64

	growths int // how often it has gained bits once the states were many
	needed  int // and how many it had after the last time
}

// Value returns the column's part of a fact's code.
func (c *Column) Value(code uint64) datalog.Const {
	if code = code >> (c.shift & 63) & c.mask; code >= c.ints {
		return datalog.Int(c.least + int64(code-c.ints))
	}
	return c.listed[code-c.first]
}

// Encode returns a value's part of a code, if the column has one for it.
func (c *Column) Encode(v datalog.Const) (uint64, bool) {
	n, ok := v.Int()
	ranged := ok && uint64(n-c.least) < c.span
	switch {
	case ranged && c.outliers == 0:
	case len(c.listed) > 8:
		if code, ok := c.codes[v]; ok {
			return code << (c.shift & 63), true
		}
	default:
		if i := slices.Index(c.listed, v); i >= 0 {
			return (c.first + uint64(i)) << (c.shift & 63), true
		}
	}
	return (uint64(n-c.least) + c.ints) << (c.shift & 63), ranged
}

// Ranged is Encode for the integers of the range, and is inlined. It may fail where Encode does not.
// An integer of the range is its own hash, and no other constant has one so small.
func (c *Column) Ranged(v datalog.Const) (uint64, bool) {
	offset := v.Hash() - uint64(c.least)
	return (offset + c.ints) << (c.shift & 63), offset < c.span && c.outliers == 0
}

// Integers describes a column that has only a range. It fails for any other.
func (c *Column) Integers() (r Range, ok bool) {
	return Range{c.shift & 63, c.mask, c.least - int64(c.ints), c.least, c.span}, len(c.listed) == 0
}

// A Range is Span integers from Least. One is its part of a code, shifted down and masked, plus Offset.
type Range struct {
	Shift         uint
	Mask          uint64
	Offset, Least int64
	Span          uint64
}

// Bits returns the column's bits within a code.
func (c *Column) Bits() uint64 { return c.mask << (c.shift & 63) }

// Integers further apart than this are listed, and so are those near the ends of int64.
const (
	widestRange  = 1 << 44
	mostOutliers = 64
)

// growth says how ranges grow. A circuit has an input for each value, so at first they do
// exactly. But a new bit or a new least value moves the states, so later they double, and then quadruple.
type growth struct {
	exact      uint64 // the widest range that is small
	many, late bool   // the states are many, or four times that
}

// admit makes room for a value.
func (c *Column) admit(v datalog.Const, g growth) {
	exact := g.exact
	if _, ok := c.Encode(v); ok {
		return
	}
	n, ok := v.Int()
	least, most := n, n
	if c.span > 0 {
		least, most = min(n, c.least), max(n, c.least+int64(c.span-1))
	}
	if !ok || n < -1<<61 || n > 1<<61 || most-least >= widestRange {
		if c.codes == nil {
			c.codes = map[datalog.Const]uint64{}
		}
		c.codes[v], c.listed = c.ints, append(c.listed, v)
		if c.ints++; ok {
			c.outliers++
		}
		return
	}
	span := uint64(most-least) + 1
	if span > exact || g.late {
		if least > 0 && least < int64(span) && span > exact { // a wide range that starts near 0 mostly gets there
			least, span = 0, uint64(most)+1
		}
		size := bits.Len64(c.ints + span - 1)
		if span > exact*exact {
			size++
		}
		span = 1<<size - c.ints
	}
	if n < c.least && c.span > 0 {
		// What counts down mostly ends at 0.
		if least = most - int64(span) + 1; n >= 0 && (least < 0 || most < int64(exact)) {
			least, span = 0, max(span, uint64(most)+1)
		}
	}
	c.least, c.span = least, span
}

// lacking returns how many bits a range lacks, for so many more than it has needed.
func (c *Column) lacking(spare int) int { return max(c.needed+spare-bits.Len64(c.mask), 0) }

// pad gives a range more bits.
func (c *Column) pad(more int) {
	span := max(min(1<<(bits.Len64(c.mask)+more)-c.ints, widestRange), c.span)
	if c.least < 0 {
		c.least -= int64(span-c.span) / 2
	}
	c.span = span
}
