package resolve

import (
	"go/token"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/flow"
	"github.com/codacheck/coda/internal/lang/syntax"
)

// checkFlow warns of what can never match. It gives package flow the facts as they
// are written, so that a range or a `for` which some -D leaves empty still counts.
func (r *resolver) checkFlow() {
	var settings []datalog.Const
	var varied flow.Kinds // the kinds of constant that a const may bring into the solutions of a `for`
	for name, g := range r.globals {
		if g.isConst() {
			settings = append(settings, r.model.Consts[name])
			varied |= settable(r.model.Consts[name])
		}
	}
	a := flow.New(r.ctx, r.model, settings)
	r.eachClause(func(c *syntax.Clause) {
		if c.Kind == syntax.Rule {
			return
		}
		for _, atom := range c.Atoms {
			for i, column := range a.Stored(atom.Predicate()) {
				r.fill(column, atom.Args[i], r.solved[c], varied)
			}
		}
	})
	for _, t := range r.tables {
		for i, column := range a.Stored(datalog.Predicate{Name: t.name, Arity: t.Width}) {
			for _, row := range t.Rows {
				column.Add(row[i])
			}
		}
	}
	for _, g := range r.asked {
		a.Ask(g)
	}
	line := func(pos token.Position) token.Position { return token.Position{Filename: pos.Filename, Line: pos.Line} }
	doubted := map[token.Position]bool{} // a line with a warning most likely has that one cause
	for _, w := range r.model.Warnings {
		doubted[line(w.Pos)] = true
	}
	for _, w := range a.Warnings() {
		if len(r.guessed) > 0 && utf8.RuneCountInString(w.Message) < len(w.Message) {
			w.Message += " (" + strings.Join(slices.Compact(r.guessed), ", ") + ": not UTF-8, and read as Windows-1252; is that its encoding?)"
		}
		if !doubted[line(w.Pos)] {
			r.warnAt(w.Pos, "%s", w.Message)
		}
	}
}

// settable returns the kinds of value that -D is likely to give a const with this one.
func settable(value datalog.Const) flow.Kinds {
	if _, ok := value.Int(); ok {
		return flow.Integers
	}
	return flow.Integers | flow.Others
}

// fill adds what an argument of a stored fact stands for.
func (r *resolver) fill(column flow.Column, arg *syntax.Term, found solutions, varied flow.Kinds) {
	const longestListed = 1000
	for arg.Kind == syntax.ParenTerm {
		arg = arg.Left
	}
	switch arg.Kind {
	case syntax.VarTerm:
		column.Open(varied)
		at := slices.Index(found.vars, arg.Name)
		for _, row := range found.rows {
			column.Add(row[at])
		}
	case syntax.ConstTerm, syntax.NameTerm:
		value, _ := r.ground(arg)
		if column.Add(value); arg.Kind == syntax.NameTerm && !r.isSymbol(arg.Name) {
			column.Open(settable(value))
		}
	default:
		if arg.Kind != syntax.RangeTerm || arg.Left.Kind != syntax.ConstTerm || arg.Right.Kind != syntax.ConstTerm {
			column.AddIntegers()
			return
		}
		first, _ := arg.Left.Value.Int()
		last, _ := arg.Right.Value.Int()
		size := interval{first: first, last: last}.size()
		if size > longestListed {
			column.AddIntegers()
			return
		}
		for i := range int64(size) {
			column.Add(datalog.Int(first + i))
		}
	}
}
