// Package explicit is the search that visits states one by one.
package explicit

import (
	"context"
	"errors"
	"iter"
	"math/bits"
	"sync"
	"sync/atomic"

	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/packed"
	"github.com/codacheck/coda/internal/search/explicit/space"
	"github.com/codacheck/coda/internal/search/explicit/store"
	"github.com/codacheck/coda/internal/search/reduce"
	"github.com/codacheck/coda/internal/search/result"
)

// The search goes in layers of handled events: it closes a layer under the steps
// that handle none, and then gives each state of the layer its events. So the
// first path found to a state has the fewest events.
//
// It works in rounds. The workers expand blocks of the log into candidates; each
// then admits, in block order, the candidates of the shards that it owns; and the
// new states join the log in the order in which one worker would have found them.
// Nothing that follows from the log can therefore depend on the number of workers.

type search struct {
	ctx         context.Context
	opts        result.Options
	thresholds  *space.Thresholds
	blockStates int // how many a worker takes at once
	model       *core.Model
	space       space.Space
	coverage    *space.Coverage
	meter       *meter

	log      *store.Log
	seen     *store.Set
	revising sync.RWMutex // a Graph's states may be read while a path is sought
	owners   [256]uint8
	loops    *loops
	workers  []*worker
	blocks   []*block

	starts      int // the first states of the log are initial
	stepped     int // so many have taken their steps
	expanded    int // and so many their events too
	layers      int // so many are closed under steps
	entered     int // the states so far when the last events were taken
	told        int // of so many Progress knows
	transitions int64
	// quota, unless it is 0, is how many states the steps may add to a layer. The search is then no longer exhaustive.
	quota int

	pace
	arrivals arrivals

	// inspect sees every batch, on the worker's goroutine, with its steps in the worker's out. It may see one twice.
	inspect func(w *worker, first int, status space.Status, able space.Lanes)
	// enough is asked between rounds.
	enough func() bool

	seekingDeadlock bool
	deadlocked      atomic.Bool

	graphs // for the passes that follow edges
}

// A worker is a goroutine's share of the search.
type worker struct {
	space.Worker
	inbox
	index  int
	out    space.Out
	keys   []uint64
	recent recent
	picked []uint64
	ranks  []uint64
	found  []uint32
	_      [64]byte
}

// A visitor does something with a batch that a worker has loaded, whose states are numbered from first.
type visitor func(w *worker, first int, status space.Status)

var errEnough = errors.New("the search has its answers")

// newSearch returns a search that has no states yet. The caller frees its set.
func newSearch(ctx context.Context, reducer *reduce.Reducer, opts result.Options, work *meter) *search {
	m := reducer.Model()
	s := &search{ctx: ctx, opts: opts, thresholds: space.ThresholdsOf(ctx), model: m, coverage: space.NewCoverage(), meter: work}
	if opts.Literal {
		s.space = &literal{model: m, queue: opts.Queue, coverage: s.coverage}
	} else {
		s.space = packed.New(ctx, reducer, s.coverage)
	}
	s.estimate = &s.ofEvents
	s.log, s.loops = store.NewLog(s.space.Width()), loopsOf(s.space.Width())
	s.seen = store.NewSet(s.log, s.space.Size(), opts.Workers, s.thresholds.FirstReview)
	s.owners, s.blockStates = s.seen.Owners(opts.Workers), s.thresholds.BlockStates
	for i := range opts.Workers {
		s.workers = append(s.workers, &worker{Worker: s.space.NewWorker(ctx, s.report), index: i})
	}
	return s
}

// resume moves the search to a new context. A worker that has failed is replaced.
func (s *search) resume(ctx context.Context) {
	s.ctx = ctx
	for _, w := range s.workers {
		if w.Err() != nil {
			w.Worker = s.space.NewWorker(ctx, s.report)
		}
		w.Within(ctx)
	}
}

// run explores all that can be reached from the sources.
func (s *search) run(sources iter.Seq[*core.State]) error {
	if err := s.seed(sources); err != nil {
		return err
	}
	takeSteps, takeEvents, closed := s.takeSteps, s.takeEvents, false
	takeBoth := func(w *worker, first int, status space.Status) {
		takeSteps(w, first, status)
		if closed = len(w.out.From) == 0 && w.Err() == nil && !s.space.Outgrown(); closed {
			takeEvents(w, first, status)
		}
	}
	for s.expanded < s.log.Len() {
		s.arrivals.review(s.transitions)
		s.entered, s.seekingDeadlock = s.log.Len(), s.seekingDeadlock && !s.deadlocked.Load()
		if s.stepped >= s.thresholds.TidyStates && s.entered-s.stepped <= space.Batch {
			if descended, err := s.descend(); err != nil {
				return err
			} else if descended {
				continue
			}
			// A layer of one batch without steps need not be loaded twice.
			closed = false
			err := s.round(&s.stepped, s.entered, takeBoth)
			if closed {
				s.expanded, s.entered = s.stepped, 0
				s.layers++
			}
			if err != nil {
				return err
			} else if closed {
				continue
			}
		}
		for s.estimate = &s.ofSteps; s.stepped < s.log.Len(); {
			if err := s.round(&s.stepped, s.log.Len(), takeSteps); err != nil {
				return err
			}
		}
		s.entered, s.estimate = 0, &s.ofEvents
		for s.layers++; s.expanded < s.stepped; {
			if err := s.round(&s.expanded, s.stepped, takeEvents); err != nil {
				return err
			}
		}
	}
	return nil
}

