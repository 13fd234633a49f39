package explicit

import (
	"context"
	"errors"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// The worker pool. A worker has a goroutine only while there is work, and worker 0 is the caller's.

// share does n jobs on the workers. Each worker takes them in rising order, and
// at first in long runs: neighbours share successors, which one worker can filter.
func (s *search) share(n int, job func(w *worker, i int) error) error {
	var next atomic.Int64
	workers := min(max(n, 1), len(s.workers))
	return s.together(workers, func(w *worker) error {
		for {
			run := max(1, (n-int(next.Load()))*2/(3*workers))
			end := int(next.Add(int64(run)))
			if end-run >= n {
				return nil
			}
			for i := end - run; i < min(end, n); i++ {
				err := context.Cause(s.ctx)
				if err == nil {
					err = job(w, i)
				}
				if err != nil {
					next.Store(int64(n))
					return err
				}
			}
		}
	})
}

// together runs work on the first n workers, and returns the most telling of their errors.
func (s *search) together(n int, work func(w *worker) error) error {
	if n <= 1 {
		return work(s.workers[0])
	}
	errs := make([]error, n)
	t := &task{work: func(i int) { errs[i] = work(s.workers[i]) }}
	t.left.Store(int32(n - 1))
	t.done.Add(n - 1)
	for i := 1; i < n; i++ {
		s.workers[i].give(t)
	}
	t.work(0)
	spin(func() bool { return t.left.Load() == 0 })
	t.done.Wait()
	var worst error
	for _, err := range errs {
		if worst == nil || errors.Unwrap(err) != nil { // a wrapped cause says what was running
			worst = err
		}
	}
	return worst
}

// A phase of a round lasts about a millisecond, and waking a sleeping core takes
// a good part of that: the cores stood idle for a sixth of the search. So after
// a task a goroutine lingers for the next, and ends only if none comes soon.

type task struct {
	work func(worker int)
	left atomic.Int32
	done sync.WaitGroup
}

// An inbox holds nil if its worker has no goroutine, idle if that is waiting, and otherwise its task.
type inbox struct {
	next atomic.Pointer[task]
	idle task
}

func (w *worker) give(t *task) {
	if w.next.Swap(t) == nil {
		go w.serve()
	}
}

func (w *worker) serve() {
	for {
		t := w.next.Swap(&w.idle)
		t.work(w.index)
		t.left.Add(-1)
		t.done.Done()
		spin(func() bool { return w.next.Load() != &w.idle })
		if w.next.CompareAndSwap(&w.idle, nil) {
			return
		}
	}
}

// spin waits a short while for a condition, letting other goroutines have the core.
func spin(ready func() bool) {
	for start := time.Now(); !ready() && time.Since(start) < time.Millisecond; {
		runtime.Gosched()
	}
}
