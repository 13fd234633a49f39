// Package cover finds a small set of runs that between them choose every case,
// restart every case that can be restarted, and handle every event.
package cover

import (
	"context"
	"errors"
	"slices"

	"github.com/codacheck/coda/cmd/internal/play"
	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/semantics"
)

// The smallest set is a set cover, so we settle for a greedy one. A run goes to the
// nearest edge of the reduced graph that covers something new, and on from there
// until nothing new is in reach. What a run covers is then read off its steps on
// the reference, and a run that the others make needless is dropped.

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
	// Stopped is the limit that cut the search off. Without one, no run at all covers what is left.
	Stopped error
}

// Find returns a suite for a model.
func Find(ctx context.Context, model *semantics.Model, opts explore.Options) (*Suite, error) {
	m := core.Open(*model)
	f := &finder{Suite: &Suite{Model: m, Covered: map[Target]bool{}}}
	for _, c := range m.Cases() {
		f.Targets = append(f.Targets, Target{Case: c.Site}, Target{Case: c.Site, Restart: true})
	}
	for _, e := range m.Events {
		f.Targets = append(f.Targets, Target{Event: e})
	}
	ctx, cancel := budget.Watch(ctx, opts.MaxMemory)
	defer cancel()
	opts.Literal = false
	var err error
	if f.graph, err = explore.Explore(ctx, model, opts); err != nil {
		return nil, err
	}
	f.Stopped = f.graph.Stopped()
	f.ctx, cancel = budget.Grace(ctx)
	defer cancel()
	if err = f.walks(); err == nil {
		err = f.handlers()
	}
	if _, limit := errors.AsType[*budget.Exceeded](err); err != nil && !limit && f.ctx.Err() == nil {
		return nil, err
	}
	if f.Stopped == nil {
		f.Stopped = err
	}
	if len(f.Covered) == len(f.Targets) {
		f.Stopped = nil
	}
	f.prune()
	return f.Suite, nil
}

type finder struct {
	*Suite
	ctx   context.Context
	graph *explore.Graph
}

// walks covers all that the labels of the graph show.
func (f *finder) walks() error {
	var starts []int64
	for id := int64(0); id < int64(f.graph.Len()) && f.graph.Marks(id)&explore.Initial != 0; id++ {
		starts = append(starts, id)
	}
	wanted, err := f.labelled()
	for len(wanted) > 0 && err == nil {
		var walk []explore.Line
		for from := starts; len(wanted) > 0; from = []int64{core.Open(walk[len(walk)-1]).To} {
			leg := f.nearest(from, wanted)
			if leg == nil {
				break
			}
			target, _ := Of(core.Open(leg[len(leg)-1]).Label)
			delete(wanted, target)
			walk = append(walk, leg...)
		}
		if walk == nil {
			break
		}
		var t *explore.Trace
		if t, err = f.graph.Follow(f.ctx, core.Open(walk[0]).From, walk); err == nil {
			f.add(core.Open(*t))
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
	for id := range int64(f.graph.Len()) {
		if id%1024 == 0 && f.ctx.Err() != nil {
			return nil, context.Cause(f.ctx)
		}
		for line := range f.graph.Out(id) {
			if target, ok := Of(core.Open(line).Label); ok && !found[target] {
				found[target] = true
			}
		}
	}
	return found, nil
}

// nearest returns the shortest path from any of the states that ends in a wanted edge, or nil.
func (f *finder) nearest(from []int64, wanted map[Target]bool) []explore.Line {
	// Each entry is a state, with the entry and the edge that led to it.
	type entry struct{ state, parent, edge uint32 }
	seen := make([]bool, f.graph.Len())
	queue := make([]entry, len(from))
	for i, id := range from {
		seen[id], queue[i].state = true, uint32(id)
	}
	for i := 0; i < len(queue) && (i%1024 > 0 || f.ctx.Err() == nil); i++ {
		for sealed := range f.graph.Out(int64(queue[i].state)) {
			line := core.Open(sealed)
			if target, ok := Of(line.Label); ok && wanted[target] {
				path := []explore.Line{sealed}
				for ; i >= len(from); i = int(queue[i].parent) {
					path = append(path, f.edge(queue[queue[i].parent].state, queue[i].edge))
				}
				slices.Reverse(path)
				return path
			}
			if !seen[line.To] {
				seen[line.To], queue = true, append(queue, entry{uint32(line.To), uint32(i), uint32(line.ID)})
			}
		}
	}
	return nil
}

func (f *finder) edge(state, id uint32) (line explore.Line) {
	for line = range f.graph.Out(int64(state)) {
		if line.ID() == int64(id) {
			break
		}
	}
	return line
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
