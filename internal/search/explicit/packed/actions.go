package packed

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/layout"
	"github.com/codacheck/coda/internal/search/explicit/linear"
	"github.com/codacheck/coda/internal/search/explicit/memo"
	"github.com/codacheck/coda/internal/search/explicit/space"
)

// An action is a way for an event to go that recurs: a solution of its guard, or an
// instance of its linear form. It has a footprint, the bits that its guard, effects and
// handler touch. That of the guard is a slice, and the rest is learnt from its runs.
//
// The footprint serves twice. What a run changes is remembered by what the footprint holds,
// so a handler or a `for` mostly costs one lookup. And actions that change nothing
// in each other's footprints commute, which spares most successors (lean.go).
type action struct {
	id           space.Action // 0 if it is never left out, nor a reason to leave out another
	rank         int          // by params, which mostly name a part of the system, and then by event and args
	event        int
	params, args []datalog.Const
	masks        *layout.Masks // unless nil, all that it does to the keys that they fit

	touched, changed layout.Footprint
	words            []int // those in which it touches bits

	// outcomes has the bits that a run flips, by what the keyed ones hold. Those are all that any of these runs has touched.
	keyed    layout.Footprint
	outcomes memo.Table
}

// eventActions are the actions of one event. They change only between rounds.
type eventActions struct {
	memo.Family[action]
	memo.Ledger
	linear *linear.Goal // unless nil, an action's one argument is the number of an instance of this
}

// actionUsage is what one worker has to tell of an event's actions.
type actionUsage struct {
	requests memo.Requests
	tally    memo.Tally
	ran      []*action
	runs     []uint64 // for each of those: the key, the bits that it flipped, and those that it touched
}

const (
	findCost = 10
	hitCost  = 15
	missCost = 150
)

// forgetActions drops them all. The search then forgets by which it has reached its states.
func (e *engine) forgetActions() {
	e.generation++
	e.actions, e.ranked, e.actionsOf = []*action{nil}, nil, make([]eventActions, len(e.model.Events))
	for _, w := range e.workers {
		for _, ev := range w.events {
			if ev != nil {
				ev.acting = actionUsage{}
			}
		}
	}
}

func (e *engine) Generation() int { return e.generation }

// tuneActions learns from the runs since it was last called, and adds the actions that were wanted.
func (e *engine) tuneActions(progress *memo.Progress) {
	var requests []*memo.Requests
	var usages []*actionUsage
	grown := false
	for i, source := range e.model.Events {
		requests, usages = requests[:0], usages[:0]
		var guard *tuning
		for _, w := range e.workers {
			if ev := w.events[i]; ev != nil && ev.acting.requests.Calls > 0 {
				guard, requests, usages = ev.guard.tuning, append(requests, &ev.acting.requests), append(usages, &ev.acting)
			}
		}
		if guard == nil {
			continue
		}
		family := &e.actionsOf[i]
		if form := guard.linearEvent(source); family.linear != form {
			// A transition must never be two actions, or the order among them would mean nothing.
			if family.Members != nil {
				e.generation++
			}
			*family = eventActions{linear: form}
			for _, u := range usages {
				*u = actionUsage{}
			}
			continue
		}
		progress.Soon = e.learnOutcomes(family, usages) || progress.Soon
		grown = family.Family.Review(requests, e.thresholds, func(args []datalog.Const) *action {
			a, cost := e.newAction(source, family.linear, args)
			progress.Work += cost
			return a
		}) || grown
	}
	if grown {
		progress.Work, progress.Soon = progress.Work+e.rankActions(), true
	}
}

func (e *engine) newAction(event *core.Event, form *linear.Goal, args []datalog.Const) (a *action, work int64) {
	l := e.layout
	a = &action{event: event.Index, args: args, changed: l.Footprint(), keyed: l.Footprint()}
	var masks *layout.Masks
	if form != nil {
		i, _ := args[0].Int()
		in := &form.Instances[i]
		a.touched, masks = l.Footprint(), in.Masks
		a.params = in.Constants(event.Params)
		form.Reads(in, a.touched, a.keyed)
	} else {
		a.touched, work = e.workers[0].machine.Slice(event.Guard.Goal, nil, args)
		a.params = event.Instance(args).Args
		if effects, fault := event.Ground(args); fault == nil && event.HandlerOf(a.params) == nil {
			masks = l.Masks(effects)
			a.masks = masks
		}
	}
	if masks != nil {
		for i, keep := range masks.Keep {
			a.changed[i] = ^keep
		}
	}
	a.touch(a.changed) // masks expect nothing of a slot that they do not write
	a.rekey()
	// Whether priority 0 lets an event go depends on the program, which has no footprint.
	// A limit needs none: if there is room for one action after another, there is in either order.
	if event.Priority != 0 && len(e.actions) <= math.MaxUint16 {
		a.id, e.actions = space.Action(len(e.actions)), append(e.actions, a)
	}
	return a, work + referenceCost/5
}

