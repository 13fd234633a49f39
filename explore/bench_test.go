package explore_test

import (
	"testing"

	"github.com/codacheck/coda/explore"
)

// BenchmarkCheck is for profiling. internal/bench compares whole processes.
func BenchmarkCheck(b *testing.B) {
	for _, c := range [][2]string{
		{"two-phase", "n=8"}, {"mesh", "n=7"}, {"roaming", "n=12 chunks=8"}, {"tokens", "n=100"}, {"flags", "n=300"},
		{"counters", "n=50"}, {"gauges", "n=600"}, {"puzzle", "rows=3 columns=3"}, {"handlers", "n=14"}, {"pure", "n=20000"},
		{"joins", "n=5000"}, {"starts", "n=16"}, {"deep", "n=100000"}, {"pile", "n=20000"},
		{"kanban", "n=4"}, {"battery", "cap=300"}, {"channels", "n=3 cap=3"}, {"clocks", "top=4"}, {"accounts", "n=6 each=4"},
	} {
		b.Run(c[0], func(b *testing.B) {
			var transitions int64
			for b.Loop() {
				transitions += check(b, benchmark(b, c[0], c[1], ""), explore.Options{}).Transitions.Big().Int64()
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(transitions), "ns/transition")
		})
	}
}
