package store

import (
	"context"
	"math/bits"

	"github.com/codacheck/coda/internal/search/explicit/fixed"
)

// A bucket is a word of tags and then seven keys of one word, which is one cache line.
const bucketKeys = 7

type bucket = [1 + bucketKeys]uint64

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

func (sh *shard) bucket(at int) *bucket { return (*bucket)(sh.buckets[at*len(bucket{}):]) }

// probe returns the bucket that has a key, with its slot, or else the first that has room, with -1.
func (sh *shard) probe(at int, key, hash uint64) (bucket, slot int) {
	for ; ; at = sh.next(at) {
		b := sh.bucket(at)
		for alike := tags(b[0]).matching(hash); alike != 0; alike &= alike - 1 {
			if b[(1+first(alike))%len(b)] == key {
				return at, first(alike)
			}
		}
		if tags(b[0]).count() < bucketKeys {
			return at, -1
		}
	}
}

// add needs a bucket that is not full.
func add(b *bucket, key, hash uint64) {
	n := tags(b[0]).count()
	b[0] += 1<<56 | tag(hash)<<(8*n&63)
	b[1+n] = key
}

func (s *Set) admitTable(ctx context.Context, entries []uint64) ([]uint64, error) {
	var probes [group]probe
	fresh := 0
	for done := 0; done < len(entries); done += 2 * group {
		some := entries[done:min(len(entries), done+2*group)]
		for i, p := range touch[fixed.One](s, some, 2, &probes) {
			key, hash := some[2*i], p.hash
			sh, at := s.home(hash) // it may have grown since
			at, slot := sh.probe(at, key, hash)
			if slot >= 0 {
				continue
			}
			add(sh.bucket(at), key, hash)
			entries[fresh], entries[fresh+1], fresh = key, some[2*i+1], fresh+2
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
	old, err := sh.enlarge(ctx, 1)
	if err != nil {
		return err
	}
	for rest := old; len(rest) > 0; rest = rest[len(bucket{}):] {
		for _, key := range rest[1:][:tags(rest[0]).count()] {
			hash := HashWord(key)
			_, at := s.home(hash)
			for tags(sh.bucket(at)[0]).count() == bucketKeys {
				at = sh.next(at)
			}
			add(sh.bucket(at), key, hash)
		}
	}
	release(old)
	return nil
}
