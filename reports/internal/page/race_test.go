package page

import (
	"context"
	"testing"

	"github.com/codacheck/coda/explore"
)

func racing(t *testing.T, browser context.Context) {
	b := open(t, browser, write(t, check(t, `context { door(closed). motor(off). }
		event open when door(closed), motor(off) { retract(door(closed)); tell(door(open)) }
		fun drive m = retract(motor(_)); tell(motor(m))
		main = if holds(door(closed)) then drive "on"
		never unguarded: door(open), motor(on)`, explore.Options{Only: []string{"unguarded"}})), "")
	b.wantAll(".row.application .says", "tests door(closed), which holds|motor: off → on")
	b.want(".mark.race", "tested door(closed), which held; open has since made it false (line 4)")
	b.wantAll(".row .call", "in drive from line 4")
	b.wantAll(".verdicts .verdict.idle strong", "6 properties")
	b.press("r")
	b.want(".row.application .says", "retracts motor(off)")
}
