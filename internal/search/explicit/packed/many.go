package packed

import (
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/rows"
	"github.com/codacheck/coda/internal/search/explicit/space"
)

// An event may have very many solutions in one state, as one does that picks a start. At first they mostly
// outgrow the layout, and the round is taken again.

// So many revisions may rest on a sample of the misses.
const mostSamples = 4

// kept is the solutions in a batch of one, which wait for their round to be taken again.
type kept struct {
	event   *core.Event
	context datalog.Context
	found   *rows.Set
}

// solveGuard is solve in the current batch, unless the solutions have been kept.
func (w *worker) solveGuard(e *event, lane int) *rows.Set {
	b := w.current
	if k := w.kept.Load(); k != nil && b.all == 1 && k.event == e.Event && w.kept.CompareAndSwap(k, nil) && k.context.Equal(w.layout.Context(b.keys)) {
		return k.found
	}
	return w.solve(b, e.guard, lane)
}

func (w *worker) fireMany(e *event, found *rows.Set, lane int, out *space.Out) {
	// Growing by appending would leave several times as much garbage.
	out.Keys, out.From = slices.Grow(out.Keys, found.N*w.layout.Width), slices.Grow(out.From, found.N)
	misses, stride := w.misses, 1
	for i := 0; i < found.N && w.machine.Spend(moveCost); i += stride {
		theta := found.Row(i)
		w.fire(e, nil, theta, w.label(e, theta, out), lane, out)
		if w.misses > misses && w.samples < mostSamples { // a sample mostly tells the layout enough
			stride = 61
			w.sampled.Store(true)
		}
	}
	if b := w.current; w.misses > misses && b.all == 1 {
		w.kept.Store(&kept{e.Event, w.layout.Context(b.keys), rows.Of(found.Arity, found.Cells, found.N)})
		found.N, found.Cells = 0, nil
	}
}
