package store

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"
)

func newSet(size, owners, review int) *Set { return NewSet(NewLog((size+63)/64), size, owners, review) }

// fill admits random keys, and holds the answers against a map. It returns the log of the new ones.
func fill(t *testing.T, set *Set, rounds int, draw func() [5]uint64) *Log {
	t.Helper()
	log, seen := set.log, map[[5]uint64]bool{}
	for range rounds {
		var entries, want []uint64
		for i := range uint64(500) {
			key := draw()
			clear(key[set.width:])
			if entries = append(append(entries, key[:set.width]...), i); !seen[key] {
				seen[key] = true
				log.Append(key[:set.width], None)
				want = append(append(want, key[:set.width]...), i)
			}
		}
		fresh, err := set.Admit(t.Context(), entries)
		if err != nil || !slices.Equal(fresh, want) {
			t.Fatalf("admitted %v, want %v; %v", fresh, want, err)
		}
		for i, n := len(fresh)-1, log.Len()-1; i > 0; i, n = i-set.width-1, n-1 {
			fresh[i] = uint64(n)
		}
		set.Settle(fresh)
	}
	return log
}

func TestSetAgreesWithAMap(t *testing.T) {
	sparse := plan{groupBy(0b1_0000_1001_0001_0110), 4}
	for name, c := range map[string]struct {
		size int
		plan plan
	}{"bitmap": {size: 17}, "table": {size: 64}, "index": {size: 150}, "sparse": {64, sparse}, "wide sparse": {150, sparse},
		"index of two words": {size: 100}, "sparse of two words": {100, sparse}, "index of five": {size: 300}, "sparse of five": {300, sparse}} {
		t.Run(name, func(t *testing.T) {
			r, set := rand.New(rand.NewPCG(uint64(c.size), 0)), newSet(c.size, 1, 0)
			defer set.Free()
			set.plan = c.plan
			if err := set.Reset(t.Context(), c.size, 1000); err != nil || (set.words != nil) != (name == "bitmap") {
				t.Fatalf("a bitmap of %d words; %v", len(set.words), err)
			}
			// Many keys differ only in a later word.
			log := fill(t, set, 300, func() [5]uint64 {
				return [5]uint64{1 + 2*r.Uint64N(40000), r.Uint64N(2), r.Uint64N(2), 7, r.Uint64N(2)}
			})
			keys := log.Keys(nil, 0, log.Len())
			if !set.Indexed() {
				if err := set.PrepareNumbers(t.Context()); err != nil {
					t.Fatal(err)
				}
				set.Number(keys, 0)
			}
			numbers := map[[5]uint64]uint32{}
			for i := range log.Len() {
				var key [5]uint64
				copy(key[:], log.Key(i))
				numbers[key] = uint32(i)
			}
			for first := uint64(1); first < 1<<17; first += 2 {
				var key [5]uint64
				copy(key[:set.width], []uint64{first, first >> 1 & 1, first >> 2 & 1, 7, first >> 3 & 1})
				want, present := numbers[key]
				if !present {
					want = None
				}
				if got := set.Find(nil, key[:set.width])[0]; got != want || set.has(key[:set.width]) != present {
					t.Fatalf("%v is found as %d, want %d", key, got, want)
				}
			}
			for i, number := range set.Find(nil, keys) {
				if int(number) != i {
					t.Fatalf("state %d is found as %d", i, number)
				}
			}
		})
	}
}

// spread puts the low bits of a number at the places of a mask.
func spread(n, mask uint64) (word uint64) {
	for ; mask != 0; n, mask = n>>1, mask&(mask-1) {
		word |= mask & -mask * (n & 1)
	}
	return word
}

func TestEachKeyOfAnEntryHasItsOwnBit(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		var mask, taken uint64
		for span := 6 + r.IntN(58); bits.OnesCount64(mask) < groupedBits; {
			mask |= 1 << (63 - r.IntN(span))
		}
		g := groupBy(mask)
		for n := range uint64(64) {
			taken |= g.bit(spread(n, mask) | r.Uint64()&^mask)
		}
		if taken != ^uint64(0) {
			t.Fatalf("mask %x has the bits %x", mask, taken)
		}
	}
}

