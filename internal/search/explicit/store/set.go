package store

import (
	"context"
	"math/bits"

	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/base/pages"
	"github.com/codacheck/coda/internal/search/explicit/fixed"
)

// A Set compares whole keys, so no answer rests on a hash. It is a table (bucket.go), an index into the log, a bitmap, or a sparse one.
// It is split into shards, each of which one goroutine at a time may change.
//
// Nearly every probe misses the cache. So keys are taken in groups, and all the
// buckets of a group are read before any is used, which lets the misses overlap.
type Set struct {
	log       *Log
	size      int // of a key, in bits
	width     int // and in words
	stride    int // of a bucket or entry, in words
	shardBits int
	shards    []shard
	bitmap             // instead of those, if it has words
	grouping  grouping // unless it is none, the shards are a sparse bitmap
	unowned   uint64   // the bits of a key that have no say in its shard

	loops loops

	plan   plan
	review int // the number of keys at which the plan is next made
}

type shard struct {
	buckets []uint64
	numbers []uint32 // 8 for each bucket, or one for each key of the entries; see Number
	before  []uint32 // by entry, where its numbers start
	bits    int      // there are 1<<bits buckets
	n       int

	// In an index: the keys that wait, where their numbers go, and how many of them have been settled.
	waiting []uint64
	places  []*uint32
	settled int

	_ [64]byte // owners write n all the time, and must not share a cache line
}

const group = 64

// NewSet returns an empty set for the keys of a log, which have so many bits, with enough shards for the given number of owners.
// It is first reviewed at so many keys.
func NewSet(log *Log, size, owners, review int) *Set {
	// With 8 or more, growing one shard adds little to the peak of memory.
	s := &Set{log: log, shardBits: bits.Len(uint(max(8, owners*4) - 1)), review: review}
	_ = s.Reset(context.Background(), size, 0) // so little cannot fail
	return s
}

// Reset empties the set, and makes room for about n keys of so many bits. After an error it is freed.
func (s *Set) Reset(ctx context.Context, size, n int) (err error) {
	s.Free()
	s.size, s.width, s.grouping, s.unowned = size, (size+63)/64, s.plan.grouping, s.plan.grouping.mask
	s.loops = fixed.Choose(s.width, loopsFor[fixed.One], loopsFor[fixed.Two], loopsFor[fixed.Three], loopsFor[fixed.Any])()
	if s.stride = len(bucket{}); s.grouping.mask != 0 {
		s.stride = s.width + 1
	}
	if s.plan.bitmapPays(size, n) {
		s.unowned = lineOfBits
		s.words, err = reserve(ctx, max(1<<size>>7, 1))
		return err
	}
	order := s.order(n)
	if err := budget.Reserve(ctx, 8*s.stride<<order<<s.shardBits); err != nil {
		return err
	}
	for range 1 << s.shardBits {
		buckets, err := allocate(s.stride << order)
		if err != nil {
			s.Free()
			return budget.ErrSystemMemory
		}
		s.shards = append(s.shards, shard{buckets: buckets, bits: order})
	}
	return nil
}

func reserve(ctx context.Context, words int) ([]uint64, error) {
	if err := budget.Reserve(ctx, 8*words); err != nil {
		return nil, err
	}
	memory, err := allocate(words)
	if err != nil {
		return nil, budget.ErrSystemMemory
	}
	return memory, nil
}

// Freed reports whether the set has been freed since the last Reset.
func (s *Set) Freed() bool { return s.shards == nil && s.words == nil }

// Free releases the memory of the set, which must not be used before a Reset.
func (s *Set) Free() {
	for i := range s.shards {
		release(s.shards[i].buckets)
	}
	release(s.words)
	s.shards, s.bitmap = nil, bitmap{}
}

// HashWord is Hash for a key of one word.
func HashWord(k uint64) uint64 {
	hi, lo := bits.Mul64(k, golden)
	return (hi ^ lo) * mixer
}

const golden, mixer = 0x9e3779b97f4a7c15, 0xd6e8feb86659fd93

// Hash mixes a key.
func Hash(key []uint64) uint64 { return HashWithout(key, 0) }

// HashWithout is Hash for a key without some bits of its first word.
func HashWithout(key []uint64, ignored uint64) uint64 {
	hi, lo := bits.Mul64(key[0]&^ignored, golden)
	if len(key) > 1 { // Go would keep a loop of one turn
		hi, lo = bits.Mul64(hi^lo^key[1], golden)
	}
	for i := 2; i < len(key); i++ {
		hi, lo = bits.Mul64(hi^lo^key[i], golden)
	}
	return (hi ^ lo) * mixer
}

// hash is the same for keys that must have one owner. Its highest bits pick the shard, and the next the bucket.
func (s *Set) hash(key []uint64) uint64 { return HashWithout(key, s.unowned) }

// Unowned returns the bits that have no say in the owner of a key.
func (s *Set) Unowned() uint64 { return s.unowned }

// Owners returns a table to one of n owners, such that no two share a shard. It goes by the highest byte of the hash without the unowned bits.
func (s *Set) Owners(n int) (owners [256]uint8) {
	for top := range owners {
		owners[top] = uint8(top >> max(8-s.shardBits, 0) % n)
	}
	return owners
}

