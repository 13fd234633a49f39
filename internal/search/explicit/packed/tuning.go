package packed

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/layout"
	"github.com/codacheck/coda/internal/search/explicit/linear"
	"github.com/codacheck/coda/internal/search/explicit/memo"
	"github.com/codacheck/coda/internal/search/explicit/space"
)

// Whether to ground a goal is the question of renting or buying. A circuit may cost far
// more to build than the whole search, or be larger than 64 joins. So each attempt gets a
// budget in proportion to what the joins have cost so far, and the next waits for four times
// as much. Start-up then follows the states reached, and failed attempts cost a constant factor.
//
// Grounding supposes every combination of the facts that can come and go, even one that no run
// has. That cannot mislead: it ends with its budget, and warns of nothing.

// Costs, in nanoseconds.
const (
	solutionCost  = 10
	moveCost      = 20
	stepwiseCost  = 1000   // to take a handler step by step, at the least
	referenceCost = 10_000 // to learn a program point
	pureCost      = 700    // to take a pure step on the reference
	wireCost      = 200    // to ground
	pollCost      = 50_000 // between two of Datalog's looks at its context
)

// Running a grounding of this size costs about a millisecond for a batch.
const largestGrounding = 1 << 20

// A usage is what a question has cost while it was not grounded, in all and when it was joined.
type usage struct {
	work, joined, calls int64
	solutions           int // the most at once, which a grounding would have too
}

func (u *usage) add(more usage) {
	*u = usage{u.work + more.work, u.joined + more.joined, u.calls + more.calls, max(u.solutions, more.solutions)}
}

// A tuning is what all workers share of a question. It changes only between rounds.
type tuning struct {
	goal        *datalog.Goal
	inputs      []datalog.Const
	circuit     *circuit
	linear      *linear.Goal
	event       *core.Event // whose effects that has, or nil
	fewestLanes int         // for which the one of them that is there is cheaper than joining
	choice      *choice     // that of its goal
	perCall     int64       // when it was last joined lane by lane

	total   usage
	next    int64 // the total work at which to try grounding
	version int   // of its tables at the last try, or 0
	width   int   // of a key then, for which the masks of a linear form are
	size    int   // the part of its budget that the grounding took
}

// A lapsed grounding is one that a revision has dropped.
type lapsed struct {
	*tuning
	wasLinear bool
}

// linearEvent returns the linear form of an event's guard and effects, or nil.
func (t *tuning) linearEvent(e *core.Event) *linear.Goal {
	if t.event != e {
		return nil
	}
	return t.linear
}

// A handlerUsage is what the handlers of an event have done.
type handlerUsage struct {
	runs, unusual, derived int64
}

type handlerTuning struct {
	handlerUsage
	stepwise bool // the compiled code is not used

	// Of the trial of the steps.
	costly            int64 // runs in a row that were
	tried             bool
	saving            int64 // that each run may bring, while it lasts
	controls, widened int   // when it began
}

type tuner struct {
	handlers []handlerTuning // by event
	tried    []*tuning       // those with a version
	lapsed   []lapsed
	charged  int64 // for what the reference has done
}

func (e *engine) tuning(key questionKey, inputs []datalog.Const) *tuning {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.tunings[key] == nil {
		e.tunings[key] = &tuning{goal: key.goal, inputs: inputs, choice: e.choiceOf(key.goal, len(inputs)), next: e.thresholds.GroundingWork}
	}
	return e.tunings[key]
}

