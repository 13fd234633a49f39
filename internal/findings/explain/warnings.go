package explain

import (
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
)

// Warnings words those that the search has added to a report.
func Warnings(r *result.Report) {
	for _, warnings := range [][]core.Warning{r.Warnings, r.Vacuity.Warnings} {
		for i, w := range warnings {
			warnings[i].Message = message(w)
		}
	}
}

func message(w core.Warning) string {
	state := "a state that is reached without any event"
	if w.Subject != "" {
		state = "the state after " + w.Subject
	}
	switch w.Kind {
	case core.IdleEvent:
		return "event " + w.Subject + " is never enabled"
	case core.IdleCase:
		return "the case for " + w.Subject + " is never chosen"
	case core.IdleLeadsTo:
		if w.Subject != "" {
			return "the left side of this leadsto never holds for " + w.Subject
		}
		return "the left side of this leadsto never holds"
	case core.StoppedClock:
		return "the application can loop here without ever waiting, which stops the clock while a timer runs: " +
			"time passes only while it waits, so let the loop `wait` until it has something to do"
	case core.NoRunLeft:
		return "the assumptions leave no run at all, so starvation, livelock and every property hold vacuously"
	case core.DroppedByAssumptions:
		return "the assumptions leave no run through " + state + ", so a `property` holds whatever happens there"
	case core.DroppedByErrors:
		return "every run through " + state + " ends in an error or inside a handler, so a `property` holds whatever happens there"
	}
	return w.Message
}
