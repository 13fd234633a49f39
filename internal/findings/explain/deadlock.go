package explain

import (
	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
)

var deadlock = datalog.Predicate{Name: core.Deadlock}

func (x *explainer) isDeadlock(p datalog.Predicate) bool {
	return p == deadlock && x.model.KnowsDeadlock
}

// deadlocked says why the application cannot step, and why no event can come.
func (s *goalAt) deadlocked() result.Reason {
	const mostEvents = 8
	r := say(nowhere, "nothing can happen any more")
	if s.model.HasMain {
		r = because(r, s.stuck(s.n)...)
	}
	events := s.model.Events
	for _, e := range events[:min(len(events), mostEvents)] {
		guard := s.goalAt(s.n, e.Guard, nil)
		guard.left = mostLines / len(events)
		why := guard.sound(guard.failure(guard.now.Refute(guard.body, nil), mostDepth/2))
		r = because(r, because(say(e.Pos, "event %s comes only when %s", e.Name, text(guard.body)), why...))
	}
	if extra := len(events) - mostEvents; extra > 0 {
		r = because(r, say(events[mostEvents].Pos, "nor does the guard of any of the other %d events hold", extra))
	}
	return r
}

// alive says why a state is no deadlock.
func (s *goalAt) alive() result.Reason {
	state := s.run.At(s.n)
	if s.model.HasMain && state.Finished() {
		return say(nowhere, "this is no deadlock: main has returned")
	}
	for _, e := range s.model.Events {
		found, err := e.Guard.Exists().Solve(s.ctx, state.Context, nil)
		if s.note(err); len(found) > 0 {
			return say(e.Pos, "this is no deadlock: the guard of %s holds", e.Name)
		}
	}
	return say(nowhere, "this is no deadlock: the program can step")
}
