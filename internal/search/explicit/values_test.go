package explicit_test

import (
	"context"
	"fmt"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit"
	"github.com/codacheck/coda/internal/search/explicit/space"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/semantics"
)

// states returns the reduced states as text, with their programs.
func states(ctx context.Context, t *testing.T, m *core.Model) (all []string) {
	t.Helper()
	g, err := explicit.Explore(ctx, m, result.Options{Workers: 1}, nil)
	if err != nil {
		t.Fatal(err)
	}
	for id := range int64(g.Len()) {
		all = append(all, fmt.Sprint(core.Seal[semantics.State](g.State(id)), g.Marks(id)))
	}
	slices.Sort(all)
	return all
}

func TestValuesThatEnterTheProgram(t *testing.T) {
	t.Parallel()
	compared := 0
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		text := modeltest.Values(seed)
		m := core.Open(*modeltest.Load(t, text, semantics.Options{Printed: seed%4 == 0}))
		fast := agree(t, m, 1500)
		if fast == nil {
			continue
		}
		narrow := func(t *space.Thresholds) { t.NarrowNodes = 1 << 30 }
		want := states(space.WithThresholds(t.Context(), narrow), t, m)
		for _, name := range []string{"routines", "some routines", "some boxes", "compiled steps"} {
			if diff := cmp.Diff(want, states(space.WithThresholds(t.Context(), lowered[name]), t, m)); diff != "" {
				t.Fatalf("seed %d, point by point and with %s:\n%s\n%s", seed, name, diff, text)
			}
		}
		compiles(t, m, func(t *space.Thresholds) { t.NarrowNodes, t.BoxPoints = []int{0, 0, 1 << 30}[seed%3], int(seed%2)<<30 })
		if followsTheRules(t, m, fast) {
			compared++
		}
	}
	if compared < int(*seeds)/2 {
		t.Errorf("only %d models were held against the rules", compared)
	}
}
