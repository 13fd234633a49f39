package store

import (
	"context"
	"math/bits"

	"github.com/codacheck/coda/internal/base/pages"
	"github.com/codacheck/coda/internal/search/explicit/fixed"
)

// Most states have neighbours that differ only in a few flags, or in the low bits of a counter. A sparse
// bitmap has one entry for all the keys that agree outside six such bits: the rest of the key, and then
// a word with a bit for each of the 64. Where that holds ten keys, the set takes a fifth of the room of
// a table, and mostly fits the cache. Its shards are open-addressed arrays of entries.

// A grouping is the six bits, all in a key's first word. The zero grouping is none.
type grouping struct {
	mask uint64
	// The highest bits of a product with the multiplier tell all settings of the six apart, and are their places among the numbers.
	multiplier uint64
	numbers    [1 << productBits]uint8
}

const (
	groupedBits = 6
	productBits = 10
)

// groupBy tries odd multipliers. Each fails with a chance of at most 2/1024 for each of the 364 differences between
// two settings (Dietzfelbinger, Hagerup, Katajainen and Penttonen, 1997), so few are needed.
func groupBy(mask uint64) grouping {
	for seed := uint64(1); ; seed++ {
		g, distinct := grouping{mask: mask, multiplier: HashWord(seed) | 1}, uint64(0)
		for n, setting := uint8(1), mask; setting != 0; n, setting = n+1, (setting-1)&mask {
			g.numbers[g.place(setting)] = n
		}
		for setting := mask; setting != 0; setting = (setting - 1) & mask {
			distinct |= g.bit(setting)
		}
		if distinct|g.bit(0) == ^uint64(0) {
			return g
		}
	}
}

func (g *grouping) place(word uint64) uint64 {
	return word & g.mask * g.multiplier >> (64 - productBits)
}

// bit returns that of a key in its entry.
func (g *grouping) bit(word uint64) uint64 { return 1 << (g.numbers[g.place(word)] & 63) }

// A shard grows once so many of its entries in eight are taken.
const sparseLoad = 5

// entry returns the place of a key's entry, or else of a free one. The first word is without the grouping.
func (s *Set) entry(sh *shard, at int, first uint64, rest []uint64) int {
	for ; ; at = sh.next(at) {
		e := sh.buckets[at*s.stride:]
		differs := e[0] ^ first
		for i, word := range rest {
			differs |= e[1+i] ^ word
		}
		if differs == 0 || e[0] == 0 {
			return at
		}
	}
}

func admitSparse[W fixed.Width](ctx context.Context, s *Set, entries []uint64) ([]uint64, error) {
	var probes [group]probe
	width, g, fresh := fixed.Words[W](s.width), &s.grouping, 0
	for i := 0; i < len(entries); {
		for k := range touch[W](s, entries[i:], width+1, &probes) {
			p, entry := &probes[k%group], fixed.At(entries, i, width+1)
			first, words := entry[0], p.buckets
			key, at := entry[:width], p.at*(width+1)
			key[0] &^= g.mask
			e := fixed.At(words, at, width+1)
			for fixed.Difference(key, e) != 0 && e[0] != 0 {
				if at += width + 1; at == len(words) {
					at = 0
				}
				e = fixed.At(words, at, width+1)
			}
			old, bit, kept := e[width], g.bit(first), fixed.At(entries, fresh, width+1)
			fixed.Copy(e, key)
			fixed.Copy(kept, key) // whether it is new is too hard to predict for a branch
			e[width], kept[0], kept[width] = old|bit, first, entry[width]
			i, fresh, p.n = i+width+1, fresh+(width+1)*fixed.Count(bit&^old), p.n+1-fixed.Count(old)
			if p.n > sparseLoad<<(p.bits&63)/8 {
				if err := growSparse[W](ctx, s, p.shard); err != nil {
					return nil, err
				}
				break // the other probes may be out of date
			}
		}
	}
	return entries[:fresh], nil
}

func growSparse[W fixed.Width](ctx context.Context, s *Set, sh *shard) error {
	old, err := sh.enlarge(ctx, 1)
	if err != nil {
		return err
	}
	width := fixed.Words[W](s.width)
	for i := 0; i < len(old); i += width + 1 {
		e := fixed.At(old, i, width+1)
		if e[0] == 0 {
			continue
		}
		_, at := s.home(Hash(e[:width]))
		for sh.buckets[at*(width+1)] != 0 {
			at = sh.next(at)
		}
		fixed.Copy(fixed.At(sh.buckets, at*(width+1), width+1), e)
	}
	release(old)
	return nil
}

// rankSparse gives each entry its place among a shard's numbers, and returns how many those are. The first is that of no key.
func (s *Set) rankSparse(sh *shard) int {
	sh.before = pages.Make[uint32](1 << sh.bits)
	n := 1
	for at := range sh.before {
		sh.before[at], n = uint32(n), n+bits.OnesCount64(sh.buckets[at*s.stride+s.width])
	}
	return n
}

// locateSparse returns a key's entry, and which of its keys that is, from 1. An absent key is 0.
func (s *Set) locateSparse(sh *shard, at int, key []uint64) (entry, rank int) {
	at = s.entry(sh, at, key[0]&^s.unowned, key[1:])
	word, bit := sh.buckets[at*s.stride+s.width], s.grouping.bit(key[0])
	if word&bit == 0 {
		return at, 0
	}
	return at, 1 + bits.OnesCount64(word&(bit-1))
}
