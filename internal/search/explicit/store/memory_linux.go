package store

import (
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/base/pages"
)

// Large tables are mapped outside the Go heap, so that one that is outgrown
// goes back to the system at once, not at the next collection.

const (
	hugePageWords = pages.HugeBytes / 8
	mappedWords   = 64 << 10 / 8
)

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
