// Package packed is the fast engine: no queue, merged steps, and states of a few words.
//
// Package layout says what a key means. What a program does next is learnt from the
// reference, once for each sequence of answers that the context gives (program.go).
// Where those have many values, it is learnt once for all of them (wide.go, routine.go), and numbered by arithmetic (boxing.go).
//
// A goal is answered in one of four ways (question.go). At first it is joined, state by
// state, by package join. That needs no preparation, and is as fast for a wide number as
// for a narrow one. Once a goal has taken enough time to pay for the attempt, it is grounded for 64
// states at once, wholly (circuit.go) or but for its numbers (package linear), whichever tuning.go finds cheaper.
// Likewise a handler is interpreted by package join, unless the learnt steps prove better (handlers.go).
// Goals, whole events and steps that are still costly become machine code, by package native (compiling.go, audit.go).
// Every such choice gives the same successors, and rests on counted work, never on time.
package packed

import (
	"context"
	"iter"
	"sync"
	"sync/atomic"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/join"
	"github.com/codacheck/coda/internal/search/explicit/layout"
	"github.com/codacheck/coda/internal/search/explicit/points"
	"github.com/codacheck/coda/internal/search/explicit/space"
	"github.com/codacheck/coda/internal/search/reduce"
)

type engine struct {
	*reduce.Reducer
	model      *core.Model
	layout     *layout.Layout
	thresholds *space.Thresholds
	coverage   *space.Coverage
	shared     join.Shared
	points     *points.Table
	outgrown   atomic.Bool
	sampled    atomic.Bool // some solutions were skipped since the last revision
	samples    int         // before how many revisions that was so
	kept       atomic.Pointer[kept]
	encoder    layout.Writer
	workers    []*worker

	mu      sync.Mutex // guards tunings
	tunings map[questionKey]*tuning
	tuner
	*compiler
	widths
	boxing

	actions    []*action      // by number
	ranked     []*action      // by rank
	ranks      []uint32       // of those, and a last one for 0
	actionsOf  []eventActions // by event
	generation int
}

// New returns the reduced state space of a model.
func New(ctx context.Context, reducer *reduce.Reducer, coverage *space.Coverage) space.Space {
	m, thresholds := reducer.Model(), space.ThresholdsOf(ctx)
	e := &engine{Reducer: reducer, model: m, layout: layout.New(m, thresholds), thresholds: thresholds,
		coverage: coverage, tunings: map[questionKey]*tuning{}, tuner: tuner{handlers: make([]handlerTuning, len(m.Events))}}
	e.points, e.wideEvents, e.seen, e.variety = points.NewTable(m), make([]bool, len(m.Events)), map[uint64]struct{}{}, map[subject]int{}
	e.mostNodes = thresholds.NarrowNodes
	e.compiler = newCompiler(m, thresholds)
	e.intern(e.Start())
	e.forgetActions()
	return e
}

func (e *engine) Size() int           { return e.layout.Size() }
func (e *engine) Width() int          { return e.layout.Width }
func (e *engine) Outgrown() bool      { return e.outgrown.Load() }
func (e *engine) Due(states int) bool { return e.boxesDue(states) || e.layout.Due(states) }

func (e *engine) Encode(keys []uint64, s *core.State) []uint64 {
	l := e.layout
	keys = l.Start(keys)
	key := keys[len(keys)-l.Width:]
	if !e.encoder.Flip(l, key, s.Context.Diff(datalog.Context{})) {
		e.outgrown.Store(true)
	}
	l.Control.Put(key, e.intern(e.Canonical(s.Control))&l.Control.Mask)
	for i, n := range s.Counts {
		l.Counts[i].Put(key, uint64(n))
	}
	return keys
}

// intern returns the number of a control that the reference has led to.
func (e *engine) intern(c core.Control) points.ID {
	id := e.number(e.points.Split(c))
	e.noteControl(id)
	return id
}

// number returns that of a point.
func (e *engine) number(t *points.Template, values []datalog.Const) points.ID {
	id := e.points.Number(t, values)
	e.fit(id)
	return id
}

// fit returns what the control's field has of a number. It is outgrown by how many there are, whichever of them get into keys.
func (e *engine) fit(id points.ID) uint64 {
	if id > e.layout.Control.Mask {
		e.outgrown.Store(true)
	}
	return id & e.layout.Control.Mask
}

func (e *engine) Decode(key []uint64) *core.State {
	l := e.layout
	s := &core.State{Model: e.model, Control: e.points.Control(l.Control.Get(key)), Context: l.Context(key)}
	s.Counts = make([]int64, len(l.Counts))
	for i, count := range l.Counts {
		s.Counts[i] = int64(count.Get(key))
	}
	return s
}

func (e *engine) Revise(states iter.Seq[[]uint64], n int) func() layout.Recoder {
	writers := []*layout.Writer{&e.encoder}
	for _, w := range e.workers {
		writers = append(writers, &w.machine.Writer)
	}
	recoder := e.layout.Revise(writers, e.renumber(), states, n)
	if e.outgrown.Store(false); e.sampled.Swap(false) {
		e.samples++
	}
	e.dropStaleGroundings()
	e.dropCode()
	e.forgetActions()
	e.shared.Forget()
	return recoder
}
