package story

import (
	"context"
	"time"

	"github.com/codacheck/coda/internal/findings/race"
	"github.com/codacheck/coda/internal/search/result"
)

// A point of no return may be the event of a race, before the application has gone on.
const stepsPastNoReturn = 200

// Races returns the races in the run of a finding.
func Races(p *result.Property, f *result.Finding) []race.Race {
	if HasNoReturn(p, f) {
		return races(&f.Trace, stepsPastNoReturn)
	}
	return races(&f.Trace, 0)
}

func races(t *result.Trace, ahead int) []race.Race {
	// A goal is asked in contexts in which the search never asked it, and there it need not end.
	ctx, cancel := context.WithTimeout(context.Background(), 10*time.Second)
	defer cancel()
	return race.Find(ctx, t, ahead)
}

// RaceText reads on from "the application".
func RaceText(t *result.Trace, r race.Race) string {
	event := t.Steps[r.Event].Event.String()
	if r.Held {
		return "tested " + r.Goal + ", which held; " + event + " has since made it false"
	}
	return "tested " + r.Goal + ", which did not hold; " + event + " has since made it true"
}

func testText(r race.Race) string {
	if r.Held {
		return "tests " + r.Goal + ", which holds"
	}
	return "tests " + r.Goal + ", which does not hold"
}
