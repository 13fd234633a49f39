package explicit_test

import (
	"fmt"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/codacheck/coda/internal/search/explicit/space"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/testkit/modeltest"
)

// Each round is audited, which holds the machine code against the interpreters in most states.
func TestHandlersAndRulesAsMachineCode(t *testing.T) {
	t.Parallel()
	compared := 0
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		text := modeltest.Handlers(seed)
		m, opts := load(t, text), result.Options{Workers: 1, MaxStates: 3000}
		want, _ := check(space.WithThresholds(t.Context(), interpret), t, m, opts)
		if !want.Complete {
			continue
		}
		for effort := range 3 {
			got, _ := check(space.WithThresholds(t.Context(), func(t *space.Thresholds) {
				compile(t, effort)
				t.AuditShare, t.WordBits = 0, []int{64, 7}[seed%2]
				if seed%3 == 0 {
					listed(t)
				}
			}), t, m, opts)
			if diff := cmp.Diff(meaning(want), meaning(got)); diff != "" {
				t.Fatalf("seed %d, interpreted and with effort %d:\n%s\n%s", seed, effort, diff, text)
			}
		}
		if compared++; seed%8 == 0 {
			followsTheRules(t, m, agree(t, m, opts.MaxStates))
		}
	}
	if compared < int(*seeds)/2 {
		t.Errorf("only %d models were small enough", compared)
	}
}

func TestAHandlerStoresStatesOnlyAfterManyWays(t *testing.T) {
	t.Parallel()
	for last, stored := range map[int]int{8: 0, 9: 4 * 9} {
		m := load(t, fmt.Sprintf(`context { p(0, 0). } event e when p(0, 0)
			on e => adapt { <- X in 1..4. adapt { <- Y in 1..%d. retract(p(0, 0)); tell(p(X, Y)) } }`, last))
		if r := agree(t, m, 1000); r.States.Int() != 1+4*last+stored {
			t.Errorf("4 × %d ways: %d states, want %d in the handler", last, r.States.Int(), stored)
		}
	}
}
