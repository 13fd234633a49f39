package result

import "slices"

// Marks say what is special about a state. The public explore.Marks documents those that it has.
type Marks uint8

// The marks.
const (
	Initial Marks = 1 << iota
	Finished
	Failure
	Starving
	Unrecoverable
	Cut
	Violating // a `never` or an `always`
)

// Join returns the marks of a group of states, given those of two parts of it.
// It is unrecoverable if both are, and has any other mark that one has.
func (m Marks) Join(n Marks) Marks { return (m|n)&^Unrecoverable | m&n&Unrecoverable }

// JoinNames returns the names that are in either list, sorted and each once. The first must be so already.
func JoinNames(names, more []string) []string {
	for _, name := range more {
		if i, found := slices.BinarySearch(names, name); !found {
			names = slices.Insert(names, i, name)
		}
	}
	return names
}
