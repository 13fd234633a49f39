package store

import "math/bits"

// A line is the slots in one cache line, for keys of one word.
type line [8]uint64

// sift moves to the front those of a group of one-word entries that are not in
// the line where their probe starts, and returns them. Most keys are old and are
// there. Comparing all eight slots has no branch to mispredict, unlike probing.
func (s *Set) sift(entries []uint64, hashes *[group]uint64) []uint64 {
	var lines [group]*line
	var firsts [group]*uint64
	n := min(len(entries)/2, group)
	for i := range n {
		hashes[i] = HashWord(entries[2*i])
		sh, at := s.home(hashes[i])
		lines[i], firsts[i] = (*line)(sh.slots[at:]), &sh.slots[at]
	}
	load(firsts[:n])
	kept := 0
	for i, l := range lines[:n] {
		k := entries[2*i]
		nearest := min(l[0]^k, l[1]^k, l[2]^k, l[3]^k, l[4]^k, l[5]^k, l[6]^k, l[7]^k)
		entries[2*kept], entries[2*kept+1], hashes[kept%group] = k, entries[2*i+1], hashes[i]
		kept += int((nearest | -nearest) >> 63)
	}
	return entries[:2*kept]
}

// seek returns the first slot that holds k or is empty, or else 8. A loop with
// a condition compiles to branches, and took a third of the whole search.
func (l *line) seek(k uint64) int {
	stop := func(slot uint64) uint64 {
		_, borrow := bits.Sub64(min(slot, slot^k), 1, 0)
		return borrow
	}
	return bits.TrailingZeros64(stop(l[0]) | stop(l[1])<<1 | stop(l[2])<<2 | stop(l[3])<<3 |
		stop(l[4])<<4 | stop(l[5])<<5 | stop(l[6])<<6 | stop(l[7])<<7 | 1<<8)
}