func (e *engine) Tune(ctx context.Context, x space.Extent, charge func(work int64)) (soon bool, err error) {
	e.groundAgain(ctx, x.Waiting, charge)
	// That comes before the outcomes of the sample are remembered.
	if err := e.tuneCode(x, charge); err != nil || e.Outgrown() {
		return false, err
	}
	var asked []*tuning
	for _, w := range e.workers {
		for _, q := range w.asked {
			q.total.add(q.usage)
			if q.usage = (usage{}); q.total.work >= q.next {
				asked = append(asked, q.tuning)
			}
		}
		w.asked = w.asked[:0]
		for _, ev := range w.events {
			if ev != nil {
				h, u := &e.handlers[ev.Index], ev.usage
				h.runs, h.unusual, h.derived = h.runs+u.runs, h.unusual+u.unusual, h.derived+u.derived
				ev.usage = handlerUsage{}
			}
		}
	}
	for _, t := range asked {
		if t.circuit == nil && t.linear == nil && t.total.calls > 0 && t.total.work >= t.next && ctx.Err() == nil {
			e.ground(ctx, t, charge)
		}
	}
	e.widen()
	e.narrow(x.States)
	controls := e.controls
	var progress memo.Progress
	e.tuneActions(&progress)
	e.shared.Learn(e.thresholds, &progress)
	for i := range e.handlers {
		event := e.model.Events[i]
		e.tuneHandlers(event, &e.handlers[i], controls)
	}
	reference := referenceCost*int64(controls) + pureCost*e.Steps()
	charge(progress.Work + reference - e.charged)
	e.charged = reference
	return progress.Soon, nil
}

// tuneHandlers gives up compiled handlers that mostly give up themselves. It also tries the steps for those that
// ask costly rules, which circuits answer for a whole batch. The trial ends if program points keep coming instead.
func (e *engine) tuneHandlers(event *core.Event, h *handlerTuning, controls int) {
	switch {
	case h.saving > 0 && (e.widened > h.widened || referenceCost*int64(controls-h.controls) > 2e7+h.saving*h.runs):
		h.stepwise, h.saving = false, 0
	case h.stepwise || h.runs < 256:
		return
	case 2*h.unusual > h.runs:
		h.stepwise = true
	case h.derived <= 1000*h.runs:
		h.costly = 0
	case !h.tried:
		if h.costly += h.runs; h.costly < 2*e.thresholds.MemoMisses { // remembered answers may yet make it cheap
			break
		}
		if h.tried = true; e.groundable(event) {
			h.stepwise, h.saving, h.controls, h.widened = true, h.derived/h.runs, controls, e.widened
		}
	}
	h.handlerUsage = handlerUsage{}
}

// groundable reports whether the goals in an event's handlers, and in all functions, read few enough facts for circuits.
func (e *engine) groundable(event *core.Event) bool {
	bodies := slices.DeleteFunc(slices.Clone(e.model.Bodies), func(body *core.Expr) bool { return !body.IsValue() })
	for _, h := range event.Handlers {
		bodies = append(bodies, h.Body)
	}
	for _, body := range bodies {
		for x := range body.Walk {
			if x.Kind == core.Ask && slices.ContainsFunc(e.tables(x.Site.Goal.Goal), func(t *layout.Table) bool {
				return !t.Keyed() || t.Possible(8*len(t.Moving)+1) > 8*len(t.Moving)
			}) {
				return false
			}
		}
	}
	return true
}

func (e *engine) tables(g *datalog.Goal) (tables []*layout.Table) {
	for _, id := range g.Reads() {
		if t := e.layout.Table(id); t != nil {
			tables = append(tables, t)
		}
	}
	return tables
}

// version changes with any table that a question reads, or that its event writes.
func (e *engine) version(t *tuning) int {
	sum := 1
	for _, table := range e.tables(t.goal) {
		sum += table.Version
	}
	for i := 0; t.event != nil && i < len(t.event.Effects); i++ {
		sum += e.layout.Table(t.event.Effects[i].Atom.Predicate()).Version
	}
	return sum
}

func (e *engine) dropStaleGroundings() {
	e.tried = slices.DeleteFunc(e.tried, func(t *tuning) bool {
		if t.version == e.version(t) && t.width == e.layout.Width {
			return false
		}
		if t.circuit != nil || t.linear != nil {
			t.next, e.lapsed = max(e.thresholds.GroundingWork, wireCost*int64(t.size)), append(e.lapsed, lapsed{t, t.linear != nil})
		} else if t.next == math.MaxInt64 {
			t.next = 2 * t.total.work
		}
		t.circuit, t.linear, t.total, t.version = nil, nil, usage{}, 0
		return true
	})
}

