package evidence

import (
	"context"

	"github.com/codacheck/coda/internal/lang/core"
)

// What one state shows by itself, on the reference.

// Holds reports whether a state is stable and satisfies a goal.
func Holds(ctx context.Context, s *core.State, g *core.Goal) (bool, error) {
	if !s.Stable() {
		return false, nil
	}
	found, err := s.Model.Rules.Solve(ctx, s, g.Exists())
	return len(found) > 0, err
}

// Shows reports whether a state violates a `never` or an `always`, or is a witness for a `reachable`.
func Shows(ctx context.Context, s *core.State, p *core.Property) (bool, error) {
	if p.Kind == core.Temporal || !s.Stable() {
		return false, nil
	}
	holds, err := Holds(ctx, s, p.Goal)
	return err == nil && holds != (p.Kind == core.Always), err
}

// Invariants returns the model's `never` and `always` properties.
func Invariants(m *core.Model) (invariants []*core.Property) {
	for _, p := range m.Properties {
		if p.Kind == core.Never || p.Kind == core.Always {
			invariants = append(invariants, p)
		}
	}
	return invariants
}

// Violated returns the names of the properties that a state violates by itself:
// adaptation, errors or handlers, and then the invariants.
func Violated(ctx context.Context, s *core.State) (names []string, err error) {
	if !s.Stable() || len(s.Queue) == 0 || s.Queue[0].Event.Priority == 0 { // it is the program's turn
		_, stuck, err := s.Model.Rules.Run(ctx, s)
		if err != nil {
			return nil, err
		}
		if name, _ := Blame(&s.Control, stuck); name != "" {
			names = append(names, name)
		}
	}
	invariants, err := ViolatedInvariants(ctx, s)
	return append(names, invariants...), err
}

// ViolatedInvariants returns the names of the invariants that a state violates.
func ViolatedInvariants(ctx context.Context, s *core.State) (names []string, err error) {
	for _, p := range Invariants(s.Model) {
		if shown, err := Shows(ctx, s, p); err != nil {
			return nil, err
		} else if shown {
			names = append(names, p.Name)
		}
	}
	return names, nil
}