// home returns the bucket at which a probe starts.
func (s *Set) home(h uint64) (*shard, int) {
	sh := &s.shards[h>>((64-s.shardBits)&63)]
	return sh, int(h << (s.shardBits & 63) >> ((64 - sh.bits) & 63))
}

// A probe is the look for one key.
type probe struct {
	hash uint64
	*shard
	at int
}

// touch starts the probes for a group of keys that lie so many words apart, and loads their buckets.
func touch[W fixed.Width](s *Set, keys []uint64, apart int, probes *[group]probe) []probe {
	var places [group]*uint64
	width, n := fixed.Words[W](s.width), 0
	for i := 0; i < len(keys) && n < group; i, n = i+apart, n+1 {
		p := &probes[n]
		p.hash = HashWithout(fixed.At(keys, i, width), s.unowned)
		p.shard, p.at = s.home(p.hash)
		places[n] = &p.buckets[p.at*s.stride]
	}
	load(places[:n])
	return probes[:n]
}

// load stands in for a prefetch instruction, which Go does not offer.
func load(places []*uint64) {
	var sum uint64
	for _, place := range places {
		sum += *place
	}
	keep(sum)
}

//go:noinline
func keep(uint64) {}

// Admit adds the keys of the entries, each of which is a key and one more word.
// It returns, in place, the entries whose keys were new.
func (s *Set) Admit(ctx context.Context, entries []uint64) ([]uint64, error) {
	switch {
	case s.words != nil:
		return s.admit(entries), nil
	case s.Indexed():
		return s.loops.admitIndexed(ctx, s, entries)
	case s.grouping.mask == 0:
		return s.admitTable(ctx, entries)
	}
	return s.loops.admitSparse(ctx, s, entries)
}

// loops are those over many keys, for one width.
type loops struct {
	admitIndexed, admitSparse func(ctx context.Context, s *Set, entries []uint64) ([]uint64, error)
	settle                    func(s *Set, entries []uint64)
	findIndexed               func(s *Set, numbers []uint32, keys []uint64) []uint32
	locate                    func(s *Set, keys []uint64, visit func(i int, number *uint32))
}

func loopsFor[W fixed.Width]() loops {
	return loops{admitIndexed[W], admitSparse[W], settle[W], findIndexed[W], locate[W]}
}

// enlarge gives a shard so many bits more room, all empty, and returns what it had. Places follow
// the high bits of the hash, so moving that over writes in order.
func (sh *shard) enlarge(ctx context.Context, bits int) (old []uint64, err error) {
	buckets, err := reserve(ctx, len(sh.buckets)<<bits)
	if err == nil {
		old, sh.buckets, sh.bits = sh.buckets, buckets, sh.bits+bits
	}
	return old, err
}

// PrepareNumbers makes room for Number, unless the set is Indexed, which needs neither. No key may be added afterwards.
// Only the passes that follow edges need numbers, so the search does without.
func (s *Set) PrepareNumbers(ctx context.Context) error {
	if s.words != nil {
		return s.prepareNumbers(ctx)
	}
	for i := range s.shards {
		sh := &s.shards[i]
		n := 8 << sh.bits
		if s.grouping.mask != 0 {
			n = s.rankSparse(sh)
		}
		if err := budget.Reserve(ctx, 4*n); err != nil {
			return err
		}
		sh.numbers = pages.Make[uint32](n)
	}
	return nil
}

// Number gives consecutive numbers to keys in the set. Goroutines may number different keys at once.
func (s *Set) Number(keys []uint64, first int) {
	s.loops.locate(s, keys, func(i int, number *uint32) { *number = uint32(first + i + 1) })
}

// Find appends the number of each key, or None.
func (s *Set) Find(numbers []uint32, keys []uint64) []uint32 {
	if s.Indexed() {
		return s.loops.findIndexed(s, numbers, keys)
	}
	s.loops.locate(s, keys, func(_ int, number *uint32) { numbers = append(numbers, *number-1) })
	return numbers
}

// locate visits the number of each key, which is zero for one that is absent.
func locate[W fixed.Width](s *Set, keys []uint64, visit func(i int, number *uint32)) {
	if s.words != nil {
		for i, key := range keys {
			visit(i, s.number(key))
		}
		return
	}
	var probes [group]probe
	var places [group]*uint32
	for done := 0; len(keys) > 0; done += group {
		some := keys[:min(len(keys), group*s.width)]
		keys = keys[len(some):]
		n := len(some) / s.width
		for i, p := range touch[W](s, some, s.width, &probes) {
			sh, at := p.shard, p.at
			if key := some[i*s.width:][:s.width]; s.grouping.mask == 0 {
				at, slot := sh.probe(at, key[0], p.hash)
				places[i] = &sh.numbers[8*at+1+slot]
			} else if at, rank := s.locateSparse(sh, at, key); rank > 0 {
				places[i] = &sh.numbers[int(sh.before[at])+rank-1]
			} else {
				places[i] = &sh.numbers[0]
			}
		}
		for i, place := range places[:n] {
			visit(done+i, place)
		}
	}
}
