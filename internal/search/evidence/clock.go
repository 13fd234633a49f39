package evidence

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"

	"github.com/codacheck/coda/internal/base/intern"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/walk"
)

// Time passes only while the application cannot step. So a cycle of its own steps,
// with a timer running, stops the clock. The reference looks for one near the start,
// whichever engine has searched: such a loop is seldom far away.
const (
	clockStates = 10_000
	clockStarts = 256
)

// WarnOfStoppedClock names a loop of the application in which it never waits, if it finds one.
func WarnOfStoppedClock(ctx context.Context, r *result.Report) {
	m := r.Model
	if m.Tick == nil || m.Main.IsValue() {
		return
	}
	var states intern.Table[*core.State]
	var q walk.Queue[struct{}]
	for s := range m.Rules.Initial() {
		id, _ := states.Add(s)
		if q.Start(int(id)); q.Len() == clockStarts {
			break
		}
	}
	busy := busyGraph{}
	for at, events := range q.VisitByCost(ctx) {
		s := states.At(uint32(at))
		// An error is the end of ctx, which the search has reported.
		var next []walk.Transition
		if events {
			next, _ = walk.Events(ctx, s)
		} else {
			next, _, _ = walk.Steps(ctx, s)
		}
		timing, _ := m.Tick.Guard.Exists().Solve(ctx, s.Context, nil)
		for _, t := range next {
			to, _ := states.Add(t.To())
			if q.Reach(int(to), struct{}{}); !events {
				busy[at] = append(busy[at], busyStep{int(to), t.Last(), len(timing) > 0})
			}
		}
		if q.Len() > clockStates {
			break
		}
	}
	if call := busy.loop(q.Len()); call != nil {
		r.Warnings = append(r.Warnings, core.Warning{Pos: call.Pos, Kind: core.StoppedClock})
	}
}

// A busyGraph has the steps of the program, by the state that they leave.
type busyGraph map[int][]busyStep

type busyStep struct {
	to     int
	step   *core.Step
	timing bool // a timer is running before it
}

// loop returns the outermost call on a cycle of the application in which a timer runs, or nil.
func (g busyGraph) loop(states int) *core.Step {
	graph := simple.NewDirectedGraph()
	for from, steps := range g {
		for _, s := range steps {
			if s.to != from {
				graph.SetEdge(simple.Edge{F: simple.Node(from), T: simple.Node(s.to)})
			}
		}
	}
	component, timed := map[int]int{}, map[int]bool{}
	for _, nodes := range topo.TarjanSCC(graph) {
		for _, n := range nodes {
			component[int(n.ID())] = int(nodes[0].ID())
		}
	}
	of := func(state int) int {
		if c, ok := component[state]; ok {
			return c
		}
		return state
	}
	var calls []busyStep
	for from := range states {
		for _, s := range g[from] {
			if s.step.Rule == core.Eexpr && of(from) == of(s.to) {
				calls, timed[of(from)] = append(calls, s), timed[of(from)] || s.timing
			}
		}
	}
	calls = slices.DeleteFunc(calls, func(s busyStep) bool { return !timed[of(s.to)] || s.step.Axiom != core.App3 })
	if len(calls) == 0 {
		return nil
	}
	return slices.MinFunc(calls, func(a, b busyStep) int { return a.step.From.App.Frames() - b.step.From.App.Frames() }).step
}
