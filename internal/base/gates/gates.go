// Package gates is the inside of a datalog.Circuit, for the engines: one runs it, and the other turns it into decision diagrams.
package gates

import (
	"go/token"
	"sync"
)

// A Wire is a condition: a node of the circuit times two, plus one if negated.
// Node 0 is true, the open facts come next, and the gates last.
type Wire uint32

// A Circuit has layers of gates. Each reads only earlier layers, or its own if that is recursive.
type Circuit struct {
	Open      int // facts
	Nodes     int
	Size      int // in wires
	Layers    []Layer
	Outputs   []Wire // by solution
	Overflows []Overflow

	scheduling sync.Once
	schedule   *Schedule
}

// Read reports for each node whether a gate or an output reads it.
func (c *Circuit) Read() []bool {
	read := make([]bool, c.Nodes)
	for _, w := range c.Outputs {
		read[w/2] = true
	}
	for _, l := range c.Layers {
		for _, p := range l.Products {
			for _, w := range p.Wires {
				read[w/2] = true
			}
		}
	}
	return read
}

// A Layer is a least fixpoint if it is Recursive.
type Layer struct {
	Recursive bool
	Products  []Product
}

// A Product makes a node true wherever all its wires are.
type Product struct {
	Node  int
	Wires []Wire
}

// An Overflow says in which contexts the arithmetic of a literal overflows.
type Overflow struct {
	Pos   token.Position
	Where Wire
}

// Sealed hides a Circuit from other modules. Embedding it gives a public type no name that they can use.
type Sealed struct{ circuit Circuit }

// Open returns the circuit inside a type that embeds Sealed.
func Open(s interface{ open() *Circuit }) *Circuit { return s.open() }

func (s *Sealed) open() *Circuit { return &s.circuit }
