package store

import (
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/codacheck/coda/internal/base/budget"
)

// Large tables are mapped outside the Go heap, in huge pages: with small pages
// most probes also miss the TLB. And an outgrown table goes back to the system
// at once, not at the next collection.

const (
	hugePageWords = 2 << 20 / 8
	mappedWords   = 64 << 10 / 8
)

// Large returns a zeroed slice on the Go heap, in huge pages if it fills some.
func Large[T uint32 | uint64 | int](n int) []T {
	items := make([]T, n)
	if size := n * int(unsafe.Sizeof(items[0])); size >= 8*hugePageWords {
		_ = unix.Madvise(unsafe.Slice((*byte)(unsafe.Pointer(&items[0])), size), unix.MADV_HUGEPAGE)
	}
	return items
}

func allocate(words int) ([]uint64, error) {
	if words < mappedWords {
		return make([]uint64, words), nil
	}
	memory, err := unix.Mmap(-1, 0, 8*words, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil {
		return nil, err
	}
	// Only advice. Without the second, a page faults when it is probed and again when it is written.
	if words >= hugePageWords {
		_ = unix.Madvise(memory, unix.MADV_HUGEPAGE)
	}
	_ = unix.Madvise(memory, unix.MADV_POPULATE_WRITE)
	budget.Mapped(len(memory))
	return unsafe.Slice((*uint64)(unsafe.Pointer(&memory[0])), words), nil
}

func release(words []uint64) {
	if len(words) >= mappedWords && unix.Munmap(unsafe.Slice((*byte)(unsafe.Pointer(&words[0])), 8*len(words))) == nil {
		budget.Mapped(-8 * len(words))
	}
}
