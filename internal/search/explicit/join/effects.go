package join

import (
	"slices"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/layout"
	"github.com/codacheck/coda/internal/search/explicit/rows"
)

// An Outcome says how a block of effects or a handler has ended.
type Outcome uint8

// The outcomes. After any but Done the key means nothing.
const (
	Done   Outcome = iota
	Missed         // the result does not fit the layout
	// Unusual means that the reference must take over: for effects, that one of them fails.
	Unusual
)

// Effects are a compiled block.
type Effects struct {
	m *Machine
	bindings
	variables []value
	arithmetic
	loops  []*loop
	writes []*write
	cost   int64
}

// A loop is a `for`.
type loop struct {
	source    *core.Goal
	goal      *Goal
	inputs    *tuple
	variables []value
	found     *rows.Set
}

// A write is a tell or a retract, or a retract with the tell that follows it.
type write struct {
	loop *loop // nil outside any
	arithmetic
	effects []effect
	apply   func(key []uint64)
}

// An effect is an atom with a register for each argument but "_".
type effect struct {
	table   *layout.Table
	retract bool
	columns []column
}

// Effects compiles a block, with the names of the variables that it has from outside.
func (m *Machine) Effects(source []core.Effect, names []string) *Effects {
	b := &Effects{m: m, variables: m.fresh(len(names))}
	effects, writes := make([]effect, len(source)), make([]*write, len(source))
	for i, e := range source {
		w := &write{loop: b.loop(e, names)}
		x := &b.arithmetic
		if w.loop != nil {
			x = &w.arithmetic
		}
		variable := func(name string) *value {
			if i := slices.Index(names, name); i >= 0 {
				return &b.variables[i]
			}
			return &w.loop.variables[slices.Index(e.For.Vars(), name)]
		}
		effects[i], writes[i] = effect{table: m.layout.Table(e.Atom.Predicate()), retract: e.Retract}, w
		for k, arg := range e.Atom.Args {
			if arg.Var != "_" {
				effects[i].columns = append(effects[i].columns, column{k, x.written(m, arg, variable)})
			}
		}
	}
	for i := 0; i < len(effects); i++ {
		e, w := effects[i], writes[i]
		b.writes, w.effects = append(b.writes, w), effects[i:i+1]
		if i+1 < len(effects) && e.retract && !effects[i+1].retract && e.table == effects[i+1].table && w.loop == nil && writes[i+1].loop == nil {
			w.effects = effects[i : i+2]
			i++
			told := effects[i]
			b.add(e.table, func() { w.apply = m.replace(e, told) })
		} else {
			b.add(e.table, func() { w.apply = m.write(e) })
		}
	}
	b.cost = effectCost * int64(len(b.writes))
	return b
}

func (b *Effects) loop(e core.Effect, names []string) *loop {
	if e.For == nil {
		return nil
	}
	if i := slices.IndexFunc(b.loops, func(l *loop) bool { return l.source == e.For }); i >= 0 {
		return b.loops[i]
	}
	inputs := make([]*value, len(e.For.Inputs))
	for i, name := range e.For.Inputs {
		if at := slices.Index(names, name); at >= 0 {
			inputs[i] = &b.variables[at]
		} else {
			inputs[i] = b.m.constant(e.Inputs[i])
		}
	}
	l := &loop{source: e.For, goal: b.m.Goal(e.For.Goal), inputs: b.m.tuple(inputs), variables: b.m.fresh(len(e.For.Vars()))}
	b.loops = append(b.loops, l)
	return l
}

// A Solver answers the goal of a `for` in the key before the effects, or returns nil to have it joined.
type Solver func(g *core.Goal, inputs []value) *rows.Set

// Apply changes a key in place. solve may be nil.
func (b *Effects) Apply(key []uint64, values []value, solve Solver) Outcome {
	m := b.m
	b.refresh(m.layout)
	copy(b.variables, values)
	if m.Work += b.cost; !b.run() {
		return Unusual
	}
	for _, l := range b.loops {
		if l.found = nil; solve != nil && m.Touched == nil {
			l.found = solve(l.source, l.inputs.get())
		}
		if l.found == nil {
			l.found = l.goal.Solve(key, l.inputs.get())
		}
	}
	for _, w := range b.writes {
		if w.loop == nil {
			m.do(w, key)
			continue
		}
		found, variables := w.loop.found, w.loop.variables
		for i := 0; i < found.N && m.Spend(2*effectCost); i++ {
			for k, c := range found.Row(i) {
				variables[k] = c
			}
			if !w.run() {
				m.Abandon()
				return Unusual
			}
			m.do(w, key)
		}
	}
	if !m.Finish(key) {
		return Missed
	}
	return Done
}

