package explicit

import (
	"cmp"
	"context"

	"github.com/codacheck/coda/internal/search/explicit/fixed"
	"github.com/codacheck/coda/internal/search/explicit/space"
	"github.com/codacheck/coda/internal/search/explicit/store"
)

// Every pass goes over the log in stretches. After each, on the calling goroutine, the work
// is charged and the space may tune itself. If a successor has found no key, the space is
// revised and the stretch is visited again, so a visitor must bear being called twice.
// Stretches and batches are cut by counted work, and are the same for any number of workers.

// pace is what the latest stretches have cost.
type pace struct {
	// Steps may cost a thousandth of what events do, and a stretch of events cut to their measure would take seconds.
	ofSteps, ofEvents estimate
	*estimate         // the one that applies

	untuned int64 // work since the space was last tuned
	cutBack int   // a stretch is halved so often, while the space is learning
	alone   bool  // only the calling goroutine is at work
	// A successor without a key is interpreted, and a few mostly tell the layout enough. So in the first visit a block ends at its first.
	sampling bool
}

const mostCutBack = 5

type estimate struct {
	fanOut    int64 // about the transitions from a state
	stateWork int64 // and the work for one
}

// stretch returns how many states to take next. Their candidates should stay
// in the cache, their work be reported soon, and yet be worth waking the workers for.
func (s *search) stretch() int {
	const candidateWords, work = 1 << 18, 8e6
	states := min(candidateWords/(max(s.fanOut, 1)*int64(s.space.Width())), work/max(s.stateWork, 1))
	return min(max(int(states)/s.blockStates, 4), 128>>s.cutBack) * s.blockStates
}

// sizeBlocks keeps the least stretch short where states take long. Work is reported only
// between stretches, and the other engine may be waiting for that.
func (s *search) sizeBlocks() {
	const longest = 8e6
	s.blockStates = min(s.thresholds.BlockStates, max(int(longest/max(s.stateWork, 1))/space.Batch, 1)*space.Batch)
}

// blockSize is that for a stretch of so many states. With only a few blocks, one worker would wait for most of the last.
func (s *search) blockSize(states int) int {
	const fewestBlocks = 12
	if states <= s.blockStates {
		return s.blockStates
	}
	return min(s.blockStates, max(states/fewestBlocks/space.Batch, 1)*space.Batch)
}

// sweep loads the states in [from, to) batch by batch, and visits each batch.
// The batches of one block go to one worker, in order.
func (s *search) sweep(from, to int, visit visitor) error {
	for s.estimate = &s.ofEvents; from < to; {
		end := min(to, from+s.stretch())
		if _, err := s.visit(from, end, visit); err != nil {
			return err
		}
		from = end
	}
	return nil
}

// visit takes one stretch, and returns its transitions.
func (s *search) visit(from, to int, visit visitor) (transitions int64, err error) {
	for s.sampling = to-from > s.blockStates; ; s.sampling = false {
		s.arrivals.renew(s.space.Generation())
		workers := s.workers
		if s.alone = to-from <= s.blockStates; !s.alone {
			err = s.visitBlocks(from, to, visit)
		} else if workers = workers[:1]; s.ctx.Err() == nil {
			err = s.visitBlock(workers[0], from, to, visit)
		} else {
			err = context.Cause(s.ctx)
		}
		states := int64(to - from)
		work := roundCost + stateCost*states
		var taken, spared int64
		for _, w := range workers {
			taken, spared, work = taken+w.out.Count, spared+w.out.Spared, work+w.Work()
			w.out.Count, w.out.Spared = 0, 0
		}
		if err != nil {
			return 0, err
		}
		work += (transitionCost+wordCost*int64(s.space.Width()-1))*taken + spared
		if states > 1 || from < s.thresholds.TidyStates {
			s.fanOut, s.stateWork = max(s.fanOut*3/4, taken/states), max(s.stateWork*3/4, work/states)
		}
		s.arrivals.taken, s.arrivals.spared = s.arrivals.taken+taken, s.arrivals.spared+spared
		s.meter.charge(work)
		if s.untuned += work; s.space.Outgrown() {
			if err := s.reviseFor(from, to); err != nil {
				return 0, err
			}
			continue
		}
		if s.untuned > s.thresholds.TuningWork {
			err = s.tune(to, to)
		}
		return taken + spared, err
	}
}

// reviseFor revises the space for another visit to a stretch. A long one would take ten times as long without machine code, so that is made first.
func (s *search) reviseFor(from, to int) error {
	for s.space.Outgrown() {
		err := s.revise()
		if err == nil && to-from > s.blockStates {
			err = s.tune(to, from)
		}
		if err != nil {
			return err
		}
	}
	s.prepare(len(s.blocks))
	s.cutBack = mostCutBack // until the space has tuned itself to the new layout
	return nil
}

