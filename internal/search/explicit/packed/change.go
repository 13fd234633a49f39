package packed

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
)

// A change is a list of effects as operations on a key.
type change struct {
	keep, add []uint64 // key&keep | add
	sets      []setChange
	// A move with a `for` has no masks: its effects depend on the state.
	conditional *core.Label
	from        core.Control
}

// A setChange is the effects on those facts of one predicate that have no bits.
type setChange struct {
	set     *set
	effects []core.Effect
	serial  uint32
}

// A setResult remembers one application of a setChange.
type setResult struct {
	change   *setChange
	from, to uint32
}

func (w *worker) compileMove(from core.Control, l *core.Label) *change {
	if core.Conditional(l.Effects) {
		return &change{conditional: l, from: from}
	}
	return w.compile(l.Effects)
}

// take applies a change that leads to a program, unless one of its effects fails.
func (w *worker) take(c *change, from core.Control, to *program, key []uint64) (*program, []uint64) {
	if c.conditional == nil {
		return to, w.apply(c, key)
	}
	effects, fault := w.model.Rules.Expand(c.conditional.Effects, func(g *datalog.Goal, inputs []datalog.Const) [][]datalog.Const {
		solutions, err := g.Solve(w.ctx, w.context(key, w.everything), inputs)
		w.fail(err)
		return solutions
	})
	if fault != nil {
		to = w.intern(w.model.Rules.Fail(from, *c.conditional, fault).To)
	}
	return to, w.apply(w.compile(effects), key)
}

func (w *worker) compile(effects []core.Effect) *change {
	masks := make([]uint64, 2*w.width)
	c := &change{keep: masks[:w.width], add: masks[w.width:]}
	for i := range c.keep {
		c.keep[i] = ^uint64(0)
	}
	for _, e := range effects {
		id := e.Atom.Predicate()
		others := true // it may touch a fact without a bit
		for _, f := range w.matching(e) {
			bit := w.bits[f]
			c.keep[bit/64] &^= 1 << (bit % 64)
			c.add[bit/64] &^= 1 << (bit % 64)
			if !e.Retract {
				c.add[bit/64] |= 1 << (bit % 64)
			}
			others = hasWildcard(e)
		}
		if s := w.setOf[id]; s != nil && others {
			w.extend(c, s, e)
		} else if others && !w.unpacked(datalog.Context{}, []core.Effect{e}).Equal(datalog.Context{}) {
			w.fail(w.outgrow(func(l *lessons) { l.open[id] = true }))
		}
	}
	return c
}

func hasWildcard(e core.Effect) bool {
	return slices.ContainsFunc(e.Atom.Args, func(t datalog.Term) bool { return t.Var != "" })
}

// matching returns the facts with bits that an effect touches.
func (w *worker) matching(e core.Effect) (facts []*datalog.Fact) {
	dense := w.dense[e.Atom.Predicate()]
	if len(dense) > 0 && !hasWildcard(e) {
		if f := e.Fact(w.model.Datalog); w.bits[f] != 0 {
			return []*datalog.Fact{f}
		}
		return nil
	}
	for _, f := range dense {
		if f.Matches(e.Atom) {
			facts = append(facts, f)
		}
	}
	return facts
}

func (w *worker) extend(c *change, s *set, e core.Effect) {
	i := slices.IndexFunc(c.sets, func(sc setChange) bool { return sc.set == s })
	if i < 0 {
		w.serial++
		i, c.sets = len(c.sets), append(c.sets, setChange{set: s, serial: uint32(w.serial) * 0x9e3779b1 >> 12})
	}
	c.sets[i].effects = append(c.sets[i].effects, e)
}

// unpacked applies effects to the facts that have no bits.
func (w *worker) unpacked(c datalog.Context, effects []core.Effect) datalog.Context {
	c = w.model.Rules.Apply(c, effects)
	if len(w.dense[effects[0].Atom.Predicate()]) == 0 {
		return c
	}
	return c.Flip(slices.DeleteFunc(c.Diff(datalog.Context{}), func(f *datalog.Fact) bool { return w.bits[f] == 0 })...)
}

// apply writes the changed key to w.next.
func (w *worker) apply(c *change, key []uint64) []uint64 {
	next := w.next
	for i, word := range key {
		next[i] = word&c.keep[i] | c.add[i]
	}
	for i := range c.sets {
		sc := &c.sets[i]
		from := sc.set.get(key)
		known := &w.setResults[(sc.serial+from)%uint32(len(w.setResults))]
		if known.change != sc || known.from != from {
			to, err := w.number(sc.set, w.unpacked(sc.set.contexts.At(from), sc.effects))
			w.fail(err)
			*known = setResult{sc, from, to}
		}
		sc.set.put(next, known.to)
	}
	return next
}
