package evidence

import (
	"context"
	"slices"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/walk"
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
	return err == nil && p.ShownBy(holds), err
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

// Violated returns the names of the properties that some of the states violate by themselves,
// each once. Those of a state are adaptation, errors or handlers, and then the invariants.
func Violated(ctx context.Context, states ...*core.State) (names []string, _ error) {
	for _, s := range states {
		own, err := ViolatedInvariants(ctx, s)
		if err == nil && !s.Interrupted() {
			var stuck core.Stuck
			_, stuck, err = walk.Steps(ctx, s)
			blamed, _ := Blame(&s.Control, stuck)
			own = slices.Insert(own, 0, blamed)
		}
		if err != nil {
			return nil, err
		}
		names = append(names, slices.DeleteFunc(own, func(name string) bool { return name == "" || slices.Contains(names, name) })...)
	}
	return names, nil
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
