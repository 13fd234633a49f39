package memo

import (
	"math/rand/v2"
	"testing"

	"github.com/codacheck/coda/internal/search/explicit/layout"
)

// Get has a path of its own for each of the common numbers of words.
func TestATableFindsJustTheProjectionsThatWereAdded(t *testing.T) {
	const words, mask = 4, 0xf0
	for read := 1; read <= words; read++ {
		table := Table{stride: 2 + read}
		for word := range read {
			table.Spans = append(table.Spans, layout.Span{Word: word, Mask: mask})
		}
		random, want := rand.New(rand.NewPCG(1, uint64(read))), map[[words]uint64]uint64{}
		for step := range uint64(3000) {
			var key, projection [words]uint64
			for word := range key {
				key[word] = random.Uint64()
			}
			for word := range read {
				projection[word] = key[word] & mask
			}
			value, known := want[projection]
			if got := table.Get(key[:]); known != (got != nil) || known && (len(got) != 1 || got[0] != value) {
				t.Fatalf("%d words: Get(%x) = %v, want %d (known: %t)", read, key, got, value, known)
			}
			if !known {
				table.Add(key[:])[0], want[projection] = step, step
			}
		}
	}
}
