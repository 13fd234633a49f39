package cover

import (
	"context"
	"slices"

	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/base/intern"
	"github.com/codacheck/coda/internal/lang/core"
)

// The reduced graph folds a handler or an undo into one edge, whose label does not
// show the cases chosen inside. Those are looked for on the reference.

// A handler that has this many states may have no end of them.
const mostHandlerStates = 100_000

// handlers covers the cases that only a handler or an undo chooses.
func (f *finder) handlers() error {
	adapts := map[*core.Event]bool{}
	for _, e := range f.Model.Events {
		adapts[e] = slices.ContainsFunc(e.Handlers, func(h *core.Handler) bool { return dispatches(h.Body, map[*core.Expr]bool{}) })
	}
	undos := slices.ContainsFunc(f.Model.Cases(), func(c *core.Expr) bool { return len(c.Kids) > 2 })
	left := f.casesLeft()
	for id := int64(0); id < int64(f.graph.Len()) && left; id++ {
		var last *core.Label
		for line := range f.graph.Out(id) {
			l := core.Open(line).Label
			if !adapts[l.Event.Event] && (l.Axiom != core.Brk4 || !undos) || last != nil && last.Event.Equal(l.Event) {
				continue
			}
			last = l
			tests := len(f.Tests)
			if err := f.inside(id, l.Event); err != nil {
				return err
			}
			left = left && (len(f.Tests) == tests || f.casesLeft())
		}
	}
	return nil
}

func (f *finder) casesLeft() bool {
	return slices.ContainsFunc(f.Targets, func(t Target) bool { return t.Case != nil && !t.Restart && !f.Covered[t] })
}

// dispatches reports whether a closed expression may choose a case.
func dispatches(body *core.Expr, seen map[*core.Expr]bool) bool {
	seen[body] = true
	for e := range body.Walk {
		if e.Kind == core.VaApp || e.Kind == core.Param || e.Kind == core.Global && !seen[e.Site.Def] && dispatches(e.Site.Def, seen) {
			return true
		}
	}
	return false
}

// inside adds a test for each new target in the handler of an event in a state or, without an event, in its restart.
func (f *finder) inside(id int64, event core.Instance) error {
	for from := core.Open(f.graph.State(id)); ; {
		if steps, err := f.search(from, event); steps == nil {
			return err
		}
		// The graph's state may differ from that of a real run in its flag, so the steps are found again.
		path, err := f.graph.Path(f.ctx, id)
		if err != nil {
			return err
		}
		t := core.Open(*path)
		steps, err := f.search(t.End(), event)
		if steps == nil {
			return err
		}
		t.Steps = append(t.Steps, steps...)
		f.add(t)
	}
}

// search returns the fewest steps, within one handler, that cover something new.
func (f *finder) search(from *core.State, event core.Instance) ([]core.Step, error) {
	type entry struct {
		step   core.Step
		parent int
	}
	var queue []entry
	var seen intern.Table[*core.State]
	var err error
	expand := func(s *core.State, parent int) {
		var steps []core.Step
		steps, _, err = f.Model.Rules.Run(f.ctx, s)
		for _, step := range steps {
			queue = append(queue, entry{step, parent})
		}
	}
	if event.Event == nil {
		expand(from, -1)
	} else {
		var ways [][2]core.Step
		ways, err = f.Model.Rules.Deliver(f.ctx, from, event)
		for _, way := range ways {
			queue = append(queue, entry{way[0], -1}, entry{way[1], len(queue)})
		}
	}
	for i := 0; i < len(queue) && err == nil; i++ {
		step := &queue[i].step
		if target, ok := Of(&step.Label); ok && !f.Covered[target] {
			var steps []core.Step
			for ; i >= 0; i = queue[i].parent {
				steps = append(steps, queue[i].step)
			}
			slices.Reverse(steps)
			return steps, nil
		}
		if i > mostHandlerStates {
			return nil, budget.States(mostHandlerStates)
		}
		if _, fresh := seen.Add(step.To); fresh && !step.To.Stable() {
			expand(step.To, i)
		}
	}
	if err != nil {
		return nil, err
	}
	return nil, context.Cause(f.ctx)
}
