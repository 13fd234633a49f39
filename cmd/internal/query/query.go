// Package query asks a goal of a model by hand: at the start or after some
// events, in every initial context that the user has not ruled out.
package query

import (
	"context"
	"fmt"
	"slices"

	"github.com/codacheck/coda/cmd/internal/play"
	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/base/intern"
	"github.com/codacheck/coda/internal/findings/condition"
	"github.com/codacheck/coda/internal/findings/explain"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
)

// A Question is a goal with the moment at which to ask it.
type Question struct {
	Goal  *core.Goal
	Start play.Start
	After []play.Cue
	Rest  bool // the application then runs until it cannot step
	Why   bool
}

// A Reply has the distinct answers that the starts give.
type Reply struct {
	Question
	Model   *core.Model
	Starts  int
	Holds   Starts
	Answers []*Answer // those with solutions first
	Others  int       // starts whose solutions are in none of the Answers

	fixed int // choices that were not gone through
}

// Starts is some of the initial contexts.
type Starts struct {
	Count int
	When  condition.Condition
}

// An Answer is the solutions in some of the starts, or why the events cannot come there.
type Answer struct {
	Starts
	Solutions [][]datalog.Const
	Run       *play.Run // from the first of them
	Why       []result.Reason
}

const (
	mostStarts  = 1 << 20
	mostAnswers = 12
)

// Ask answers a question. It fails if the events can come in no start.
func Ask(ctx context.Context, m *core.Model, q Question) (*Reply, error) {
	if _, err := q.Start.Pick(m, nil); err != nil {
		return nil, fmt.Errorf("--start: %w", err)
	}
	var starts intern.Table[datalog.Context]
	var state core.State
	chosen, fixed := q.relevant(m)
	for s := range q.Start.States(chosen) {
		if id, _ := starts.Add(s.Context); id >= mostStarts {
			return nil, fmt.Errorf("%w: choose among them with --start", &budget.Exceeded{Limit: "2²⁰ initial contexts"})
		}
		if state = *s; ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
	}
	r := &Reply{Question: q, Model: m, Starts: len(starts.All()), fixed: fixed}
	answers := make([]*Answer, r.Starts) // nil for one of the Others
	for i, c := range starts.All() {
		start := state
		start.Context = c
		var err error
		if answers[i], err = r.answer(ctx, &start); err != nil {
			return nil, err
		}
	}
	slices.SortStableFunc(r.Answers, func(a, b *Answer) int { return a.rank() - b.rank() })
	if missed := r.Answers[0].Run.Missed; missed != nil {
		return nil, fmt.Errorf("--after: %w", missed)
	}
	index := condition.New(starts.All())
	r.Holds = Starts{r.Others, index.Describe(ctx, func(i int) bool { return answers[i] == nil || len(answers[i].Solutions) > 0 })}
	for _, a := range r.Answers {
		if len(a.Solutions) > 0 {
			r.Holds.Count += a.Count
		}
		a.When = index.Describe(ctx, func(i int) bool { return answers[i] == a })
		if q.Why && a.Run.Missed == nil {
			a.Why = explain.Goal(ctx, a.Run.Trace, q.Goal, a.Solutions)
		}
	}
	return r, context.Cause(ctx)
}

func (a *Answer) rank() int {
	switch {
	case a.Run.Missed != nil:
		return 2
	case len(a.Solutions) == 0:
		return 1
	}
	return 0
}

// answer asks the goal in one start, and counts it with the others that agree.
func (r *Reply) answer(ctx context.Context, start *core.State) (_ *Answer, err error) {
	a := &Answer{Run: play.Play(ctx, start, play.Options{Cues: r.After, Halt: !r.Rest})}
	if a.Run.Stopped != nil {
		return nil, a.Run.Stopped
	}
	if a.Run.Missed == nil {
		if a.Solutions, err = r.Model.Rules.Solve(ctx, a.Run.End(), r.Goal.Goal); err != nil {
			return nil, err
		}
	}
	i := slices.IndexFunc(r.Answers, func(b *Answer) bool {
		return a.rank() == b.rank() && slices.EqualFunc(a.Solutions, b.Solutions, slices.Equal)
	})
	switch {
	case i >= 0:
		a = r.Answers[i]
	case len(r.Answers) >= mostAnswers && len(a.Solutions) > 0:
		r.Others++
		return nil, nil
	default:
		r.Answers = append(r.Answers, a)
	}
	a.Count++
	return a, nil
}
