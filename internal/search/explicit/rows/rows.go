// Package rows is a set of tuples with indexes, made to be emptied and filled
// again for every state without allocating.
package rows

import (
	"math/bits"
	"slices"
	"sync"

	"github.com/codacheck/coda/datalog"
)

// Up to this many rows, reading them all is quicker than hashing.
const few = 6

// A Set numbers tuples in the order of their arrival.
// Between Freeze and the next Add, goroutines may share it.
type Set struct {
	Arity, N int
	Cells    []datalog.Const

	whole   *Index
	mu      sync.Mutex
	indexes []*Index
	frozen  bool
}

// New returns an empty set.
func New(arity int) *Set { return &Set{Arity: arity} }

// Of returns the frozen set of n distinct rows, which lie end to end.
func Of(arity int, cells []datalog.Const, n int) *Set {
	return &Set{Arity: arity, N: n, Cells: cells, frozen: true}
}

// Row returns the row with the given number.
func (s *Set) Row(i int) []datalog.Const { return s.Cells[i*s.Arity:][:s.Arity:s.Arity] }

// All yields the rows in order.
func (s *Set) All(yield func([]datalog.Const) bool) {
	for i := 0; i < s.N && yield(s.Row(i)); i++ {
	}
}

// Add returns the number of the row, and whether it is new.
func (s *Set) Add(row []datalog.Const) (int, bool) {
	if s.whole == nil {
		s.whole = s.Index(Prefix(s.Arity))
	}
	if i := s.Find(row); i >= 0 {
		return i, false
	}
	s.Append(row)
	return s.N - 1, true
}

// Find returns the number of a row, or -1, in a set that Add has filled.
func (s *Set) Find(row []datalog.Const) int { return s.whole.Last(row) }

// Append adds a row that is known to be new.
func (s *Set) Append(row []datalog.Const) {
	if s.frozen {
		s.thaw()
	}
	n := len(s.Cells)
	if n+len(row) > cap(s.Cells) {
		s.Cells = slices.Grow(s.Cells, n+len(row)+16) // and off another worker's cache line
	}
	s.Cells = s.Cells[:n+len(row)]
	for i, c := range row {
		s.Cells[n+i] = c
	}
	s.N++
}

// Reset empties a set that is not frozen.
func (s *Set) Reset() {
	if s.N > few {
		for _, ix := range s.indexes {
			ix.reset()
		}
	}
	s.N, s.Cells = 0, s.Cells[:0]
}

// Prefix returns the first n columns.
func Prefix(n int) []int {
	columns := make([]int, n)
	for i := range columns {
		columns[i] = i
	}
	return columns
}

// Index returns the index by some columns.
func (s *Set) Index(columns []int) *Index {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, ix := range s.indexes {
		if slices.Equal(ix.columns, columns) {
			return ix
		}
	}
	ix := &Index{set: s, columns: columns}
	if s.frozen {
		ix.freeze()
	}
	s.indexes = append(s.indexes, ix)
	return ix
}

// Freeze completes the indexes, so that looking a row up writes nothing.
func (s *Set) Freeze() {
	if !s.frozen {
		s.frozen = true
		for _, ix := range s.indexes {
			ix.freeze()
		}
	}
}

func (s *Set) thaw() {
	s.frozen = false
	for _, ix := range s.indexes {
		ix.grid, ix.axes = nil, nil
	}
}

// An Index finds rows by some of their columns. Rows with one key form a chain
// from the newest down, which stays valid while the set grows.
type Index struct {
	set     *Set
	columns []int
	newest  []entry // open addressing
	older   []int32 // by row; -1 ends a chain
	keys    int

	// In a frozen set whose keys lie close together, they are the coordinates of an array.
	grid []int32 // the newest row, plus one
	axes []axis
}

type entry struct {
	hash uint32
	row  int32 // plus one
}

type axis struct{ least, size uint64 }

func mix(h uint64, c datalog.Const) uint64 {
	hi, lo := bits.Mul64(h^c.Hash()^0x2545f4914f6cdd1d, 0x9e3779b97f4a7c15)
	return hi ^ lo
}

