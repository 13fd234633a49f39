package store

import (
	"context"
	"math/bits"

	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/base/pages"
)

// A bitmap has a bit for every possible key. Where keys are short and many, it is smaller than
// a table of them, never grows, and has the successors of a state near it.
type bitmap struct {
	words   []uint64
	before  []uint32 // by word, how many keys lie in earlier ones; see Number
	numbers []uint32 // by key, in their order
}

// Keys that differ only in these bits share a cache line of a bitmap, and so must have one owner.
const lineOfBits = 1<<10 - 1

// place leaves out the lowest bit of a key, which is always set.
func place(key uint64) (word, bit uint64) { return key >> 7, 1 << (key >> 1 & 63) }

func (b *bitmap) admit(entries []uint64) []uint64 {
	fresh := 0
	for i := 0; i+1 < len(entries); i += 2 {
		word, bit := place(entries[i])
		entries[fresh], entries[fresh+1] = entries[i], entries[i+1]
		fresh += 2 * bits.OnesCount64(bit&^b.words[word])
		b.words[word] |= bit
	}
	return entries[:fresh]
}

func (b *bitmap) prepareNumbers(ctx context.Context) error {
	if err := budget.Reserve(ctx, 4*len(b.words)); err != nil {
		return err
	}
	b.before = pages.Make[uint32](len(b.words))
	n := 1 // the first number is that of no key
	for i, word := range b.words {
		b.before[i], n = uint32(n), n+bits.OnesCount64(word)
	}
	if err := budget.Reserve(ctx, 4*n); err != nil {
		return err
	}
	b.numbers = pages.Make[uint32](n)
	return nil
}

func (b *bitmap) number(key uint64) *uint32 {
	word, bit := place(key)
	if word >= uint64(len(b.words)) || b.words[word]&bit == 0 {
		return &b.numbers[0]
	}
	return &b.numbers[int(b.before[word])+bits.OnesCount64(b.words[word]&(bit-1))]
}
