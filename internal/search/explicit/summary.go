package explicit

import (
	"errors"

	"github.com/codacheck/coda/internal/search/reduce"
	"github.com/codacheck/coda/internal/search/result"
)

// summary says how far the search went, given why it ended.
func (s *search) summary(ended error) result.Search {
	r := result.Search{Model: s.model, Literal: s.opts.Literal, Engine: result.Explicit, Complete: ended == nil,
		States: result.CountOf(s.log.Len()), Transitions: result.CountOf(s.transitions)}
	if ended != nil && !errors.Is(ended, errEnough) {
		r.Stopped, r.Growth, r.Depth = cause(ended), growth(s, ended), s.depth()
	}
	return r
}

// depth returns the most events for which every run has been seen, or nil if not even those without any have.
func (s *search) depth() *int {
	if s.layers == 0 {
		return nil
	}
	return new(s.layers - 1)
}

// cause drops a runaway computation from an error, since it holds all the memory that ran out.
func cause(err error) error {
	if runaway, ok := errors.AsType[*reduce.Runaway](err); ok {
		return runaway.Unwrap()
	}
	return err
}
