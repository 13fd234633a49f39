package explicit

import (
	"cmp"
	"runtime"

	"github.com/codacheck/coda/internal/search/result"
)

// States are numbered in 32 bits, with some numbers kept for marks and for the keys that wait in an index.
const mostStates = min(1<<32-1<<16, int64(^uint(0)>>1))

func withDefaults(o result.Options) result.Options {
	o.Queue = cmp.Or(max(o.Queue, 0), 2)
	o.Workers = min(cmp.Or(max(o.Workers, 0), runtime.GOMAXPROCS(0)), 256)
	o.MaxStates = min(cmp.Or(max(o.MaxStates, 0), int(mostStates)), int(mostStates))
	return o
}
