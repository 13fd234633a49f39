package result

import (
	"errors"
	"go/token"

	"github.com/codacheck/coda/internal/base/budget"
)

// A Refusal is why a search will not start, or what an engine has no room for.
// Its Error is only its Kind: story.Worded has the sentence.
type Refusal struct {
	Kind  RefusalKind
	Name  string
	Pos   token.Position
	Known []string
}

func (r *Refusal) Error() string { return string(r.Kind) }

// RefusalKind says what is refused.
type RefusalKind string

// The kinds, each with the fields that it uses. The first three are faults of the options, and the others are the symbolic engine's.
const (
	UnknownProperty RefusalKind = "unknown-property" // Name, the Known ones, and the model's file in Pos
	UnknownEngine   RefusalKind = "unknown-engine"   // Name
	NoEnumeration   RefusalKind = "no-enumeration"   // Literal or MaxStates, with the symbolic engine
	LargeGoal       RefusalKind = "large-goal"       // Pos, which may be invalid
	LargePredicate  RefusalKind = "large-predicate"  // Name
	LargeDiagrams   RefusalKind = "large-diagrams"
)

// IsLimit reports whether work has ended at a limit, be that the user's or an engine's own.
func IsLimit(err error) bool {
	if r, refused := errors.AsType[*Refusal](err); refused {
		return r.Kind == LargeGoal || r.Kind == LargePredicate || r.Kind == LargeDiagrams
	}
	_, exceeded := errors.AsType[*budget.Exceeded](err)
	return exceeded
}
