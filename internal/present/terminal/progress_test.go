package terminal

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestProgressCountsStatesOnlyDuringASearch(t *testing.T) {
	synctest.Test(t, func(t *testing.T) { // the clock is not real
		var log strings.Builder
		p := StartProgress(&log, "m.coda") // a log gets lines after 1, 5 and 21 seconds
		time.Sleep(900 * time.Millisecond)
		p.Update(1200)
		time.Sleep(5 * time.Second)
		p.Doing("laying out 68 nodes")
		time.Sleep(20 * time.Second)
		p.Stop()
		var got []string
		for line := range strings.Lines(log.String()) {
			status, _, _ := strings.Cut(line, ", ")
			got = append(got, status)
		}
		if got, want := strings.Join(got, "|"), "m.coda: 1,200 states|m.coda: working|m.coda: laying out 68 nodes"; got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	})
}
