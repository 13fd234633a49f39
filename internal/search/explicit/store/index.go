package store

import (
	"context"
	"math/bits"
	"slices"

	"github.com/codacheck/coda/internal/search/explicit/fixed"
)

// Keys of several words would take most of a table's room, and the log has them already. So their set is an
// index into the log, by open addressing. A slot has 31 bits of the hash, which spare nearly all the looks at the log for
// other keys, and let a shard grow without any. A key that has been admitted waits in its shard until it is logged.

const (
	waiting  = 1 << 32 // the low half of the slot is a place among the keys that wait; otherwise it is the state's number plus one
	hashBits = ^uint64(1<<33 - 1)
)

// An index grows once so many of its slots in eight are taken.
const indexLoad = 6

// Indexed reports whether the keys that are admitted must be settled.
func (s *Set) Indexed() bool { return s.width > 1 && s.grouping.mask == 0 }

// mark returns what the slot of a key has of its hash.
func (s *Set) mark(hash uint64) uint64 { return hash << (s.shardBits & 63) & hashBits }

// alike returns the first slot from one on that is empty or has a mark.
func (sh *shard) alike(at int, mark uint64) int {
	for slot := sh.buckets[at]; min(slot, slot&hashBits^mark) != 0; slot = sh.buckets[at] {
		at = sh.next(at)
	}
	return at
}

func keyAt[W fixed.Width](s *Set, sh *shard, slot uint64) []uint64 {
	width := fixed.Words[W](s.width)
	if slot&waiting != 0 {
		return fixed.At(sh.waiting, int(uint32(slot))*width, width)
	}
	return s.log.key(int(uint32(slot))-1, width)
}

// lookUp returns the slot of a key, or else the empty one where it belongs.
func lookUp[W fixed.Width](s *Set, p *probe, key []uint64) int {
	for at := p.at; ; at = p.next(at) {
		at = p.alike(at, s.mark(p.hash))
		if slot := p.buckets[at]; slot == 0 || fixed.Difference(key, keyAt[W](s, p.shard, slot)) == 0 {
			return at
		}
	}
}

// admitIndexed first drops the keys of a group that the log has, which is a loop without branches that are hard to predict.
func admitIndexed[W fixed.Width](ctx context.Context, s *Set, entries []uint64) ([]uint64, error) {
	var probes [group]probe
	width, fresh := fixed.Words[W](s.width), 0
	for done := 0; done < len(entries); {
		some := entries[done:]
		touched := touch[W](s, some, width+1, &probes)
		rest := ^logged[W](s, touched, some, width+1) & (1<<len(touched) - 1)
		for done += len(touched) * (width + 1); rest != 0; rest &= rest - 1 {
			i := bits.TrailingZeros64(rest) % group
			p, entry := &probes[i], fixed.At(some, i*(width+1), width+1)
			at := p.at
			if p.buckets[at] != 0 {
				if at = lookUp[W](s, p, entry[:width]); p.buckets[at] != 0 {
					continue
				}
			}
			n := len(p.places)
			p.buckets[at], p.places = s.mark(p.hash)|waiting|uint64(n), append(p.places, at)
			if cap(p.waiting) < (n+1)*width {
				p.waiting = slices.Grow(p.waiting, width)
			}
			p.waiting = p.waiting[:(n+1)*width]
			fixed.Copy(fixed.At(p.waiting, n*width, width), entry[:width])
			fixed.Copy(fixed.At(entries, fresh, width+1), entry)
			if fresh, p.n = fresh+width+1, p.n+1; p.n > indexLoad<<(p.bits&63)/8 {
				if err := p.growIndex(ctx); err != nil {
					return nil, err
				}
				for k := range touched {
					_, touched[k].at = s.home(touched[k].hash)
				}
			}
		}
	}
	return entries[:fresh], nil
}

// logged moves each probe to the first slot that is empty or has its mark. It returns a bit for each whose key, of some that lie so many words apart, is there.
func logged[W fixed.Width](s *Set, probes []probe, keys []uint64, apart int) (found uint64) {
	var numbers [group]uint32
	var alike [group]uint8
	width, n := fixed.Words[W](s.width), 0
	for i := range probes {
		p := &probes[i]
		p.at = p.alike(p.at, s.mark(p.hash))
		slot := p.buckets[p.at]
		numbers[n%group], alike[n%group] = uint32(slot)-1, uint8(i)
		n += fixed.Count(slot) &^ int(slot/waiting)
	}
	var places [group]*uint64
	for k, number := range numbers[:n] {
		places[k] = &s.log.key(int(number), width)[0]
	}
	load(places[:n])
	for k, i := range alike[:n] {
		differs := fixed.Difference(fixed.At(keys, int(i)*apart, width), s.log.key(int(numbers[k]), width))
		found |= uint64(1-fixed.Count(differs)) << (i % group)
	}
	return found
}

func (sh *shard) growIndex(ctx context.Context) error {
	old, err := sh.double(ctx)
	if err != nil {
		return err
	}
	for _, slot := range old {
		if slot != 0 {
			at := int(slot >> ((64 - sh.bits) & 63))
			for sh.buckets[at] != 0 {
				at = sh.next(at)
			}
			if sh.buckets[at] = slot; slot&waiting != 0 {
				sh.places[uint32(slot)] = at
			}
		}
	}
	release(old)
	return nil
}

// Settle tells an index the entries that it has admitted, in that order, each now with its number in the log as its last word.
func (s *Set) Settle(entries []uint64) {
	if s.Indexed() {
		s.loops.settle(s, entries)
	}
}

func settle[W fixed.Width](s *Set, entries []uint64) {
	width := fixed.Words[W](s.width)
	for i := 0; i < len(entries); i += width + 1 {
		entry := fixed.At(entries, i, width+1)
		hash := Hash(entry[:width])
		sh, _ := s.home(hash)
		sh.buckets[sh.places[sh.settled]] = s.mark(hash) | (entry[width] + 1)
		if sh.settled++; sh.settled == len(sh.places) {
			sh.waiting, sh.places, sh.settled = sh.waiting[:0], sh.places[:0], 0
		}
	}
}

// findIndexed is Find for an index. A search that was cut off has admitted more keys than its log keeps.
func findIndexed[W fixed.Width](s *Set, numbers []uint32, keys []uint64) []uint32 {
	var probes [group]probe
	for width := fixed.Words[W](s.width); len(keys) > 0; {
		touched := touch[W](s, keys, width, &probes)
		found := logged[W](s, touched, keys, width)
		for i := range touched {
			p, number := &touched[i], None
			if found>>i&1 == 0 {
				p.at = lookUp[W](s, p, fixed.At(keys, i*width, width))
			}
			if slot := p.buckets[p.at]; slot&^hashBits <= uint64(s.log.Len()) {
				number = uint32(slot) - 1
			}
			numbers = append(numbers, number)
		}
		keys = keys[len(touched)*width:]
	}
	return numbers
}
