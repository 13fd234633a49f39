package store

import "math/bits"

// A bucket is a word of tags and then seven keys, which is one cache line if they have one word each.
const bucketKeys = 7

// tags has a byte of each key's hash, and in its last byte their number. A few operations on that
// word find a key or the slot for it, where comparing the keys in turn took a third of the whole search.
type tags uint64

const eachTag = 0x0001010101010101

func tag(hash uint64) uint64 { return hash>>8&0x7f | 0x80 }

func (t tags) count() int { return int(t >> 56) }

// matching has a bit in the byte of each slot that may hold a key.
func (t tags) matching(hash uint64) uint64 {
	x := uint64(t) ^ tag(hash)*eachTag
	return (x - eachTag) &^ x & (eachTag << 7)
}

func first(matching uint64) int { return bits.TrailingZeros64(matching) >> 3 }

func (sh *shard) next(at int) int { return (at + 1) & (1<<(sh.bits&63) - 1) }

// probe returns the bucket that has a key, with its slot, or else the first that has room, with -1.
func (s *Set) probe(sh *shard, at int, key []uint64, hash uint64) (bucket, slot int) {
	for ; ; at = sh.next(at) {
		b := sh.buckets[at*s.stride:]
		for alike := tags(b[0]).matching(hash); alike != 0; alike &= alike - 1 {
			stored, differs := b[1+first(alike)*len(key):][:len(key)], uint64(0)
			for i, word := range key {
				differs |= stored[i] ^ word
			}
			if differs == 0 {
				return at, first(alike)
			}
		}
		if tags(b[0]).count() < bucketKeys {
			return at, -1
		}
	}
}

// add needs a bucket that is not full.
func add(b, key []uint64, hash uint64) {
	n := tags(b[0]).count()
	b[0] += 1<<56 | tag(hash)<<(8*n&63)
	for i, word := range key {
		b[1+n*len(key)+i] = word
	}
}
