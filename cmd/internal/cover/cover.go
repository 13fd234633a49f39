// Package cover finds a small set of runs that between them choose every case,
// restart every case that can be restarted, and handle every event.
package cover

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/codacheck/coda/cmd/internal/play"
	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/base/bfs"
	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/search/explicit"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/semantics"
)

// The smallest set is a set cover, so we settle for a greedy one. A run goes to the
// nearest edge of the reduced graph that covers something new, and on from there
// until nothing new is in reach. What a run covers is then read off its steps on
// the reference, and a run that the others make needless is dropped.
//
// Most targets lie near the start, and a search that time or memory cuts off has few
// edges to show. So the graph is searched in rounds, each several times as large as
// the last, and a cut-off leaves the tests of the rounds before it.

// A Target is something to cover: a case to choose or to restart, or an event to handle.
type Target struct {
	Case    *core.Site
	Restart bool
	Event   *core.Event
}

// Of returns what a step covers, if anything.
func Of(l *core.Label) (Target, bool) {
	switch {
	case l.Rule == core.Eman:
		return Target{Event: l.Event.Event}, true
	case l.Axiom == core.VaApp3 || l.Axiom == core.Dynvar || l.Axiom == core.Brk4:
		return Target{Case: l.Case, Restart: l.Axiom == core.Brk4}, true
	}
	return Target{}, false
}

// A Test is a run with what it covers.
type Test struct {
	*result.Trace
	Stuck  core.Stuck // why the program does not go on after it, if it does not
	Covers []Target
}

// A Suite is a set of tests.
type Suite struct {
	Model   *core.Model
	Tests   []*Test
	Targets []Target
	Covered map[Target]bool
	// Impossible has targets that no run covers, though the search may have stopped.
	Impossible map[Target]bool
	// Stopped is the limit that cut the search off. Without one, no run at all covers what is left.
	Stopped error
}

// Find returns a suite for a model.
func Find(ctx context.Context, model *semantics.Model, opts explore.Options) (*Suite, error) {
	m := core.Open(*model)
	f := &finder{Suite: &Suite{Model: m, Covered: map[Target]bool{}, Impossible: map[Target]bool{}}}
	for _, c := range m.Cases() {
		f.Targets = append(f.Targets, Target{Case: c.Site}, Target{Case: c.Site, Restart: true})
	}
	for _, e := range m.Events {
		f.Targets = append(f.Targets, Target{Event: e})
	}
	ctx, cancel := budget.Watch(ctx, opts.MaxMemory)
	defer cancel()
	opts.Literal = false
	few, consulted := sample(m), false
	if few != nil {
		m = new(*m)
		m.Rules = few
	}
	sizes := rounds(opts.MaxStates)
	for i := 0; i < len(sizes); i++ {
		bounded := result.Options(opts)
		bounded.MaxStates, bounded.Engine = sizes[i], result.Explicit
		whole, err := f.round(ctx, m, bounded)
		if err != nil && result.StatusOf(nil, err, false) == result.Broken {
			return nil, err
		}
		if whole && few != nil {
			f.Stopped = &budget.Exceeded{Limit: story.Count(len(few.starts), "start")}
		}
		if !consulted && opts.MaxStates == 0 && f.Stopped != nil && (whole || sizes[i] > smallRound) && slices.ContainsFunc(f.Targets, f.open) {
			consulted = true
			for _, witness := range f.consult(ctx, result.Options(opts)) {
				if err = cmp.Or(err, f.extend(ctx, witness)); few != nil {
					few.add(witness.Start)
					whole, i = false, -1
				}
			}
		}
		if ctx.Err() != nil && f.Stopped != nil {
			f.Stopped = context.Cause(ctx) // and not the size of this round
		}
		f.Stopped = cmp.Or(f.Stopped, err)
		if !slices.ContainsFunc(f.Targets, f.open) {
			f.Stopped = nil
		}
		if f.Stopped == nil || whole || ctx.Err() != nil {
			break
		}
	}
	return f.Suite, nil
}

// After a round of more states, a check may be cheaper than the next.
const smallRound = 5000

// open reports whether a larger search might yet cover a target. By the default
// rules only the application's cases restart, so without an application none does.
func (f *finder) open(t Target) bool {
	return !f.Covered[t] && !f.Impossible[t] && (!t.Restart || f.Model.Printed || !f.Model.Main.IsValue())
}

// rounds returns the most states of each round, given those of the last, which may be 0 for no limit.
func rounds(most int) (sizes []int) {
	for size := 128; size < cmp.Or(most, 1<<20); size *= 8 {
		sizes = append(sizes, size)
	}
	return append(sizes, most)
}

