package packed

import (
	"math/bits"
	"sync"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/points"
	"github.com/codacheck/coda/internal/search/explicit/space"
)

// A program is learnt for one point, and then takes all the lanes there at once. That is best for a few
// values, such as the names of access points, and ruinous for wide numbers. So a template whose points have
// had many nodes learnt is wide from the next round on, and its lanes go through its routine.
// Likewise for an event whose handler is entered, step by step, in many ways. Later states may show that the values were few after all.

// A subject is a template or an event.
type subject struct {
	template *points.Template
	event    *core.Event
}

// widths is what the workers share of that. Each learns for itself, so they count what is distinct.
type widths struct {
	wideTemplates []bool // by index; these four change only between rounds
	wideEvents    []bool
	widened       int
	mostNodes     int // of a narrow subject

	lock     sync.Mutex
	seen     map[uint64]struct{}
	variety  map[subject]int
	due      []subject
	interned points.Map[bool] // the points that the reference has led to
	controls int              // how many those are
}

// vary counts something that has been learnt, unless its hash is known.
func (e *engine) vary(of subject, hash uint64) {
	s := &e.widths
	s.lock.Lock()
	defer s.lock.Unlock()
	if _, known := s.seen[hash]; known || s.variety[of] > s.mostNodes {
		return
	}
	s.seen[hash] = struct{}{}
	if s.variety[of]++; s.variety[of] > s.mostNodes {
		s.due = append(s.due, of)
	}
}

func (e *engine) noteControl(id points.ID) {
	s := &e.widths
	s.lock.Lock()
	defer s.lock.Unlock()
	if !s.interned.Get(e.points, id) {
		s.interned.Put(e.points, id, true)
		s.controls++
	}
}

func (s *widths) widen() {
	for _, of := range s.due {
		if s.widened++; of.event != nil {
			s.wideEvents[of.event.Index] = true
			continue
		}
		s.wideTemplates = append(s.wideTemplates, make([]bool, max(0, of.template.Index+1-len(s.wideTemplates)))...)
		s.wideTemplates[of.template.Index] = true
	}
	s.due = s.due[:0]
}

// narrow gives all subjects another chance, with four times the nodes, once the states far outnumber the points.
func (e *engine) narrow(states int) {
	each := e.thresholds.StatesPerPoint
	if most := 4 * states / each; most > 4*e.mostNodes && int64(states/each) > e.points.Room() {
		e.mostNodes, e.wideTemplates = most, nil
		clear(e.wideEvents)
	}
}

func (s *widths) wide(template int) bool {
	return template < len(s.wideTemplates) && s.wideTemplates[template]
}

// at returns the program that stands for a point in a batch.
func (w *worker) at(id points.ID) *program {
	if len(w.wideTemplates) == 0 {
		return w.program(id)
	}
	switch i := w.points.Index(id); {
	case !w.wide(i):
		return w.program(id)
	case i < len(w.routines) && w.routines[i] != nil:
		return &w.routines[i].program
	}
	return &w.routine(w.points.Template(id)).program
}

// decideEach is decide for lanes that may be at different points.
func (w *worker) decideEach(b *batch, lanes space.Lanes, visit leafVisitor) {
	for lanes != 0 {
		id, same := b.ids[bits.TrailingZeros64(lanes)&63], space.Lanes(0)
		for lane := range space.Each(lanes) {
			if b.ids[lane] == id {
				same |= 1 << lane
			}
		}
		w.decide(b, w.program(id), same, visit)
		lanes &^= same
	}
}

// unfold runs a routine from one of its points, with the context of a lane.
func (w *worker) unfold(r *routine, id points.ID, b *batch, lane int, dry bool) core.Stuck {
	x := &w.walk
	x.key, x.batch, x.lane, x.dry = b.key(lane), b, lane, dry
	return w.start(&r.steps, w.valuesAt(id, r.Template), nil)
}

// ableRoutine returns the lanes in which a routine has a move, and those that it leaves to the reference.
func (w *worker) ableRoutine(r *routine, lanes space.Lanes) (able, left space.Lanes) {
	for lane := range space.Each(lanes) {
		switch w.unfold(r, w.current.ids[lane], w.current, lane, true) {
		case core.NotStuck:
			able |= 1 << lane
		case unusual:
			left |= 1 << lane
		}
	}
	return able, left
}

