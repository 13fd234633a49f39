// Package join runs goals, effects and handlers on one key at a time.
//
// A goal is the plan that package datalog made for it, turned into a chain of closures,
// each of which calls the next for every way in which its literal holds (Neumann,
// "Efficiently Compiling Efficient Query Plans for Modern Hardware", 2011). Variables are
// registers, and an atom reads the key's fields. So a guard over counters is a few loads,
// compares and adds, whatever their ranges are. Nothing is evaluated but in a state that
// the search has reached, and the literals go in the reference's order, so this meets no
// endless rule that the reference would not.
//
// This is a second evaluator of the language, and tests hold it against the first.
// Whatever is unusual, such as a run-time error or a handler that forks, it only
// detects, and leaves to the reference.
package join

import (
	"context"
	"math"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/plans"
	"github.com/codacheck/coda/internal/search/explicit/layout"
	"github.com/codacheck/coda/internal/search/explicit/space"
)

type (
	value     = datalog.Const
	plan      = plans.Plan[value]
	step      = plans.Step[value]
	term      = plans.Term[value]
	predicate = plans.Predicate[value]
)

// A Machine is one goroutine's compiled code and registers.
type Machine struct {
	layout.Writer
	Ctx context.Context
	// Err is the failure, if any, after which results mean nothing.
	Err error
	// Work is in estimated nanoseconds. What a batch adds depends only on its states.
	Work int64
	// Derived is the part of Work that went into rules.
	Derived int64
	// Report, unless nil, is called now and then during a long evaluation.
	Report func()
	// Touched, unless nil, gathers the bits that goals depend on and that effects may change.
	Touched layout.Footprint

	layout     *layout.Layout
	shared     *Shared
	solved     []*Goal // since the last Learn
	key        []uint64
	batch      int
	sliceSteps int
	nextPoll   int64
	goals      map[*datalog.Goal]*Goal
	strata     map[*plans.Stratum[value]]*stratum
	constants  map[value]*value
	registers  []value // not yet given out
	program
	_ [64]byte // machines are made together, and must not share a cache line
}

// Costs, in nanoseconds.
const (
	goalCost   = 8
	slotCost   = 2  // to look at a slot that may be empty
	rowCost    = 10 // to take a row and the tests after it
	deriveCost = 35
	effectCost = 12
	treeCost   = 300
	pollWork   = 1 << 18
)

// New returns a machine for the keys of a layout. Machines may run at once, but not while one is made.
func New(ctx context.Context, l *layout.Layout, shared *Shared) *Machine {
	m := &Machine{Ctx: ctx, layout: l, shared: shared, batch: 1, sliceSteps: space.ThresholdsOf(ctx).SliceSteps,
		goals:  map[*datalog.Goal]*Goal{},
		strata: map[*plans.Stratum[value]]*stratum{}, constants: map[value]*value{}}
	shared.machines = append(shared.machines, m)
	return m
}

// NextBatch forgets what rules have derived, so that the work to come does not depend on the work before.
func (m *Machine) NextBatch() {
	m.batch++
	if m.Err == nil {
		m.nextPoll = m.Work + pollWork
	}
}

// Spend counts work in a loop that may be long, and reports whether to go on.
func (m *Machine) Spend(work int64) bool {
	m.Work += work
	return m.Work < m.nextPoll || m.poll()
}

func (m *Machine) poll() bool {
	if m.Report != nil && m.Err == nil {
		m.Report()
	}
	if m.Err == nil && m.Ctx.Err() == nil {
		m.nextPoll = m.Work + pollWork
		return true
	}
	return m.fail(context.Cause(m.Ctx))
}

func (m *Machine) fail(err error) bool {
	if m.Err == nil {
		m.Err = err
	}
	m.nextPoll = math.MinInt64
	return false
}

// fresh returns new registers. They come from blocks, which no other worker shares a cache line of.
func (m *Machine) fresh(n int) []value {
	if n > len(m.registers) {
		m.registers = make([]value, n+128)[8 : n+120]
	}
	registers := m.registers[:n:n]
	m.registers = m.registers[n:]
	return registers
}

func (m *Machine) constant(c value) *value {
	if m.constants[c] == nil {
		if len(m.constants) > 1<<12 { // effects are compiled for each value that enters the program
			clear(m.constants)
		}
		m.constants[c] = &m.fresh(1)[0]
		*m.constants[c] = c
	}
	return m.constants[c]
}

func (m *Machine) isConstant(register *value) bool { return m.constants[*register] == register }

// A binding is code that depends on a table's shape, and is made again when that changes.
type binding struct {
	table   *layout.Table
	version int
	bind    func()
}

// bindings are those of a goal, a stratum or a block of effects.
type bindings struct {
	all   []binding
	epoch int
}

func (b *bindings) add(t *layout.Table, bind func()) {
	b.all, b.epoch = append(b.all, binding{table: t, bind: bind}), 0
}

func (b *bindings) refresh(l *layout.Layout) {
	if b.epoch != l.Epoch {
		b.rebind(l)
	}
}

func (b *bindings) rebind(l *layout.Layout) {
	b.epoch = l.Epoch
	for i := range b.all {
		if one := &b.all[i]; one.version != one.table.Version {
			one.version = one.table.Version
			one.bind()
		}
	}
}
