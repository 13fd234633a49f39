package record

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/walk"
)

// A run is a trace without its states.
type run struct {
	Start []string `json:"start,omitempty"` // the facts that were chosen
	Steps []steps  `json:"steps,omitempty"`
	Loop  int      `json:"loop"`
}

// steps are some steps in a row that have one label.
type steps struct {
	label
	More int `json:"more,omitempty"` // after the first
}

// A label has enough of a step to tell it from the others that leave its state.
// Pure steps have no axiom here: a state has at most one, and so they make long rows.
type label struct {
	Rule   core.Rule `json:"rule"`
	Axiom  core.Rule `json:"axiom,omitempty"`
	Event  string    `json:"event,omitempty"`
	Values string    `json:"values,omitempty"`
	Folded int       `json:"folded,omitempty"`
}

func labelOf(s *core.Step) label {
	l := label{Rule: s.Rule, Event: s.Event.String(), Folded: s.Folded}
	if !s.Pure() {
		l.Axiom = s.Axiom
	}
	if len(s.Values) > 0 {
		l.Values = fmt.Sprint(s.Values)
	}
	return l
}

func runOf(t *result.Trace) run {
	r := run{Loop: t.Loop}
	for _, f := range t.Start.Context.Diff(datalog.Context{}) {
		r.Start = append(r.Start, f.String())
	}
	slices.Sort(r.Start)
	for i := range t.Steps {
		l := labelOf(&t.Steps[i])
		if last := len(r.Steps) - 1; last >= 0 && r.Steps[last].label == l {
			r.Steps[last].More++
		} else {
			r.Steps = append(r.Steps, steps{label: l})
		}
	}
	return r
}

func (r *run) events() (events []string) {
	for _, row := range r.Steps {
		if row.Rule == core.Eman {
			events = append(events, slices.Repeat([]string{row.Event}, row.More+1)...)
		}
	}
	return events
}

var errNoRun = errors.New("the rules do not allow it")

// replay takes the steps on the reference.
func (r *run) replay(ctx context.Context, m *core.Model) (*result.Trace, error) {
	chosen := slices.DeleteFunc(slices.Collect(maps.Keys(m.Offers())), func(f *datalog.Fact) bool {
		_, named := slices.BinarySearch(r.Start, f.String())
		return !named
	})
	t := &result.Trace{Start: m.Rules.Start(m.Rules.Told(chosen...).Context), Loop: r.Loop}
	if t.Start == nil {
		return nil, errNoRun
	}
	for _, row := range r.Steps {
		for range row.More + 1 {
			step, err := row.take(ctx, t.End())
			if err != nil {
				return nil, err
			}
			t.Steps = append(t.Steps, step)
		}
	}
	if t.Loop != result.NoLoop && (t.Loop < 0 || t.Loop > len(t.Steps) || !t.At(t.Loop).WithoutHandlerCases().Equal(t.End().WithoutHandlerCases())) {
		return nil, errNoRun
	}
	return t, nil
}

// take returns the step from s that has the label.
func (l label) take(ctx context.Context, s *core.State) (core.Step, error) {
	folded := l.Folded
	l.Folded = 0
	step, err := l.find(ctx, s)
	for ; err == nil && step.Folded < folded; step.Folded++ {
		var next core.Step
		next, err = l.find(ctx, step.To)
		step.To = next.To
	}
	return step, err
}

func (l label) find(ctx context.Context, s *core.State) (_ core.Step, err error) {
	var next []walk.Transition
	if l.Event == "" && len(s.Queue) == 0 {
		next, _, err = walk.Steps(ctx, s) // which solves no guard
	} else {
		next, err = walk.Queued(ctx, s, len(s.Queue)+1)
	}
	if i := slices.IndexFunc(next, func(t walk.Transition) bool { return labelOf(t.Last()) == l }); i >= 0 && err == nil {
		return *next[i].Last(), nil
	}
	return core.Step{}, cmp.Or(err, errNoRun)
}
