// Package budget ends work that outgrows its memory, by cancelling its context.
//
// Memory is that of the whole process, since that is what the system kills.
package budget

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"runtime/metrics"
	"strings"
	"sync/atomic"
	"time"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/dustin/go-humanize"
)

// Exceeded is the cause of work that a limit has ended. It names the limit.
type Exceeded struct{ Limit string }

func (e *Exceeded) Error() string { return "reached the limit of " + e.Limit }

// Default returns three quarters of the memory of the machine or its cgroup,
// whichever is less. The rest is room for what is allocated between two looks.
func Default() int64 {
	total, err := memlimit.FromSystem()
	if err != nil {
		total = 4 << 30
	}
	if group, err := memlimit.FromCgroup(); err == nil {
		total = min(total, group)
	}
	return int64(total / 4 * 3)
}

// mapped counts memory outside the Go heap, which the runtime cannot see.
var mapped atomic.Int64

// Mapped records that n bytes were mapped outside the Go heap, or unmapped if n is negative.
func Mapped(n int) { mapped.Add(int64(n)) }

// Used returns the memory that the process holds.
func Used() int64 {
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	return int64(samples[0].Value.Uint64()-samples[1].Value.Uint64()) + mapped.Load()
}

type limitKey struct{}

// Watch returns a context that ends, with an *Exceeded cause, once the process
// needs more than limit bytes. A limit of 0 keeps that of ctx, or else is the Default.
func Watch(ctx context.Context, limit int64) (context.Context, context.CancelFunc) {
	if limit <= 0 {
		limit = Limit(ctx)
	}
	ctx, cancel := context.WithCancelCause(context.WithValue(ctx, limitKey{}, limit))
	go func() {
		tick := time.NewTicker(10 * time.Millisecond)
		defer tick.Stop()
		for {
			select {
			case <-ctx.Done():
				return
			case <-tick.C:
				if err := Reserve(ctx, 0); err != nil {
					cancel(err)
				}
			}
		}
	}()
	return ctx, func() { cancel(context.Canceled) }
}

// Reserve fails if n more bytes would not fit the limit of ctx. Call it before
// an allocation that is too large to wait for the next look.
func Reserve(ctx context.Context, n int) error {
	limit, ok := ctx.Value(limitKey{}).(int64)
	if !ok || n > 0 && n < 1<<20 || Used()+int64(n) <= limit {
		return nil
	}
	debug.FreeOSMemory()
	// Nearer than this, all the time would go into collecting garbage.
	if Used()+int64(n) <= limit/8*7 {
		return nil
	}
	return Memory(limit)
}

// Memory returns the cause for work that needs more than limit bytes.
func Memory(limit int64) error { return &Exceeded{humanize.IBytes(uint64(limit)) + ofMemory} }

// Limit returns the memory limit of ctx, or else the Default.
func Limit(ctx context.Context) int64 {
	if limit, ok := ctx.Value(limitKey{}).(int64); ok {
		return limit
	}
	return Default()
}

// Grace returns a context for reporting what stopped work has found. It
// outlives ctx by a few seconds, and has a little more memory.
func Grace(ctx context.Context) (context.Context, context.CancelFunc) {
	limit, _ := ctx.Value(limitKey{}).(int64)
	watched, stopWatch := Watch(context.WithoutCancel(ctx), limit+limit/8)
	grace, cancel := context.WithCancelCause(watched)
	stop := context.AfterFunc(ctx, func() {
		time.AfterFunc(graceTime, func() { cancel(context.Cause(ctx)) })
	})
	return grace, func() {
		stop()
		cancel(context.Canceled)
		stopWatch()
	}
}

const graceTime = 3 * time.Second

// States returns the cause for a search that has found more than n states.
func States(n int) error { return &Exceeded{fmt.Sprintf("%s states", humanize.Comma(int64(n)))} }

// Computation returns the cause for one computation that has taken n steps.
func Computation(n int) error {
	return &Exceeded{humanize.Comma(int64(n)) + " steps in one computation"}
}

// ErrSystemMemory is the cause for work that the system refuses more memory.
var ErrSystemMemory = &Exceeded{"the memory that the system gives"}

// IsMemory reports whether a limit that ended some work was that of Memory.
func IsMemory(err error) bool {
	exceeded, ok := errors.AsType[*Exceeded](err)
	return ok && strings.HasSuffix(exceeded.Limit, ofMemory)
}

const ofMemory = " of memory"
