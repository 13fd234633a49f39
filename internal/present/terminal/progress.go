package terminal

import (
	"fmt"
	"io"
	"sync"
	"sync/atomic"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"

	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/source"
)

// stale is the age at which a number of states no longer tells of the work in hand.
const stale = 750 * time.Millisecond

// Progress shows how far a search has come, once it has taken a second. A
// terminal gets one line that is rewritten; a log gets a line now and then.
type Progress struct {
	start   time.Time
	states  atomic.Int64
	updated atomic.Int64 // when states was set, as the time since start
	doing   atomic.Pointer[string]
	// Stop ends the display and clears its line. It may be called again.
	Stop func()
}

// StartProgress starts a display on w. It runs by the clock, because one step of a search may take any time.
func StartProgress(w io.Writer, label string) *Progress {
	p := &Progress{start: time.Now()}
	stop := make(chan struct{})
	var running sync.WaitGroup
	running.Go(func() { p.show(w, source.Sanitize(label), stop) })
	p.Stop = sync.OnceFunc(func() {
		close(stop)
		running.Wait()
	})
	return p
}

// Update records the number of states found so far.
func (p *Progress) Update(states int) {
	p.states.Store(int64(states))
	p.updated.Store(int64(time.Since(p.start)))
}

// Doing names the work that follows the search, to be shown in place of a number of states.
func (p *Progress) Doing(work string) { p.doing.Store(&work) }

// status is a number of states only while that is news: much of the work comes before or after a search.
func (p *Progress) status() string {
	if work := p.doing.Load(); work != nil {
		return *work
	}
	states := p.states.Load()
	if states == 0 || time.Since(p.start)-time.Duration(p.updated.Load()) > stale {
		return "working"
	}
	return humanize.Comma(states) + " " + english.PluralWord(int(states), "state", "")
}

func (p *Progress) show(w io.Writer, label string, stop <-chan struct{}) {
	// Wrapping is off while the line is written, since \r cannot go back over a wrap.
	const erase, noWrap, wrap = "\r\x1b[K", "\x1b[?7l", "\x1b[?7h"
	live, shown := Is(w), false
	for pause := time.Second; ; shown = true {
		select {
		case <-stop:
			if live && shown {
				fmt.Fprint(w, erase)
			}
			return
		case <-time.After(pause):
		}
		line := fmt.Sprintf("%s: %s, %s, %s", label, p.status(), humanize.IBytes(uint64(budget.Used())), time.Since(p.start).Truncate(time.Second))
		if live {
			fmt.Fprint(w, erase+noWrap+line+wrap)
			pause = time.Second / 4
		} else {
			fmt.Fprintln(w, line)
			pause = min(4*pause, time.Minute)
		}
	}
}
