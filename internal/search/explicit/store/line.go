package store

import (
	"math/bits"
	"unsafe"
)

// A line is a bucket of an index, and one cache line. Each slot has a number, and as its tag a byte of the key's hash that is not 0.
type line struct {
	low     uint64 // the tags of eight slots
	high    uint32 // and of the others
	count   uint32
	numbers [lineSlots]uint32
}

const lineSlots = 12

func (sh *shard) line(at int) *line { return (*line)(unsafe.Pointer(sh.bucket(at))) }

func lineTag(hash uint64) uint64 { return max(hash>>8&0xff, 1) }

const eachByte = 0x0101010101010101

// zeros has the highest bit of each byte that is 0.
func zeros(x uint64) uint64 {
	const rest = 0x7f * eachByte
	return ^(x&rest + rest | x | rest)
}

// matching has a bit for each slot that may hold a key.
func (l *line) matching(hash uint64) uint64 {
	tags := lineTag(hash) * eachByte
	return zeros(l.low^tags)>>7 | zeros(uint64(l.high)^tags)>>3
}

// slotOf returns one of those slots, or some slot if there are none.
func slotOf(matching uint64) int {
	bit := bits.TrailingZeros64(matching)
	return (bit>>3&7 | bit&4<<1) % lineSlots
}

// add needs a line that is not full. It returns where the number is.
func (l *line) add(hash uint64, number uint32) *uint32 {
	slot, tag := uint(l.count), lineTag(hash)
	l.low, l.high = l.low|tag<<(8*slot), l.high|uint32(tag<<(8*slot-64))
	l.numbers[slot], l.count = number, l.count+1
	return &l.numbers[slot]
}
