package explicit

import (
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
	numbered bool
	labels   intern.Table[*space.Label]
	pages    []*page // by batch
	linked   int     // so many states have their edges
	stable   bitset
	able     bitset // stable, and the application can step
}

// A page holds the arcs of one batch of states.
type page struct {
	arcs  []cycle.Arc
	start [space.Batch + 1]uint32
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

func (s *search) out(v uint32) []cycle.Arc {
	p := s.pages[v/space.Batch]
	return p.arcs[p.start[v%space.Batch]:p.start[v%space.Batch+1]]
}

// number lets the set say which state of the log a key is.
func (s *search) number() error {
	if s.numbered {
		return nil
	}
	if err := s.seen.PrepareNumbers(s.ctx); err != nil {
		return err
	}
	err := s.share((s.log.Len()+blockStates-1)/blockStates, func(m *member, block int) error {
		first := block * blockStates
		m.keys = s.log.Keys(m.keys[:0], first, min(s.log.Len(), first+blockStates))
		s.seen.Number(m.keys, first)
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
	err := s.labelled(s.linked/space.Batch*space.Batch, n, func(m *member, first int, status space.Status) {
		able := m.Steps(status.All, &m.out)
		m.Events(status.All, &m.out)
		i := first / space.Batch
		s.stable[i], s.able[i] = status.Stable, able
		s.pages[i] = s.page(m, first, status.Stable&status.Quiet&^able)
	})
	if err == nil {
		s.linked = n
	}
	return err
}

func resized[S ~[]T, T any](items S, n int) S { return slices.Grow(items, n-len(items))[:n] }

// labelled is sweep for a pass that needs to know what each transition is.
func (s *search) labelled(from, to int, visit func(m *member, first int, status space.Status)) error {
	return s.sweep(from, to, func(m *member, first int, status space.Status) {
		m.out.Labelled = true
		visit(m, first, status)
		m.out.Labelled = false
	})
}

// page sorts the member's transitions by the state that they leave.
func (s *search) page(m *member, first int, silent space.Lanes) *page {
	out, p := &m.out, &page{}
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
	m.found = s.seen.Find(m.found[:0], out.Keys)
	for i, lane := range out.From {
		put(int(lane), m.found[i], s.label(out.Labels[i]))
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
	return states, s.sweep(0, n, func(m *member, first int, status space.Status) {
		states[first/space.Batch] = m.Holds(status.Stable, g)
	})
}