// stuckInLayer reports whether the search has ended in a layer to which the steps have added most of all the states.
func (s *search) stuckInLayer() bool { return s.entered > 0 && s.log.Len() > 2*s.entered }

func (s *search) takeSteps(w *worker, first int, status space.Status) {
	able := w.Steps(status.All, &w.out)
	if s.inspect != nil && w.Err() == nil {
		s.inspect(w, first, status, able)
	}
	if s.quota > 0 && s.log.Len() >= s.entered+s.quota {
		w.out.Reset()
	}
}

func (s *search) takeEvents(w *worker, first int, status space.Status) {
	w.out.Arrivals = s.arrivals.of(first, bits.Len64(status.All))
	still := status.Stable & status.Quiet &^ w.Events(status.All, &w.out)
	if s.seekingDeadlock && still != 0 && w.Deadlocked(still) != 0 && w.Err() == nil {
		s.deadlocked.Store(true)
	}
}

// round expands some states from the cursor on, and moves the cursor past them.
func (s *search) round(cursor *int, end int, expand visitor) (err error) {
	from := *cursor
	to := from + 1 // a batch gives its successors event by event, which makes small stories read backwards
	if from >= s.thresholds.TidyStates && end > to {
		s.sizeBlocks()
		to = min(end, from+s.stretch())
	}
	var transitions int64
	known := s.log.Len()
	if to-from <= space.Batch {
		if transitions, err = s.visit(from, to, expand); err == nil {
			s.transitions += transitions
			err = s.admitAlone(s.workers[0], from)
		}
	} else {
		blockStates := s.blockSize(to - from)
		s.prepare((to - from + blockStates - 1) / blockStates)
		transitions, err = s.visit(from, to, func(w *worker, first int, status space.Status) {
			expand(w, first, status)
			s.loops.route(s, w, s.blocks[(first-from)/blockStates], first)
		})
		if err == nil {
			s.transitions += transitions
			err = s.admit()
		}
	}
	if err != nil {
		return err
	}
	*cursor = to
	return s.endRound(s.log.Len() - known)
}

// endRound does what is due once so many states have been admitted.
func (s *search) endRound(admitted int) error {
	s.arrivals.drop(s.expanded)
	s.meter.foresee(s.log.Len(), s.log.Len()-s.expanded)
	s.meter.charge(admitCost * int64(admitted*(1+s.space.Width())))
	if s.enough != nil && s.enough() {
		return errEnough
	}
	if s.space.Due(s.log.Len()) {
		return s.revise()
	}
	if s.seen.Review(); !s.seen.Suits(s.space.Size(), s.log.Len()) {
		return s.refill(0)
	}
	return nil
}

// seed logs the sources, a few at a time.
func (s *search) seed(sources iter.Seq[*core.State]) error {
	var some []*core.State
	for state := range sources {
		if some = append(some, state); len(some) == 1<<10 {
			if err := s.admitSources(some); err != nil {
				return err
			}
			some = some[:0]
		}
	}
	return s.admitSources(some)
}

func (s *search) admitSources(states []*core.State) error {
	var keys []uint64
	for {
		keys = keys[:0]
		for _, state := range states {
			keys = s.space.Encode(keys, state)
		}
		if s.meter.charge(startCost * int64(len(states))); !s.space.Outgrown() {
			break
		}
		if err := s.revise(); err != nil {
			return err
		}
	}
	s.prepare(1)
	b, width := s.blocks[0], s.space.Width()
	for ; len(keys) > 0; keys = keys[width:] {
		owner := s.owners[store.HashWithout(keys[:width], s.seen.Unowned())>>56]
		b.entries[owner] = append(append(b.entries[owner], keys[:width]...), uint64(store.None)<<32|uint64(len(b.actions)))
		b.actions = append(b.actions, 0)
	}
	err := s.admit()
	if s.starts = s.log.Len(); err != nil {
		return err
	}
	if s.space.Due(s.starts) {
		return s.revise()
	}
	return context.Cause(s.ctx)
}

func (s *search) checkSize() error {
	// In a narrow graph a round takes less time than telling of it.
	if n := s.log.Len(); s.opts.Progress != nil && (n < 1<<12 || n >= s.told+1<<8 || s.stateWork > 1e4) {
		s.told = n
		s.opts.Progress(min(n, s.opts.MaxStates))
	}
	if s.log.Len() > s.opts.MaxStates {
		s.log.Resize(s.opts.MaxStates)
		return budget.States(s.opts.MaxStates)
	}
	return nil
}
