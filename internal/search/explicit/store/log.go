// Package store keeps the states of a search: a log of them in the order found,
// and an exact set for telling new from old. Neither holds a pointer per state.
package store

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/codacheck/coda/internal/base/pages"
	"github.com/codacheck/coda/internal/search/explicit/fixed"
)

const (
	chunkBits  = 14
	chunk      = 1 << chunkBits
	mostChunks = 128 // that are allocated at once

	recodedAtOnce = 512 // keys, which stay in the cache
)

// None is the number of no state.
const None = ^uint32(0)

// A Log numbers states, and knows from which each was first reached.
// It grows in chunks, so it is never copied.
type Log struct {
	width   int
	n       int
	keys    [][]uint64
	parents [][]uint32
}

// NewLog returns an empty log of keys with the given number of words.
func NewLog(width int) *Log { return &Log{width: width} }

// Len returns the number of states.
func (l *Log) Len() int { return l.n }

// Resize drops the last states, or makes room for more.
func (l *Log) Resize(n int) {
	for l.n = n; len(l.keys)*chunk < n; {
		// Several chunks at once, so that a large log lies in huge pages.
		more := min(max(len(l.keys)/4, 1), mostChunks)
		l.keys = slices.AppendSeq(l.keys, slices.Chunk(pages.Make[uint64](more*chunk*l.width), chunk*l.width))
		l.parents = slices.AppendSeq(l.parents, slices.Chunk(pages.Make[uint32](more*chunk), chunk))
	}
}

// Place gives state i its parent, and returns the room for its key, given the log's width. Goroutines may place different states at once.
func (l *Log) Place(i, width int, parent uint32) []uint64 {
	l.parents[i>>chunkBits][i&(chunk-1)] = parent
	return l.key(i, width)
}

// key is given the width, which is a constant in the loops that matter.
func (l *Log) key(i, width int) []uint64 {
	return fixed.At(l.keys[i>>chunkBits], i&(chunk-1)*width, width)
}

// Append adds a state.
func (l *Log) Append(key []uint64, parent uint32) {
	if l.n++; l.n > len(l.keys)*chunk {
		l.Resize(l.n)
	}
	fixed.Copy(l.Place(l.n-1, len(key), parent), key)
}

// All yields the keys in order.
func (l *Log) All(yield func([]uint64) bool) {
	for i := 0; i < l.n && yield(l.Key(i)); i++ {
	}
}

// Recode replaces each key by one of the given width, which a recoder writes, on a goroutine for each of those.
// It goes by some chunks at a time, so that two whole logs are never there at once. It reports whether any key has changed.
func (l *Log) Recode(width int, recoders []func(to, from []uint64)) bool {
	var changed atomic.Bool
	for first := 0; first < len(l.keys); first += mostChunks {
		some, room := l.keys[first:min(first+mostChunks, len(l.keys))], []uint64(nil)
		if width != l.width {
			room = pages.Make[uint64](len(some) * chunk * width)
			changed.Store(true)
		}
		var all sync.WaitGroup
		for start, recode := range recoders[:min(len(recoders), len(some))] {
			all.Go(func() {
				buffer := make([]uint64, min(l.n, recodedAtOnce)*width)
				for c := start; c < len(some); c += len(recoders) {
					from, n := some[c], min(l.n-(first+c)*chunk, chunk)
					if room != nil {
						some[c] = room[c*chunk*width:][:chunk*width]
					}
					for i := 0; i < n; i += recodedAtOnce {
						end := min(i+recodedAtOnce, n)
						keys, place := buffer[:(end-i)*width], some[c][i*width:end*width]
						if recode(keys, from[i*l.width:end*l.width]); !slices.Equal(keys, place) {
							copy(place, keys)
							changed.Store(true)
						}
					}
				}
			})
		}
		all.Wait()
	}
	l.width = width
	return changed.Load()
}

// Key returns the key of state i.
func (l *Log) Key(i int) []uint64 { return l.key(i, l.width) }

// Parent returns the state from which i was first reached, or None.
func (l *Log) Parent(i int) uint32 { return l.parents[i>>chunkBits][i%chunk] }

// Keys appends the keys of the states in [from, to).
func (l *Log) Keys(keys []uint64, from, to int) []uint64 {
	if to == from+1 && l.width == 1 {
		return append(keys, l.keys[from>>chunkBits][from%chunk])
	}
	for from < to {
		n := min(to-from, chunk-from%chunk)
		keys = append(keys, l.keys[from>>chunkBits][from%chunk*l.width:][:n*l.width]...)
		from += n
	}
	return keys
}
