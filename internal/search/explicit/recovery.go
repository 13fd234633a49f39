package explicit

import (
	"math/bits"
	"slices"

	"github.com/codacheck/coda/internal/base/bfs"
	"github.com/codacheck/coda/internal/search/explicit/space"
)

// Recovery is reachability backwards from the states that satisfy `recover to`.
// To store few edges it goes through the log from the end, where those states
// mostly lie, and keeps only the edges of states with no successor yet known to
// recover. It tries the program's own steps first: in most states the
// application can finish unaided, and then the many events need no look.

type edge struct{ from, to uint32 }

// recoverable returns the states from which a state that satisfies `recover to`
// can be reached, and whether there is any. The search must be complete.
func (s *search) recoverable() (good bitset, home bool, err error) {
	n := s.log.Len()
	if good, err = s.satisfying(n, s.model.RecoverTo.Goal); err != nil || good.empty() {
		return good, false, err
	}
	for _, events := range []bool{false, true} {
		if count(good) == n {
			break
		}
		if err := s.spread(good, events); err != nil {
			return nil, false, err
		}
	}
	return good, true, nil
}

func count(b bitset) (n int) {
	for _, word := range b {
		n += bits.OnesCount64(word)
	}
	return n
}

// spread adds to good the states that reach it, by steps alone or also by events.
func (s *search) spread(good bitset, events bool) error {
	if err := s.number(); err != nil {
		return err
	}
	stretch := s.thresholds.RecoveryStretch * s.thresholds.BlockStates
	n := s.log.Len()
	var open [][]edge
	found := make([][]edge, stretch/space.Batch)
	for from := (n - 1) / stretch * stretch; from >= 0; from -= stretch {
		to := min(n, from+stretch)
		err := s.sweep(from, to, func(w *worker, first int, status space.Status) {
			i := (first - from) / space.Batch
			found[i] = s.edgesToSettle(w, found[i][:0], first, status.All&^good[first/space.Batch], good, events)
		})
		if err != nil {
			return err
		}
		open = append(open, settle(found[:(to-from+space.Batch-1)/space.Batch], good))
	}
	return s.flood(open, good)
}

// edgesToSettle returns one edge into good for each lane that has one, and all the edges of the others.
func (s *search) edgesToSettle(w *worker, edges []edge, first int, lanes space.Lanes, good bitset, events bool) []edge {
	if lanes == 0 {
		return edges
	}
	w.Steps(lanes, &w.out)
	if events {
		w.Events(lanes, &w.out)
	}
	if w.Err() != nil || s.space.Outgrown() {
		return edges
	}
	w.found = s.seen.Find(w.found[:0], w.out.Keys)
	for i, lane := range w.out.From {
		if lanes>>lane&1 != 0 && good.has(w.found[i]) {
			lanes &^= 1 << lane
			edges = append(edges, edge{uint32(first + int(lane)), w.found[i]})
		}
	}
	for i, lane := range w.out.From {
		if lanes>>lane&1 != 0 {
			edges = append(edges, edge{uint32(first + int(lane)), w.found[i]})
		}
	}
	return edges
}

// settle follows the edges, last first, for as long as that settles many. It
// returns those that leave states still in doubt.
func settle(batches [][]edge, good bitset) []edge {
	for pass, left := 0, 1; pass < 8 && left > 0; pass++ {
		before := left
		left = 0
		for i := len(batches) - 1; i >= 0; i-- {
			if edges := batches[i]; len(edges) > 0 {
				word := &good[edges[0].from/64]
				for known := ^*word; known != *word; {
					known = *word
					for _, e := range edges {
						*word |= good[e.to/64] >> (e.to % 64) & 1 << (e.from % 64)
					}
				}
				batches[i] = slices.DeleteFunc(edges, func(e edge) bool { return good.has(e.from) })
				left += len(batches[i])
			}
		}
		if left == before {
			break
		}
	}
	return slices.Concat(batches...)
}

// flood carries good backwards along the open edges.
func (s *search) flood(open [][]edge, good bitset) error {
	if !slices.ContainsFunc(open, func(edges []edge) bool { return len(edges) > 0 }) {
		return nil
	}
	edges := func(yield func(from, to uint32) bool) {
		for _, some := range open {
			for _, e := range some {
				if !yield(e.from, e.to) {
					return
				}
			}
		}
	}
	sources, err := bfs.Reverse(s.ctx, s.log.Len(), edges)
	if err != nil {
		return err
	}
	var q bfs.Queue[struct{}]
	for from, to := range edges {
		if good.has(to) {
			q.Start(int(from))
		}
	}
	err = sources.Reaching(s.ctx, &q, nil)
	for i := range q.Len() {
		good.add(uint32(q.Node(i)))
	}
	return err
}