// Hash returns a number that is the same for equal rows.
func Hash(row []datalog.Const) (h uint64) {
	for _, c := range row {
		h = mix(h, c)
	}
	return h
}

// Last returns the newest row with the key, or -1.
func (ix *Index) Last(key []datalog.Const) int {
	if ix.grid != nil {
		at := uint64(0)
		for i, a := range ix.axes {
			offset := key[i].Hash() - a.least
			if offset >= a.size {
				return -1
			}
			at = at*a.size + offset
		}
		return int(ix.grid[at]) - 1
	}
	if ix.set.N <= few {
		return ix.search(ix.set.N, key)
	}
	if len(ix.older) < ix.set.N {
		ix.update()
	}
	return int(ix.probe(uint32(Hash(key)), key).row) - 1
}

// Before returns the next older row with the key that row i has, or -1.
func (ix *Index) Before(i int, key []datalog.Const) int {
	if i < len(ix.older) {
		return int(ix.older[i])
	}
	return ix.search(i, key)
}

// Keys returns the number of distinct keys in a frozen set.
func (ix *Index) Keys() int { return ix.keys }

func (ix *Index) search(end int, key []datalog.Const) int {
	for end--; end >= 0 && !ix.has(end, key); end-- {
	}
	return end
}

func (ix *Index) has(row int, key []datalog.Const) bool {
	cells := ix.set.Cells[row*ix.set.Arity:]
	for i, column := range ix.columns {
		if cells[column] != key[i] {
			return false
		}
	}
	return true
}

func (ix *Index) probe(hash uint32, key []datalog.Const) *entry {
	for at := int(hash); ; at++ {
		if e := &ix.newest[at&(len(ix.newest)-1)]; e.row == 0 || e.hash == hash && ix.has(int(e.row-1), key) {
			return e
		}
	}
}

func (ix *Index) update() {
	var buffer [8]datalog.Const
	for i := len(ix.older); i < ix.set.N; i++ {
		if 2*ix.keys >= len(ix.newest) {
			ix.grow()
		}
		key, row := buffer[:0], ix.set.Row(i)
		for _, column := range ix.columns {
			key = append(key, row[column])
		}
		hash := uint32(Hash(key))
		e := ix.probe(hash, key)
		if e.row == 0 {
			ix.keys++
		}
		ix.older = append(ix.older, e.row-1)
		*e = entry{hash, int32(i + 1)}
	}
}

func (ix *Index) grow() {
	old := ix.newest
	ix.newest = make([]entry, max(2*len(old), 32))
	for _, e := range old {
		if e.row != 0 {
			at := int(e.hash) & (len(ix.newest) - 1)
			for ix.newest[at].row != 0 {
				at = (at + 1) & (len(ix.newest) - 1)
			}
			ix.newest[at] = e
		}
	}
}

func (ix *Index) reset() {
	if ix.keys == 0 {
		return
	}
	if len(ix.newest) > 1024+64*ix.keys { // one large state must not slow all the later ones
		ix.newest = nil
	}
	clear(ix.newest)
	ix.older, ix.keys = ix.older[:0], 0
}

func (ix *Index) freeze() {
	ix.update()
	s, size := ix.set, uint64(1)
	if s.N == 0 {
		return
	}
	axes := make([]axis, len(ix.columns))
	for i, column := range ix.columns {
		least, most := int64(s.Cells[column].Hash()), int64(s.Cells[column].Hash())
		for row := range s.All {
			least, most = min(least, int64(row[column].Hash())), max(most, int64(row[column].Hash()))
		}
		span := uint64(most - least)
		if size *= span + 1; span >= 1<<31 || size > uint64(512+8*ix.keys) {
			return
		}
		axes[i] = axis{uint64(least), span + 1}
	}
	ix.grid, ix.axes = make([]int32, size), axes
	for i := range s.N {
		at := uint64(0)
		for k, a := range axes {
			at = at*a.size + s.Row(i)[ix.columns[k]].Hash() - a.least
		}
		ix.grid[at] = int32(i + 1)
	}
}
