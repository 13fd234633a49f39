//go:build !linux

package store

// Large returns a zeroed slice.
func Large[T uint32 | uint64 | int](n int) []T { return make([]T, n) }

func allocate(words int) ([]uint64, error) { return make([]uint64, words), nil }

func release([]uint64) {}