// groundAgain renews each lapsed grounding in its way, once the states that wait are sure to pay for that. It may have doubled in size.
func (e *engine) groundAgain(ctx context.Context, waiting int, charge func(work int64)) {
	e.lapsed = slices.DeleteFunc(e.lapsed, func(l lapsed) bool {
		if l.version == 0 && int64(waiting)*l.perCall+l.total.work >= 2*wireCost*int64(l.size) {
			e.tryGrounding(ctx, l.tuning, min(2*l.size+64, largestGrounding), l.wasLinear, !l.wasLinear, charge)
		}
		return l.version != 0
	})
}

// ground tries both ways to ground a question, with a budget that follows from what its joins have cost.
func (e *engine) ground(ctx context.Context, t *tuning, charge func(work int64)) {
	bias := e.thresholds.GroundingBias
	t.perCall = max(bias*t.total.joined/max(t.total.calls, 1), 1)
	useful := min(2*space.Batch*t.perCall, largestGrounding)
	budget := int(min(bias*t.total.work/wireCost, useful))
	if t.next = 4 * t.total.work; int64(budget) == useful {
		t.next = math.MaxInt64
	}
	e.tryGrounding(ctx, t, budget, true, true, charge)
}

// tryGrounding keeps the better of the ways that it is to try, if that beats joining.
func (e *engine) tryGrounding(ctx context.Context, t *tuning, budget int, unrolling, wiring bool, charge func(work int64)) {
	if t.version == 0 {
		if i := slices.IndexFunc(e.model.Events, func(event *core.Event) bool { return event.Guard.Goal == t.goal }); i >= 0 {
			t.event = e.model.Events[i]
		}
		t.version, t.width, e.tried = e.version(t), e.layout.Width, append(e.tried, t)
	}
	if 4*t.total.solutions > budget {
		return
	}
	best := space.Batch * t.perCall
	limited, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	ctx = &allowance{limited, cancel, 8 + budget/16, charge}
	if unrolling && (t.event != nil || len(t.goal.Vars()) == 0) {
		g, steps := linear.Unroll(ctx, e.layout, t.goal, t.inputs, t.event, min(budget, e.thresholds.LinearSteps))
		if charge(wireCost * int64(steps)); g != nil && g.Cost <= best {
			t.linear, t.fewestLanes, t.size = g, t.lanesFor(g.Cost), steps
			e.chooseAfresh(t)
			best = min(best, e.thresholds.CircuitCosts*g.Cost) // a circuit's solutions are quicker to take
			budget = min(budget, int(best))
		}
	}
	if !wiring {
		return
	}
	if c := e.circuit(ctx, t, min(budget, e.thresholds.CircuitWires), charge); c != nil && c.cost(c.Steps()) <= best {
		t.circuit, t.linear, t.fewestLanes, t.size = c, nil, t.lanesFor(c.cost(c.Steps())), c.size
		e.chooseAfresh(t)
	} else if c != nil {
		t.next = math.MaxInt64
	}
}

// lanesFor returns how many joins cost as much.
func (t *tuning) lanesFor(cost int64) int { return int((cost + t.perCall - 1) / t.perCall) }

// An allowance is a context that ends once it has been asked so often whether it has. The budget of
// a grounding does not reach rules over unchanging facts, which may be endless where no run asks them.
type allowance struct {
	context.Context
	cancel context.CancelCauseFunc
	polls  int
	charge func(work int64)
}

var errAllowance = errors.New("grounding takes too long")

func (a *allowance) Err() error {
	if a.polls--; a.polls < 0 {
		a.cancel(errAllowance)
	}
	a.charge(pollCost)
	return a.Context.Err()
}
