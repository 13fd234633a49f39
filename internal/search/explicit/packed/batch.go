package packed

import (
	"math/bits"

	"github.com/codacheck/coda/internal/search/explicit/space"
)

// A batch is up to 64 states, both by rows (keys) and by columns (one word for each bit of a key).
type batch struct {
	width   int
	keys    []uint64
	all     space.Lanes
	columns []uint64
	ready   []bool // by word: its columns are there
	serial  int    // tells answers about this batch from older ones
	groups  []group

	// In a batch of running handlers, where each lane came from.
	origins []origin
}

// A group is the lanes that are at one place in the program.
type group struct {
	program *program
	lanes   space.Lanes
}

func newBatch(width int) *batch {
	return &batch{width: width, columns: make([]uint64, 64*width), ready: private[bool](width), groups: private[group](0)}
}

func (b *batch) key(lane int) []uint64 { return b.keys[lane*b.width:][:b.width] }

func (w *worker) load(b *batch, keys []uint64) {
	w.serial++
	b.keys, b.serial, b.all = keys, w.serial, 1<<(len(keys)/b.width)-1
	clear(b.ready)
	b.groups = b.groups[:0]
	if w.control.mask == 0 {
		b.groups = append(b.groups, group{w.program(0), b.all})
		return
	}
	for lane := range len(keys) / b.width {
		p := w.program(w.control.get(b.key(lane)))
		if p.serial != b.serial {
			p.serial, p.group = b.serial, len(b.groups)
			b.groups = append(b.groups, group{program: p})
		}
		b.groups[p.group].lanes |= 1 << lane
	}
}

// need makes the columns of a word ready.
func (b *batch) need(word int) {
	if b.ready[word] {
		return
	}
	b.ready[word] = true
	m := (*[64]uint64)(b.columns[64*word:])
	clear(m[:])
	n := len(b.keys) / b.width
	if n > 4 {
		for lane := range n {
			m[lane] = b.keys[lane*b.width+word]
		}
		transpose(m)
		return
	}
	for lane := range n { // a deep, narrow graph has batches of one
		for rest := b.keys[lane*b.width+word]; rest != 0; rest &= rest - 1 {
			m[bits.TrailingZeros64(rest)&63] |= 1 << lane
		}
	}
}

// transpose turns a 64×64 matrix of bits over, by swapping ever smaller blocks.
func transpose(m *[64]uint64) {
	swapBlocks(m, 32, 0x00000000ffffffff)
	swapBlocks(m, 16, 0x0000ffff0000ffff)
	swapBlocks(m, 8, 0x00ff00ff00ff00ff)
	swapBlocks(m, 4, 0x0f0f0f0f0f0f0f0f)
	swapBlocks(m, 2, 0x3333333333333333)
	swapBlocks(m, 1, 0x5555555555555555)
}

func swapBlocks(m *[64]uint64, size int, low uint64) {
	for i := 0; i < 64; i = (i + size + 1) &^ size {
		t := (m[i]>>size ^ m[(i+size)&63]) & low
		m[i] ^= t << size
		m[(i+size)&63] ^= t
	}
}

// alike returns those of the lanes that agree with the lowest one under the mask.
func (b *batch) alike(lanes space.Lanes, mask []uint64) space.Lanes {
	key := b.key(bits.TrailingZeros64(lanes))
	for word, rest := range mask {
		if rest == 0 || lanes&(lanes-1) == 0 {
			continue
		}
		b.need(word)
		for ; rest != 0; rest &= rest - 1 {
			bit := bits.TrailingZeros64(rest)
			lanes &^= b.columns[64*word+bit] ^ -(key[word] >> bit & 1)
		}
	}
	return lanes
}
