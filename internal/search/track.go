package search

import (
	"context"
	"errors"
	"math"
	"sync"
)

var errBeaten = errors.New("the other engine has answered")

// A track keeps two runners level.
type track struct {
	mu      sync.Mutex
	moved   sync.Cond
	runners [2]runner
	report  func(states int)
	states  int
}

type runner struct {
	work            int64
	ended, finished bool
	crowded         bool // it ended while the other held memory
}

func newTrack(report func(int)) *track {
	t := &track{report: report}
	t.moved.L = &t.mu
	return t
}

func (t *track) other(r *runner) *runner {
	if r == &t.runners[0] {
		return &t.runners[1]
	}
	return &t.runners[0]
}

func (t *track) wake() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.moved.Broadcast()
}

func (t *track) spend(ctx context.Context, r *runner, work int64) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	r.work += min(work, math.MaxInt64/4-r.work)
	t.moved.Broadcast()
	other := t.other(r)
	for !other.ended && r.work > max(other.work, 0)/4*5+lead && ctx.Err() == nil {
		t.moved.Wait()
	}
	if other.finished && r.work > other.work {
		return errBeaten
	}
	return nil
}

func (t *track) end(r *runner, stopped error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	r.ended, r.finished, r.crowded = true, stopped == nil, !t.other(r).ended
	t.moved.Broadcast()
}

// progress shows the engine that has seen more.
func (t *track) progress(states int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.states = max(t.states, states)
	t.report(t.states)
}
