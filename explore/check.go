package explore

import (
	"context"

	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/findings/explain"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/search"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/semantics"
)

// Check decides the built-in properties and those of the model. It fails if
// the options name a property that there is not.
func Check(ctx context.Context, model *semantics.Model, opts Options) (*Report, error) {
	ctx, cancel := budget.Watch(ctx, opts.MaxMemory)
	defer cancel()
	r, err := search.Check(ctx, core.Open(*model), result.Options(opts))
	if err != nil {
		return nil, story.Worded(err)
	}
	explain.Report(ctx, r) // last, so that it takes no time from a verdict
	return new(core.Seal[Report](r)), nil
}
