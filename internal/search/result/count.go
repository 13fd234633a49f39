package result

import (
	"math"
	"math/big"

	"github.com/dustin/go-humanize"
)

// A Count is an exact number of any size. It never changes, and the zero Count is 0.
type Count struct{ digits string } // text, so that counts compare with ==

// CountOf returns n as a Count.
func CountOf[N int | int64](n N) Count { return BigCount(big.NewInt(int64(n))) }

// BigCount returns n as a Count.
func BigCount(n *big.Int) Count {
	if n.Sign() == 0 {
		return Count{}
	}
	return Count{n.String()}
}

// Big returns a copy of the number.
func (c Count) Big() *big.Int {
	n := new(big.Int)
	if c.digits != "" {
		n.SetString(c.digits, 10)
	}
	return n
}

// Int returns the number, or the largest int if it is larger.
func (c Count) Int() int {
	if n := c.Big(); n.IsInt64() && n.Int64() <= math.MaxInt {
		return int(n.Int64())
	}
	return math.MaxInt
}

// Add returns c + d.
func (c Count) Add(d Count) Count { return BigCount(new(big.Int).Add(c.Big(), d.Big())) }

// Sub returns c - d.
func (c Count) Sub(d Count) Count { return BigCount(new(big.Int).Sub(c.Big(), d.Big())) }

// Compare orders two counts.
func (c Count) Compare(d Count) int { return c.Big().Cmp(d.Big()) }

// String returns the number with commas between its thousands.
func (c Count) String() string { return humanize.BigComma(c.Big()) }

// MarshalJSON writes a plain integer.
func (c Count) MarshalJSON() ([]byte, error) { return c.Big().MarshalJSON() }

// UnmarshalJSON reads a plain integer.
func (c *Count) UnmarshalJSON(text []byte) error {
	n := new(big.Int)
	err := n.UnmarshalJSON(text)
	*c = BigCount(n)
	return err
}
