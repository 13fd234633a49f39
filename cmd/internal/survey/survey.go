// Package survey describes a state graph in figures, and lists the interleavings of a model.
package survey

import (
	"context"
	"slices"
	"strings"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/semantics"
)

// A Survey is what there is to say of a graph. Unless it is Complete, each figure is a lower bound.
type Survey struct {
	result.Search
	Queue    int // its bound, if the search was Literal
	Initial  result.Count
	ByRule   map[core.Rule]result.Count
	ByAxiom  map[core.Rule]result.Count
	Outcomes []Outcome // sorted bytewise

	Interleavings []Interleaving // nil unless they were asked for
	More          bool           // there may be further interleavings
}

// An Outcome is a value that main can return, with a run to it that has the fewest events.
type Outcome struct {
	Value string
	Trace *result.Trace
}

// Take explores a model, and lists up to the given number of its interleavings.
func Take(ctx context.Context, model *semantics.Model, opts explore.Options, interleavings int) (*Survey, error) {
	s := &Survey{ByRule: map[core.Rule]result.Count{}, ByAxiom: map[core.Rule]result.Count{}}
	if opts.Literal {
		s.Queue = opts.Queue
	}
	// The runs come first: they need no graph, and the graph may use up the limits.
	var listing error
	if interleavings > 0 {
		s.Interleavings, s.More, listing = Interleavings(ctx, core.Open(*model), interleavings)
	}
	g, err := explore.Explore(ctx, model, opts)
	switch {
	case g == nil && result.StatusOf(nil, err, false) == result.Broken:
		return nil, err
	case g == nil:
		s.Search = result.Search{Model: core.Open(*model), Literal: opts.Literal, Stopped: err}
		return s, nil
	}
	s.Search = core.Open(*g).Search
	s.stop(listing)
	grace, cancel := budget.Grace(ctx)
	defer cancel()
	if err := s.count(grace, g); grace.Err() == nil && err != nil {
		return nil, err
	} else if err != nil {
		s.stop(context.Cause(grace))
	}
	slices.SortFunc(s.Outcomes, func(a, b Outcome) int { return strings.Compare(a.Value, b.Value) })
	return s, nil
}

func (s *Survey) stop(cause error) {
	if cause != nil && s.Stopped == nil {
		s.Complete, s.Stopped = false, cause
	}
}

func (s *Survey) count(ctx context.Context, g *explore.Graph) error {
	contexts, outcomes := map[uint64][]datalog.Context{}, map[string]bool{}
	var initial, distinct int
	byRule, byAxiom := map[core.Rule]int64{}, map[core.Rule]int64{}
	defer func() {
		s.Initial, s.Contexts = result.CountOf(initial), result.CountOf(distinct)
		for rule, n := range byRule {
			s.ByRule[rule] = result.CountOf(n)
		}
		for axiom, n := range byAxiom {
			s.ByAxiom[axiom] = result.CountOf(n)
		}
	}()
	for id := range int64(g.Len()) {
		if err := ctx.Err(); err != nil {
			return err
		}
		if int(id) == initial && g.Marks(id)&explore.Initial != 0 {
			initial++
		}
		for line := range g.Out(id) {
			label := core.Open(line).Label
			if byRule[label.Rule]++; label.Axiom != "" {
				byAxiom[label.Axiom]++
			}
		}
		state := core.Open(g.State(id))
		if !state.Stable() {
			continue
		}
		if hash := state.Context.Hash(); !slices.ContainsFunc(contexts[hash], state.Context.Equal) {
			contexts[hash] = append(contexts[hash], state.Context)
			distinct++
		}
		if !state.Finished() {
			continue
		}
		// States come in order of their fewest events, so the first with a value is the nearest.
		if value := state.App.String(); !outcomes[value] {
			path, err := g.Path(ctx, id)
			if err != nil {
				return err
			}
			outcomes[value], s.Outcomes = true, append(s.Outcomes, Outcome{value, core.Open(*path)})
		}
	}
	return nil
}
