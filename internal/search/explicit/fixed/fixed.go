// Package fixed lets one loop over keys be compiled for each of the usual widths.
//
// Go unrolls no loop, and a slice of a variable length takes a dozen instructions to cut. With the
// width as a type parameter, these functions are inlined to a load or a store for each word.
package fixed

import "encoding/binary"

// A Width is a type that stands for the number of words in a key.
type Width interface{ One | Two | Three | Any }

// The widths.
type (
	One   = [1]struct{}
	Two   = [2]struct{}
	Three = [3]struct{}
	Any   = [0]struct{}
)

// Choose returns the one of four that is for a width.
func Choose[T any](width int, one, two, three, other T) T {
	return [...]T{one, two, three, other}[min(width, 4)-1]
}

// Words returns the width, which is a constant unless W is Any.
func Words[W Width](width int) int {
	var w W
	if len(w) > 0 {
		return len(w)
	}
	return width
}

// At returns the n words from a place on.
func At(words []uint64, first, n int) []uint64 { return words[first : first+n : first+n] }

// Copy is copy for keys of one width. It goes forwards.
func Copy(to, from []uint64) {
	to[0] = from[0]
	if len(from) > 1 {
		to[1] = from[1]
	}
	if len(from) > 2 {
		to[2] = from[2]
	}
	for i := 3; i < len(from); i++ {
		to[i] = from[i]
	}
}

// Mask is Copy that keeps only some bits, and adds others.
func Mask(to, from, keep, add []uint64) {
	to[0] = from[0]&keep[0] | add[0]
	if len(from) > 1 {
		to[1] = from[1]&keep[1] | add[1]
	}
	for i := 2; i < len(from); i++ {
		to[i] = from[i]&keep[i] | add[i]
	}
}

// Decode is Copy from little-endian bytes.
func Decode(to []uint64, from []byte) {
	to[0] = binary.LittleEndian.Uint64(from)
	if len(to) > 1 {
		to[1] = binary.LittleEndian.Uint64(from[8:])
	}
	for i := 2; i < len(to); i++ {
		to[i] = binary.LittleEndian.Uint64(from[8*i:])
	}
}

// Difference is 0 just if two keys of one width are equal.
func Difference(a, b []uint64) uint64 {
	d := a[0] ^ b[0]
	if len(a) > 1 {
		d |= a[1] ^ b[1]
	}
	if len(a) > 2 {
		d |= a[2] ^ b[2]
	}
	for i := 3; i < len(a); i++ {
		d |= a[i] ^ b[i]
	}
	return d
}

// Count is 0 for 0 and otherwise 1, without a branch.
func Count(word uint64) int { return int((word | -word) >> 63) }
