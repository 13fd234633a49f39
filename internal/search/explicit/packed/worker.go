package packed

import (
	"context"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/join"
	"github.com/codacheck/coda/internal/search/explicit/points"
	"github.com/codacheck/coda/internal/search/explicit/space"
)

// A worker keeps what it learns to itself, so that the hot path takes no lock.
type worker struct {
	*engine
	machine  *join.Machine
	err      error
	misses   int
	lookups  int64 // of points in the table, since they were last renumbered
	reported int64 // of the machine's work
	discount int64 // on that, see weighed

	programs   points.Map[*program]
	routines   []*routine // by template
	events     []*event   // by index, on first need
	questions  map[questionKey]*question
	properties map[*datalog.Goal]*property
	latest     *property        // saves a look in that map
	asked      []*question      // those with a usage
	remembered int              // a measure of what could be forgotten
	learnt     points.Map[bool] // the program has been learnt, if only before it was forgotten
	relearnt   int              // how many were learnt again
	capacity   int              // for remembered
	age        int              // batches since it last forgot

	current, running, marked *batch
	stable                   space.Lanes // of current
	pending, spare           pending
	serial                   int
	arrivals                 arrivals // of current

	// The lane whose effects are being applied.
	applying *batch
	lane     int
	solver   join.Solver
	loops    [4]*question // of the latest `for`s

	walk     walk
	compiled compiled
	audit    audit

	// Scratch space.
	hits                                              []hit
	places                                            []int32
	joined                                            []*event
	solutions, theta, instanceArgs, point             []datalog.Const
	nodes, next, handled, interrupted, touched, order []uint64
	sorted                                            space.Out
}

// A property is a goal in which `finished` and `deadlock` may occur.
type property struct {
	*question
	source             *datalog.Goal
	finished, deadlock bool
}

func (e *engine) NewWorker(ctx context.Context, report func()) space.Worker {
	w := &worker{engine: e, machine: join.New(ctx, e.layout, &e.shared), capacity: e.thresholds.Remembered,
		events: make([]*event, len(e.model.Events)), questions: map[questionKey]*question{}, properties: map[*datalog.Goal]*property{},
		nodes: private[uint64](0), point: private[datalog.Const](0), instanceArgs: private[datalog.Const](1)}
	w.machine.Report, w.solver = report, w.solveLoop
	w.machine.Chosen = func(site *core.Site) { e.coverage.Step(&core.Label{Axiom: core.VaApp3, Case: site}) }
	e.workers = append(e.workers, w)
	return w
}

// private returns scratch space that shares no cache line with another worker's.
// Sharing one cost a twentieth of the search.
func private[T any](n int) []T { return make([]T, n, n+128) }

func (w *worker) Within(ctx context.Context) { w.machine.Ctx = ctx }

func (w *worker) Err() error {
	if w.machine.Err != nil {
		return w.machine.Err
	}
	return w.err
}

func (w *worker) fail(err error) {
	if w.err == nil {
		w.err = err
	}
}

func (w *worker) miss() {
	w.misses++
	w.outgrown.Store(true)
}

func (w *worker) Misses() int { return w.misses }

func (w *worker) Work() (work int64) {
	work, w.reported = w.machine.Work-w.reported, w.machine.Work
	w.unaudited += work
	return work
}

// forget drops what was learnt from the reference. For values that never recur,
// such as a loop index, that would take far more memory than the states do. Where they do recur, it makes room instead.
func (w *worker) forget() {
	if w.age < 16 {
		w.capacity *= 2 // or each batch would learn everything again
	}
	if recurring := w.relearnt > w.remembered/16; recurring && w.capacity >= 1<<10 {
		w.capacity, w.relearnt = 2*w.capacity, 0
		return
	}
	w.programs, w.routines, w.remembered, w.relearnt, w.age = points.Map[*program]{}, nil, 0, 0, 0
	for key := range w.questions {
		if key.inputs != "" {
			delete(w.questions, key)
		}
	}
	for _, e := range w.events {
		if e != nil {
			e.instances, e.firings = byRow[instance]{}, byRow[firing]{}
		}
	}
}

func (w *worker) Load(keys []uint64) space.Status {
	if w.age++; w.remembered > w.capacity {
		w.forget()
	}
	width, control := w.layout.Width, w.layout.Control
	if len(w.next) != width {
		w.current, w.running, w.marked = newBatch(width), newBatch(width), newBatch(width)
		w.next, w.handled, w.touched = private[uint64](width), private[uint64](width), private[uint64](width)
	}
	b, n := w.current, len(keys)
	if width > 1 {
		n /= width
	}
	w.machine.NextBatch()
	w.hits, w.stable = w.hits[:0], 0
	w.load(b, keys, n)
	if control.Mask == 0 {
		p := w.at(0)
		b.groups = append(b.groups, group{p, b.all})
		for lane := 0; lane < space.Batch && b.programs[lane] != p; lane++ {
			b.programs[lane] = p
		}
	} else {
		for lane := range n {
			b.ids[lane%space.Batch] = keys[lane*width+control.Word] >> (control.Shift & 63) & control.Mask
		}
		w.arrange(b, n)
	}
	var finished space.Lanes
	for _, g := range b.groups {
		if g.program.stable {
			w.stable |= g.lanes
		}
		if g.program.finished {
			finished |= g.lanes
		}
	}
	return space.Status{All: b.all, Stable: w.stable, Quiet: b.all, Ended: w.stable & finished}
}

func (w *worker) property(g *datalog.Goal) *property {
	if w.latest != nil && w.latest.source == g {
		return w.latest
	}
	if w.latest = w.properties[g]; w.latest == nil {
		reads := func(name string) bool { return slices.Contains(g.Reads(), datalog.Predicate{Name: name}) }
		w.latest = &property{w.question(g.Exists(), nil), g, reads(core.Finished), w.model.AsksDeadlock && reads(core.Deadlock)}
		w.properties[g] = w.latest
		w.asking(g)
	}
	return w.latest
}

func (w *worker) Holds(lanes space.Lanes, g *datalog.Goal) space.Lanes {
	p, b := w.property(g), w.current
	var finished, dead space.Lanes
	for _, g := range b.groups {
		if p.finished && g.program.finished {
			finished |= g.lanes & lanes
		}
	}
	if p.deadlock {
		dead = w.Deadlocked(lanes)
	}
	if finished|dead != 0 {
		b = w.marked
		w.load(b, append(b.keys[:0], w.current.keys...), len(w.current.keys)/b.width)
		w.mark(core.Finished, finished)
		w.mark(core.Deadlock, dead)
	}
	return w.holds(b, p.question, lanes)
}

// mark tells a reserved atom in some lanes of the marked batch.
func (w *worker) mark(name string, lanes space.Lanes) {
	if lanes != 0 {
		slot := w.layout.Table(datalog.Predicate{Name: name}).Moving[0]
		for lane := range space.Each(lanes) {
			slot.Store(w.marked.key(lane), 1)
		}
	}
}

func (w *worker) Deadlocked(lanes space.Lanes) space.Lanes {
	for _, g := range w.current.groups {
		if !w.model.MayDeadlock(g.program.Control) {
			lanes &^= g.lanes
		}
	}
	lanes &^= w.able(lanes)
	for i := 0; i < len(w.events) && lanes != 0; i++ {
		lanes &^= w.holds(w.current, w.question(w.model.Events[i].Guard.Exists(), nil), lanes)
	}
	return lanes
}
