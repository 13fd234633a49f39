package store

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSetAgreesWithAMap(t *testing.T) {
	for _, size := range []int{17, 64, 150} {
		width := (size + 63) / 64
		r := rand.New(rand.NewPCG(uint64(width), 0))
		set, log := NewSet(size, 1, 0), NewLog(width)
		if err := set.Reset(t.Context(), size, 1000); err != nil || (set.words != nil) != (size == 17) {
			t.Fatalf("%d bits: a bitmap of %d words; %v", size, len(set.words), err)
		}
		defer set.Free()
		numbers := map[[3]uint64]int{}
		for range 300 {
			var entries, want []uint64
			for i := range uint64(500) {
				key := [3]uint64{1 + 2*r.Uint64N(40000)}
				for j := 1; j < width; j++ {
					key[j] = r.Uint64N(2) // many keys differ only in a later word
				}
				entries = append(append(entries, key[:width]...), i)
				if _, old := numbers[key]; !old {
					numbers[key] = log.Len()
					log.Resize(log.Len() + 1)
					log.Set(log.Len()-1, key[:width], None)
					want = append(append(want, key[:width]...), i)
				}
			}
			if fresh, err := set.Admit(t.Context(), entries); err != nil || !slices.Equal(fresh, want) {
				t.Fatalf("width %d: admitted %v, want %v; %v", width, fresh, want, err)
			}
		}
		if err := set.PrepareNumbers(t.Context()); err != nil {
			t.Fatal(err)
		}
		keys := log.Keys(nil, 0, log.Len())
		set.Number(keys, 0)
		found := set.Find(nil, append(keys, slices.Repeat([]uint64{1<<40 + 1}, width)...))
		for i, number := range found[:log.Len()] {
			if int(number) != i {
				t.Fatalf("width %d: state %d is found as %d", width, i, number)
			}
		}
		if last := found[log.Len()]; last != None {
			t.Errorf("width %d: an absent key is found as %d", width, last)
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
	set := NewSet(20, 4, 0)
	defer set.Free()
	if err := set.Reset(t.Context(), 20, 1<<16); err != nil || set.words == nil {
		t.Fatalf("no bitmap; %v", err)
	}
	parts, distinct := map[uint64]uint8{}, map[uint8]bool{}
	for key := uint64(1); key < 1<<20; key += 2 {
		word, _ := place(key)
		part := set.Part([]uint64{key})
		if other, ok := parts[word]; ok && other != part {
			t.Fatalf("word %d is in the parts %d and %d", word, other, part)
		}
		parts[word], distinct[part] = part, true
	}
	if len(distinct) < 200 {
		t.Errorf("only %d parts", len(distinct))
	}
}
