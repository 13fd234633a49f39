package store

import "context"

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

func (s *Set) keyAt(sh *shard, slot uint64) []uint64 {
	if slot&waiting != 0 {
		return sh.waiting[int(uint32(slot))*s.width:][:s.width]
	}
	return s.log.Key(int(uint32(slot)) - 1)
}

// lookUp returns the slot of a key, or else the empty one where it belongs.
func (s *Set) lookUp(key []uint64, hash uint64) (sh *shard, at int) {
	sh, at = s.home(hash)
	for mark := s.mark(hash); ; at = sh.next(at) {
		slot := sh.buckets[at]
		if slot == 0 {
			return sh, at
		} else if slot&hashBits != mark {
			continue
		}
		var differs uint64
		for i, word := range s.keyAt(sh, slot) {
			differs |= word ^ key[i]
		}
		if differs == 0 {
			return sh, at
		}
	}
}

// touchLog loads the keys that the slots of some hashes lead to.
func (s *Set) touchLog(hashes []uint64) {
	var places [group]*uint64
	n := 0
	for _, hash := range hashes {
		sh, at := s.home(hash)
		for mark := s.mark(hash); sh.buckets[at] != 0 && sh.buckets[at]&hashBits != mark; {
			at = sh.next(at)
		}
		if slot := sh.buckets[at]; slot != 0 {
			places[n%group], n = &s.keyAt(sh, slot)[0], n+1
		}
	}
	load(places[:n])
}

func (s *Set) admitIndexed(ctx context.Context, entries []uint64) ([]uint64, error) {
	var hashes [group]uint64
	apart, fresh := s.width+1, 0
	for done := 0; done < len(entries); done += group * apart {
		some := entries[done:min(len(entries), done+group*apart)]
		s.touch(some, apart, &hashes)
		for i := 0; len(some) > 0; i, some = i+1, some[apart:] {
			sh, at := s.lookUp(some[:s.width], hashes[i%group])
			if sh.buckets[at] != 0 {
				continue
			}
			sh.buckets[at], sh.places = s.mark(hashes[i%group])|waiting|uint64(len(sh.places)), append(sh.places, at)
			for j, word := range some[:s.width] {
				entries[fresh+j], sh.waiting = word, append(sh.waiting, word)
			}
			entries[fresh+s.width], fresh = some[s.width], fresh+apart
			if sh.n++; sh.n > indexLoad<<(sh.bits&63)/8 {
				if err := sh.growIndex(ctx); err != nil {
					return nil, err
				}
			}
		}
	}
	return entries[:fresh], nil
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
	for ; s.Indexed() && len(entries) > 0; entries = entries[s.width+1:] {
		hash := s.hash(entries[:s.width])
		sh, _ := s.home(hash)
		sh.buckets[sh.places[sh.settled]] = s.mark(hash) | (entries[s.width] + 1)
		if sh.settled++; sh.settled == len(sh.places) {
			sh.waiting, sh.places, sh.settled = sh.waiting[:0], sh.places[:0], 0
		}
	}
}

// findIndexed is Find for an index. A search that was cut off has admitted more keys than its log keeps.
func (s *Set) findIndexed(numbers []uint32, keys []uint64) []uint32 {
	var hashes [group]uint64
	for i := 0; len(keys) > 0; i, keys = i+1, keys[s.width:] {
		if i%group == 0 {
			s.touch(keys[:min(len(keys), group*s.width)], s.width, &hashes)
		}
		number := None
		sh, at := s.lookUp(keys[:s.width], hashes[i%group])
		if slot := sh.buckets[at]; slot&^hashBits <= uint64(s.log.Len()) {
			number = uint32(slot) - 1
		}
		numbers = append(numbers, number)
	}
	return numbers
}
