package explicit

import (
	"context"
	"errors"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// share does n jobs on the crew. Each member takes them in rising order, and
// at first in long runs: neighbours share successors, which one member can filter.
func (s *search) share(n int, job func(m *member, i int) error) error {
	var next atomic.Int64
	members := min(max(n, 1), len(s.crew))
	return s.together(members, func(m *member) error {
		for {
			run := max(1, (n-int(next.Load()))*2/(3*members))
			end := int(next.Add(int64(run)))
			if end-run >= n {
				return nil
			}
			for i := end - run; i < min(end, n); i++ {
				err := context.Cause(s.ctx)
				if err == nil {
					err = job(m, i)
				}
				if err != nil {
					next.Store(int64(n))
					return err
				}
			}
		}
	})
}

// together runs work on the first n members, and returns the most telling of their errors.
func (s *search) together(n int, work func(m *member) error) error {
	if n <= 1 {
		return work(s.crew[0])
	}
	errs := make([]error, n)
	t := &task{work: func(i int) { errs[i] = work(s.crew[i]) }}
	t.left.Store(int32(n - 1))
	t.done.Add(n - 1)
	for i := 1; i < n; i++ {
		s.crew[i].give(t)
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
	work func(member int)
	left atomic.Int32
	done sync.WaitGroup
}

// A mailbox holds nil if its member has no goroutine, idle if that is waiting, and otherwise its task.
type mailbox struct {
	next atomic.Pointer[task]
	idle task
}

func (m *member) give(t *task) {
	if m.next.Swap(t) == nil {
		go m.serve()
	}
}

func (m *member) serve() {
	for {
		t := m.next.Swap(&m.idle)
		t.work(m.index)
		t.left.Add(-1)
		t.done.Done()
		spin(func() bool { return m.next.Load() != &m.idle })
		if m.next.CompareAndSwap(&m.idle, nil) {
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