// tune gives the space the batch before a state as its sample. The states from another on are still to be visited.
func (s *search) tune(end, next int) error {
	w := s.workers[0]
	s.untuned, w.keys = 0, s.log.Keys(w.keys[:0], max(0, end-space.Batch), end)
	soon, err := s.space.Tune(s.ctx, space.Extent{States: s.log.Len(), Waiting: s.log.Len() - next, Sample: w.keys}, s.meter.charge)
	if s.cutBack = max(s.cutBack-1, 0); soon {
		s.cutBack = min(s.cutBack+3, mostCutBack)
	}
	return err
}

// report charges the work of a state that takes long. With other workers about, its end would depend on them.
func (s *search) report() {
	if s.alone {
		work := s.workers[0].Work()
		s.untuned += work
		s.meter.charge(work)
	}
}

func (s *search) visitBlocks(from, to int, visit visitor) error {
	size := s.blockSize(to - from)
	return s.share((to-from+size-1)/size, func(w *worker, block int) error {
		return s.visitBlock(w, from+block*size, min(to, from+(block+1)*size), visit)
	})
}

func (s *search) visitBlock(w *worker, first, end int, visit visitor) (err error) {
	for misses := w.Misses(); first < end && err == nil && (!s.sampling || w.Misses() == misses); first += space.Batch {
		w.keys = s.log.Keys(w.keys[:0], first, min(end, first+space.Batch))
		w.out.Reset()
		visit(w, first, w.Load(w.keys))
		err = w.Err()
	}
	return err
}

// revise gives the space a layout with more room, and moves the states to it.
// Until the log is translated nothing may stop it, or the findings so far would be lost.
func (s *search) revise() error {
	s.revising.Lock()
	defer s.revising.Unlock()
	for _, w := range s.workers {
		clear(w.recent.keys) // some of those were never admitted
	}
	s.meter.charge(revisionCost)
	width, recoder := s.space.Width(), s.space.Revise(s.log.All, s.log.Len())
	s.loops = loopsOf(s.space.Width())
	needed, numbered, changed := !s.seen.Freed(), s.numbered, false
	if width != s.space.Width() {
		s.seen.Free() // to make room for the wider log
	}
	if recoder != nil {
		var recoders []func(to, from []uint64)
		for range s.workers {
			recoders = append(recoders, recoder())
		}
		s.meter.charge(recodeCost * int64(s.log.Len()))
		if changed = s.log.Recode(s.space.Width(), recoders); changed && needed {
			s.seen.Recoded(s.space.Size())
		}
	}
	if !needed || !changed && !s.seen.Freed() && s.seen.Suits(s.space.Size(), s.log.Len()) {
		return context.Cause(s.ctx)
	}
	s.numbered = false
	if err := s.refill(0); err != nil || !numbered {
		return err
	}
	return s.number()
}

// refill makes the set anew from the log, with room for more states. After an error it is freed.
func (s *search) refill(more int) error {
	n := s.log.Len()
	if err := s.seen.Reset(s.ctx, s.space.Size(), n+more); err != nil {
		return err
	}
	const stretch = 1 << 13
	for from := 0; from < n; from += stretch {
		to, workers := min(n, from+stretch), len(s.workers)
		if to-from < s.thresholds.ParallelCandidates {
			workers = 1
		}
		err := s.together(workers, func(w *worker) error {
			w.keys = s.log.Keys(w.keys[:0], from, to)
			fresh, err := s.seen.Admit(s.ctx, s.loops.owned(s, w, from, workers))
			s.seen.Settle(fresh)
			return err
		})
		if err = cmp.Or(err, context.Cause(s.ctx)); err != nil {
			s.seen.Free()
			return err
		}
	}
	return nil
}

// owned returns an entry, with its number, for each of a worker's keys that is its own among so many. A branch on that would be mispredicted.
func owned[W fixed.Width](s *search, w *worker, first, workers int) []uint64 {
	width, n := fixed.Words[W](s.space.Width()), 0
	w.picked = resized(w.picked, len(w.keys)/width*(width+1))
	var own [256]uint8
	for part, owner := range s.owners {
		if workers == 1 || int(owner) == w.index {
			own[part] = 1
		}
	}
	keys, picked, unowned := w.keys, w.picked, s.seen.Unowned()
	for i := 0; i < len(keys); i, first = i+width, first+1 {
		key, entry := fixed.At(keys, i, width), fixed.At(picked, n, width+1)
		fixed.Copy(entry, key)
		entry[width] = uint64(first)
		n += (width + 1) * int(own[store.HashWithout(key, unowned)>>56])
	}
	return w.picked[:n]
}
