// Package survey describes a state graph in figures, and lists the interleavings of a model.
package survey

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/semantics"
)

// A Survey is what there is to say of a graph. Unless it is Complete, each figure is a lower bound.
type Survey struct {
	result.Search
	Queue  int            // its bound, if the search was Literal
	Census *result.Census // its Outcomes are sorted bytewise

	Interleavings []Interleaving // nil unless they were asked for
	More          bool           // there may be further interleavings
}

// Take explores a model, and lists up to the given number of its interleavings.
func Take(ctx context.Context, model *semantics.Model, opts explore.Options, interleavings int) (*Survey, error) {
	s := &Survey{Census: result.NewCensus()}
	if opts.Literal {
		s.Queue = opts.Queue
	}
	// The runs come first: they need no graph, and the graph may use up the limits.
	var listing error
	if interleavings > 0 {
		s.Interleavings, s.More, listing = Interleavings(ctx, core.Open(*model), interleavings)
	}
	states, err := search.Explore(ctx, core.Open(*model), result.Options(opts))
	switch {
	case states == nil && result.StatusOf(nil, err, false) == result.Broken:
		return nil, err
	case states == nil:
		s.Search = result.Search{Model: core.Open(*model), Literal: opts.Literal, Stopped: err}
		return s, nil
	}
	s.Search = states.Search
	s.stop(listing)
	grace, cancel := budget.Grace(ctx)
	defer cancel()
	if s.Census, err = states.Census(grace); err != nil && grace.Err() == nil && result.StatusOf(nil, err, false) == result.Broken {
		return nil, err
	} else if err != nil {
		s.stop(cmp.Or(context.Cause(grace), err))
	}
	slices.SortFunc(s.Census.Outcomes, func(a, b result.Outcome) int { return strings.Compare(a.Value, b.Value) })
	return s, nil
}

func (s *Survey) stop(cause error) {
	if cause != nil && s.Stopped == nil {
		s.Complete, s.Stopped = false, cause
	}
}
