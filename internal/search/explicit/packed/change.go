package packed

import (
	"errors"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/join"
	"github.com/codacheck/coda/internal/search/explicit/layout"
)

// A change is a block of effects that has no variables from outside.
type change struct {
	effects  []core.Effect
	fails    bool          // an effect has failed already
	masks    *layout.Masks // nil if they cannot do it
	epoch    int           // of the layout that those are for
	compiled *join.Effects // on first need
}

func (w *worker) masks(c *change) *layout.Masks {
	if c.epoch != w.layout.Epoch && !c.fails {
		c.epoch, c.masks = w.layout.Epoch, w.layout.Masks(c.effects)
	}
	return c.masks
}

// masked writes a changed key to w.next, if masks can do that.
func (w *worker) masked(c *change, key []uint64) bool {
	m := w.masks(c)
	return m != nil && m.Apply(w.next, key)
}

// apply writes a lane's changed key to w.next.
func (w *worker) apply(effects *join.Effects, values []datalog.Const, b *batch, lane int) join.Outcome {
	for i, word := range b.key(lane) {
		w.next[i] = word
	}
	w.applying, w.lane = b, lane
	return effects.Apply(w.next, values, w.solver)
}

// take writes the key after a move to w.next, and returns the program there, or nil if the key does not fit.
func (w *worker) take(m *move, b *batch, lane int) *program {
	w.machine.Work += moveCost
	if w.masked(&m.change, b.key(lane)) {
		return m.to
	}
	if m.compiled == nil {
		m.compiled = w.machine.Effects(m.effects, nil)
	}
	before := w.machine.Work
	outcome := w.apply(m.compiled, nil, b, lane)
	switch w.audit.effects += w.machine.Work - before; outcome {
	case join.Missed:
		w.miss()
		return nil
	case join.Unusual:
		return w.failed(m.from, m.label.Label, b.key(lane))
	}
	return m.to
}

var errNoFault = errors.New("internal error: an effect fails in the search, but not on the reference rules")

// failed asks the reference for the program after a move of which a conditional effect fails. The key stays as it was.
func (w *worker) failed(from *program, l core.Label, key []uint64) *program {
	copy(w.next, key)
	before := w.layout.Context(key)
	_, fault := w.model.Rules.Expand(l.Effects, func(g *datalog.Goal, inputs []datalog.Const) [][]datalog.Const {
		solutions, err := g.Solve(w.machine.Ctx, before, inputs)
		w.fail(err)
		return solutions
	})
	if w.machine.Work += referenceCost; fault == nil {
		w.fail(errNoFault)
		return nil
	}
	return w.programOf(w.model.Rules.Fail(from.Control, l, fault).To)
}
