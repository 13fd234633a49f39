// Package packed is the fast engine: no queue, merged steps, and states of a few words.
//
// It defines no semantics of its own. What a program does next it learns from
// the reference, once for each sequence of answers that the context gives
// (program.go). What the context answers it learns from Datalog, by grounding each
// goal into a circuit that runs on 64 states at once (question.go).
//
// A key has a bit for each fact that is expected to change (predict.go). The
// other changing facts of a predicate, such as the values of a counter, form an
// interned set whose number is a field of the key (layout.go). The prediction
// decides only speed: if it proves wrong, the search starts again with a better one.
package packed

import (
	"context"
	"sync"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/intern"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/space"
	"github.com/codacheck/coda/internal/search/reduce"
)

type engine struct {
	*layout
	subject
	controls intern.Table[core.Control]

	mu     sync.Mutex
	lesson lessons
}

// A subject is what stays the same from one layout to the next.
type subject struct {
	model    *core.Model
	coverage *space.Coverage
	*reduce.Reducer
}

// New returns the reduced state space of a model.
func New(ctx context.Context, m *core.Model, coverage *space.Coverage, maxStates int) (space.Space, error) {
	return newEngine(ctx, subject{m, coverage, reduce.New(m, maxStates)},
		lessons{work: firstWork, open: map[datalog.Predicate]bool{}, promotions: map[datalog.Predicate]int{}})
}

func newEngine(ctx context.Context, sub subject, known lessons) (space.Space, error) {
	m := sub.model
	p, err := predict(ctx, m, known)
	if err != nil {
		return nil, err
	}
	e := &engine{layout: newLayout(m, p, known.wide), subject: sub, lesson: known}
	e.controls.Add(e.Start())
	return e, nil
}

func (e *engine) Next(ctx context.Context) (space.Space, error) {
	return newEngine(ctx, e.subject, e.lesson)
}

func (e *engine) Width() int { return e.width }

func (e *engine) Encode(keys []uint64, s *core.State) ([]uint64, error) {
	keys = append(keys, e.start...)
	key := keys[len(keys)-e.width:]
	for _, f := range s.Context.Diff(datalog.Context{}) {
		if bit, ok := e.bits[f]; ok {
			key[bit/64] ^= 1 << (bit % 64)
			continue
		}
		set := e.setOf[f.Predicate()]
		id, err := e.number(set, set.contexts.At(set.get(key)).Flip(f))
		if err != nil {
			return nil, err
		}
		set.put(key, id)
	}
	return keys, nil
}

func (e *engine) Decode(key []uint64) *core.State {
	s := &core.State{Model: e.model, Control: e.controls.At(e.control.get(key)), Context: e.context(key, e.everything)}
	s.Counts = make([]int64, len(e.counts))
	for i, count := range e.counts {
		s.Counts[i] = int64(count.wide(key))
	}
	return s
}

// number interns the changed facts of a predicate that have no bits.
func (e *engine) number(s *set, c datalog.Context) (uint32, error) {
	id, fresh := s.contexts.Add(c)
	if uint64(id) > s.mask {
		return 0, e.outgrow(func(l *lessons) { l.wide = true })
	}
	if fresh {
		e.mu.Lock()
		defer e.mu.Unlock()
		if len(s.seen) <= manyFacts {
			for _, f := range c.Diff(datalog.Context{}) {
				s.seen[f] = true
			}
		}
	}
	return id, nil
}
