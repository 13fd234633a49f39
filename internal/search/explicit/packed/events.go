package packed

import (
	"math/bits"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/join"
	"github.com/codacheck/coda/internal/search/explicit/layout"
	"github.com/codacheck/coda/internal/search/explicit/linear"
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
	enabled  bool // coverage knows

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
	w.interrupted, w.joined = w.interrupted[:0], w.joined[:0]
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
		switch {
		case e.guard.prefersCircuit(b, e.allowed):
			for _, h := range w.run(b, e.guard) {
				if h.lanes&e.allowed != 0 {
					w.enable(e)
					going |= h.lanes & e.going
					w.fireAll(e, h.solution, h.lanes&e.going, out)
				}
			}
		case e.guard.prefersLinear(e.allowed) && e.guard.event == e.Event:
			going |= w.fireLinear(e, out)
		case b.all == 1:
			going |= w.fireJoined(e, 0, out)
		default:
			w.joined = append(w.joined, e)
		}
	}
	if len(w.joined) > 0 {
		for lane := range space.Each(lanes) {
			for _, e := range w.joined {
				if e.allowed>>lane&1 != 0 {
					going |= w.fireJoined(e, lane, out)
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

func (w *worker) able(lanes space.Lanes) (able space.Lanes) {
	for _, g := range w.current.groups {
		w.decide(w.current, g.program, g.lanes&lanes, func(n *node, lanes, _ space.Lanes) {
			if n.stuck == core.NotStuck {
				able |= lanes
			}
		})
	}
	return able
}

// So many revisions may rest on a sample of the misses.
const mostSamples = 4

// fireJoined returns the lane if the event goes there.
func (w *worker) fireJoined(e *event, lane int, out *space.Out) space.Lanes {
	found := w.solve(w.current, e.guard, lane)
	if found.N == 0 {
		return 0
	}
	if !e.enabled {
		w.enable(e)
	}
	going := e.going & (1 << lane)
	for i, n := 0, found.N; i < n && going != 0 && w.machine.Spend(moveCost); i++ {
		before := w.misses
		theta := found.Row(i)
		label := w.label(e, theta, out)
		if a := w.joinedAction(e, theta); !w.fireKnown(e, a, label, lane, out) {
			w.fire(e, a, theta, label, lane, out)
		}
		// The round will be taken again, and a sample of very many solutions mostly tells the layout enough.
		if w.misses > before && n > 1<<12 && w.samples < mostSamples {
			i += 60
			w.sampled.Store(true)
		}
	}
	return going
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

// fireLinear returns the lanes in which the event goes.
func (w *worker) fireLinear(e *event, out *space.Out) (going space.Lanes) {
	b, goal := w.current, e.guard.linear
	numbers := w.startLinear(b, goal)
	for i := range goal.Instances {
		in := &goal.Instances[i]
		lanes := numbers.Holds(in, e.allowed)
		if lanes == 0 {
			continue
		}
		w.enable(e)
		lanes &= e.going
		going |= lanes
		if lanes == 0 {
			continue
		}
		a := w.linearAction(e, i, bits.OnesCount64(lanes))
		if in.Masks != nil && e.Handlers == nil && e.Limit == core.NoLimit && !out.Labelled {
			fitting, first := b.fitting(in.Masks, lanes), len(out.From)
			lanes = lanes&^fitting | w.fireNumbers(in, w.needed(a, fitting, out), out)
			a.name(first, out)
		}
		for lane := range space.Each(lanes) {
			if w.machine.Work += moveCost; !out.Labelled && w.fireKnown(e, a, nil, lane, out) {
				continue
			}
			w.theta = in.Theta(w.theta[:0], b.key(lane))
			if label := w.label(e, w.theta, out); label == nil || !w.fireKnown(e, a, label, lane, out) {
				w.fire(e, a, w.theta, label, lane, out)
			}
		}
	}
	return going
}

// fireNumbers is fireMasks for an instance with numbers. It returns the lanes in which those leave their ranges.
func (w *worker) fireNumbers(in *linear.Instance, lanes space.Lanes, out *space.Out) (beyond space.Lanes) {
	if len(w.interrupted) == 0 {
		w.interrupt()
	}
	width, keys, keep, add := w.current.width, w.current.keys, in.Masks.Keep, in.Masks.Add
	n, most := len(out.From), bits.OnesCount64(lanes)
	to := slices.Grow(out.Keys, most*width)[:(n+most)*width]
	from := slices.Grow(out.From, most)[:n+most]
	for ; lanes != 0; lanes &= lanes - 1 {
		lane := bits.TrailingZeros64(lanes)
		next := to[n*width:][:width]
		for i := range next {
			next[i] = w.interrupted[lane*width+i]&keep[i] | add[i]
		}
		if from[n] = uint8(lane); in.Complete(next, keys[lane*width:]) {
			n++
		} else {
			beyond |= 1 << lane
		}
	}
	w.machine.Work += solutionCost * int64(most)
	out.Count += int64(n - len(out.From))
	out.Keys, out.From = to[:n*width], from[:n]
	return beyond
}

func (w *worker) fireAll(e *event, s *solution, lanes space.Lanes, out *space.Out) {
	if lanes == 0 {
		return
	}
	if s.firing == nil {
		s.firing = w.firing(e, s.theta)
	}
	b, f := w.current, s.firing
	a := w.circuitAction(e, s, bits.OnesCount64(lanes))
	if m := w.masks(&f.change); m != nil && f.plain && e.Limit == core.NoLimit && !out.Labelled {
		fitting, first := b.fitting(m, lanes), len(out.From)
		w.fireMasks(m, w.needed(a, fitting, out), out)
		a.name(first, out)
		lanes &^= fitting
	}
	for lane := range space.Each(lanes) {
		switch w.machine.Work += moveCost; {
		case w.fireKnown(e, a, &f.label, lane, out):
		case f.plain && w.masked(&f.change, b.key(lane)):
			w.conclude(e, &f.label, lane, out)
		default:
			w.fire(e, a, s.theta, &f.label, lane, out)
		}
	}
}

// fireKnown takes an action, which may be nil, if its outcome in a lane is known without a run.
func (w *worker) fireKnown(e *event, a *action, label *space.Label, lane int, out *space.Out) bool {
	if a == nil || !w.recall(e, a, w.current.key(lane)) {
		return false
	}
	if w.needed(a, 1<<lane, out) != 0 {
		w.conclude(e, label, lane, out)
		a.name(len(out.From)-1, out)
	}
	return true
}

// conclude records a transition that has led to w.next, and has left the program alone.
func (w *worker) conclude(e *event, label *space.Label, lane int, out *space.Out) {
	w.count(e)
	w.end(w.resumed(w.current.programs[lane]), w.next, label, lane, out)
}

// fire takes Eman in one lane, and runs the handler. The action may be nil.
func (w *worker) fire(e *event, a *action, theta []datalog.Const, label *space.Label, lane int, out *space.Out) {
	b, m, tally := w.current, w.machine, &e.acting.tally
	if e.effects == nil {
		e.effects = m.Effects(e.Effects, e.Guard.Vars())
	}
	before, noting := m.Work, a != nil && w.actionsOf[e.Index].On
	if noting {
		clear(w.touched)
		m.Touched, m.Work = w.touched, m.Work+missCost
		tally.Misses++
	}
	outcome, resting := w.apply(e.effects, theta, b, lane), false
	if outcome == join.Done {
		outcome, resting = w.handle(e, theta)
	}
	m.Touched, tally.Calls, tally.Work = nil, tally.Calls+1, tally.Work+m.Work-before
	switch from := b.programs[lane]; {
	case resting:
		if noting && m.Err == nil {
			w.note(e, a, b.key(lane), w.touched)
		}
		w.conclude(e, label, lane, out)
	case outcome == join.Done:
		w.count(e)
		w.arrive(w.entered(from, e, theta), w.next, origin{label: label, lane: lane, steps: mostSteps}, out)
	case outcome == join.Missed:
		w.misses++
		w.outgrown.Store(true)
	default:
		var to *program
		if m := w.model.Rules.Handle(from.Control, e.Event, theta); m.To.Fault == nil {
			to = w.failed(from, m.Label, b.key(lane))
		} else {
			to = w.intern(m.To)
			copy(w.next, b.key(lane))
		}
		w.count(e)
		w.arrive(to, w.next, origin{label: label, lane: lane}, out)
	}
}

func (w *worker) count(e *event) {
	if e.Limit != core.NoLimit {
		count := w.layout.Counts[e.Index]
		w.next[count.Word] += 1 << count.Shift
	}
}

// resumed returns the program after an event whose handler, if any, has done nothing but change the context.
func (w *worker) resumed(p *program) *program {
	if p.interrupted == nil {
		m, err := w.Handle(w.machine.Ctx, p.Control, &core.Event{Guard: w.model.RecoverTo}, nil)
		w.fail(err)
		p.interrupted = w.intern(m.To)
	}
	return p.interrupted
}

// interrupt prepares the keys with the program that any plain event leaves.
func (w *worker) interrupt() {
	b, control := w.current, w.layout.Control
	w.interrupted = append(w.interrupted, b.keys...)
	for _, g := range b.groups {
		if !g.program.stable {
			continue
		}
		if to := w.resumed(g.program); to != g.program {
			for lane := range space.Each(g.lanes) {
				control.Put(w.interrupted[lane*b.width:], uint64(to.id)&control.Mask)
			}
		}
	}
}

// fireMasks is fire for the common case, and the innermost loop of most searches.
// It writes every successor and then keeps it or not: a branch on whether the
// event changed anything would be mispredicted too often.
func (w *worker) fireMasks(m *layout.Masks, lanes space.Lanes, out *space.Out) {
	if len(w.interrupted) == 0 {
		w.interrupt()
	}
	width, keys := w.current.width, w.current.keys
	n, most := len(out.From), bits.OnesCount64(lanes)
	out.Count += int64(most)
	to := slices.Grow(out.Keys, most*width)[:(n+most)*width]
	from := slices.Grow(out.From, most)[:n+most]
	keep, add, interrupted := m.Keep[0], m.Add[0], w.interrupted
	for ; lanes != 0; lanes &= lanes - 1 {
		lane := bits.TrailingZeros64(lanes)
		word := interrupted[lane*width]&keep | add
		to[n*width], from[n] = word, uint8(lane)
		changed := word ^ keys[lane*width]
		for i := 1; i < width; i++ {
			word = interrupted[lane*width+i]&m.Keep[i] | m.Add[i]
			to[n*width+i] = word
			changed |= word ^ keys[lane*width+i]
		}
		n += int((changed | -changed) >> 63)
	}
	out.Keys, out.From = to[:n*width], from[:n]
}
