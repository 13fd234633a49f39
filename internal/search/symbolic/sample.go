package symbolic

import (
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/symbolic/bdd"
	"github.com/codacheck/coda/internal/search/symbolic/graph"
	"github.com/codacheck/coda/internal/search/walk"
)

const (
	sampleRuns   = 6
	sampleLength = 300
	sampleWork   = 1 << 19 // of one run
)

// ErrMissed is a fault of coda, never of a model.
var ErrMissed = errors.New("internal error: a run of the reference rules leaves the states that the symbolic search has found")

// sample returns the states of some seeded runs of the reference. It leaves out those in
// the middle of a pure computation, which the engines take in one go.
func sample(m *core.Model, work *meter) (runs [][]*core.State) {
	random := rand.New(rand.NewPCG(1, 2))
	for range sampleRuns {
		s, most := randomStart(m, random), work.total+sampleWork
		run, computing := []*core.State{s}, false
		for range sampleLength {
			t := randomStep(s, random, work, computing)
			if t == nil || work.total > most {
				break
			}
			s = t.To()
			if computing = (t.Last().Pure() || !s.Stable()) && m.Rules.Computes(s.Control); !computing {
				run = append(run, s)
			}
		}
		runs = append(runs, run)
	}
	return runs
}

func randomStart(m *core.Model, random *rand.Rand) *core.State {
	var told []*datalog.Fact
	for _, choice := range m.Choices {
		if f := choice.Facts[random.IntN(len(choice.Facts))]; !choice.Maybe || random.IntN(2) == 0 {
			told = append(told, f)
		}
	}
	return m.Rules.Told(told...)
}

// randomStep returns nil if nothing can happen.
func randomStep(s *core.State, random *rand.Rand, work *meter, computing bool) walk.Transition {
	ctx := work.Context()
	work.Charge(3 * referenceStep)
	ways, _, err := walk.Steps(ctx, s)
	stopOn(err)
	if s.Stable() && !computing && (len(ways) == 0 || random.IntN(3) == 0) {
		for _, i := range random.Perm(len(s.Model.Events)) {
			e := s.Model.Events[i]
			work.Charge(referenceStep)
			if solutions := must(e.Guard.Solve(ctx, s.Context, nil)); len(solutions) > 0 {
				if handled := must(walk.Handle(ctx, s, e.Instance(solutions[random.IntN(len(solutions))]))); len(handled) > 0 {
					ways = handled
					break
				}
			}
		}
	}
	if len(ways) == 0 {
		return nil
	}
	return ways[random.IntN(len(ways))]
}

// verify makes sure that the sample runs stay inside the reachable states.
func (s *search) verify() {
	reached := func(state graph.State) bool { return s.graph.Has(s.reached, state) }
	for _, run := range s.samples {
		for _, state := range run {
			s.meter.Charge(20 + s.code.Bits/4)
			if slices.ContainsFunc(s.locate(state), reached) {
				continue
			}
			// A handler's case that is at its value has no point, but its context is that of the point after it.
			if state.Stable() || state.Fault != nil || state.Handler.Focus.Kind != core.Running {
				bdd.Stop(ErrMissed)
			}
		}
	}
}
