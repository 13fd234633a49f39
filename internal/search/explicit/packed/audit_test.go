package packed

import (
	"errors"
	"slices"
	"testing"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/space"
	"github.com/codacheck/coda/internal/search/reduce"
	"github.com/codacheck/coda/internal/testkit/modeltest"
	"github.com/codacheck/coda/semantics"
)

func TestAnAuditNoticesADifference(t *testing.T) {
	m := core.Open(*modeltest.Load(t, "context { n(0). } event e when n(N) { set(n(1 - N)) }", semantics.Options{}))
	ctx := space.WithThresholds(t.Context(), func(t *space.Thresholds) {
		t.TidyStates, t.AuditWork, t.AuditShare, t.CompilingShare = 0, 0, 0, 0
	})
	e := New(ctx, reduce.New(m, 10), space.NewCoverage()).(*engine)
	w, start := e.NewWorker(ctx, nil).(*worker), m.Rules.Told()
	w.Events(w.Load(e.Encode(nil, start)).All, &space.Out{})
	e.Revise(slices.Values([][]uint64{{1}}), 1)
	audit := func() error { return e.tuneCode(space.Extent{States: 1, Sample: e.Encode(nil, start)}, func(int64) {}) }
	if err := audit(); err != nil || e.code == nil {
		t.Fatalf("no code; %v", err)
	}
	w.events[0].effects = w.machine.Effects(m.Events[0].Effects[:1], m.Events[0].Guard.Vars()) // the interpreter now only retracts
	if err := audit(); !errors.Is(err, errAudit) {
		t.Errorf("got %v", err)
	}
}
