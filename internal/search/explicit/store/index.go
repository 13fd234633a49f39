package store

import (
	"context"
	"math/bits"
	"slices"
	"unsafe"

	"github.com/codacheck/coda/internal/search/explicit/fixed"
)

// Keys of several words would take most of a table's room, and the log has them already. So their set is an
// index into the log (line.go), at seven to thirteen bytes a key. A key that has been admitted waits in its shard until it is logged.

// An index grows once its lines have so many keys on average.
const indexLoad = 10

// In bytes.
const smallIndex = 16 << 20

// Indexed reports whether the keys that are admitted must be settled.
func (s *Set) Indexed() bool { return s.width > 1 && s.grouping.mask == 0 }

// While a key waits, its number is the complement of its place among those that do. No state has so high a one.
func (sh *shard) waits(number uint32) bool { return uint(^number) < uint(len(sh.places)) }

func keyOf[W fixed.Width](s *Set, sh *shard, number uint32) []uint64 {
	width := fixed.Words[W](s.width)
	if sh.waits(number) {
		return fixed.At(sh.waiting, int(^number)*width, width)
	}
	return s.log.key(int(number), width)
}

// lookUp returns the number of a key, or else the first line that has room.
func lookUp[W fixed.Width](s *Set, p *probe, key []uint64) (number uint32, room *line) {
	for at := p.at; ; at = p.next(at) {
		l := p.line(at)
		for alike := l.matching(p.hash); alike != 0; alike &= alike - 1 {
			if number := l.numbers[slotOf(alike)]; fixed.Difference(key, keyOf[W](s, p.shard, number)) == 0 {
				return number, nil
			}
		}
		if l.count < lineSlots {
			return None, l
		}
	}
}

// admitIndexed first drops the keys of a group that the log has, which is a loop without branches that are hard to predict.
func admitIndexed[W fixed.Width](ctx context.Context, s *Set, entries []uint64) ([]uint64, error) {
	var probes [group]probe
	var numbers [group]uint32
	width, fresh := fixed.Words[W](s.width), 0
	for done := 0; done < len(entries); {
		some := entries[done:]
		touched := touch[W](s, some, width+1, &probes)
		rest := ^logged[W](s, touched, some, width+1, &numbers) & (1<<len(touched) - 1)
		for done += len(touched) * (width + 1); rest != 0; rest &= rest - 1 {
			i := bits.TrailingZeros64(rest) % group
			p, entry := &probes[i], fixed.At(some, i*(width+1), width+1)
			l := p.line(p.at)
			if l.matching(p.hash) != 0 || l.count == lineSlots {
				if _, l = lookUp[W](s, p, entry[:width]); l == nil {
					continue
				}
			}
			n := len(p.places)
			p.places = append(p.places, l.add(p.hash, ^uint32(n)))
			if cap(p.waiting) < (n+1)*width {
				p.waiting = slices.Grow(p.waiting, width)
			}
			p.waiting = p.waiting[:(n+1)*width]
			fixed.Copy(fixed.At(p.waiting, n*width, width), entry[:width])
			fixed.Copy(fixed.At(entries, fresh, width+1), entry)
			if fresh, p.n = fresh+width+1, p.n+1; p.n > indexLoad<<(p.bits&63) {
				if err := growIndex[W](ctx, s, p.shard); err != nil {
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

// logged returns a bit for each probe whose key, of some that lie so many words apart, is the logged one that it tries first. It leaves their numbers.
func logged[W fixed.Width](s *Set, probes []probe, keys []uint64, apart int, numbers *[group]uint32) (found uint64) {
	var alike [group]uint8
	width, n := fixed.Words[W](s.width), 0
	for i := range probes {
		p := &probes[i]
		l := p.line(p.at)
		matching := l.matching(p.hash)
		number := l.numbers[slotOf(matching)]
		numbers[i%group], alike[n%group] = number, uint8(i)
		n += fixed.Count(matching) & int((uint64(number)-uint64(s.log.Len()))>>63)
	}
	var places [group]*uint64
	for k, i := range alike[:n] {
		places[k] = &s.log.key(int(numbers[i%group]), width)[0]
	}
	load(places[:n])
	for k, i := range alike[:n] {
		differs := fixed.Difference(fixed.At(keys, int(i)*apart, width), unsafe.Slice(places[k], width))
		found |= uint64(1-fixed.Count(differs)) << (i % group)
	}
	return found
}

// growIndex hashes the keys again, which it reads in groups. That is costly, so a small shard grows fourfold.
func growIndex[W fixed.Width](ctx context.Context, s *Set, sh *shard) error {
	lines, bits := 1<<sh.bits, 1
	if 8*len(sh.buckets)<<2<<s.shardBits <= smallIndex {
		bits = 2
	}
	buckets, err := sh.enlarge(ctx, bits)
	if err != nil {
		return err
	}
	const some = 8
	var numbers [some * lineSlots]uint32
	var keys [some * lineSlots]*uint64
	old, width := shard{buckets: buckets}, fixed.Words[W](s.width)
	for first := 0; first < lines; first += some {
		n := 0
		for at := first; at < min(first+some, lines); at++ {
			l := old.line(at)
			*(*[lineSlots]uint32)(numbers[n:]) = l.numbers
			n += int(l.count)
		}
		for i, number := range numbers[:n] {
			keys[i] = &keyOf[W](s, sh, number)[0]
		}
		load(keys[:n])
		for i, number := range numbers[:n] {
			hash := Hash(unsafe.Slice(keys[i], width))
			_, at := s.home(hash)
			for sh.line(at).count == lineSlots {
				at = sh.next(at)
			}
			if place := sh.line(at).add(hash, number); sh.waits(number) {
				sh.places[^number] = place
			}
		}
	}
	release(buckets)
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
		sh, _ := s.home(Hash(entry[:width]))
		*sh.places[sh.settled] = uint32(entry[width])
		if sh.settled++; sh.settled == len(sh.places) {
			sh.waiting, sh.places, sh.settled = sh.waiting[:0], sh.places[:0], 0
		}
	}
}

// findIndexed is Find for an index. A search that was cut off has admitted more keys than its log keeps.
func findIndexed[W fixed.Width](s *Set, numbers []uint32, keys []uint64) []uint32 {
	var probes [group]probe
	var first [group]uint32
	for width := fixed.Words[W](s.width); len(keys) > 0; {
		touched := touch[W](s, keys, width, &probes)
		found := logged[W](s, touched, keys, width, &first)
		for i := range touched {
			number := first[i]
			if found>>i&1 == 0 {
				number, _ = lookUp[W](s, &touched[i], fixed.At(keys, i*width, width))
			}
			if uint(number) >= uint(s.log.Len()) {
				number = None
			}
			numbers = append(numbers, number)
		}
		keys = keys[len(touched)*width:]
	}
	return numbers
}
