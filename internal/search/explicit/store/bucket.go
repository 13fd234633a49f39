package store

import (
	"context"
	"math/bits"
)

// A bucket is a word of tags and then seven keys, which is one cache line if they have one word each.
const bucketKeys = 7

// A shard grows once its buckets have so many keys on average.
const fullest = 6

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

func (s *Set) admitTable(ctx context.Context, entries []uint64) ([]uint64, error) {
	var hashes [group]uint64
	apart, fresh := s.width+1, 0
	for done := 0; done < len(entries); done += group * apart {
		some := entries[done:min(len(entries), done+group*apart)]
		s.touch(some, apart, &hashes)
		for i := 0; len(some) > 0; i, some = i+1, some[apart:] {
			key, hash := some[:s.width], hashes[i%group]
			sh, at := s.home(hash)
			at, slot := s.probe(sh, at, key, hash)
			if slot >= 0 {
				continue
			}
			add(sh.buckets[at*s.stride:], key, hash)
			for j, word := range some[:apart] {
				entries[fresh+j] = word
			}
			fresh += apart
			if sh.n++; sh.n > fullest<<(sh.bits&63) {
				if err := s.grow(ctx, sh); err != nil {
					return nil, err
				}
			}
		}
	}
	return entries[:fresh], nil
}

func (s *Set) grow(ctx context.Context, sh *shard) error {
	old, err := sh.double(ctx)
	if err != nil {
		return err
	}
	buckets := sh.buckets
	for rest := old; len(rest) > 0; rest = rest[s.stride:] {
		for keys := rest[1:][:tags(rest[0]).count()*s.width]; len(keys) > 0; keys = keys[s.width:] {
			hash := Hash(keys[:s.width])
			_, at := s.home(hash)
			for tags(buckets[at*s.stride]).count() == bucketKeys {
				at = sh.next(at)
			}
			add(buckets[at*s.stride:], keys[:s.width], hash)
		}
	}
	release(old)
	return nil
}
