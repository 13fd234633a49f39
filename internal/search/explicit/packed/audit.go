package packed

import (
	"errors"
	"math/bits"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/search/explicit/space"
	"github.com/codacheck/coda/internal/search/explicit/store"
)

// Now and then, between rounds, one batch is expanded twice: with all the machine code that there is, and without.
// That tells for each event, goal and template which way is cheaper. And since nothing can replay a pass, it holds
// the code against the interpreters in the search itself. A difference ends that with an internal error.

// A way says whether a worker uses the machine code.
type way uint8

const (
	choosing way = iota // as the choices say
	interpreting
	compiling // but for steps, which then ask the compiled goals
	stepping
)

// An audit is a worker's part in one.
type audit struct {
	way
	tallying    bool  // the work of questions counts for their goals
	left        bool  // the code has left a lane
	interpreted int64 // the work of the last sample without the code
	effects     int64 // the work so far of those in learnt moves that masks cannot do
	out         space.Out
}

// A choice is that between the machine code and the other ways, for an event, a goal or the steps of a template. It changes only between rounds.
type choice struct {
	compiled bool  // the code has it
	saving   int64 // by that, in a lane

	// Of the recent audits, of which the older count for less.
	work  [compiling + 1]int64
	lanes int64
}

// The code takes at least so long for a lane.
const leastCompiled = 8

// A transition of a grounded event may be spared, which is worth so much on average.
const spareCost = 8

// excess returns the most that the code could have saved in the recent audits.
func (c *choice) excess() int64 { return max(c.work[interpreting]-leastCompiled*c.lanes, 0) }

// weighed is the work so far, as audits compare it. CompilingBias is for what the interpreters leave uncounted, and circuits leave nothing.
func (w *worker) weighed() int64 { return w.machine.Work - w.discount }

// tally notes, in an audit, the work of a question in some lanes since it was weighed before.
func (w *worker) tally(q *question, before int64, lanes space.Lanes) {
	if w.audit.tallying {
		q.choice.add(w.audit.way, w.weighed()-before, lanes)
	}
}

func (c *choice) add(way way, work int64, lanes space.Lanes) {
	if c.work[way] += work; way == interpreting {
		c.lanes += int64(bits.OnesCount64(lanes))
	}
}

// asking notes a goal of a property, which audits ask too.
func (e *engine) asking(g *datalog.Goal) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.asked[g] = true
}

// An outcome is what expanding a batch has given.
type outcome struct {
	transitions uint64        // the sum of their hashes, as their order may differ
	lanes       []space.Lanes // of each answer
	count       int64
}

func (o outcome) equal(p outcome) bool {
	return o.count == p.count && o.transitions == p.transitions && slices.Equal(o.lanes, p.lanes)
}

var errAudit = errors.New("internal error: the compiled model differs from the interpreted one")

// compare audits a batch. If there is no code yet, it only counts the work.
func (w *worker) compare(sample []uint64) error {
	defer func() { w.audit.way = choosing }()
	w.audit.left = false
	before := w.machine.Work
	steps, events := w.expand(sample, interpreting, w.auditSteps), w.expand(sample, interpreting, w.auditEvents)
	if w.audit.interpreted = w.machine.Work - before; w.code == nil || !w.hasMachine() {
		return w.Err()
	}
	w.compiled.Refuted() // what earlier batches have shown depends on who took them
	same := steps.equal(w.expand(sample, compiling, w.auditSteps)) && events.equal(w.expand(sample, compiling, w.auditEvents)) &&
		(len(w.parts.Steps) == 0 || steps.equal(w.expand(sample, stepping, w.auditSteps)))
	for _, d := range w.compiled.Refuted() {
		w.refuted[d] = true
	}
	if w.Err() == nil && !w.Outgrown() && !same {
		return errAudit
	}
	return w.Err()
}

func (w *worker) expand(sample []uint64, way way, take func(space.Status, *space.Out) []space.Lanes) (o outcome) {
	out, width := &w.audit.out, w.layout.Width
	out.Reset()
	w.audit.way, w.audit.tallying, out.Count = way, way != stepping, 0
	o.lanes = take(w.Load(sample), out)
	w.audit.tallying, o.count = false, out.Count
	for i, lane := range out.From {
		if key := out.Keys[i*width:][:width]; !slices.Equal(key, w.current.key(int(lane))) { // those are not always listed
			o.transitions += store.HashWord(store.Hash(key) + uint64(lane))
		}
	}
	w.machine.Work += hitCost * out.Count
	return o
}

func (w *worker) auditSteps(status space.Status, out *space.Out) []space.Lanes {
	able, rest := space.Lanes(0), status.All
	for _, c := range slices.Clone(w.compilable(rest)) {
		before, effects := w.weighed(), w.audit.effects
		able, rest = able|w.Steps(c.lanes, out), rest&^c.lanes
		switch choice, work := w.choiceOfSteps(c.Template), w.weighed()-before; {
		case w.audit.way == stepping:
			choice.add(compiling, work, c.lanes)
		case w.audit.way == compiling:
		case w.wide(c.Index):
			choice.add(interpreting, work, c.lanes)
		default: // masks are quicker than the code, and goals have code of their own
			if choice.add(interpreting, w.audit.effects-effects, c.lanes); choice.excess() > 0 {
				w.traceAll(c)
			}
		}
	}
	return []space.Lanes{able | w.Steps(rest, out)}
}

func (w *worker) auditEvents(status space.Status, out *space.Out) (lanes []space.Lanes) {
	for _, g := range w.askedProperties() {
		lanes = append(lanes, w.Holds(status.Stable, g))
	}
	w.audit.tallying = false
	for _, e := range w.model.Events {
		w.event(e).work = 0
	}
	lanes = append(lanes, w.Events(status.All, out))
	for i, e := range w.events {
		w.eventChoices[i].add(w.audit.way, e.work, w.underLimit(e, status.Stable))
	}
	return lanes
}
