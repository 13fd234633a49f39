// Package explicit is the search that visits states one by one.
package explicit

import (
	"context"
	"errors"
	"iter"

	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/space"
	"github.com/codacheck/coda/internal/search/explicit/store"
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
	ctx   context.Context
	opts  result.Options
	model *core.Model
	space space.Space
	// borrowed means that the space belongs to another search, and must stay as it is.
	borrowed bool
	meter    *meter

	log    *store.Log
	seen   *store.Set
	owners [256]uint8
	crew   []*member
	blocks []*block

	starts   int // the first states of the log are initial
	stepped  int // so many have taken their steps
	expanded int // and so many their events too
	fanOut   int // an estimate of the transitions from each state

	// inspect sees every batch once, on the member's goroutine, with its steps in the member's out.
	inspect func(m *member, first int, status space.Status, able space.Lanes)
	// enough is asked between rounds.
	enough func() bool

	graphs // for the passes that follow edges
}

// A member is a goroutine's share of the search.
type member struct {
	space.Worker
	mailbox
	index  int
	out    space.Out
	keys   []uint64
	recent []uint64 // see route
	picked []uint64
	ranks  []uint64
	found  []uint32
	_      [64]byte
}

const blockStates = 8 * space.Batch

var errEnough = errors.New("the search has its answers")

func newSearch(ctx context.Context, m *core.Model, sp space.Space, opts result.Options) *search {
	s := &search{ctx: ctx, opts: opts, model: m, space: sp, fanOut: 1 << 10,
		log: store.NewLog(sp.Width()), seen: store.NewSet(sp.Width(), opts.Workers)}
	s.owners = s.seen.Owners(opts.Workers)
	for i := range opts.Workers {
		s.crew = append(s.crew, &member{Worker: sp.NewWorker(ctx), index: i})
	}
	return s
}

// resume moves the search to a new context. A worker that has failed is replaced.
func (s *search) resume(ctx context.Context) {
	s.ctx = ctx
	for _, m := range s.crew {
		if m.Err() != nil {
			m.Worker = s.space.NewWorker(ctx)
		}
		m.Within(ctx)
	}
}

func (s *search) transitions() (n int64) {
	for _, m := range s.crew {
		n += m.out.Count
	}
	return n
}

// initial yields the keys of the model's initial states, a few at a time.
func (s *search) initial(yield func([]uint64, error) bool) {
	var keys []uint64
	for state := range s.model.Rules.Initial() {
		var err error
		if keys, err = s.space.Encode(keys, state); err != nil || len(keys) >= 1<<12 {
			if !yield(keys, err) {
				return
			}
			keys = keys[:0]
		}
	}
	yield(keys, nil)
}

// run explores all that can be reached from the sources.
func (s *search) run(sources iter.Seq2[[]uint64, error]) error {
	for keys, err := range sources {
		if err == nil {
			err = s.seed(keys)
		}
		if s.starts = s.log.Len(); err != nil {
			return err
		}
	}
	for s.expanded < s.log.Len() {
		for s.stepped < s.log.Len() {
			if err := s.round(&s.stepped, s.log.Len(), s.takeSteps); err != nil {
				return err
			}
		}
		for s.expanded < s.stepped {
			if err := s.round(&s.expanded, s.stepped, s.takeEvents); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *search) takeSteps(m *member, first int, status space.Status) {
	able := m.Steps(status.All, &m.out)
	if s.inspect != nil && m.Err() == nil {
		s.inspect(m, first, status, able)
	}
}

func (s *search) takeEvents(m *member, _ int, status space.Status) { m.Events(status.All, &m.out) }

// The first states are expanded one at a time. A batch gives its successors
// event by event, which is faster, but makes small stories read backwards.
const tidyStates = 256

// round expands some states from the cursor on, and moves the cursor past them.
func (s *search) round(cursor *int, end int, expand func(m *member, first int, status space.Status)) error {
	from := *cursor
	// A round's candidates should stay in the cache, and yet be worth waking the workers for.
	blocks := min(max(1<<18/(s.fanOut*s.space.Width()*blockStates), 4), 128)
	to := min(end, from+blocks*blockStates)
	if from < tidyStates {
		to = from + 1
	}
	s.prepare((to - from + blockStates - 1) / blockStates)
	err := s.sweep(from, to, func(m *member, first int, status space.Status) {
		expand(m, first, status)
		s.route(m, s.blocks[(first-from)/blockStates], first)
	})
	if err != nil {
		return err
	}
	s.fanOut = max(1, s.fanOut/2, int(s.transitions()/int64(s.stepped+1)))
	if err := s.admit(); err != nil {
		return err
	}
	*cursor = to
	if s.enough != nil && s.enough() {
		return errEnough
	}
	if s.borrowed {
		return nil
	}
	return s.space.Review(s.ctx, s.log.Len())
}

func (s *search) seed(keys []uint64) error {
	s.prepare(1)
	b, width := s.blocks[0], s.space.Width()
	for ; len(keys) > 0; keys = keys[width:] {
		owner := s.owners[store.Hash(keys[:width])>>56]
		b.entries[owner] = append(append(b.entries[owner], keys[:width]...), uint64(store.None)<<32|uint64(b.candidates))
		b.candidates++
	}
	s.meter.charge(startCost * int64(b.candidates))
	if err := s.admit(); err != nil {
		return err
	}
	return context.Cause(s.ctx)
}

// sweep loads the states in [from, to) batch by batch, and visits each batch.
// The batches of one block go to one member, in order.
func (s *search) sweep(from, to int, visit func(m *member, first int, status space.Status)) error {
	const stretch = 128 * blockStates // between two reports of the work
	for ; from < to; from += stretch {
		end, before := min(to, from+stretch), s.transitions()
		if err := s.visitBlocks(from, end, visit); err != nil {
			return err
		}
		work := stateCost*int64(end-from) + transitionCost*(s.transitions()-before)
		for _, m := range s.crew {
			work, m.out.Work = work+m.out.Work, 0
		}
		s.meter.charge(work)
	}
	return nil
}

func (s *search) visitBlocks(from, to int, visit func(m *member, first int, status space.Status)) error {
	return s.share((to-from+blockStates-1)/blockStates, func(m *member, block int) error {
		first := from + block*blockStates
		for end := min(to, first+blockStates); first < end && m.Err() == nil; first += space.Batch {
			m.keys = s.log.Keys(m.keys[:0], first, min(end, first+space.Batch))
			m.out.Reset()
			visit(m, first, m.Load(m.keys))
		}
		return m.Err()
	})
}

func (s *search) checkSize() error {
	if s.opts.Progress != nil {
		s.opts.Progress(min(s.log.Len(), s.opts.MaxStates))
	}
	if s.log.Len() > s.opts.MaxStates {
		s.log.Resize(s.opts.MaxStates)
		return budget.States(s.opts.MaxStates)
	}
	return nil
}
