//go:build !linux

package store

func allocate(words int) ([]uint64, error) { return make([]uint64, words), nil }

func release([]uint64) {}
