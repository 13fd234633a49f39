// Package intern numbers values that cannot be map keys.
package intern

import "sync"

// A Value can be hashed and compared whole.
type Value[T any] interface {
	Hash() uint64
	Equal(T) bool
}

// A Table numbers distinct values from 0. The zero Table is empty, and it is
// safe for concurrent use.
type Table[T Value[T]] struct {
	mu     sync.RWMutex
	ids    map[uint64]uint32 // by hash; a value that collides takes the next free one
	values []T
}

// Add returns the number of v, and whether v is new.
func (t *Table[T]) Add(v T) (id uint32, fresh bool) {
	h := v.Hash()
	t.mu.Lock()
	defer t.mu.Unlock()
	id, h, known := t.probe(v, h)
	if known {
		return id, false
	}
	if t.ids == nil {
		t.ids = map[uint64]uint32{}
	}
	id = uint32(len(t.values))
	t.ids[h] = id
	t.values = append(t.values, v)
	return id, true
}

// Find returns the number of v, if it has one.
func (t *Table[T]) Find(v T) (id uint32, known bool) {
	t.mu.RLock()
	defer t.mu.RUnlock()
	id, _, known = t.probe(v, v.Hash())
	return id, known
}

// probe returns the number of v, or else the first free hash from h on.
func (t *Table[T]) probe(v T, h uint64) (id uint32, free uint64, known bool) {
	for ; ; h++ {
		id, taken := t.ids[h]
		if !taken || t.values[id].Equal(v) {
			return id, h, taken
		}
	}
}

// At returns the value with the given number.
func (t *Table[T]) At(id uint32) T { return t.All()[id] }

// All returns the values so far, by number.
func (t *Table[T]) All() []T {
	t.mu.RLock()
	defer t.mu.RUnlock()
	return t.values
}
