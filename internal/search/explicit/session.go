package explicit

import (
	"context"
	"errors"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/explicit/packed"
	"github.com/codacheck/coda/internal/search/explicit/space"
	"github.com/codacheck/coda/internal/search/reduce"
	"github.com/codacheck/coda/internal/search/result"
)

// explore searches a model, again whenever the states outgrow their layout.
// Before each try it calls prepare. It returns the last search, nil if that
// could not start, with why it ended early. The caller frees the search's set.
func explore(ctx context.Context, m *core.Model, opts result.Options, work *meter, prepare func(*search, *space.Coverage)) (s *search, err error) {
	coverage := space.NewCoverage()
	var sp space.Space = &literal{model: m, queue: opts.Queue, coverage: coverage}
	if !opts.Literal {
		sp, err = packed.New(ctx, m, coverage, opts.MaxStates)
	}
	for err == nil {
		s = newSearch(ctx, m, sp, opts)
		s.meter = work
		prepare(s, coverage)
		if err = s.run(s.initial); !errors.Is(err, space.ErrOutgrown) {
			break
		}
		s.seen.Free()
		s = nil
		sp, err = sp.Next(ctx)
	}
	return s, err
}

// summary says how far a search went, given why it ended.
func summary(m *core.Model, opts result.Options, s *search, ended error) result.Search {
	r := result.Search{Model: m, Literal: opts.Literal, Engine: result.Explicit}
	if s != nil {
		r.States, r.Transitions = result.CountOf(s.log.Len()), result.CountOf(s.transitions())
	}
	r.Complete = ended == nil
	if ended != nil && !errors.Is(ended, errEnough) {
		r.Stopped, r.Growth = cause(ended), growth(s, ended)
	}
	return r
}

// cause drops a runaway computation from an error, since it holds all the memory that ran out.
func cause(err error) error {
	if runaway, ok := errors.AsType[*reduce.Runaway](err); ok {
		return runaway.Unwrap()
	}
	return err
}
