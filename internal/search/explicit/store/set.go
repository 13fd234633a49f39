package store

import (
	"context"
	"math/bits"
	"slices"

	"github.com/codacheck/coda/internal/base/budget"
)

// A Set holds whole keys in open-addressed tables, or else in a bitmap, so no answer rests on a hash.
// It is split into shards, each of which one goroutine at a time may change.
//
// Nearly every probe misses the cache. So keys are taken in groups, and all the
// slots of a group are read before any is used, which lets the misses overlap.
type Set struct {
	size      int // of a key, in bits
	width     int // and in words
	shardBits int
	bucket    int // probes start at a multiple of this plus one
	shards    []shard
	bitmap           // instead of those, if it has words
	unowned   uint64 // the bits of a key's first word that have no say in its shard
}

type shard struct {
	slots   []uint64 // lines, or longer keys, which are absent where their first word is zero
	numbers []uint32 // by slot; see Number
	bits    int      // there are 1<<bits slots
	n       int
	_       [64]byte // owners write n all the time, and must not share a cache line
}

const group = 64

// NewSet returns an empty set for keys of so many bits, with enough shards for the given number of owners.
func NewSet(size, owners int) *Set {
	// With 8 or more, growing one shard adds little to the peak of memory.
	s := &Set{shardBits: bits.Len(uint(max(8, owners*4) - 1))}
	_ = s.Reset(context.Background(), size, 0) // so little cannot fail
	return s
}

// Reset empties the set, and makes room for about n keys of so many bits. After an error it is freed.
func (s *Set) Reset(ctx context.Context, size, n int) (err error) {
	s.Free()
	width := (size + 63) / 64
	if s.size, s.width, s.bucket, s.unowned = size, width, 0, 0; width == 1 {
		s.bucket = len(line{}) - 1
	}
	if dense(size, n) {
		words := max(1<<size>>7, 1)
		if err := budget.Reserve(ctx, 8*words); err != nil {
			return err
		}
		s.unowned = lineOfBits
		if s.words, err = allocate(words); err != nil {
			return budget.ErrSystemMemory
		}
		return nil
	}
	size = max(4, bits.Len(uint(n/3*4>>s.shardBits)))
	if err := budget.Reserve(ctx, 8*width<<size<<s.shardBits); err != nil {
		return err
	}
	for range 1 << s.shardBits {
		slots, err := allocate(width << size)
		if err != nil {
			s.Free()
			return budget.ErrSystemMemory
		}
		s.shards = append(s.shards, shard{slots: slots, bits: size})
	}
	return nil
}

// Suits reports whether the set can go on with n keys of so many bits, and should.
func (s *Set) Suits(size, n int) bool {
	if s.words != nil {
		return size <= s.size
	}
	return (size+63)/64 == s.width && !dense(size, n)
}
// Freed reports whether the set has been freed since the last Reset.
func (s *Set) Freed() bool { return s.shards == nil && s.words == nil }

// Free releases the memory of the set, which must not be used before a Reset.
func (s *Set) Free() {
	for i := range s.shards {
		release(s.shards[i].slots)
	}
	release(s.words)
	s.shards, s.bitmap = nil, bitmap{}
}

// HashWord is Hash for a key of one word.
func HashWord(k uint64) uint64 {
	hi, lo := bits.Mul64(k, 0x9e3779b97f4a7c15)
	return (hi ^ lo) * 0xd6e8feb86659fd93
}

// Hash mixes a key. Its highest bits pick the shard, and the next the slot.
func Hash(key []uint64) (h uint64) {
	for _, word := range key {
		h = HashWord(h ^ word)
	}
	return h
}

// Part returns a number that is the same for keys that must have one owner.
func (s *Set) Part(key []uint64) uint8 {
	if len(key) == 1 {
		return uint8(HashWord(key[0]&^s.unowned) >> 56)
	}
	return uint8(Hash(key) >> 56)
}

// Owners returns a table from a Part to one of n owners, such that no two share a shard.
func (s *Set) Owners(n int) (owners [256]uint8) {
	for top := range owners {
		owners[top] = uint8(top >> max(8-s.shardBits, 0) % n)
	}
	return owners
}

func (s *Set) home(h uint64) (*shard, int) {
	sh := &s.shards[h>>((64-s.shardBits)&63)]
	return sh, int(h<<(s.shardBits&63)>>((64-sh.bits)&63)) &^ s.bucket
}

// touch hashes a group of keys that lie stride words apart, and loads their slots.
func (s *Set) touch(keys []uint64, stride int, hashes *[group]uint64) {
	var slots [group]*uint64
	n := len(keys) / stride
	for i := range n {
		if hashes[i] = HashWord(keys[i*stride]); s.width > 1 {
			hashes[i] = Hash(keys[i*stride:][:s.width])
		}
		sh, at := s.home(hashes[i])
		slots[i] = &sh.slots[at*s.width]
	}
	load(slots[:n])
}

