package result

import "go/token"

// A Growth is what seems to keep a search from ending. The zero Growth is nothing.
type Growth struct {
	Kind    GrowthKind     `json:"kind"`
	Name    string         `json:"name,omitempty"`
	Example string         `json:"example,omitempty"`
	Pos     token.Position `json:"pos,omitzero"`
	Count   int            `json:"count,omitempty"`
}

// GrowthKind says what grows. A shard stores it by this name.
type GrowthKind string

// The kinds, each with the fields that it uses.
const (
	DerivedFacts GrowthKind = "derived-facts" // Name and Count of a predicate
	StoredFacts  GrowthKind = "stored-facts"  // Name and Example of a predicate
	Computation  GrowthKind = "computation"   // Pos
	Values       GrowthKind = "values"        // Pos in the program
	RunningCases GrowthKind = "running-cases" // Pos and Count
	Calls        GrowthKind = "calls"         // Pos and Count
	Bindings     GrowthKind = "bindings"      // Name and Count of a parameter
	Automaton    GrowthKind = "automaton"     // Count of its nodes; Name and Pos of its property, if it has one
)
