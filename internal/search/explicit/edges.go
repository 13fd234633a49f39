package explicit

import (
	"errors"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/intern"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/cycle"
	"github.com/codacheck/coda/internal/search/explicit/space"
	"github.com/codacheck/coda/internal/search/explicit/store"
)

// The search keeps no edges. A pass that needs them expands the states again.
type graphs struct {
	brief    bool // see space.Out
	numbered bool
	labels   intern.Table[*space.Label]
	actors   actors
	pages    pages
	linked   int // so many states have their edges
	stable   bitset
	able     bitset // stable, and the application can step
}

// A page holds the arcs of one batch of states.
type page struct {
	arcs  []cycle.Arc
	start [space.Batch + 1]uint32
}

// pages are the arcs of a graph, by batch.
type pages []*page

func (all pages) out(v uint32) []cycle.Arc {
	p := all[v/space.Batch]
	return p.arcs[p.start[v%space.Batch]:p.start[v%space.Batch+1]]
}

// A bitset is a set of states, with a word for each batch.
type bitset []uint64

func newBitset(n int) bitset       { return make(bitset, (n+63)/64) }
func (b bitset) has(v uint32) bool { return b[v/64]>>(v%64)&1 != 0 }
func (b bitset) add(v uint32)      { b[v/64] |= 1 << (v % 64) }
func (b bitset) empty() bool {
	return !slices.ContainsFunc(b, func(word uint64) bool { return word != 0 })
}

// silence is the label of an arc from a state to itself where the application
// cannot step, so that the world may leave it there for ever.
const silence = 0

func (s *search) out(v uint32) []cycle.Arc { return s.pages.out(v) }

var errNoSet = errors.New("internal error: the search has had to give up its set of states")

// number lets the set say which state of the log a key is.
func (s *search) number() error {
	if s.numbered {
		return nil
	}
	if s.seen.Freed() {
		return errNoSet
	}
	if s.seen.Indexed() {
		return nil
	}
	if err := s.seen.PrepareNumbers(s.ctx); err != nil {
		return err
	}
	err := s.share((s.log.Len()+s.thresholds.BlockStates-1)/s.thresholds.BlockStates, func(w *worker, block int) error {
		first := block * s.thresholds.BlockStates
		w.keys = s.log.Keys(w.keys[:0], first, min(s.log.Len(), first+s.thresholds.BlockStates))
		s.seen.Number(w.keys, first)
		return nil
	})
	s.numbered = err == nil
	return err
}

// link finds the edges of the first n states, all of which have been expanded.
func (s *search) link(n int) error {
	if n <= s.linked {
		return nil
	}
	if err := s.number(); err != nil {
		return err
	}
	s.labels.Add(&space.Label{})
	batches := (n + space.Batch - 1) / space.Batch
	s.pages, s.stable, s.able = resized(s.pages, batches), resized(s.stable, batches), resized(s.able, batches)
	err := s.labelled(s.linked/space.Batch*space.Batch, n, func(w *worker, first int, status space.Status) {
		able := w.Steps(status.All, &w.out)
		w.Events(status.All, &w.out)
		i := first / space.Batch
		s.stable[i], s.able[i] = status.Stable, able
		s.pages[i] = s.page(w, first, status.Stable&status.Quiet&^able)
	})
	if err == nil {
		s.linked = n
	}
	return err
}

func resized[S ~[]T, T any](items S, n int) S { return slices.Grow(items, max(n-len(items), 0))[:n] }

// labelled is sweep for a pass that needs to know what each transition is.
func (s *search) labelled(from, to int, visit func(w *worker, first int, status space.Status)) error {
	return s.sweep(from, to, func(w *worker, first int, status space.Status) {
		w.out.Labelled, w.out.Brief = true, s.brief
		visit(w, first, status)
		w.out.Labelled, w.out.Brief = false, false
	})
}

// page sorts the worker's transitions by the state that they leave.
func (s *search) page(w *worker, first int, silent space.Lanes) *page {
	out, p := &w.out, &page{}
	for _, lane := range out.From {
		p.start[lane+1]++
	}
	for _, offer := range out.Offers {
		p.start[offer.From+1]++
	}
	for lane := range space.Batch {
		p.start[lane+1] += p.start[lane] + uint32(silent>>lane&1)
	}
	p.arcs = make([]cycle.Arc, p.start[space.Batch])
	next := p.start
	put := func(lane int, to, label uint32) {
		p.arcs[next[lane]] = cycle.Arc{To: to, Label: label}
		next[lane]++
	}
	for lane := range space.Each(silent) {
		put(lane, uint32(first+lane), silence)
	}
	w.found = s.seen.Find(w.found[:0], out.Keys)
	for i, lane := range out.From {
		put(int(lane), w.found[i], s.label(out.Labels[i]))
	}
	for _, offer := range out.Offers {
		put(offer.From, offered, s.label(offer.Label))
	}
	return p
}

// offered is the end of an arc that is no transition, but says that its label can go.
const offered = store.None - 1

func (s *search) label(l *space.Label) uint32 {
	id := l.ID.Load()
	if id == 0 {
		id, _ = s.labels.Add(l)
		l.ID.Store(id)
	}
	return id
}

// byLabel returns a table of some trait of the labels.
func byLabel[T any](s *search, trait func(l *core.Label) T) []T {
	labels := s.labels.All()
	table := make([]T, len(labels))
	for i, l := range labels {
		table[i] = trait(&l.Label)
	}
	return table
}

// satisfying returns the stable states among the first n in which a goal holds.
func (s *search) satisfying(n int, g *datalog.Goal) (bitset, error) {
	states := newBitset(n)
	return states, s.sweep(0, n, func(w *worker, first int, status space.Status) {
		states[first/space.Batch] = w.Holds(status.Stable, g)
	})
}
