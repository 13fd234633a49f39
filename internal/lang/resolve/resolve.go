// Package resolve turns the text of a model into a [core.Model]: it reads the
// imports, gives every name its meaning, and refuses what has none.
//
// The phases run in the order of [resolver.resolve]. Each reports what it can
// and leaves something harmless in place of a fault, so that one run finds many.
package resolve

import (
	"context"
	"fmt"
	"go/token"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/lang/syntax"
)

// Options are the choices in loading a model. The zero value is ready to use.
type Options struct {
	// Defines overrides consts, as -D name=value does.
	Defines map[string]string
	// ReadFile reads the model and its imports. By default they come from the disk.
	ReadFile func(path string) ([]byte, error)
}

// Load reads, checks and resolves the model at path. An error is a
// [source.Diagnostics], or the cause of the end of ctx.
func Load(ctx context.Context, path string, opts Options) (*core.Model, error) {
	r := newResolver(ctx, &core.Model{
		Path:    path,
		Sources: map[string]string{},
		Consts:  map[string]datalog.Const{},
		Known:   map[datalog.Predicate]bool{},
		Totals:  map[token.Position]bool{},
		Main:    core.UnitValue(),
	})
	r.read(path, opts.ReadFile)
	if len(r.errors) == 0 { // what a syntax error has left out would only cause more
		r.resolve(opts.Defines)
	}
	if err := context.Cause(ctx); err != nil {
		return nil, err
	}
	if len(r.errors) > 0 { // a wrong encoding may be their cause
		return nil, append(r.doubts, r.errors...).Err()
	}
	slices.SortStableFunc(r.model.Warnings, func(a, b core.Warning) int { return source.Compare(a.Pos, b.Pos) })
	return r.model, nil
}

type resolver struct {
	ctx    context.Context
	model  *core.Model
	errors source.Diagnostics

	decls   []declaration // of all files, with each import in its place
	tables  []table
	prolog  map[*source.File]bool
	guessed []string                     // the files that are read as Windows-1252 for want of an encoding
	doubts  source.Diagnostics           // of those that do not look like it
	solved  map[*syntax.Clause]solutions // of each clause's `for`
	time    *source.File                 // the built-in file, if it is imported
	globals map[string]*global
	events  map[string]*core.Event

	file  *source.File // of the declaration being resolved
	scope scope
	// solution gives the variables of a clause's `for` their values.
	solution func(name string) (datalog.Const, bool)

	varying    map[datalog.Predicate]variation
	uses       []use
	asked      []*core.Goal    // of properties and of the `for`s of clauses, as written
	dlets      map[string]bool // the parameters that some dlet binds
	parameters []*core.Site    // every use of one
}

type declaration struct {
	syntax.Decl
	file *source.File
}

func newResolver(ctx context.Context, m *core.Model) *resolver {
	return &resolver{
		ctx: ctx, model: m, prolog: map[*source.File]bool{}, globals: map[string]*global{}, events: map[string]*core.Event{}, dlets: map[string]bool{},
		solution: core.Binding(nil, nil), varying: map[datalog.Predicate]variation{},
	}
}

func (r *resolver) resolve(defines map[string]string) {
	each(r, r.checkNumerals)
	r.declareGlobals()
	r.define(defines)
	r.constants()
	r.context()
	each(r, r.event)
	r.program()
	r.properties()
	if !r.stopped() {
		r.settleDeadlock()
		r.checkUses()
		r.checkPatterns()
		r.checkParameters()
		r.checkTotalsOfTables()
	}
	if !r.stopped() && len(r.errors) == 0 {
		r.checkFlow()
	}
}

// each resolves the declarations of one kind, in order.
func each[D syntax.Decl](r *resolver, resolve func(D)) {
	for _, d := range r.decls {
		if decl, ok := d.Decl.(D); ok && !r.stopped() {
			r.file = d.file
			resolve(decl)
		}
	}
}

func (r *resolver) stopped() bool { return r.errors.Full() || r.ctx.Err() != nil }

func (r *resolver) pos(n syntax.Node) token.Position { return r.file.Position(n.Extent().Start) }

func (r *resolver) errorf(n syntax.Node, format string, args ...any) {
	r.errorAt(r.pos(n), format, args...)
}

func (r *resolver) errorAt(pos token.Position, format string, args ...any) {
	if !r.errors.Full() {
		r.errors = append(r.errors, source.At(r.model.Sources[pos.Filename], pos, fmt.Sprintf(format, args...)))
	}
}

const maxWarnings = 100

func (r *resolver) warnAt(pos token.Position, format string, args ...any) {
	switch n := len(r.model.Warnings); {
	case n < maxWarnings:
		r.model.Warnings = append(r.model.Warnings, core.Warning{Pos: pos, Message: fmt.Sprintf(format, args...)})
	case n == maxWarnings:
		r.model.Warnings = append(r.model.Warnings, core.Warning{Pos: pos, Message: "too many warnings; the rest are not shown"})
	}
}

// report records an error of the scanner, the parser or Datalog, which may stand for several.
func (r *resolver) report(err error) {
	switch err := err.(type) { //nolint:errorlint // it unwraps by itself, to find every one
	case nil:
	case source.Diagnostics:
		r.errors = append(r.errors, err...)
	case *datalog.Error:
		r.errorAt(err.Pos, "%s", err.Message)
	case interface{ Unwrap() []error }:
		for _, one := range err.Unwrap() {
			r.report(one)
		}
	default:
		r.errorAt(token.Position{Filename: r.model.Path}, "%s", err)
	}
}

// twice reports a second declaration of what may have only one.
func (r *resolver) twice(n syntax.Node, what string, first token.Position) {
	r.errorf(n, "%s is declared twice; the first is %s", what, r.where(first))
}

// where names a line, and its file if that is another.
func (r *resolver) where(pos token.Position) string {
	if pos.Filename != r.file.Name {
		return fmt.Sprintf("at %s:%d", pos.Filename, pos.Line)
	}
	return fmt.Sprintf("on line %d", pos.Line)
}
