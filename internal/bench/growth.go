//go:build linux

package main

import (
	"fmt"

	"github.com/dustin/go-humanize"
)

func scaling(b *bench) {
	b.header("workload", "one worker", "two workers", "faster by")
	for _, w := range []workload{twoPhase, mesh, roaming} {
		times := medians(b.safety(w, "--workers", "1"), b.safety(w, "--workers", "2"))
		one, two := times[0], times[1]
		if b.err == nil && one.output != two.output {
			b.err = fmt.Errorf("the output for %s depends on the workers", w)
		}
		b.row(w.String(), one.String(), two.String(), fmt.Sprintf("%.2f×", one.seconds/two.seconds))
	}

	b.print("")
	b.header("workload", "safety alone", "all properties", "slower by")
	times := medians(b.safety(roaming), b.checker(roaming.model, roaming.consts))
	alone, all := times[0], times[1]
	b.row(roaming.String(), alone.String(), all.String(), ratio(all.seconds, alone.seconds))

	b.print("")
	b.header("two-phase", "states", "transitions", "coda", "for each transition")
	for n := 8; n <= 10; n++ {
		consts := fmt.Sprint("n=", n)
		s := b.check(twoPhase.model, consts)
		b.row(consts, humanize.Comma(s.States), humanize.Comma(s.Transitions), s.String(), fmt.Sprintf("%.1f ns", s.seconds*1e9/float64(s.Transitions)))
	}
}

// shapes runs each model at two sizes. In pure and joins it is not the
// transitions that grow tenfold, but the computation and the facts.
func shapes(b *bench) {
	b.header("model", "sizes", "states", "smaller", "larger", "transitions", "time", "memory")
	for _, s := range []struct{ model, smaller, larger string }{
		{"tokens", "n=100", "n=215"},
		{"flags", "n=300 modes=4", "n=300 modes=40"},
		{"counters", "n=50", "n=108"},
		{"gauges", "n=600", "n=1900"},
		{"puzzle", "rows=3 columns=3", "rows=2 columns=5"},
		{"handlers", "n=14", "n=17"},
		{"pure", "n=20000", "n=200000"},
		{"joins", "n=500", "n=5000"},
		{"starts", "n=16", "n=19"},
		{"pile", "n=20000", "n=200000"},
		{"deep", "n=100000", "n=1000000"},
	} {
		x, y := b.check(s.model, s.smaller), b.check(s.model, s.larger)
		b.row(s.model, s.smaller+" → "+s.larger, humanize.Comma(x.States)+" → "+humanize.Comma(y.States), x.String(), y.String(),
			ratio(y.Transitions, x.Transitions), ratio(y.seconds, x.seconds), ratio(y.mib, x.mib))
	}
}