// load stands in for a prefetch instruction, which Go does not offer.
func load(slots []*uint64) {
	var sum uint64
	for _, slot := range slots {
		sum += *slot
	}
	keep(sum)
}

//go:noinline
func keep(uint64) {}

// probe returns the slot that holds a key of several words, or the empty one where it belongs.
func (sh *shard) probe(at int, key []uint64) (slot int, found bool) {
	mask := 1<<(sh.bits&63) - 1
	for width := len(key); ; at = (at + 1) & mask {
		switch first := sh.slots[at*width]; {
		case first == key[0] && slices.Equal(sh.slots[at*width:][:width], key):
			return at, true
		case first == 0:
			return at, false
		}
	}
}

// Admit adds the keys of the entries, each of which is a key and one more word.
// It returns, in place, the entries whose keys were new.
func (s *Set) Admit(ctx context.Context, entries []uint64) ([]uint64, error) {
	if s.words != nil {
		return s.admit(entries), nil
	} else if s.width == 1 {
		return s.admitWords(ctx, entries)
	}
	var hashes [group]uint64
	stride, fresh := s.width+1, entries[:0]
	for len(entries) > 0 {
		some := entries[:min(len(entries), group*stride)]
		entries = entries[len(some):]
		s.touch(some, stride, &hashes)
		for i := 0; len(some) > 0; i, some = i+1, some[stride:] {
			key := some[:s.width]
			sh, at := s.home(hashes[i])
			at, found := sh.probe(at, key)
			if found {
				continue
			}
			for j, word := range key {
				sh.slots[at*s.width+j] = word
				fresh = append(fresh, word)
			}
			fresh = append(fresh, some[s.width])
			if sh.n++; sh.full() {
				if err := s.grow(ctx, sh); err != nil {
					return nil, err
				}
			}
		}
	}
	return fresh, nil
}

func (sh *shard) full() bool { return sh.n > 3<<(sh.bits-2) }

// grow doubles a shard. Slots follow the high bits of the hash, so this writes in order.
func (s *Set) grow(ctx context.Context, sh *shard) error {
	old := sh.slots
	if err := budget.Reserve(ctx, 16*len(old)); err != nil {
		return err
	}
	slots, err := allocate(2 * len(old))
	if err != nil {
		return budget.ErrSystemMemory
	}
	sh.slots, sh.bits = slots, sh.bits+1
	defer release(old)
	if s.width == 1 {
		s.refillLines(sh, old)
		return nil
	}
	for i := 0; i < len(old); i += s.width {
		if key := old[i : i+s.width]; key[0] != 0 {
			_, at := s.home(Hash(key))
			at, _ = sh.probe(at, key)
			for j, word := range key {
				slots[at*s.width+j] = word
			}
		}
	}
	return nil
}

// PrepareNumbers makes room for Number. No key may be added afterwards.
// Only the passes that follow edges need numbers, so the search does without.
func (s *Set) PrepareNumbers(ctx context.Context) error {
	if s.words != nil {
		return s.prepareNumbers(ctx)
	}
	for i := range s.shards {
		sh := &s.shards[i]
		if err := budget.Reserve(ctx, 4<<sh.bits); err != nil {
			return err
		}
		sh.numbers = Large[uint32](1 << sh.bits)
	}
	return nil
}

// Number gives consecutive numbers to keys in the set. Goroutines may number different keys at once.
func (s *Set) Number(keys []uint64, first int) {
	s.locate(keys, func(i int, number *uint32) { *number = uint32(first + i + 1) })
}

// Find appends the number of each key, or None.
func (s *Set) Find(numbers []uint32, keys []uint64) []uint32 {
	s.locate(keys, func(_ int, number *uint32) { numbers = append(numbers, *number-1) })
	return numbers
}

// locate visits the number of each key's slot, which is zero for an empty one.
func (s *Set) locate(keys []uint64, visit func(i int, number *uint32)) {
	var hashes [group]uint64
	var places [group]*uint32
	if s.words != nil {
		for i, key := range keys {
			visit(i, s.number(key))
		}
		return
	}
	for done := 0; len(keys) > 0; done += group {
		some := keys[:min(len(keys), group*s.width)]
		keys = keys[len(some):]
		s.touch(some, s.width, &hashes)
		n := len(some) / s.width
		for i := range n {
			sh, at := s.home(hashes[i])
			if s.width > 1 {
				at, _ = sh.probe(at, some[i*s.width:][:s.width])
			} else {
				start, slot := sh.seek(at, some[i], hashes[i])
				at = start + slot&lineKeys // the last has no key
			}
			places[i] = &sh.numbers[at]
		}
		for i, place := range places[:n] {
			visit(done+i, place)
		}
	}
}
