package memo

import "github.com/codacheck/coda/internal/search/explicit/space"

// A Ledger decides whether the tables of a family are worth their misses.
//
// They are used while few enough of the calls are news, after a warm-up in proportion to the calls
// so far. Otherwise they rest until there have been four times as many.
type Ledger struct {
	On bool

	calls, retry int64
	credit       int64 // in entries
	words        int   // of the keys that have entries
}

// A Tally is what one worker has had of the tables since their last review.
type Tally struct{ Calls, Misses, Work int64 }

// Take adds another tally to this one, and empties it.
func (t *Tally) Take(other *Tally) {
	*t, *other = Tally{t.Calls + other.Calls, t.Misses + other.Misses, t.Work + other.Work}, Tally{}
}

// missCalls is how many calls pay for one new entry.
const missCalls = 2

// Review takes the tally of all workers, and the number of entries that they have added for keys of a width.
// It reports whether the tables must be cleared.
func (l *Ledger) Review(sum Tally, added, width int, t *space.Thresholds) (clearing bool) {
	l.calls += sum.Calls
	if !l.On {
		if sum.Calls > 0 && l.calls >= l.retry && sum.Work >= t.MemoWork*sum.Calls {
			l.On, l.credit = true, t.MemoMisses+l.calls/8
		}
		return false
	}
	l.credit, l.words = l.credit+sum.Calls-missCalls*int64(added), l.words+added*width
	if l.credit < 0 {
		l.On, l.retry = false, 4*l.calls
	} else if l.words <= t.MemoWords {
		return false
	}
	l.words = 0
	return true
}

// Repeats reports whether a good part of the calls missed what another had missed in the same round.
// Shorter rounds would then learn sooner.
func (t Tally) Repeats(added int) bool { return 8*(t.Misses-int64(added)) > t.Calls }

// Progress is what a review of all the families has come to.
type Progress struct {
	Work int64
	Soon bool // there is more to learn, and the next review should not wait long
}
