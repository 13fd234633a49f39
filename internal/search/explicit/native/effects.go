package native

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/layout"
	"github.com/codacheck/coda/internal/search/explicit/wasm"
)

// A block may tell a new value before it retracts the old one, and a slot has no room for both. So such
// a tell waits for the end of the block, and is dropped there if a retract that was after it has its fact.

// A block is effects with the values of their variables.
type block struct {
	names  []string
	values []value
	loops  map[*core.Goal]*loop // the solutions of each `for`
}

// change applies effects to the key, given the variables that they have from outside.
func (f *function) change(effects []core.Effect, names []string, values []value) {
	b := &block{names, values, map[*core.Goal]*loop{}}
	for _, e := range effects {
		if e.For != nil && b.loops[e.For] == nil {
			b.loops[e.For] = f.solveLoop(b, e)
		}
	}
	var waiting []int
	for i := 0; i < len(effects) && !f.stopped(); i++ {
		e, t := effects[i], f.layout.Table(effects[i].Atom.Predicate())
		switch {
		case i+1 < len(effects) && replaces(t, e, effects[i+1]) && (e.For == nil || b.loops[e.For].apart(e, t)):
			f.turns(b, e, func(solution row, _ wasm.Label) {
				old := f.arguments(b, e, solution)
				f.tell(t, f.arguments(b, effects[i+1], solution), old)
			})
			i++
		case e.Retract:
			f.each(b, e, func(known []column, skip wasm.Label) { f.retract(t, known, skip) })
		case len(t.Values) > 0 && retracts(effects[i:], t) != nil && (i == 0 || !replaces(t, effects[i-1], e)):
			waiting = append(waiting, i)
		default:
			f.each(b, e, func(told []column, _ wasm.Label) { f.tell(t, told, nil) })
		}
	}
	for _, i := range waiting {
		t := f.layout.Table(effects[i].Atom.Predicate())
		f.each(b, effects[i], func(told []column, skip wasm.Label) {
			for _, later := range retracts(effects[i:], t) {
				f.each(b, later, func(known []column, other wasm.Label) {
					f.match(func(i int) value { return told[i].value }, known, other)
					f.Br(skip)
				})
			}
			f.tell(t, told, nil)
		})
	}
}

func retracts(effects []core.Effect, t *layout.Table) (found []core.Effect) {
	for _, e := range effects {
		if e.Retract && e.Atom.Predicate() == t.Predicate {
			found = append(found, e)
		}
	}
	return found
}

// replaces reports whether a retract and the effect after it are the old and the new fact of one slot.
func replaces(t *layout.Table, retract, tell core.Effect) bool {
	if t.List || !retract.Retract || tell.Retract || retract.For != tell.For || tell.Atom.Predicate() != retract.Atom.Predicate() {
		return false
	}
	return !slices.ContainsFunc(t.Keys, func(i int) bool { return !sameTerm(retract.Atom.Args[i], tell.Atom.Args[i]) })
}

func sameTerm(a, b datalog.Term) bool {
	return a.Op == b.Op && a.Var == b.Var && a.Const == b.Const && slices.EqualFunc(a.Args, b.Args, sameTerm)
}

// turns visits an effect once, or for each solution if it lies in a `for`.
func (f *function) turns(b *block, e core.Effect, visit rowVisitor) {
	if e.For == nil {
		f.Block(func(end wasm.Label) { visit(nil, end) })
	} else {
		f.eachSolution(b.loops[e.For], visit)
	}
}

// each is turns with the effect's arguments.
func (f *function) each(b *block, e core.Effect, visit func(known []column, skip wasm.Label)) {
	f.turns(b, e, func(solution row, skip wasm.Label) { visit(f.arguments(b, e, solution), skip) })
}

// arguments returns an effect's but "_". It leaves if one has no value.
func (f *function) arguments(b *block, e core.Effect, solution row) []column {
	variable := func(name string) value {
		if i := slices.Index(b.names, name); i >= 0 {
			return b.values[i]
		}
		return solution(slices.Index(e.For.Vars(), name))
	}
	known := []column{}
	for i, arg := range e.Atom.Args {
		if arg.Var != "_" {
			known = append(known, column{i, f.written(arg, variable)})
		}
	}
	return known
}

func (f *function) written(t datalog.Term, variable func(string) value) value {
	switch {
	case t.Op == datalog.Neg:
		return f.arithmetic(datalog.Sub, ofHash(0), f.written(t.Args[0], variable), f.leave)
	case t.Op != 0:
		return f.arithmetic(t.Op, f.written(t.Args[0], variable), f.written(t.Args[1], variable), f.leave)
	case t.Var != "":
		return variable(t.Var)
	}
	return f.constant(t.Const)
}

// store replaces the code in a slot, and leaves if that has no bits for the change.
func (f *function) store(s *slot, old, code wasm.Expr) {
	if mask, ok := s.mask.Constant(); !ok || mask == 0 {
		f.BrIf(s.mask.Below(code.Xor(s.start)), f.leave)
	}
	f.flip(s.word, old.Xor(code).Shl(s.shift))
}

func (f *function) retract(t *layout.Table, known []column, skip wasm.Label) {
	keys, fields := byShape(known, t)
	if t.List {
		f.drop(t, fields, skip)
		return
	} else if spans, _ := f.spans(t, keys, false); spans != nil && len(fields) == 0 {
		n := len(t.Keys)
		f.lookup(spans, keys, skip, func(span row, _ wasm.Label) {
			at := word(span(n))
			f.flip(at, f.load(at).And(span(n+1).Expr).Xor(span(n+2).Expr))
		})
		return
	}
	f.eachSlot(t, keys, skip, func(s *slot, skip wasm.Label) {
		old := f.code(s)
		if len(fields) > 0 {
			f.BrIf(old.Zero(), skip)
			f.having(fields, old, skip)
		}
		f.store(s, old, wasm.Const(0))
	})
}

// tell may be given a retract before it in the same slot, as columns that are not nil. It leaves if another fact keeps the slot.
func (f *function) tell(t *layout.Table, told, retracted []column) {
	if _, ok := f.slots(t); !ok {
		f.giveUp()
		return
	}
	keys, fields := byShape(told, t)
	code := f.encode(fields, f.leave)
	if t.List {
		f.call(f.list(t).insert, code)
		return
	}
	f.Block(func(done wasm.Label) {
		f.eachSlot(t, keys, f.leave, func(s *slot, _ wasm.Label) {
			old := f.code(s)
			if _, was := byShape(retracted, t); len(fields) > 0 && (retracted == nil || len(was) > 0) {
				f.vacate(old, code, was)
			}
			f.store(s, old, code)
			f.Br(done)
		})
		f.Br(f.leave)
	})
}

// vacate leaves if a slot has another fact than the one to be told, unless that has some values to be retracted.
func (f *function) vacate(old, code wasm.Expr, retracted []field) {
	f.Block(func(free wasm.Label) {
		f.BrIf(old.Zero(), free)
		if len(retracted) > 0 {
			f.Block(func(kept wasm.Label) {
				f.having(retracted, old, kept)
				f.Br(free)
			})
		}
		f.BrIf(old.Ne(code), f.leave)
	})
}
