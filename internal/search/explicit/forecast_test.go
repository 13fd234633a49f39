package explicit_test

import (
	"testing"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit"
	"github.com/codacheck/coda/internal/search/result"
)

func TestASearchFarFromItsEndForeseesWork(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name, n     string
		states      int
		after       int64
		least, most float64 // times the work that is done
	}{
		{"two-phase", "40", 100_000, 1e6, 3.5, 4},
		{"two-phase", "40", 100_000, 1e12, 1, 1},
		{"kanban", "100", 100_000, 1e6, 2, 4},
		{"kanban", "4", 0, 1e6, 1, 1.75},
		{"deep", "1000000", 100_000, 1e6, 1, 1},
	} {
		m := loadFile(t, "../../../models/bench/"+c.name, map[string]string{"n": c.n})
		_, done := check(t.Context(), t, m, result.Options{MaxStates: c.states}, core.Errors)
		_, alone := check(explicit.Foreseeing(t.Context(), c.after), t, m, result.Options{MaxStates: c.states, Workers: 1}, core.Errors)
		_, shared := check(explicit.Foreseeing(t.Context(), c.after), t, m, result.Options{MaxStates: c.states, Workers: 3}, core.Errors)
		if times := float64(alone) / float64(done); times < c.least || times > c.most || alone != shared {
			t.Errorf("%+v: %d is done; one worker reports %d, and three %d", c, done, alone, shared)
		}
	}
}