// stepRoutine is ableRoutine that takes the moves too.
func (w *worker) stepRoutine(r *routine, lanes space.Lanes, out *space.Out) (able, left space.Lanes) {
	if out.Verbatim() {
		return 0, lanes
	}
	for lane := range space.Each(lanes) {
		switch result := w.unfold(r, w.current.ids[lane], w.current, lane, false); result {
		case core.NotStuck:
			able |= 1 << lane
			w.proceed(origin{lane: lane, steps: mostSteps}, true, out)
		case unusual:
			left |= 1 << lane
		default:
			out.Stuck(1<<lane, &r.Template.Control, result)
		}
	}
	return able, left
}

// mergeRoutine takes the moves of a point that a merging move has led to. It returns the lanes in which it has taken none.
func (w *worker) mergeRoutine(to points.ID, asked bool, lanes space.Lanes, out *space.Out) space.Lanes {
	r := w.at(to).routine
	if r == nil || out.Verbatim() {
		return lanes
	}
	for lane := range space.Each(lanes) {
		w.walk.asked = asked
		result := w.unfold(r, to, w.current, lane, false)
		if w.walk.asked = false; result == core.NotStuck {
			lanes &^= 1 << lane
			w.proceed(origin{lane: lane, steps: mostSteps}, true, out)
		}
	}
	return lanes
}

// advanceRoutine is advance for a routine. It returns the lanes that it leaves to the reference.
func (w *worker) advanceRoutine(r *routine, lanes space.Lanes, out *space.Out) (left space.Lanes) {
	b := w.running
	for lane := range space.Each(lanes) {
		switch from := b.origins[lane]; w.unfold(r, b.ids[lane], b, lane, false) {
		case core.NotStuck:
			from.steps--
			w.proceed(from.origin, false, out)
		case unusual:
			left |= 1 << lane
		default:
			copy(w.next, b.key(lane))
			w.end(from.at, w.next, from.label, from.lane, out)
		}
	}
	return left
}

// proceed is arrive for all the landings. A handler that has only one goes on from there at once, so that
// the points on its way get no numbers. labels says that the transitions start with these moves.
func (w *worker) proceed(from origin, labels bool, out *space.Out) {
	x := &w.walk
	for len(x.landings) == 1 && from.steps > 0 && !x.landings[0].to.stable && x.landings[0].ways == 1 {
		l := &x.landings[0]
		if labels {
			from.label, labels = l.label, false
		}
		copy(w.handled, x.keys[l.key:])
		x.key, x.batch, x.dry = w.handled, nil, false
		to := l.to // the next run overwrites the landing
		result := w.start(&to.steps, x.values[l.values:][:to.Arity], nil)
		if result == core.NotStuck {
			from.steps--
			continue
		}
		if result != unusual {
			from.steps = 0
		}
		w.arrive(point{id: w.number(to.Template, x.registers[:to.Arity])}, w.handled, from, out)
		return
	}
	for i := range x.landings {
		l, from := &x.landings[i], from
		if labels {
			from.label = l.label
		}
		w.arrive(w.reached(l), x.keys[l.key:][:len(x.key)], from.past(l.ways), out)
	}
}

// enterRoutine starts a handler, which may be nil, at a point. Unless it fails, there is then one landing, with w.next as its key.
func (w *worker) enterRoutine(id points.ID, h *core.Handler, args []datalog.Const) (r *routine, ok bool) {
	template := w.points.Template(id)
	if template.Whole {
		return nil, false
	}
	r = w.routine(template)
	t, x := &r.interruption, &w.walk
	if h != nil {
		t = r.entry(h)
	}
	x.key, x.batch, x.dry = w.next, nil, false
	return r, w.start(t, w.valuesAt(id, template), args) == core.NotStuck
}

// resumedRoutine is resumed for a lane of a wide template. Mostly the flag is set already, and nothing changes.
func (w *worker) resumedRoutine(id points.ID) points.ID {
	before := w.machine.Work
	r, ok := w.enterRoutine(id, nil, nil)
	if !ok {
		return w.resumedProgram(w.program(id)).id
	}
	if l := &w.walk.landings[0]; l.to != r {
		return w.reached(l).id
	}
	r.unmoved, w.machine.Work = true, before // or the work would depend on what this worker knew
	return id
}
