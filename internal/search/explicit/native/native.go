// Package native compiles goals, effects, handlers and the steps of main to machine code, for one layout of the keys.
//
// It writes a WebAssembly module, which wazero compiles within the process. That needs no C compiler and
// takes some milliseconds, and the code can reach nothing but its own memory. The plans are those
// of package datalog (goal.go, rules.go, descent.go, fixpoint.go), and an atom or an effect is a few
// operations on the words of a key (table.go, effects.go). A handler is an ordinary program (handler.go, closure.go, fork.go),
// and main is what its traces have shown (step.go).
//
// The code does only the usual. A lane in which anything fails, overflows, outgrows the layout or goes on
// for long is left, and has no results. The caller then gives that state to package join.
// So nothing here reports an error or a warning, and it is safe to ask about any state.
package native

import (
	"context"
	"fmt"

	"github.com/tetratelabs/wazero"
	"github.com/tetratelabs/wazero/experimental"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/plans"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/join"
	"github.com/codacheck/coda/internal/search/explicit/layout"
	"github.com/codacheck/coda/internal/search/explicit/points"
	"github.com/codacheck/coda/internal/search/explicit/space"
	"github.com/codacheck/coda/internal/search/explicit/wasm"
)

type (
	plan      = plans.Plan[datalog.Const]
	step      = plans.Step[datalog.Const]
	term      = plans.Term[datalog.Const]
	predicate = plans.Predicate[datalog.Const]
	variant   = plans.Variant[datalog.Const]
)

func planOf(g *datalog.Goal) *plan { return plans.Open[datalog.Const](g) }

// Parts are what is to be compiled.
type Parts struct {
	Events []*core.Event
	Goals  []Goal
	Steps  []*points.Template
	Values int // the most that those have, or lead to
	// Only what has been seen to happen is compiled. At any other case or event the code leaves, so it need not report them.
	Chosen  map[*core.Site]bool
	Enabled map[*core.Event]bool
	// Refuted are those that earlier code has found to be wrong guesses.
	Refuted map[Descent]bool
	// Effort is from 0 to MostEffort. With more, loops are unrolled and calls inlined, so that more is known before the code runs.
	Effort int
}

// MostEffort gives the quickest code, and the longest.
const MostEffort = len(efforts) - 1

// A style is one way to write a function.
type style struct {
	copies   int  // that unrolling may make of any code
	inlining int  // the size that it may add to one firing
	shared   bool // the solutions of a guard have one firing between them
}

// Each effort allows functions of some size, and tries its styles in turn until one fits.
var efforts = [...]struct {
	size   int
	styles []style
}{
	{1 << 13, []style{{copies: 1}}},
	{1 << 10, []style{{16, 200, false}, {16, 600, true}}},
	{1 << 12, []style{{128, 1200, false}, {128, 2400, true}, {16, 1200, true}}},
}

// A Goal is one with the number of its inputs.
type Goal struct {
	*datalog.Goal
	Inputs int
}

// A compiler writes one module.
type compiler struct {
	wasm.Module
	Parts
	ports
	forks
	layout     *layout.Layout
	facts      *join.Machine // knows the rules, and has the facts that never change
	thresholds *space.Thresholds

	key             []wasm.Var
	fuel, stepsLeft wasm.Var
	descentsLeft    wasm.Var
	calls           wasm.Var // counts those from outside
	results         wasm.Var // their size so far, in bytes
	details         wasm.Var // it is not 0 if the solutions of events are wanted
	total           int      // the size of the functions

	slotRows  map[*layout.Table][][]int64
	lists     map[*layout.Table]listFunctions
	plans     map[Descent][]*plan
	descents  map[Descent]*descent
	lengths   map[*variant]int
	fixpoints map[*variant]*fixpoint
	bodies    map[lifted]*wasm.Func
	fork      *wasm.Func
}

// Source is a module that is not yet compiled.
type Source struct{ *compiler }

// Write returns the module for some parts of a model. It is valid until the layout is revised.
func Write(m *core.Model, p Parts, l *layout.Layout, facts *join.Machine, t *space.Thresholds) Source {
	c := &compiler{Parts: p, layout: l, facts: facts, thresholds: t, slotRows: map[*layout.Table][][]int64{}, lists: map[*layout.Table]listFunctions{},
		plans: map[Descent][]*plan{}, descents: map[Descent]*descent{}, lengths: map[*variant]int{},
		fixpoints: map[*variant]*fixpoint{}, bodies: map[lifted]*wasm.Func{}}
	c.reserve(m)
	c.fireAll()
	for _, g := range p.Goals {
		c.goal(g)
	}
	for _, t := range p.Steps {
		c.step(t)
	}
	return Source{c}
}

// Cost returns the estimated nanoseconds that it takes to compile.
func (s Source) Cost() int64 { return 1e6 + 8000*int64(s.total) }

// Code is a compiled module.
type Code struct {
	ports
	width   int
	runtime wazero.Runtime
	module  wazero.CompiledModule
}

// Compile makes the machine code, which the garbage collector frees unless it is closed.
// Where wazero has no compiler, or the system forbids one, it interprets the module instead.
func (s Source) Compile(workers int) (*Code, error) {
	ctx := experimental.WithCompilationWorkers(context.Background(), workers)
	c := &Code{ports: s.ports, width: s.layout.Width, runtime: wazero.NewRuntime(ctx)}
	var err error
	if c.module, err = c.runtime.CompileModule(ctx, s.Bytes()); err != nil {
		c.Close()
		return nil, internal(err)
	}
	return c, nil
}

func internal(err error) error { return fmt.Errorf("internal error: in the compiled model: %w", err) }

// Close frees the code and its machines.
func (c *Code) Close() { _ = c.runtime.Close(context.Background()) } // it fails only to unmap memory
