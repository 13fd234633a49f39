package explicit_test

import (
	"testing"

	"github.com/codacheck/coda/internal/search/explicit/space"
	"github.com/codacheck/coda/internal/search/result"
)

// Each model loses states or transitions if a footprint lacks the bits that its name says.
func TestFootprintsAreWhole(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		model               string
		states, transitions int
	}{
		"written without being read": {`context { t(0). maybe w(1..6). }
			event up { tell(x); tell(y) } event down { retract(x); tell(z) }
			event tick when t(N), N < 9 { set(t(N + 1)); retract(x); retract(y); retract(z) }`,
			64 * 10 * 5, 64 * (10*5*2 + 9*5)},
		"below a bound": {`context { t(0). maybe item(0..3). small <- item(S), S <= 1. }
			event see when small, not seen { tell(seen) } event drop when item(0) { retract(item(0)) }
			event drop1 when item(1) { retract(item(1)) } event add { tell(item(0)) }
			event tick when t(N), N < 19 { set(t(N + 1)); retract(seen) }`,
			20 * 32, 20*12 + 320 + 320 + 640 + 19*32},
		"compared in a rule": {`context { a(0). b(0). maybe w(1..3). ahead <- a(X), b(Y), X = Y + 5. }
			event see when ahead, not seen { tell(seen) }
			event lead when a(X), X < 19 { set(a(X + 1)) } event follow when b(Y), Y < 19 { set(b(Y + 1)) }`,
			8 * (400 + 15*20), 8 * (15 + 2*19*20 + 14*20 + 15*19)},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := agree(t, load(t, c.model), 20_000)
			if r == nil {
				t.Fatal("too many states")
			}
			if r.States.Int() != c.states || r.Transitions.Int() != c.transitions {
				t.Errorf("%v states and %v transitions, want %d and %d", r.States, r.Transitions, c.states, c.transitions)
			}
		})
	}
}

// An event's actions are first its solutions, and later the instances of its linear form, which are in another order.
// A layer must outlast two rounds for the one kind to meet the other.
func TestAnEventMayBecomeLinearInAnyLayer(t *testing.T) {
	t.Parallel()
	m := load(t, `context { c(101..103, 100). maybe w(1..13). } event count when c(P, X), X < 102 { set(c(P, X + 1)) }`)
	for work := int64(1_000_000); work < 50_000_000; work *= 2 {
		ctx := space.WithThresholds(t.Context(), func(t *space.Thresholds) {
			lowered["linear"](t)
			t.GroundingWork, t.BlockStates = work, space.Batch
		})
		if r, _ := check(ctx, t, m, result.Options{Workers: 1}); r.States.Int() != 27<<13 || r.Transitions.Int() != 3*18<<13 {
			t.Errorf("grounded after %d: %v states and %v transitions", work, r.States, r.Transitions)
		}
	}
}
