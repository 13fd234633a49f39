package packed

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/join"
	"github.com/codacheck/coda/internal/search/explicit/rows"
	"github.com/codacheck/coda/internal/search/explicit/space"
)

// An event is what a worker has compiled and learnt of one.
type event struct {
	*core.Event
	guard    *question
	effects  *join.Effects
	handlers []*join.Handler // on first need
	usage    handlerUsage
	acting   actionUsage
	work     int64 // for an audit
	enabled  bool  // coverage knows

	// In the current batch: the lanes under its limit, and those of them in which its priority lets it go.
	allowed, going space.Lanes

	args      []datalog.Const
	instances byRow[instance]
	firings   byRow[firing]
}

// An instance stands for the solutions of a guard that agree on the event's arguments.
type instance struct{ label space.Label }

// A firing is an event with a solution of its guard.
type firing struct {
	label space.Label
	change
	plain bool // it has no handler
}

// A byRow has something for each of some rows.
type byRow[T any] struct {
	rows  *rows.Set
	items []*T
}

func (m *byRow[T]) get(row []datalog.Const) (item *T, fresh bool) {
	if m.rows == nil {
		m.rows = rows.New(len(row))
	}
	i, fresh := m.rows.Add(row)
	if fresh {
		m.items = append(m.items, new(T))
	}
	return m.items[i], fresh
}

func (w *worker) event(e *core.Event) *event {
	if w.events[e.Index] == nil {
		w.events[e.Index] = &event{Event: e, guard: w.question(e.Guard.Goal, nil), handlers: make([]*join.Handler, len(e.Handlers)),
			args: private[datalog.Const](len(e.Params))}
	}
	return w.events[e.Index]
}

func (e *event) arguments(theta []datalog.Const) []datalog.Const {
	for i, v := range e.Params {
		e.args[i] = theta[v]
	}
	return e.args
}

func (w *worker) instance(e *event, theta []datalog.Const) *instance {
	a, fresh := e.instances.get(e.arguments(theta))
	if fresh {
		a.label.Label = core.Label{Rule: core.Eman, Pos: e.Pos, Event: e.Instance(theta)}
		w.remembered++
	}
	return a
}

func (w *worker) firing(e *event, theta []datalog.Const) *firing {
	f, fresh := e.firings.get(theta)
	if fresh {
		m := w.model.Rules.Handle(w.program(0).Control, e.Event, slices.Clone(theta))
		f.label.Label, f.effects, f.fails = m.Label, m.Effects, m.To.Fault != nil
		f.plain = e.HandlerOf(m.Event.Args) == nil
		w.remembered++
	}
	return f
}

// Events takes a circuit's solutions one after another, each for all its lanes. It takes the
// joined guards lane by lane, so that they share what the rules derive there.
func (w *worker) Events(lanes space.Lanes, out *space.Out) (going space.Lanes) {
	b := w.current
	lanes &= w.stable
	able, knowAble := space.Lanes(0), false
	w.interrupted, w.joined, w.compiled.offered = w.interrupted[:0], w.joined[:0], w.compiled.offered[:0]
	if b.all == 1 {
		out.Arrivals = nil // a narrow layer has little to spare
	}
	w.arrivals.sort(out.Arrivals, w.actions)
	for _, source := range w.model.Events {
		e := w.event(source)
		if e.allowed = w.underLimit(e, lanes); e.allowed == 0 || w.err != nil {
			continue
		}
		if e.going = e.allowed; e.Priority == 0 {
			if !knowAble {
				able, knowAble = w.able(lanes), true
			}
			e.going &^= able
		}
		before, taken := w.weighed(), out.Count
		switch {
		case w.prefersCompiled(&w.eventChoices[e.Index], e.allowed):
			w.compiled.offered = append(w.compiled.offered, e)
		case e.guard.prefersCircuit(b, e.allowed):
			for _, h := range w.run(b, e.guard) {
				if h.lanes&e.allowed != 0 {
					w.enable(e)
					going |= h.lanes & e.going
					w.fireAll(e, h.solution, h.lanes&e.going, out)
				}
			}
		case e.guard.prefersLinear(b, e.allowed) && e.guard.event == e.Event:
			going |= w.fireLinear(e, out)
		case b.all == 1:
			going |= w.fireJoined(e, 0, out)
		default:
			w.joined = append(w.joined, e)
		}
		e.work += w.weighed() - before - spareCost*(out.Count-taken)
	}
	if len(w.compiled.offered) > 0 {
		going |= w.fireCompiled(out)
	}
	if len(w.joined) > 0 {
		for lane := range space.Each(lanes) {
			for _, e := range w.joined {
				if e.allowed>>lane&1 != 0 {
					before := w.weighed()
					going |= w.fireJoined(e, lane, out)
					e.work += w.weighed() - before
				}
			}
		}
	}
	w.finishHandlers(out)
	if len(out.Actions) > 0 && len(out.From) > 1 {
		w.sortByLane(out)
	}
	return going
}

func (w *worker) enable(e *event) {
	if !e.enabled && w.Err() == nil {
		e.enabled = true
		w.coverage.Enable(e.Event)
	}
}

func (w *worker) underLimit(e *event, lanes space.Lanes) space.Lanes {
	if e.Limit != core.NoLimit {
		count := w.layout.Counts[e.Index]
		for lane := range space.Each(lanes) {
			if int64(count.Get(w.current.key(lane))) >= e.Limit {
				lanes &^= 1 << lane
			}
		}
	}
	return lanes
}

// fireJoined returns the lane if the event goes there.
func (w *worker) fireJoined(e *event, lane int, out *space.Out) space.Lanes {
	found := w.solveGuard(e, lane)
	if found.N == 0 {
		return 0
	}
	if !e.enabled {
		w.enable(e)
	}
	going := e.going & (1 << lane)
	if going != 0 && found.N > w.thresholds.ManySolutions {
		w.fireMany(e, found, lane, out)
		return going
	}
	for i := 0; i < found.N && going != 0 && w.machine.Spend(moveCost); i++ {
		w.fireSolution(e, found.Row(i), lane, out)
	}
	return going
}

func (w *worker) fireSolution(e *event, theta []datalog.Const, lane int, out *space.Out) {
	if a, label := w.joinedAction(e, theta), w.label(e, theta, out); !w.fireKnown(e, a, label, lane, out) {
		w.fire(e, a, theta, label, lane, out)
	}
}

func (w *worker) label(e *event, theta []datalog.Const, out *space.Out) *space.Label {
	switch {
	case out.Brief:
		return &w.instance(e, theta).label
	case out.Labelled:
		return &w.firing(e, theta).label
	}
	return nil
}
