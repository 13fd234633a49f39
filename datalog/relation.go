package datalog

import (
	"math/bits"
	"slices"
	"sync"
	"sync/atomic"
)

// Up to this many rows, reading them all is quicker than building an index.
const fewRows = 8

// A relation is a set of rows that only grows. Once frozen it may be shared.
type relation struct {
	arity int
	n     int
	cells []Const
	wires []wire // the condition of each row; those past the end are always there

	mu      sync.Mutex
	indexes atomic.Pointer[[]*index]
}

// An index finds rows by some of their columns. Rows with one key form a chain
// from the newest down, which stays valid while the relation grows.
type index struct {
	by      columns
	columns []int
	newest  []slot  // open addressing
	older   []int32 // by row; -1 ends a chain
	keys    int
}

// A slot keeps the hash of its key. Looking at the row instead missed the cache,
// and took half the time of a large join.
type slot struct {
	hash uint32
	row  int32 // plus one
}

func newRelation(arity int) *relation { return &relation{arity: arity} }

func (r *relation) row(i int) []Const { return r.cells[i*r.arity : (i+1)*r.arity : (i+1)*r.arity] }

func (r *relation) wire(i int) wire {
	if i < len(r.wires) {
		return r.wires[i]
	}
	return always
}

func (r *relation) setWire(i int, w wire) {
	for len(r.wires) <= i {
		r.wires = append(r.wires, always)
	}
	r.wires[i] = w
}

// find returns the number of a row, or -1.
func (r *relation) find(row []Const) int {
	key := row[:min(len(row), 64)]
	for c := r.match(1<<len(key)-1, key, 0, r.n); c.next(); {
		if len(row) == len(key) || slices.Equal(r.row(c.at), row) {
			return c.at
		}
	}
	return -1
}

// add returns the number of the row, and whether it is new.
func (r *relation) add(row []Const) (int, bool) {
	if i := r.find(row); i >= 0 {
		return i, false
	}
	return r.append(row), true
}

// append adds a row that is known to be new, and returns its number.
func (r *relation) append(row []Const) int {
	if cap(r.cells)-len(r.cells) < len(row) && r.n < 1<<22 {
		r.cells = slices.Grow(r.cells, len(r.cells)+len(row)) // append's 25% copies five times as much
	}
	r.cells = append(r.cells, row...)
	r.n++
	return r.n - 1
}

func (r *relation) freeze() {
	if all := r.indexes.Load(); all != nil {
		for _, ix := range *all {
			ix.update(r)
		}
	}
}

func (r *relation) indexed(by columns) *index {
	if all := r.indexes.Load(); all != nil {
		for _, ix := range *all {
			if ix.by == by {
				return ix
			}
		}
	}
	return nil
}

func (r *relation) index(by columns) *index {
	if ix := r.indexed(by); ix != nil {
		if len(ix.older) < r.n {
			ix.update(r)
		}
		return ix
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if ix := r.indexed(by); ix != nil {
		return ix
	}
	ix := &index{by: by, newest: make([]slot, 4*fewRows), older: make([]int32, 0, r.n)}
	for rest := uint64(by); rest != 0; rest &= rest - 1 {
		ix.columns = append(ix.columns, bits.TrailingZeros64(rest))
	}
	ix.update(r)
	all := []*index{ix}
	if old := r.indexes.Load(); old != nil {
		all = append(all, *old...)
	}
	r.indexes.Store(&all)
	return ix
}

// update adds the rows that the index has not seen.
func (ix *index) update(r *relation) {
	var buffer [8]Const
	for row := len(ix.older); row < r.n; row++ {
		if 4*ix.keys >= 3*len(ix.newest) {
			ix.grow()
		}
		key := buffer[:0]
		for _, c := range ix.columns {
			key = append(key, r.cells[row*r.arity+c])
		}
		s, hash := ix.slot(r, key)
		if s.row == 0 {
			ix.keys++
		}
		ix.older = append(ix.older, s.row-1)
		*s = slot{hash, int32(row + 1)}
	}
}

func (ix *index) grow() {
	old := ix.newest
	ix.newest = make([]slot, 2*len(old))
	mask := uint32(len(ix.newest) - 1)
	for _, s := range old {
		if s.row != 0 {
			at := s.hash
			for ix.newest[at&mask].row != 0 {
				at++
			}
			ix.newest[at&mask] = s
		}
	}
}

// slot returns the slot of a key, or the empty one where it belongs, and the key's hash.
func (ix *index) slot(r *relation, key []Const) (*slot, uint32) {
	var h uint64
	for _, c := range key {
		h = mix(h, c.Hash())
	}
	hash, mask := uint32(h), uint32(len(ix.newest)-1)
probe:
	for at := hash; ; at++ {
		s := &ix.newest[at&mask]
		if s.row == 0 {
			return s, hash
		}
		if s.hash != hash {
			continue
		}
		row := r.cells[int(s.row-1)*r.arity:]
		for i, c := range ix.columns {
			if row[c] != key[i] {
				continue probe
			}
		}
		return s, hash
	}
}

func mix(h, x uint64) uint64 {
	hi, lo := bits.Mul64(h^x^0x2545f4914f6cdd1d, 0x9e3779b97f4a7c15)
	return hi ^ lo
}

// A cursor visits the rows in [from, to) that have a key in the given columns.
type cursor struct {
	r        *relation
	ix       *index // nil: look at every row
	by       columns
	key      []Const
	from, to int
	at, then int
}

func (r *relation) match(by columns, key []Const, from, to int) cursor {
	c := cursor{r: r, by: by, key: key, from: from, to: to, then: from}
	if by != 0 && to-from > fewRows {
		c.ix = r.index(by)
		newest, _ := c.ix.slot(r, key)
		c.then = int(newest.row) - 1
	}
	return c
}

func (c *cursor) next() bool {
	if c.ix != nil {
		for c.then >= c.from {
			c.at, c.then = c.then, int(c.ix.older[c.then])
			if c.at < c.to {
				return true
			}
		}
		return false
	}
rows:
	for c.then < c.to {
		c.at = c.then
		c.then++
		row := c.r.row(c.at)
		for i, rest := 0, uint64(c.by); rest != 0; i, rest = i+1, rest&(rest-1) {
			if row[bits.TrailingZeros64(rest)] != c.key[i] {
				continue rows
			}
		}
		return true
	}
	return false
}
