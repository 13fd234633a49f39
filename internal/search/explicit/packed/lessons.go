package packed

import (
	"context"
	"maps"
	"math"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/search/explicit/space"
)

// lessons are what searches have shown about a model, for the next layout.
type lessons struct {
	wide       bool                       // numbers need 32 bits
	open       map[datalog.Predicate]bool // need a set
	promotions map[datalog.Predicate]int  // how often their facts were found to deserve bits
	observed   []*datalog.Fact            // those facts
	work       int                        // that a prediction may take, in wires
}

const (
	firstWork = 1 << 18
	// A predicate that outgrows its bits more often than this loses them: with
	// both bits and many sets, each new set has to be grounded over all the bits.
	maxPromotions = 3
)

// outgrow records a lesson that the search cannot go on without.
func (e *engine) outgrow(learn func(*lessons)) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	learn(&e.lesson)
	return space.ErrOutgrown
}

// Review moves a predicate's facts to bits when they turn out to combine freely.
// Each new set costs calls to Datalog, so it waits until those have cost about
// as much as predicting and searching again will.
func (e *engine) Review(ctx context.Context, states int) error {
	for _, s := range e.sets {
		id, sets := s.predicate, len(s.contexts.All())
		if sets < max(s.patience, states/64, 8*len(s.seen)) || e.lesson.promotions[id] > maxPromotions {
			continue
		}
		s.patience = 4 * sets
		next := e.lesson
		next.work = max(next.work, 256*sets)
		next.promotions = maps.Clone(next.promotions)
		next.promotions[id]++
		next.observed = slices.AppendSeq(slices.Clip(next.observed), maps.Keys(s.seen))
		p, err := predict(ctx, e.model, next)
		if err != nil {
			return err
		}
		if p.oversized[id] && len(e.dense[id]) == 0 {
			s.patience = math.MaxInt
		} else if p.oversized[id] || p.work > 0 {
			return e.outgrow(func(l *lessons) { *l = next })
		}
	}
	return nil
}