func (m *Machine) do(w *write, key []uint64) {
	if m.Touched != nil {
		m.trace(w)
	}
	w.apply(key)
}

// trace adds the slots of a write to the bits that the machine has touched.
func (m *Machine) trace(w *write) {
	var columns [8]int
	var values [8]value
	for _, e := range w.effects {
		p := layout.Pattern{Columns: columns[:0], Values: values[:0]}
		for _, c := range e.columns {
			p.Columns, p.Values = append(p.Columns, c.index), append(p.Values, *c.register)
		}
		m.Touched.AddFacts(e.table, p)
	}
}

// general leaves an effect to the Writer.
func (m *Machine) general(e effect) func(key []uint64) {
	columns, registers := split(e.columns)
	t, args, cost := e.table, m.tuple(registers), int64(effectCost)
	if t.Tree != nil {
		cost = 5 * treeCost
	}
	if e.retract {
		return func(key []uint64) {
			m.Work += cost
			m.Retract(t, key, layout.Pattern{Columns: columns, Values: args.get()})
		}
	}
	return func(key []uint64) {
		m.Work += cost
		m.Tell(t, key, args.get())
	}
}

// oneSlot returns the registers that name an effect's slot, and its other columns. It fails if the effect may have several.
func oneSlot(e effect) (key []*value, fields []field, ok bool) {
	if !e.table.Keyed() {
		return nil, nil, false
	}
	keys, fields := byShape(e.columns, e.table)
	_, key = split(keys)
	return key, fields, len(keys) == len(e.table.Keys)
}

// encode returns the code of a fact, or 0 if it has none.
func encode(fields []field) (code uint64) {
	for _, f := range fields {
		part, ok := f.Ranged(*f.register)
		if !ok {
			if part, ok = f.Encode(*f.register); !ok {
				return 0
			}
		}
		code |= part
	}
	return max(code, 1)
}

func holds(fields []field, code uint64) bool {
	for _, f := range fields {
		if f.Value(code) != *f.register {
			return false
		}
	}
	return true
}

// write does the usual case of an effect itself.
func (m *Machine) write(e effect) func(key []uint64) {
	general := m.general(e)
	registers, fields, ok := oneSlot(e)
	if !ok {
		return general
	}
	t := m.target(e.table, registers)
	if e.retract {
		return func(key []uint64) {
			if slot := t.slot(); slot == nil || slot.Mask == 0 || m.Waiting() {
				general(key)
			} else if old := slot.Code(key); old != 0 && holds(fields, old) {
				slot.Store(key, 0)
			}
		}
	}
	return func(key []uint64) {
		slot, code := t.slot(), encode(fields)
		if slot == nil || code == 0 || slot.Code(key) != 0 && slot.Code(key) != code || !slot.Store(key, code) {
			general(key)
		}
	}
}

// replace is a retract and a tell. Mostly they are the old and the new value of one slot.
func (m *Machine) replace(retracted, told effect) func(key []uint64) {
	retract, tell := m.write(retracted), m.write(told)
	both := func(key []uint64) {
		retract(key)
		tell(key)
	}
	from, was, ok := oneSlot(retracted)
	to, fields, _ := oneSlot(told)
	if !ok || !slices.Equal(from, to) {
		return both
	}
	t := m.target(told.table, to)
	general := func(key []uint64) {
		slot, code := t.slot(), encode(fields)
		if slot != nil && code != 0 && !m.Waiting() {
			if old := slot.Code(key); (old == 0 || holds(was, old)) && slot.Store(key, code) {
				return
			}
		}
		both(key)
	}
	if len(fields) != 1 || t.key != nil {
		return general
	}
	f, before := fields[0], (*value)(nil) // a counter
	if len(was) == 1 {
		before = was[0].register
	}
	return func(key []uint64) {
		slot := t.grid.At(*t.x, *t.y)
		code, ok := f.Ranged(*f.register)
		if ok = ok && slot != nil && !m.Waiting(); ok && before != nil {
			old, ranged := f.Ranged(*before)
			ok = ranged && old == slot.Code(key)
		}
		if !ok || !slot.Store(key, code) {
			general(key)
		}
	}
}