func TestReviewGroupsByTheBitsThatVaryFreely(t *testing.T) {
	const free = 1<<3 | 1<<9 | 1<<10 | 1<<31 | 1<<47 | 1<<63
	r, set := rand.New(rand.NewPCG(1, 0)), newSet(20, 1, 1000) // keys may grow within their word
	defer set.Free()
	log := fill(t, set, 40, func() [5]uint64 { return [5]uint64{HashWord(r.Uint64N(100))&^free | spread(r.Uint64(), free) | 1} })
	if set.Review(); set.Suits(64, log.Len()) || set.plan.grouping.mask != free || set.plan.density < 50 {
		t.Fatalf("the plan is %x, with %.1f keys for each entry", set.plan.grouping.mask, set.plan.density)
	}
	for i := range log.Len() {
		log.Key(i)[0] = bits.RotateLeft64(log.Key(i)[0]&^1, 5) | 1
	}
	if set.Recoded(64); set.plan.grouping.mask != bits.RotateLeft64(free, 5) {
		t.Errorf("after the keys have changed, the plan is %x", set.plan.grouping.mask)
	}
}

func TestReviewLeavesScatteredKeysInATable(t *testing.T) {
	r, set := rand.New(rand.NewPCG(2, 0)), newSet(64, 1, 1000)
	defer set.Free()
	log := fill(t, set, 10, func() [5]uint64 { return [5]uint64{r.Uint64() | 1} })
	if set.Review(); !set.Suits(64, log.Len()) {
		t.Errorf("the plan is %x, with %.1f keys for each entry", set.plan.grouping.mask, set.plan.density)
	}
}

func part(set *Set, key uint64) uint8 { return uint8(HashWithout([]uint64{key}, set.Unowned()) >> 56) }

func TestAnEntryOfASparseBitmapHasOneOwner(t *testing.T) {
	const mask = 0b1101_0110_0010
	set := newSet(64, 4, 0)
	defer set.Free()
	set.plan = plan{groupBy(mask), 4}
	if err := set.Reset(t.Context(), 64, 0); err != nil {
		t.Fatal(err)
	}
	for key := uint64(1); key < 1<<16; key += 2 {
		if want := part(set, key&^mask); part(set, key) != want {
			t.Fatalf("%b is not in the part of its entry", key)
		}
	}
}

func TestLargeTablesAreZeroedAndReleased(t *testing.T) {
	words, err := allocate(1 << 20)
	if err != nil || len(words) != 1<<20 || slices.Max(words) != 0 {
		t.Fatalf("got %d words; %v", len(words), err)
	}
	words[len(words)-1] = 1
	release(words)
}

func TestAWordOfABitmapHasOneOwner(t *testing.T) {
	set := newSet(20, 4, 0)
	defer set.Free()
	if err := set.Reset(t.Context(), 20, 1<<16); err != nil || set.words == nil {
		t.Fatalf("no bitmap; %v", err)
	}
	parts, distinct := map[uint64]uint8{}, map[uint8]bool{}
	for key := uint64(1); key < 1<<20; key += 2 {
		word, _ := place(key)
		part := part(set, key)
		if other, ok := parts[word]; ok && other != part {
			t.Fatalf("word %d is in the parts %d and %d", word, other, part)
		}
		parts[word], distinct[part] = part, true
	}
	if len(distinct) < 200 {
		t.Errorf("only %d parts", len(distinct))
	}
}

// Of a million keys, dozens share the 31 bits of their hashes that a slot has.
func TestAnIndexComparesWholeKeys(t *testing.T) {
	r, set := rand.New(rand.NewPCG(3, 0)), newSet(128, 1, 0)
	defer set.Free()
	log := fill(t, set, 2000, func() [5]uint64 { return [5]uint64{1, r.Uint64()} })
	last := slices.Clone(log.Key(log.Len() - 1))
	if log.Resize(log.Len() - 1); set.Find(nil, last)[0] != None {
		t.Error("a state that the log has dropped is found")
	}
}
