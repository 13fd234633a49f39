package explicit

import (
	"context"

	"github.com/codacheck/coda/internal/search/explicit/cycle"
)

// A meter reports the work of a search, in estimated nanoseconds on one core.
// Work is counted and never timed, so that it is the same on every machine and
// for any number of workers. Only the coordinating goroutine may use a meter.
type meter struct {
	spend  func(work int64) error // nil if nobody asks
	cancel context.CancelCauseFunc
	unpaid int64

	forecast       *forecast // unless nil, what is reported runs ahead of what is done
	done, reported int64
}

// Costs of the parts of a search that do not depend on the model.
const (
	stateCost      = 30     // to log a state and load it again
	transitionCost = 15     // to look a key up
	wordCost       = 12     // for each further word of that key
	admitCost      = 60     // to store a new state, and as much again for each word of it
	recodeCost     = 50     // to translate a key and put it into the set again
	roundCost      = 80     // to start a round
	revisionCost   = 30_000 // to revise the layout
	startCost      = 400    // to enumerate and encode an initial state
	arcCost        = 12     // to follow an arc in a pass over the edges
	stepCost       = 2500   // to take a step on the reference
)

// charge adds work, and reports it once there is about a millisecond. An error from that cancels the search.
func (m *meter) charge(work int64) {
	if m == nil || m.spend == nil {
		return
	}
	if m.unpaid += work; m.unpaid >= 1e6 {
		m.flush()
	}
}

func (m *meter) flush() {
	if m.spend == nil || m.unpaid == 0 {
		return
	}
	m.done, m.unpaid = m.done+m.unpaid, 0
	total := m.done
	if m.forecast != nil {
		total = max(m.forecast.total(m.done), m.reported)
	}
	if err := m.spend(total - m.reported); err != nil {
		m.cancel(err)
		m.spend = nil
	}
	m.reported = total
}

// foresee tells the forecast, if there is one, how many states there are and how many of them wait.
func (m *meter) foresee(states, waiting int) {
	if m != nil && m.forecast != nil {
		m.forecast.note(states, waiting)
	}
}

// metered makes a query charge for each node that it visits.
func (m *meter) metered(q *cycle.Query) *cycle.Query {
	if m == nil || m.spend == nil {
		return q
	}
	out := q.Out
	q.Out = func(v uint32) []cycle.Arc {
		arcs := out(v)
		m.charge(arcCost + arcCost*int64(len(arcs))/2)
		return arcs
	}
	return q
}