func (a *action) touch(f layout.Footprint) {
	if a.touched.Add(f) || a.words == nil {
		a.words = a.words[:0]
		for _, span := range a.touched.Spans() {
			a.words = append(a.words, span.Word)
		}
	}
}

func (a *action) rekey() { a.outcomes.Reset(a.keyed, max(len(a.keyed.Spans()), 1)) }

// rankActions keeps the order among those that there were.
func (e *engine) rankActions() (work int64) {
	order := func(a, b *action) int {
		if c := cmp.Or(slices.CompareFunc(a.params, b.params, datalog.Const.Compare), a.event-b.event); c != 0 {
			return c
		}
		return slices.CompareFunc(a.args, b.args, datalog.Const.Compare)
	}
	fresh, old := slices.SortedFunc(slices.Values(e.actions[1+len(e.ranked):]), order), e.ranked
	sorted := make([]*action, 0, len(old)+len(fresh))
	for _, a := range fresh {
		before, _ := slices.BinarySearchFunc(old, a, order)
		sorted, old = append(append(sorted, old[:before]...), a), old[before:]
	}
	sorted = append(sorted, old...)
	e.ranked = sorted
	e.ranks = make([]uint32, len(e.actions))
	e.ranks[0] = uint32(len(sorted))
	for i, a := range sorted {
		a.rank, e.ranks[a.id] = i, uint32(i)
	}
	return int64(4*len(sorted) + 20*len(fresh)*bits.Len(uint(len(sorted))))
}

// learnOutcomes first widens the footprints to all the runs, so that the order of those does not matter.
// It reports whether many of them were the same.
func (e *engine) learnOutcomes(family *eventActions, usages []*actionUsage) bool {
	width, added := e.layout.Width, 0
	each := func(visit func(a *action, key, flipped, touched []uint64)) {
		for _, u := range usages {
			for i, a := range u.ran {
				run := u.runs[3*width*i:]
				visit(a, run[:width], run[width:2*width], run[2*width:3*width])
			}
		}
	}
	each(func(a *action, _, flipped, touched []uint64) {
		if a.changed.Add(flipped); a.keyed.Add(touched) {
			a.touch(touched)
			a.rekey()
		}
	})
	each(func(a *action, key, flipped, _ []uint64) {
		if entry := a.outcomes.Add(key); entry != nil {
			added++
			for i, span := range a.outcomes.Spans {
				entry[i] = flipped[span.Word]
			}
		}
	})
	var sum memo.Tally
	for _, u := range usages {
		sum.Take(&u.tally)
		u.ran, u.runs = u.ran[:0], u.runs[:0]
	}
	if family.Ledger.Review(sum, added, width, e.thresholds) {
		for _, a := range family.Members {
			a.outcomes.Clear()
		}
	}
	return sum.Repeats(added)
}

// joinedAction returns that of a solution, or nil.
func (w *worker) joinedAction(e *event, theta []datalog.Const) *action {
	family := &w.actionsOf[e.Index]
	if e.acting.requests.Calls++; family.linear != nil {
		return nil
	}
	w.machine.Work += findCost
	return family.Find(theta, &e.acting.requests)
}

// circuitAction is joinedAction for a solution that goes in so many lanes.
func (w *worker) circuitAction(e *event, s *solution, lanes int) *action {
	family := &w.actionsOf[e.Index]
	if e.acting.requests.Calls += int64(lanes); family.linear != nil {
		return nil
	}
	if s.action == nil || s.generation != w.generation || family.Closed() {
		s.action, s.generation = family.Find(s.theta, &e.acting.requests), w.generation
	}
	return s.action
}

// linearAction is circuitAction for an instance of the event's linear form.
func (w *worker) linearAction(e *event, instance, lanes int) *action {
	family := &w.actionsOf[e.Index]
	if e.acting.requests.Calls += int64(lanes); family.linear != e.guard.linear {
		return nil
	}
	w.instanceArgs[0] = datalog.Int(int64(instance))
	return family.Find(w.instanceArgs, &e.acting.requests)
}
