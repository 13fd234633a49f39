package explicit

import (
	"math/bits"
	"slices"

	"github.com/codacheck/coda/internal/search/explicit/fixed"
	"github.com/codacheck/coda/internal/search/explicit/space"
	"github.com/codacheck/coda/internal/search/explicit/store"
)

// Admitting successors on all cores, in an order that does not depend on how many there are.
//
// Each candidate has a place: its number among the successors of its block. Equal keys have
// one owner, who takes the blocks in order, so the first of them is the one that survives.
// The survivors are then logged by block and place, which is the order of a single worker.

// A block holds the candidates from some consecutive states. An entry is a key,
// and then a word with the parent and the entry's place in the block.
type block struct {
	entries [][]uint64     // by owner
	actions []space.Action // by place
	first   int            // where its new states go in the log
	_       [64]byte
}

// prepare empties n blocks.
func (s *search) prepare(n int) {
	s.blocks = slices.Grow(s.blocks[:0], n)[:n]
	for i, b := range s.blocks {
		if b == nil {
			b = &block{entries: make([][]uint64, len(s.workers), len(s.workers)+3)} // the spare room keeps blocks off each other's cache lines
			s.blocks[i] = b
		}
		b.actions = b.actions[:0]
		for owner := range b.entries {
			b.entries[owner] = b.entries[owner][:0]
		}
	}
}

// loops are those over the candidates, for one width of the keys.
type loops struct {
	route  func(s *search, w *worker, b *block, first int)
	record func(s *search, w *worker, b *block)
	owned  func(s *search, w *worker, first, workers int) []uint64
}

func loopsFor[W fixed.Width]() *loops { return &loops{route[W], record[W], owned[W]} }

func loopsOf(width int) *loops {
	return fixed.Choose(width, loopsFor[fixed.One], loopsFor[fixed.Two], loopsFor[fixed.Three], loopsFor[fixed.Any])()
}

// route hands a batch's successors to their owners, but for the recent ones.
func route[W fixed.Width](s *search, w *worker, b *block, first int) {
	width, out := fixed.Words[W](s.space.Width()), &w.out
	out.Name(len(out.From), 0)
	if table := w.recent.table(len(out.From)); table != nil {
		filter[W](table, out, width)
		w.recent.review(len(out.From))
	}
	origin := uint64(first)<<32 | uint64(len(b.actions))
	b.actions = append(b.actions, out.Actions...)
	keys, unowned := out.Keys, s.seen.Unowned()
	for i, lane := range out.From {
		key := fixed.At(keys, i*width, width)
		entries := &b.entries[s.owners[store.HashWithout(key, unowned)>>56]]
		n := len(*entries)
		if n+width >= cap(*entries) {
			*entries = slices.Grow(*entries, width+1)
		}
		*entries = (*entries)[:n+width+1]
		entry := fixed.At(*entries, n, width+1)
		fixed.Copy(entry, key)
		entry[width] = origin + uint64(lane)<<32 + uint64(i)
	}
}

// admit adds the new states among the blocks' candidates to the set and the log.
func (s *search) admit() error {
	workers, candidates := len(s.workers), 0
	for _, b := range s.blocks {
		candidates += len(b.actions)
	}
	if candidates < s.thresholds.ParallelCandidates {
		workers = 1 // waking the others would take longer
	}
	err := s.eachOwned(workers, func(entries *[]uint64) (err error) {
		*entries, err = s.seen.Admit(s.ctx, *entries)
		return err
	})
	if err != nil {
		return err
	}
	n := s.log.Len()
	for _, b := range s.blocks {
		b.first = n
		for _, entries := range b.entries {
			n += len(entries) / (s.space.Width() + 1)
		}
	}
	s.log.Resize(n)
	s.arrivals.resize(n)
	_ = s.together(min(workers, len(s.blocks)), func(w *worker) error { // it cannot fail, and must not stop half-way
		for i := w.index; i < len(s.blocks); i += min(workers, len(s.blocks)) {
			s.loops.record(s, w, s.blocks[i])
		}
		return nil
	})
	if s.seen.Indexed() {
		_ = s.eachOwned(workers, func(entries *[]uint64) error { // nor can this
			s.seen.Settle(*entries)
			return nil
		})
	}
	return s.checkSize()
}

// eachOwned has so many workers visit the entries of each owner, block by block.
func (s *search) eachOwned(workers int, visit func(entries *[]uint64) error) error {
	return s.together(workers, func(w *worker) error {
		for owner := w.index; owner < len(s.workers); owner += workers {
			for _, b := range s.blocks {
				if err := visit(&b.entries[owner]); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

// record writes a block's new states to the log, in the order of their places. Each entry then ends with its number.
func record[W fixed.Width](s *search, w *worker, b *block) {
	width := fixed.Words[W](s.space.Width())
	// For each 32 places: which of them are new, and above that how many were before.
	w.ranks = slices.Grow(w.ranks[:0], len(b.actions)/32+1)[:len(b.actions)/32+1]
	clear(w.ranks)
	for _, entries := range b.entries {
		for i := width; i < len(entries); i += width + 1 {
			w.ranks[uint32(entries[i])/32] |= 1 << (entries[i] % 32)
		}
	}
	before := 0
	for i, places := range w.ranks {
		w.ranks[i] |= uint64(before) << 32
		before += bits.OnesCount64(places)
	}
	ranks, actions, arrivals := w.ranks, b.actions, s.arrivals.from(b.first)
	for _, entries := range b.entries {
		for i := 0; i < len(entries); i += width + 1 {
			entry := fixed.At(entries, i, width+1)
			place := uint32(entry[width])
			rank := ranks[place/32]
			at := int(rank>>32) + bits.OnesCount32(uint32(rank)&(1<<(place%32)-1))
			fixed.Copy(s.log.Place(b.first+at, width, uint32(entry[width]>>32)), entry[:width])
			arrivals[at], entry[width] = actions[place], uint64(b.first+at)
		}
	}
}

// admitAlone is route and admit for the successors of one batch. In a deep, narrow graph that is all of a round.
func (s *search) admitAlone(w *worker, first int) error {
	if len(w.out.From) == 0 {
		return nil
	}
	width := s.space.Width()
	w.out.Name(len(w.out.From), 0)
	if n := len(w.out.From); n > 1<<12 && !s.seen.Suits(s.space.Size(), s.log.Len()+n) {
		if err := s.refill(n); err != nil {
			return err
		}
	}
	for done := 0; done < len(w.out.From); {
		entries := w.picked[:0]
		for end := min(done+1<<10, len(w.out.From)); done < end; done++ {
			for k := range width { // quicker than a call to copy so little
				entries = append(entries, w.out.Keys[done*width+k])
			}
			entries = append(entries, uint64(first+int(w.out.From[done]))<<32|uint64(w.out.Actions[done]))
		}
		w.picked = entries
		fresh, err := s.seen.Admit(s.ctx, entries)
		if err != nil {
			return err
		}
		for e := fresh; len(e) > 0; e = e[width+1:] {
			s.log.Append(e[:width], uint32(e[width]>>32))
			s.arrivals.by, e[width] = append(s.arrivals.by, space.Action(e[width])), uint64(s.log.Len()-1)
		}
		s.seen.Settle(fresh)
	}
	return s.checkSize()
}
