package store

import (
	"context"
	"math/bits"
	"slices"

	"github.com/codacheck/coda/internal/search/explicit/fixed"
)

// Which of the forms a set takes follows from a sample of its keys, each time that they have trebled.
// No form changes an answer, so it may depend on the numbers that the workers happen to give to program points.

// A plan says how the next Reset groups keys.
type plan struct {
	grouping grouping
	density  float64 // keys for each entry
}

// leastDensity is that at which entries take less room than the other forms. Each of their words takes as much as a key does there.
func (s *Set) leastDensity() float64 { return 1.25 * float64(s.width+1) }

const (
	// With so many the set is small beside the log, and a better grouping is not worth finding.
	ampleDensity = 12
	// After keys have changed, so many of the first tell how to group them.
	trialKeys = 1 << 13
)

// bitmapPays reports whether n keys of so many bits take little more room in a bitmap, which is the quickest form.
func (p plan) bitmapPays(size, n int) bool {
	room := 16 * float64(n)
	if p.grouping.mask != 0 {
		room = min(room, max(64*float64(n)/p.density, 1<<20))
	}
	return size <= 40 && float64(uint64(1)<<size/16) <= room
}

// Suits reports whether the set can go on with n keys of so many bits, and should.
func (s *Set) Suits(size, n int) bool {
	if s.words != nil {
		return size <= s.size
	}
	return (size+63)/64 == s.width && s.grouping.mask == s.plan.grouping.mask && !s.plan.bitmapPays(size, n)
}

// Review looks for a better form, if that is due. The set must have the keys of the log. It may then cease to suit them.
func (s *Set) Review() {
	if n := s.log.Len(); n >= s.review && s.shards != nil {
		s.review = 3 * n
		s.choose(n)
	}
}

func (s *Set) choose(n int) {
	now := 1.0
	if s.grouping.mask != 0 {
		entries := 0
		for i := range s.shards {
			entries += s.shards[i].n
		}
		now = float64(n) / float64(entries)
	}
	if now >= ampleDensity {
		s.plan.density = now
		return
	}
	gain := 1.4 // that pays for filling the set again
	if n > 1<<20 {
		gain = 2.5
	}
	switch best := s.bestPlan(n); {
	case best.density >= max(s.leastDensity(), gain*now):
		s.plan = best
	case now > s.leastDensity()-1.25:
		s.plan = plan{s.grouping, now}
	default:
		s.plan = plan{}
	}
}

// Recoded says that the keys of the log have changed, and that the set is to be Reset for so many bits.
func (s *Set) Recoded(size int) {
	if s.plan.grouping.mask == 0 {
		return
	}
	n, trial := min(s.log.Len(), trialKeys), NewSet(s.log, size, 1, 0)
	defer trial.Free()
	entries := make([]uint64, 0, group*(s.log.width+1))
	for i := range n {
		if entries = append(append(entries, s.log.Key(i)...), 0); len(entries) == cap(entries) || i == n-1 {
			_, _ = trial.Admit(context.Background(), entries) // so little cannot fail
			entries = entries[:0]
		}
	}
	s.plan.grouping = trial.bestPlan(n).grouping
}

// bestPlan groups by the bits whose flipping most often gives another key. The set has the first n keys of the log.
func (s *Set) bestPlan(n int) plan {
	var kept [64]int
	samples := min(max(n>>9, 64), 512)
	key := make([]uint64, s.width)
	sample := func(i int) []uint64 { return s.log.Key(int(HashWord(uint64(i+1)) >> 32 * uint64(n) >> 32)) }
	has := func(like []uint64, first uint64) bool {
		copy(key, like)
		key[0] = first
		return s.has(key)
	}
	var order []int
	for bit := 1; bit < 64; bit++ {
		order = append(order, bit)
		for i := range samples {
			if k := sample(i); has(k, k[0]^1<<bit) {
				kept[bit]++
			}
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return kept[b] - kept[a] })
	var mask uint64
	for _, bit := range order[:groupedBits] {
		mask |= 1 << bit
	}
	entries := 0.0 // each key counts for its share of its entry
	for i := range samples {
		k, neighbours := sample(i), 1
		for flipped := mask; flipped != 0; flipped = (flipped - 1) & mask {
			if has(k, k[0]^flipped) {
				neighbours++
			}
		}
		entries += 1 / float64(neighbours)
	}
	return plan{groupBy(mask), float64(samples) / entries}
}

func (s *Set) has(key []uint64) bool {
	if s.words != nil {
		word, bit := place(key[0])
		return word < uint64(len(s.words)) && s.words[word]&bit != 0
	}
	hash := s.hash(key)
	sh, at := s.home(hash)
	if s.grouping.mask != 0 {
		_, rank := s.locateSparse(sh, at, key)
		return rank > 0
	}
	if s.Indexed() {
		_, room := lookUp[fixed.Any](s, &probe{hash, sh, at}, key)
		return room == nil
	}
	_, slot := sh.probe(at, key[0], hash)
	return slot >= 0
}

// order returns the logarithm of the buckets or entries that each shard starts with, for about n keys.
func (s *Set) order(n int) int {
	if s.grouping.mask != 0 {
		return max(3, bits.Len(uint(float64(n)/s.plan.density*8/sparseLoad)>>s.shardBits))
	}
	if s.Indexed() {
		return max(1, bits.Len(uint(n/indexLoad>>s.shardBits)))
	}
	return max(1, bits.Len(uint(n/fullest>>s.shardBits)))
}
