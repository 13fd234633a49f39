package explicit

import (
	"math/bits"
	"slices"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/store"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/walk"
)

// The counterexample to recovery, with its step of no return.

func (c *checker) checkRecovery(p *result.Property) error {
	good, home, err := c.recoverable()
	if err != nil || count(good) == c.log.Len() {
		return err
	}
	lost := c.firstLost(good)
	start, legs, err := c.pathTo(lost)
	if err != nil {
		return err
	}
	harm := -1
	if good.has(start) { // in a literal search the path may have been lost since an Enew
		harm = slices.IndexFunc(legs, func(l leg) bool { return !good.has(l.to) })
	}
	f, err := c.replayer().Lost(c.ctx, c.state(start), c.decode(legs), harm, home)
	if err != nil {
		return err
	}
	if harm >= 0 && !c.opts.Literal && c.hadAlternative(lost, legs[harm].label, good) {
		for i := f.NoReturn; i < len(f.Steps); i++ {
			if step := &f.Steps[i]; step.Axiom == core.VaApp3 || step.Axiom == core.Dynvar {
				if f.NoReturn, f.Pos = i, step.Pos; !c.mayEndWell(step, good) {
					break
				}
			}
		}
	}
	return c.found(p, f)
}

// firstLost returns the first unrecoverable state with empty queues. There is one,
// since every run has a twin in which no event waits.
func (s *search) firstLost(good bitset) uint32 {
	for i, word := range good {
		for rest := ^word; rest != 0; rest &= rest - 1 {
			if v := uint32(64*i + bits.TrailingZeros64(rest)); len(s.state(v).Queue) == 0 {
				return v
			}
		}
	}
	return 0
}

// hadAlternative reports whether the transition that first reached v could also
// have ended well. Then the harm is in one of its dispatches.
func (s *search) hadAlternative(v uint32, taken *core.Label, good bitset) (had bool) {
	_ = s.successors(s.log.Parent(int(v)), func(label *core.Label, key []uint64) bool { // a failure only leaves the blame coarser
		had = label.Axiom == taken.Axiom && label.Event.Equal(taken.Event) && slices.Equal(label.Values, taken.Values) &&
			good.has(s.seen.Find(nil, key)[0])
		return !had
	})
	return had
}

// The ends of a handler are sought among so many of its states.
const handlerStates = 1 << 14

// mayEndWell reports whether the handler that runs after a step can end in a recoverable state.
func (s *search) mayEndWell(step *core.Step, good bitset) bool {
	if step.To.Stable() {
		return false
	}
	ends, _ := walk.Rests(s.ctx, walk.Transition{*step}, handlerStates) // a failure only leaves the blame coarser
	return slices.ContainsFunc(ends, func(t walk.Transition) bool {
		if !t.To().Stable() {
			return false
		}
		v := s.seen.Find(nil, s.space.Encode(nil, t.To()))[0]
		return v != store.None && good.has(v)
	})
}
