package packed

import (
	"slices"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/points"
	"github.com/codacheck/coda/internal/search/explicit/space"
)

// The steps of a batch: by the machine code of a template, by its routine, or as they were learnt for a point.

// Steps takes the groups in order, compiled or not, so that the first state of a batch has the first successors.
func (w *worker) Steps(lanes space.Lanes, out *space.Out) (able space.Lanes) {
	b, cohorts := w.current, []cohort(nil)
	if !out.Verbatim() && w.audit.way != compiling {
		cohorts = w.compiledCohorts(lanes)
	}
	visit := func(p *program, n *node, lanes, forked space.Lanes) {
		if n.stuck != core.NotStuck {
			out.Stuck(lanes, &p.Control, n.stuck)
			return
		}
		able |= lanes
		for i := range n.moves {
			w.step(&n.moves[i], false, lanes, forked, out)
		}
	}
	for _, g := range b.groups {
		switch p := g.program; {
		case p.stable && p.finished || g.lanes&lanes == 0:
		case len(cohorts) > 0 && cohorts[0].Template == p.template:
			moved, left := w.stepCompiled(cohorts[0], out)
			able, lanes, cohorts = able|moved, lanes&^cohorts[0].lanes, cohorts[1:]
			w.decideEach(b, left, visit)
		case p.routine != nil:
			moved, left := w.stepRoutine(p.routine, g.lanes&lanes, out)
			able |= moved
			w.decideEach(b, left, visit)
		default:
			w.decide(b, p, g.lanes&lanes, visit)
		}
	}
	w.finishHandlers(out)
	return able & w.stable
}

// step takes a move in lanes of the current batch, and the moves after it that it joins.
func (w *worker) step(m *move, asked bool, lanes, forked space.Lanes, out *space.Out) {
	joins, asked := m.merging.Joins(asked)
	if !joins {
		w.stepAlone(m, lanes, forked, out)
		return
	}
	w.decide(w.current, m.to, w.mergeRoutine(m.to.id, asked, lanes, out), func(_ *program, n *node, lanes, forked space.Lanes) {
		if n.stuck != core.NotStuck {
			w.stepAlone(m, lanes, 0, out) // a state in which the application cannot step must stay
		}
		for i := range n.moves {
			w.step(&n.moves[i], asked, lanes, forked, out)
		}
	})
}

func (w *worker) stepAlone(m *move, lanes, forked space.Lanes, out *space.Out) {
	for lane := range space.Each(w.takeAll(m, lanes, out)) {
		if to := w.take(m, w.current, lane); to != nil {
			w.arrive(to.point, w.next, origin{label: m.label, lane: lane, steps: mostSteps}.past(1+int(forked>>lane&1)), out)
		}
	}
}

// able returns the lanes in which the application can step.
func (w *worker) able(lanes space.Lanes) (able space.Lanes) {
	for _, c := range w.compiledCohorts(lanes) {
		moved, left := w.runCohort(c, nil)
		able, lanes = able|moved, lanes&^c.lanes|left
	}
	visit := func(_ *program, n *node, lanes, _ space.Lanes) {
		if n.stuck == core.NotStuck {
			able |= lanes
		}
	}
	for _, g := range w.current.groups {
		if r := g.program.routine; r != nil {
			moved, left := w.ableRoutine(r, g.lanes&lanes)
			able |= moved
			w.decideEach(w.current, left, visit)
		} else {
			w.decide(w.current, g.program, g.lanes&lanes, visit)
		}
	}
	return able
}

// A cohort is the lanes at the points of one template.
type cohort struct {
	*points.Template
	lanes space.Lanes
}

// compilable returns the cohorts of the current batch whose steps could be machine code, in the order of their groups and until the next call.
func (w *worker) compilable(lanes space.Lanes) []cohort {
	all := w.compiled.cohorts[:0]
	for _, g := range w.current.groups {
		p, t := g.program, g.program.template
		if g.lanes&lanes == 0 || !p.stable || p.finished || t.Whole {
			continue
		}
		i := slices.IndexFunc(all, func(c cohort) bool { return c.Template == t })
		if i < 0 {
			i, all = len(all), append(all, cohort{Template: t})
		}
		all[i].lanes |= g.lanes & lanes
	}
	w.compiled.cohorts = all
	return all
}

// compiledCohorts returns those of them for which the code is to be used.
func (w *worker) compiledCohorts(lanes space.Lanes) []cohort {
	if len(w.parts.Steps) == 0 {
		return nil
	}
	return slices.DeleteFunc(w.compilable(lanes), func(c cohort) bool {
		if c.Index >= len(w.stepChoices) {
			return true
		}
		choice := w.stepChoices[c.Index]
		if choice.lanes == 0 && w.wide(c.Index) { // no recent audit has come to it
			choice.saving = 2 * numberCost
		}
		return !w.prefersCompiled(&choice, c.lanes)
	})
}

// runCohort adds the transitions, of which some lack their controls.
func (w *worker) runCohort(c cohort, out *space.Out) (able, left space.Lanes) {
	b, m := w.current, w.machineWith(w.current)
	var unplaced space.Lanes
	for lane := range space.Each(c.lanes &^ b.boxed) {
		if !m.Place(lane, w.valuesAt(b.ids[lane], c.Template)) {
			unplaced |= 1 << lane
		}
	}
	able, left = m.Step(c.Template, c.lanes&^unplaced, out, &w.compiled.landings)
	w.ran()
	return able, left | unplaced
}

// stepCompiled is stepRoutine by the machine code. What that leaves goes through the routine, whose traces the next code then has.
func (w *worker) stepCompiled(c cohort, out *space.Out) (able, left space.Lanes) {
	first, to := len(out.From), &w.compiled.landings
	able, left = w.runCohort(c, out)
	w.points.NumberAll(to.Points)
	w.lookedUp(len(to.Points))
	for i, place := range to.Places {
		w.layout.Control.Put(out.Keys[(first+place)*w.current.width:], w.fit(to.Points[i].ID))
	}
	for i := 0; out.Labelled && i < len(to.Moves); i++ {
		out.Labels = append(out.Labels, &w.moveLabels[to.Moves[i]])
	}
	out.Count, w.audit.left = out.Count+int64(len(to.Moves)), w.audit.left || left != 0
	moved, left := w.stepRoutine(w.routine(c.Template), left, out)
	return able | moved, left
}

// traceAll has the routine of a cohort traced, even if its points are learnt one by one.
func (w *worker) traceAll(c cohort) {
	for lane := range space.Each(c.lanes) {
		w.unfold(w.routine(c.Template), w.current.ids[lane], w.current, lane, false)
	}
}
