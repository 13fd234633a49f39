package packed

import (
	"math/bits"
	"slices"

	"github.com/codacheck/coda/internal/search/explicit/fixed"
	"github.com/codacheck/coda/internal/search/explicit/layout"
	"github.com/codacheck/coda/internal/search/explicit/linear"
	"github.com/codacheck/coda/internal/search/explicit/points"
	"github.com/codacheck/coda/internal/search/explicit/space"
)

// A batch is up to 64 states, both by rows (keys) and by columns (one word for each bit of a key).
type batch struct {
	width    int
	keys     []uint64
	all      space.Lanes
	columns  []uint64
	ready    []bool        // by word: its columns are there
	minterms []space.Lanes // for each value of some fields, the lanes that have it
	decoded  []uint64      // by word: the lowest bits of those
	compared int           // spans, without those
	serial   int           // tells answers about this batch from older ones
	groups   []group
	programs [space.Batch]*program  // by lane
	ids      [space.Batch]points.ID // of their points
	boxed    space.Lanes            // those that lie in a box
	linear   linear.Batch
	forks    [space.Batch]int // the solutions of the latest dispatch that had several

	// In a batch of running handlers, where each lane came from.
	origins []progress
}

// A group is the lanes that are at one place in the program.
type group struct {
	program *program
	lanes   space.Lanes
}

func newBatch(width int) *batch {
	b := &batch{width: width, columns: make([]uint64, 64*width), ready: private[bool](width), groups: private[group](0),
		minterms: make([]space.Lanes, mintermsAt(layout.Field{Word: width})), decoded: private[uint64](width)}
	b.linear.Width, b.linear.Matching = width, b.matching
	return b
}

func (b *batch) key(lane int) []uint64 { return b.keys[lane*b.width:][:b.width] }

func (w *worker) load(b *batch, keys []uint64, n int) {
	w.serial++
	b.keys, b.serial, b.all, b.groups, b.compared = keys, w.serial, 1<<n-1, b.groups[:0], 0
	for i := range b.ready {
		b.ready[i], b.decoded[i] = false, 0
	}
}

// arrange groups the n lanes of a batch by their points. Neighbours mostly have one program.
func (w *worker) arrange(b *batch, n int) {
	var p *program
	var run, boxed space.Lanes
	var last, lastTag points.ID
	for lane, id := range b.ids[:n] {
		tag := w.points.Tag(id)
		if p == nil || id != last && (p.routine == nil || (tag == 0 || tag != lastTag) && w.points.Index(id) != p.template.Index) {
			b.join(p, run)
			p, run = w.at(id), 0
		}
		b.programs[lane], last, lastTag = p, id, tag
		run, boxed = run|1<<(lane%space.Batch), boxed|uint64(fixed.Count(tag))<<(lane%space.Batch)
	}
	b.join(p, run)
	b.boxed = boxed
}

// join adds lanes, if there are any, to the group of a program.
func (b *batch) join(p *program, lanes space.Lanes) {
	if lanes == 0 {
		return
	} else if p.serial != b.serial {
		p.serial, p.group = b.serial, len(b.groups)
		b.groups = append(b.groups, group{program: p})
	}
	b.groups[p.group].lanes |= lanes
}

// ways returns how many moves the step of a lane has, given the lanes in which it has forked.
func (b *batch) ways(forked space.Lanes, lane int) int {
	if forked>>lane&1 == 0 {
		return 1
	}
	return b.forks[lane]
}

// beside returns the lanes of a lane's group.
func (b *batch) beside(lane int) space.Lanes {
	return b.groups[slices.IndexFunc(b.groups, func(g group) bool { return g.lanes>>lane&1 != 0 })].lanes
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
	for lane := range n { // a deep, narrow graph has small batches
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

// A field of up to so many bits has at most four values for each.
const widestDecoded = 4

func mintermsAt(f layout.Field) int { return 4 * (64*f.Word + int(f.Shift)) }

// decode returns the minterms, with those of some fields among them. Each bit doubles those of the bits below it.
func (b *batch) decode(fields []layout.Field) []space.Lanes {
	for _, f := range fields {
		if b.decoded[f.Word]>>(f.Shift&63)&1 != 0 {
			continue
		}
		b.need(f.Word)
		b.decoded[f.Word] |= 1 << (f.Shift & 63)
		terms, columns := b.minterms[mintermsAt(f):][:f.Mask+1], b.columns[64*f.Word+int(f.Shift):]
		terms[0] = b.all
		for n := 1; n < len(terms); n, columns = 2*n, columns[1:] {
			for value, lanes := range terms[:n] {
				terms[value], terms[n+value] = lanes&^columns[0], lanes&columns[0]
			}
		}
	}
	return b.minterms
}

// matching returns the lanes that have certain bits.
func (b *batch) matching(s layout.Span) space.Lanes {
	if b.all == 1 {
		if b.keys[s.Word]&s.Mask == s.Start {
			return 1
		}
		return 0
	}
	if !b.ready[s.Word] && bits.OnesCount64(s.Mask) > 4 && b.compared < 4 {
		return b.compare(s)
	}
	b.need(s.Word)
	lanes, columns := b.all, (*[64]uint64)(b.columns[64*s.Word:])
	for rest := s.Mask; rest != 0; rest &= rest - 1 {
		bit := bits.TrailingZeros64(rest) & 63
		lanes &^= columns[bit] ^ -(s.Start >> bit & 1)
	}
	return lanes
}

// compare is matching by rows. For a few wide fields that is quicker than to make the columns.
func (b *batch) compare(s layout.Span) (lanes space.Lanes) {
	b.compared++
	for keys, at := b.keys, len(b.keys)-b.width+s.Word; at >= 0; at -= b.width {
		_, differs := bits.Sub64(0, keys[at]&s.Mask^s.Start, 0)
		lanes += lanes + differs
	}
	return b.all &^ lanes
}

// fitting returns those of the lanes for which masks are right.
func (b *batch) fitting(m *layout.Masks, lanes space.Lanes) space.Lanes {
	for _, expected := range m.Expect {
		lanes &= b.matching(expected)
	}
	return lanes
}
