package store

import (
	"context"
	"math/bits"
)

// Most states have neighbours that differ only in a few flags, or in the low bits of a counter. A sparse
// bitmap has one entry for all the keys that agree outside six such bits: the rest of the key, and then
// a word with a bit for each of the 64. Where that holds ten keys, the set takes a fifth of the room of
// a table, and mostly fits the cache. Its shards are open-addressed arrays of entries.

// A grouping is the six bits, all in a key's first word. The zero grouping is none.
type grouping struct {
	mask  uint64
	turns [groupedBits]uint8 // that bring each to its place in a number
}

const groupedBits = 6

func groupBy(mask uint64) (g grouping) {
	g.mask = mask
	for i := range g.turns {
		g.turns[i], mask = uint8(i-bits.TrailingZeros64(mask)), mask&(mask-1)
	}
	return g
}

// bit returns that of a key in its entry.
func (g *grouping) bit(word uint64) uint64 {
	turned := func(i int) uint64 { return bits.RotateLeft64(word, int(g.turns[i])) & (1 << i) }
	return 1 << (turned(0) | turned(1) | turned(2) | turned(3) | turned(4) | turned(5))
}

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

func (s *Set) admitSparse(ctx context.Context, entries []uint64) ([]uint64, error) {
	var hashes [group]uint64
	width, apart, fresh := s.width, s.width+1, 0
	for done := 0; done < len(entries); done += group * apart {
		some := entries[done:min(len(entries), done+group*apart)]
		s.touch(some, apart, &hashes)
		for i := 0; len(some) > 0; i, some = i+1, some[apart:] {
			first, bit := some[0]&^s.unowned, s.grouping.bit(some[0])
			sh, at := s.home(hashes[i%group])
			e := sh.buckets[s.entry(sh, at, first, some[1:width])*apart:][:apart]
			old := e[width]
			e[width] |= bit
			if old == 0 {
				e[0] = first
				copy(e[1:width], some[1:])
				if err := s.entered(ctx, sh); err != nil {
					return nil, err
				}
			}
			for j, word := range some[:apart] { // whether it is new is too hard to predict for a branch
				entries[fresh+j] = word
			}
			fresh += apart * bits.OnesCount64(bit&^old)
		}
	}
	return entries[:fresh], nil
}

// admitWords is admitSparse for keys of one word, which most are. It takes half the time.
func (s *Set) admitWords(ctx context.Context, entries []uint64) ([]uint64, error) {
	var hashes [group]uint64
	var places [group]*uint64
	g, fresh := &s.grouping, 0
	for done := 0; done < len(entries); done += 2 * group {
		some := entries[done:min(len(entries), done+2*group)]
		for i := 0; i < len(some); i += 2 {
			h := HashWord(some[i] &^ g.mask)
			sh, at := s.home(h)
			hashes[i/2%group], places[i/2%group] = h, &sh.buckets[2*at]
		}
		load(places[:len(some)/2])
		for i := 0; i+1 < len(some); i += 2 {
			key, bit := some[i], g.bit(some[i])
			sh, at := s.home(hashes[i/2%group])
			words := sh.buckets
			for at *= 2; words[at] != key&^g.mask && words[at] != 0; at = (at + 2) & (len(words) - 1) {
			}
			old := words[at+1]
			words[at], words[at+1] = key&^g.mask, old|bit
			entries[fresh], entries[fresh+1] = key, some[i+1]
			if fresh += 2 * bits.OnesCount64(bit&^old); old != 0 {
				continue
			}
			if err := s.entered(ctx, sh); err != nil {
				return nil, err
			}
		}
	}
	return entries[:fresh], nil
}

// entered counts a new entry, and doubles the shard if that is then full.
func (s *Set) entered(ctx context.Context, sh *shard) error {
	if sh.n++; sh.n <= sparseLoad<<(sh.bits&63)/8 {
		return nil
	}
	return s.growSparse(ctx, sh)
}

func (s *Set) growSparse(ctx context.Context, sh *shard) error {
	old, err := sh.double(ctx)
	if err != nil {
		return err
	}
	for e, stride := old, s.stride; len(e) > 0; e = e[stride:] {
		if e[0] == 0 {
			continue
		}
		_, at := s.home(s.hash(e[:s.width]))
		for sh.buckets[at*stride] != 0 {
			at = sh.next(at)
		}
		for i := range stride {
			sh.buckets[at*stride+i] = e[i]
		}
	}
	release(old)
	return nil
}

// rankSparse gives each entry its place among a shard's numbers, and returns how many those are. The first is that of no key.
func (s *Set) rankSparse(sh *shard) int {
	sh.before = Large[uint32](1 << sh.bits)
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
