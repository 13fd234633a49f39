package layout

import (
	"slices"
	"testing"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/space"
	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/semantics"
)

func TestTheCopiesOfACounterGrowWithIt(t *testing.T) {
	for guard, fits := range map[string]bool{"N < 200": true, "N + 1 <= 200": true, "N < 200000": false, "N != 200": false} {
		m := core.Open(*modeltest.Load(t, `context { sent(0). seen(0). other(0). }
			event send when sent(N), `+guard+` { set(sent(N + 1)) }
			event see when sent(K) { set(seen(K - 1)) }
			event turn when other(N) { set(other(N + 1)) }`, semantics.Options{}))
		thresholds := *space.ThresholdsOf(t.Context())
		l := New(m, &thresholds)
		var w Writer
		set := func(name string, n int64) bool {
			key, table := l.Start(nil), l.Table(datalog.Predicate{Name: name, Arity: 1})
			w.Retract(table, key, Pattern{})
			w.Tell(table, key, []datalog.Const{datalog.Int(n)})
			return w.Finish(key)
		}
		revise := func() { l.Revise([]*Writer{&w}, Controls{}, slices.Values([][]uint64{l.Start(nil)}), 1) }
		for _, name := range []string{"sent", "seen", "other"} {
			set(name, 14)
		}
		thresholds.FirstReview = 2 // this revision is early, and the next late
		revise()
		set("sent", 15)
		thresholds.FirstReview = 0
		revise()
		if got := set("seen", 200); got != fits || set("other", 200) {
			t.Errorf("with %s, room for the copy: %v, want %v; the other must have none", guard, got, fits)
		}
	}
}
