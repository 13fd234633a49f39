package layout

import (
	"math/bits"
	"slices"
	"sync"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/search/explicit/rows"
)

// A Tree holds sets of facts as treaps whose priorities are hashes of the facts, so
// that a set has just one form (Seidel and Aragon, "Randomized Search Trees", 1996).
// Equal nodes are made once. A set is therefore the number of its root, 0 if it is empty,
// and one more fact costs a logarithmic number of nodes, however many there are.
//
// Nodes never move, and a reader has a number only after its node was written, so only writers lock.
type Tree struct {
	arity int
	nodes [32][]node          // chunk k has the numbers with k+1 bits
	cells [32][]datalog.Const // their facts

	mu    sync.Mutex
	n     uint32
	known []uint32 // open addressing
}

type node struct{ left, right, priority, size uint32 }

func chunkOf(id uint32) (chunk, offset int) {
	chunk = bits.Len32(id) - 1
	return chunk & 31, int(id) - 1<<(chunk&31)
}

func (t *Tree) at(id uint32) (*node, []datalog.Const) {
	chunk, offset := chunkOf(id)
	return &t.nodes[chunk][offset], t.cells[chunk][offset*t.arity:][:t.arity]
}

// Node returns the fact at the root of a set that is not empty, and the sets of the lesser and the greater ones.
func (t *Tree) Node(id uint32) (row []datalog.Const, left, right uint32) {
	n, row := t.at(id)
	return row, n.left, n.right
}

func (t *Tree) size(id uint32) int {
	if id == 0 {
		return 0
	}
	n, _ := t.at(id)
	return int(n.size)
}

// Compare orders a row against a prefix, as a tree does.
func Compare(row, prefix []datalog.Const) int {
	for i, c := range prefix {
		if row[i] != c {
			return row[i].Compare(c)
		}
	}
	return 0
}

func (n *node) hash() uint64 {
	hi, lo := bits.Mul64(uint64(n.left)<<32|uint64(n.right)^0x2545f491, uint64(n.priority)<<32|0x7f4a7c15)
	return (hi ^ lo) * 0x9e3779b97f4a7c15 >> 31
}

func (t *Tree) join(left uint32, row []datalog.Const, priority, right uint32) uint32 {
	if int(t.n) >= len(t.known)/2 {
		t.grow()
	}
	wanted := node{left, right, priority, uint32(t.size(left) + 1 + t.size(right))}
	mask := uint64(len(t.known) - 1)
	at := wanted.hash() & mask
	for ; t.known[at] != 0; at = (at + 1) & mask {
		if n, other := t.at(t.known[at]); *n == wanted && slices.Equal(row, other) {
			return t.known[at]
		}
	}
	t.n++
	if chunk, offset := chunkOf(t.n); offset == 0 {
		t.nodes[chunk], t.cells[chunk] = make([]node, 1<<chunk), make([]datalog.Const, t.arity<<chunk)
	}
	n, cells := t.at(t.n)
	*n, t.known[at] = wanted, t.n
	copy(cells, row)
	return t.n
}

func (t *Tree) grow() {
	t.known = make([]uint32, max(64, 2*len(t.known)))
	mask := uint64(len(t.known) - 1)
	for id := range t.n {
		n, _ := t.at(id + 1)
		at := n.hash() & mask
		for t.known[at] != 0 {
			at = (at + 1) & mask
		}
		t.known[at] = id + 1
	}
}

func (t *Tree) has(id uint32, row []datalog.Const) bool {
	for id != 0 {
		n, here := t.at(id)
		switch order := Compare(here, row); {
		case order == 0:
			return true
		case order > 0:
			id = n.left
		default:
			id = n.right
		}
	}
	return false
}

// with returns the set with a fact stored or not.
func (t *Tree) with(id uint32, row []datalog.Const, stored bool) uint32 {
	if t.has(id, row) == stored {
		return id
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if stored {
		return t.insert(id, row, uint32(rows.Hash(row)))
	}
	return t.remove(id, row)
}

// Of two facts with one priority the lesser is nearer the root.
func (t *Tree) insert(id uint32, row []datalog.Const, priority uint32) uint32 {
	if id == 0 {
		return t.join(0, row, priority, 0)
	}
	n, here := t.at(id)
	switch before := Compare(here, row) > 0; {
	case priority > n.priority || priority == n.priority && before:
		left, right := t.split(id, row)
		return t.join(left, row, priority, right)
	case before:
		return t.join(t.insert(n.left, row, priority), here, n.priority, n.right)
	}
	return t.join(n.left, here, n.priority, t.insert(n.right, row, priority))
}

// split parts a set at a fact that it lacks.
func (t *Tree) split(id uint32, row []datalog.Const) (less, greater uint32) {
	if id == 0 {
		return 0, 0
	}
	n, here := t.at(id)
	if Compare(here, row) > 0 {
		less, greater = t.split(n.left, row)
		return less, t.join(greater, here, n.priority, n.right)
	}
	less, greater = t.split(n.right, row)
	return t.join(n.left, here, n.priority, less), greater
}

func (t *Tree) remove(id uint32, row []datalog.Const) uint32 {
	n, here := t.at(id)
	switch order := Compare(here, row); {
	case order == 0:
		return t.merge(n.left, n.right)
	case order > 0:
		return t.join(t.remove(n.left, row), here, n.priority, n.right)
	}
	return t.join(n.left, here, n.priority, t.remove(n.right, row))
}

func (t *Tree) merge(less, greater uint32) uint32 {
	if less == 0 || greater == 0 {
		return less | greater
	}
	a, first := t.at(less)
	b, second := t.at(greater)
	if a.priority >= b.priority {
		return t.join(a.left, first, a.priority, t.merge(a.right, greater))
	}
	return t.join(t.merge(less, b.left), second, b.priority, b.right)
}

// each visits the facts that start with a prefix, in order.
func (t *Tree) each(id uint32, prefix []datalog.Const, visit func(row []datalog.Const)) {
	for id != 0 {
		n, here := t.at(id)
		order := Compare(here, prefix)
		if order > 0 {
			id = n.left
			continue
		}
		if order == 0 {
			t.each(n.left, prefix, visit)
			visit(here)
		}
		id = n.right
	}
}

// diff visits the facts that only from has, and then those that only to has.
func (t *Tree) diff(from, to uint32, visit func(row []datalog.Const, stored bool)) {
	t.lacking(from, to, func(row []datalog.Const) { visit(row, false) })
	t.lacking(to, from, func(row []datalog.Const) { visit(row, true) })
}

// lacking visits the facts of a that b lacks, in order, and skips the parts that they share.
func (t *Tree) lacking(a, b uint32, visit func(row []datalog.Const)) {
	if a == b || a == 0 {
		return
	}
	n, here := t.at(a)
	left, right := b, b
	if b != 0 {
		if other, there := t.at(b); slices.Equal(here, there) {
			left, right = other.left, other.right
		}
	}
	t.lacking(n.left, left, visit)
	if !t.has(b, here) {
		visit(here)
	}
	t.lacking(n.right, right, visit)
}
