package store

import (
	"context"
	"math/bits"
)

// A line is the slots in one cache line, for keys of one word: seven keys, and a word with a
// byte of each one's hash and then their number. A few operations on that word find a key,
// or the slot for it, where comparing the keys in turn took a third of the whole search.
type line [8]uint64

const (
	lineKeys = 7
	eachTag  = 0x0001010101010101
)

func tag(hash uint64) uint64 { return hash>>8&0x7f | 0x80 }

func (l *line) count() int { return int(l[lineKeys] >> 56) }

// find returns the slot of a key, or -1.
func (l *line) find(key, hash uint64) int {
	x := l[lineKeys] ^ tag(hash)*eachTag
	for alike := (x - eachTag) &^ x & (eachTag << 7); alike != 0; alike &= alike - 1 {
		if i := bits.TrailingZeros64(alike) / 8 % 8; l[i] == key {
			return i
		}
	}
	return -1
}

// add needs a line that is not full.
func (l *line) add(key, hash uint64) {
	n := l.count() % 8
	l[n] = key
	l[lineKeys] += 1<<56 | tag(hash)<<(8*n)
}

// seek follows a probe to the line that has the key or room for it. It returns where that starts, and the key's slot in it or -1.
func (sh *shard) seek(at int, key, hash uint64) (start, slot int) {
	for ; ; at = (at + len(line{})) & (len(sh.slots) - 1) {
		l := (*line)(sh.slots[at:])
		if i := l.find(key, hash); i >= 0 || l.count() < lineKeys {
			return at, i
		}
	}
}

// admitWords is Admit for keys of one word.
func (s *Set) admitWords(ctx context.Context, entries []uint64) ([]uint64, error) {
	var hashes [group]uint64
	fresh := 0
	for done := 0; done < len(entries); done += 2 * group {
		some := entries[done:min(len(entries), done+2*group)]
		s.touch(some, 2, &hashes)
		for i, hash := range hashes[:len(some)/2] {
			key := some[2*i]
			sh, at := s.home(hash)
			l := (*line)(sh.slots[at:])
			if l.find(key, hash) >= 0 {
				continue
			}
			if l.count() == lineKeys {
				at, slot := sh.seek(at, key, hash)
				if l = (*line)(sh.slots[at:]); slot >= 0 {
					continue
				}
			}
			l.add(key, hash)
			entries[fresh], entries[fresh+1] = key, some[2*i+1]
			fresh += 2
			if sh.n++; sh.full() {
				if err := s.grow(ctx, sh); err != nil {
					return nil, err
				}
			}
		}
	}
	return entries[:fresh], nil
}

// refillLines puts the keys of a shard's old lines into its new ones.
func (s *Set) refillLines(sh *shard, old []uint64) {
	for ; len(old) > 0; old = old[len(line{}):] {
		for _, key := range old[:(*line)(old).count()] {
			hash := HashWord(key)
			_, at := s.home(hash)
			for (*line)(sh.slots[at:]).count() == lineKeys {
				at = (at + len(line{})) & (len(sh.slots) - 1)
			}
			(*line)(sh.slots[at:]).add(key, hash)
		}
	}
}
