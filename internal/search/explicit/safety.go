package explicit

import (
	"cmp"
	"errors"
	"go/token"
	"maps"
	"math/bits"
	"slices"
	"sync/atomic"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/evidence"
	"github.com/codacheck/coda/internal/search/explicit/space"
	"github.com/codacheck/coda/internal/search/explicit/store"
	"github.com/codacheck/coda/internal/search/reduce"
	"github.com/codacheck/coda/internal/search/result"
)

// safety watches the search for the properties that one state can break.
type safety struct {
	wanted      map[string]*result.Property
	goals       []*result.Property   // never, always and reachable
	witnesses   []map[finding]uint32 // by worker: the first state with each
	decided     map[*result.Property]*atomic.Bool
	someDecided *atomic.Bool
	unstable    *atomic.Bool // some state has a running handler or an error
}

type finding struct {
	property *result.Property
	pos      token.Position
}

func newSafety(properties []*result.Property, workers int) safety {
	s := safety{wanted: map[string]*result.Property{}, decided: map[*result.Property]*atomic.Bool{}, someDecided: new(atomic.Bool), unstable: new(atomic.Bool)}
	for _, p := range properties {
		s.decided[p] = new(atomic.Bool)
		if p.Verdict != result.Unknown {
			continue
		}
		s.wanted[p.Name] = p
		if p.Declared != nil && p.Declared.Kind != core.Temporal {
			s.goals = append(s.goals, p)
		}
	}
	for range workers {
		s.witnesses = append(s.witnesses, map[finding]uint32{})
	}
	return s
}

func (s *safety) witnessed(p *result.Property) bool { return s.decided[p].Load() }

func (s *safety) watch(w *worker, first int, status space.Status, _ space.Lanes) {
	witnesses := s.witnesses[w.index]
	note := func(what finding, lanes space.Lanes) {
		state := uint32(first + bits.TrailingZeros64(lanes))
		if earlier, ok := witnesses[what]; lanes != 0 && (!ok || state < earlier) {
			witnesses[what] = state
			s.decided[what.property].Store(true)
			s.someDecided.Store(true)
		}
	}
	if status.Stable != status.All && !s.unstable.Load() {
		s.unstable.Store(true)
	}
	for _, fault := range w.out.Faults {
		if p := s.wanted[fault.Property]; p != nil {
			note(finding{p, fault.Pos}, fault.Lanes)
		}
	}
	lanes := status.Stable & status.Quiet
	for _, p := range s.goals {
		holds := w.Holds(lanes, p.Declared.Goal.Goal)
		if p.Declared.Kind == core.Always {
			holds = lanes &^ holds
		}
		if holds != 0 && w.Err() == nil {
			note(finding{p, p.Declared.Pos}, holds)
		}
	}
}

// concludeSafety replays what was witnessed. After a complete search, what was not has a verdict too.
func (c *checker) concludeSafety(complete bool) error {
	first := map[finding]uint32{}
	for _, witnesses := range c.witnesses {
		for what, state := range witnesses {
			if earlier, ok := first[what]; !ok || state < earlier {
				first[what] = state
			}
		}
	}
	for _, p := range slices.Concat(c.goals, []*result.Property{c.wanted[core.Adaptation], c.wanted[core.Errors]}) {
		if complete && p != nil && !c.witnessed(p) {
			p.Verdict = result.Holds
			if p.Reachable() {
				p.Verdict = result.Violated
			}
		}
	}
	order := func(a, b finding) int {
		return cmp.Or(cmp.Compare(first[a], first[b]), cmp.Compare(a.property.Name, b.property.Name))
	}
	for _, what := range slices.SortedFunc(maps.Keys(first), order) {
		t, err := c.traceTo(first[what])
		if err != nil {
			return err
		}
		if p := what.property.Declared; p != nil && !slices.ContainsFunc(p.Goal.Reads(), aboutProgram) {
			evidence.Trim(t, 0)
		}
		f := &result.Finding{Trace: *t, Pos: what.pos}
		if err := c.found(what.property, f); err != nil {
			return err
		}
		if what.property.Name == core.Adaptation {
			c.mend(f, first[what])
		}
	}
	return nil
}

func aboutProgram(p datalog.Predicate) bool {
	return p.Name == core.Finished || p.Name == core.Deadlock
}

// The search for a mend is an extra, and should not double the time of a large check.
const mendStates = 1 << 20

// mend looks for the fewest events after which a failed application can step again.
func (c *checker) mend(f *result.Finding, failed uint32) {
	if !f.End().Stable() {
		f.Mend = result.Permanent // no event is handled while a handler is stuck
		return
	}
	opts := result.Options{Literal: c.opts.Literal, Queue: c.opts.Queue, Workers: 1, MaxStates: mendStates}
	if !c.report.Complete {
		opts.MaxStates = c.thresholds.FirstPrefix
	}
	s := newSearch(c.ctx, reduce.New(c.model, opts.MaxStates), opts, c.meter)
	defer s.seen.Free()
	mended := store.None
	s.inspect = func(_ *worker, first int, status space.Status, able space.Lanes) {
		if able &= status.Quiet; able != 0 {
			mended = min(mended, uint32(first+bits.TrailingZeros64(able)))
		}
	}
	s.enough = func() bool { return mended != store.None }
	switch err := s.run(slices.Values([]*core.State{c.state(failed)})); {
	case err == nil:
		f.Mend = result.Permanent
	case errors.Is(err, errEnough):
		after := &result.Trace{Start: f.End()}
		if _, legs, err := s.pathTo(mended); err == nil && s.replayer().Follow(s.ctx, after, s.decode(legs)) == nil {
			f.Mend, f.MendedBy = result.Mendable, after.Events()
		}
	}
}
