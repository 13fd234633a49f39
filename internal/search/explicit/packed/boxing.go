package packed

import (
	"math/bits"

	"github.com/codacheck/coda/internal/search/explicit/layout"
	"github.com/codacheck/coda/internal/search/explicit/points"
)

// Boxes (points/box.go) are bought like groundings: giving wide templates some, or larger ones, moves all the states.
// So that is planned once the lookups in the table have cost a part of as much.
type boxing struct {
	nextPlan int64        // so many lookups, after a plan that was of no use
	plan     *points.Plan // for the next revision
}

// A box may have so many more bits than it takes to count the states.
const sparseBits = 12

func (w *worker) lookedUp(n int) {
	w.lookups, w.machine.Work = w.lookups+int64(n), w.machine.Work+numberCost*int64(n)
}

func (e *engine) boxesDue(states int) bool {
	var lookups int64
	for _, w := range e.workers {
		lookups += w.lookups
	}
	least := int64(e.thresholds.BoxPoints)
	if lookups > max(e.nextPlan, least, int64(states/16)) && e.points.Room() > least {
		plan := e.points.Plan(e.wide, bits.Len(uint(states))+sparseBits)
		if e.nextPlan = 4 * lookups; 2*plan.Boxed > e.points.Len() {
			e.plan, e.nextPlan = &plan, 0
		}
	}
	return e.plan != nil
}

// renumber carries out the plan, if there is one, and returns what the layout must then hold.
func (e *engine) renumber() (c layout.Controls) {
	if e.plan != nil {
		c.Renumber, e.plan, e.interned = e.points.Renumber(*e.plan), nil, points.Map[bool]{}
		clear(e.seen)
		for _, w := range e.workers {
			w.programs, w.learnt, w.routines, w.lookups = points.Map[*program]{}, points.Map[bool]{}, nil, 0
		}
	}
	c.Bits, c.FixedBits = e.points.Bits()
	return c
}
