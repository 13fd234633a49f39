// Package quickstart spares the coda command the cost of initialising go-graphviz.
//
// Only cmd/coda may import it, and calls Finish before anything else. In any other
// program it would break that program's own use of the library.
package quickstart
