package terminal

import (
	"fmt"
	"io"
	"sync"
	"sync/atomic"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"

	"github.com/codacheck/coda/internal/budget"
	"github.com/codacheck/coda/internal/source"
)

// Progress shows how far a search has come, once it has taken a second. A
// terminal gets one line that is rewritten; a log gets a line now and then.
type Progress struct {
	states atomic.Int64
	// Stop ends the display and clears its line. It may be called again.
	Stop func()
}

// StartProgress starts a display on w. It runs by the clock, because one step of a search may take any time.
func StartProgress(w io.Writer, label string) *Progress {
	p := &Progress{}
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
func (p *Progress) Update(states int) { p.states.Store(int64(states)) }

func (p *Progress) show(w io.Writer, label string, stop <-chan struct{}) {
	// Wrapping is off while the line is written, since \r cannot go back over a wrap.
	const erase, noWrap, wrap = "\r\x1b[K", "\x1b[?7l", "\x1b[?7h"
	start, live, shown := time.Now(), Is(w), false
	for pause := time.Second; ; shown = true {
		select {
		case <-stop:
			if live && shown {
				fmt.Fprint(w, erase)
			}
			return
		case <-time.After(pause):
		}
		states := p.states.Load()
		line := fmt.Sprintf("%s: %s %s, %s, %s", label, humanize.Comma(states), english.PluralWord(int(states), "state", ""),
			humanize.IBytes(uint64(budget.Used())), time.Since(start).Truncate(time.Second))
		if live {
			fmt.Fprint(w, erase+noWrap+line+wrap)
			pause = time.Second / 4
		} else {
			fmt.Fprintln(w, line)
			pause = min(4*pause, time.Minute)
		}
	}
}