// round covers what it can of one graph, and reports whether that was the whole. It starts
// afresh, since a larger graph needs fewer tests, and keeps only the earlier ones that cover more.
func (f *finder) round(ctx context.Context, m *core.Model, opts result.Options) (whole bool, err error) {
	f.Stopped = nil
	if f.graph, err = explicit.Explore(ctx, m, opts, nil); err != nil {
		return false, err
	}
	earlier, covered := f.Tests, f.Covered
	f.Tests, f.Covered, f.Stopped = nil, map[Target]bool{}, f.graph.Stopped
	var cancel context.CancelFunc
	f.ctx, cancel = budget.Grace(ctx)
	defer cancel()
	if err = f.paths(); err == nil {
		err = f.handlers()
	}
	f.Tests = append(earlier, f.Tests...)
	maps.Copy(f.Covered, covered)
	f.prune()
	return f.Stopped == nil, err
}

type finder struct {
	*Suite
	ctx   context.Context
	graph *explicit.Graph
	queue bfs.Queue[edge]
}

// An edge is known by its place among those of its state, which takes less memory than a line.
type edge struct{ from, place uint32 }

// paths covers all that the labels of the graph show.
func (f *finder) paths() error {
	wanted, err := f.labelled()
	for len(wanted) > 0 && err == nil {
		var path []result.Line
		for from := f.graph.Starts(); len(wanted) > 0; from = []int{int(path[len(path)-1].To)} {
			leg := f.nearest(from, wanted)
			if leg == nil {
				break
			}
			target, _ := Of(leg[len(leg)-1].Label)
			delete(wanted, target)
			path = append(path, leg...)
		}
		if path == nil {
			break
		}
		var t *result.Trace
		if t, err = f.graph.Follow(f.ctx, path[0].From, path); err == nil {
			f.add(t)
		}
		for target := range f.Covered {
			delete(wanted, target)
		}
	}
	if err != nil {
		return err
	}
	return context.Cause(f.ctx)
}

// labelled returns the targets that are on some edge.
func (f *finder) labelled() (map[Target]bool, error) {
	found := map[Target]bool{}
	for line := range f.graph.Lines {
		if f.ctx.Err() != nil {
			return nil, context.Cause(f.ctx)
		} else if target, ok := Of(line.Label); ok && !found[target] {
			found[target] = true
		}
	}
	return found, nil
}

// nearest returns the shortest path from any of the states that ends in a wanted edge, or nil.
func (f *finder) nearest(from []int, wanted map[Target]bool) []result.Line {
	q := &f.queue
	q.Reset()
	q.Start(from...)
	for id := range q.Visit(f.ctx) {
		place := uint32(0)
		for line := range f.graph.Out(int64(id)) {
			if target, ok := Of(line.Label); ok && wanted[target] {
				var path []result.Line
				for _, e := range q.Path(id) {
					path = append(path, slices.Collect(f.graph.Out(int64(e.from)))[e.place])
				}
				return append(path, line)
			}
			q.Reach(int(line.To), edge{uint32(id), place})
			place++
		}
	}
	return nil
}

// A test lets the program run on for at most so many steps after its last target.
const runOn = 1000

// add makes a test of a trace. It lets the program come to rest, if that is near.
func (f *finder) add(t *result.Trace) {
	rest := play.Play(f.ctx, t.End(), play.Options{MaxSteps: runOn})
	if rest.Stopped != nil {
		rest = play.Play(f.ctx, t.End(), play.Options{MaxSteps: runOn, Halt: true})
	}
	test := &Test{Trace: t}
	if rest.Stopped == nil {
		t.Steps, test.Stuck = append(t.Steps, rest.Steps...), rest.Stuck
	}
	for i := range t.Steps {
		if target, ok := Of(&t.Steps[i].Label); ok && !slices.Contains(test.Covers, target) {
			test.Covers, f.Covered[target] = append(test.Covers, target), true
		}
	}
	f.Tests = append(f.Tests, test)
}

// prune drops each test that covers nothing of its own.
func (f *finder) prune() {
	count := map[Target]int{}
	for _, test := range f.Tests {
		for _, target := range test.Covers {
			count[target]++
		}
	}
	f.Tests = slices.DeleteFunc(f.Tests, func(test *Test) bool {
		if slices.ContainsFunc(test.Covers, func(target Target) bool { return count[target] == 1 }) {
			return false
		}
		for _, target := range test.Covers {
			count[target]--
		}
		return true
	})
}
