package layout

import (
	"iter"

	"github.com/codacheck/coda/datalog"
)

// The bits of single columns, for code that works on keys without decoding them.

// Holding returns the bits that a key has if the slot holds a code.
func (s *Slot) Holding(code uint64) Span {
	return Span{s.Word, s.Mask << s.Shift, (code ^ s.Start) << s.Shift}
}

// A Number is a column of integers in one slot. If that has a fact, the integer is its code plus Offset.
type Number struct {
	Field
	Start       uint64 // the field holds the code xor this
	Offset      int64
	Least, Span uint64 // of the codes that stand for a value
}

// Number fails unless a column is a range of integers that are not vast. The slot must have bits.
func (c *Column) Number(s *Slot) (Number, bool) {
	n := Number{Field{s.Word, s.Shift + c.shift, c.mask}, s.Start >> c.shift & c.mask, c.least - int64(c.ints), c.ints, c.span}
	return n, len(c.listed) == 0 && c.mask != 0 && -1<<50 < c.least && c.least < 1<<50
}

// Choices yields each value of a column, with the bits that a key has if the slot's fact has that value.
func (c *Column) Choices(s *Slot) iter.Seq2[datalog.Const, Span] {
	return func(yield func(datalog.Const, Span) bool) {
		for n := c.first; n < c.ints+c.span; n++ {
			span := s.Holding(n << c.shift)
			span.Mask = c.mask << c.shift << s.Shift
			if span.Start &= span.Mask; !yield(c.Value(n<<c.shift), span) {
				return
			}
		}
	}
}

// Listed returns the values that come before the column's range, with the number of the first.
func (c *Column) Listed() (values []datalog.Const, first uint64) { return c.listed, c.first }
