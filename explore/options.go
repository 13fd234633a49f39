// Package explore searches the states of a model: it checks properties, with the
// shortest counterexamples, and builds the state graph.
//
// A search that a limit or its context cuts off is no error. It reports what it
// found, and leaves the rest unknown. Any number of searches may run at once.
package explore

import "github.com/codacheck/coda/internal/search/result"

// The engines.
const (
	Auto     = result.Auto     // tries both
	Explicit = result.Explicit // visits the states one by one
	Symbolic = result.Symbolic // works on sets of states
)

// Options say how to search. The zero value is the fast search on every core.
type Options struct {
	// Literal follows the rules step by step, with real queues. Otherwise the
	// search has no queue and merges routine steps, which changes no verdict.
	Literal bool
	// Queue is the room in each priority's queue, if Literal. The default is 2.
	Queue int
	// Workers is the number of goroutines. It changes no result.
	Workers int

	// MaxStates ends the search once it has found more states than this.
	MaxStates int
	// MaxMemory ends it once the process needs more bytes than this. The
	// default follows the machine or its cgroup.
	MaxMemory int64

	// Only and Skip choose the properties that Check decides, by name.
	Only, Skip []string
	// FailFast makes Check stop at the first unexpected violation.
	FailFast bool

	// Progress, if set, is called as the search goes on, with the number of states so far.
	Progress func(states int)
	// Engine is the search that Check uses. The default is [Auto]. Explore is always [Explicit].
	Engine string
}
