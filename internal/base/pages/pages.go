// Package pages puts large tables in huge pages. With small ones most probes also miss the TLB, which costs most in a virtual machine.
package pages

import "unsafe"

// HugeBytes is the size of a huge page.
const HugeBytes = 2 << 20

// Make returns a zeroed slice on the Go heap, in huge pages if it fills some.
func Make[T any](n int) []T {
	items := make([]T, n)
	if size := n * int(unsafe.Sizeof(items[0])); size >= HugeBytes {
		adviseHuge(unsafe.Slice((*byte)(unsafe.Pointer(&items[0])), size))
	}
	return items
}
