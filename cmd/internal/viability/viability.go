// Package viability says of each variation, before the program runs, whether it
// will need recovery, and from which initial contexts every dispatch finds a case.
package viability

import (
	"cmp"
	"context"
	"go/token"
	"slices"

	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/findings/condition"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/search"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/semantics"
)

// A Report is what a search has shown. Unless it is Complete, what was not seen may still happen.
type Report struct {
	result.Search
	Variations []*Variation // in source order

	// Starts counts the initial contexts seen. From a Safe one no run meets an
	// adaptation failure, and from an Unsafe one some run does.
	Starts       result.Count
	AllStarts    bool // none is missing, so the sets have conditions
	Safe, Unsafe Set
}

// A Set is some of the initial contexts.
type Set struct {
	Count result.Count
	When  condition.Condition
}

// A Variation is the cases between one pair of braces, or the dlets of one parameter.
type Variation struct {
	Pos       token.Position
	Parameter string // without the ~
	Cases     []*Case
	Fails     []token.Position // the dispatches that can try it and find no case
}

// A Case is one case with what can happen to it.
type Case struct {
	Expr              *core.Expr
	Chosen, Restarted bool
	Causes            []result.Cause // of its restarts
}

// Analyze explores a model. A limit is no error, unless it leaves no search at all.
func Analyze(ctx context.Context, model *semantics.Model, opts explore.Options) (*Report, error) {
	ctx, cancel := budget.Watch(ctx, opts.MaxMemory)
	defer cancel()
	states, err := search.Explore(ctx, core.Open(*model), result.Options(opts))
	if err != nil {
		return nil, err
	}
	r := &Report{Search: states.Search}
	ctx, release := budget.Grace(ctx)
	defer release()
	found, err := states.Viability(ctx)
	r.list(found)
	r.describeStarts(ctx, found)
	if err = cmp.Or(err, context.Cause(ctx)); result.StatusOf(nil, err, false) == result.Broken && err != nil && ctx.Err() == nil {
		return nil, err
	} else if err != nil && r.Stopped == nil {
		r.Complete, r.Stopped = false, err
	}
	return r, nil
}

func (r *Report) describeStarts(ctx context.Context, found *result.Viability) {
	r.Starts, r.AllStarts, r.Safe.Count, r.Unsafe.Count = found.Starts, found.AllStarts, found.Safe.Count, found.Unsafe.Count
	switch {
	case !r.AllStarts:
	case found.Listed == nil:
		r.Safe.When, r.Unsafe.When = condition.Of(found.Safe.Cover, found.Unsafe.Cover), condition.Of(found.Unsafe.Cover, found.Safe.Cover)
	default:
		index := condition.New(found.Listed)
		r.Safe.When = index.Describe(ctx, func(i int) bool { return found.Safe.Members[i] })
		r.Unsafe.When = index.Describe(ctx, func(i int) bool { return found.Unsafe.Members[i] })
	}
}

// list finds the variations. Which cases are chosen and restarted is known from
// the search itself, since the reduced graph has no edges for the steps of a handler.
func (r *Report) list(found *result.Viability) {
	parameters, listed := map[string]*Variation{}, map[*core.Site]bool{}
	for e := range r.Model.Walk {
		var v *Variation
		var cases []*core.Expr
		switch e.Kind {
		case core.Variation:
			v, cases = &Variation{Pos: e.Site.Pos}, e.Kids
		case core.Dlet:
			if parameters[e.Site.Name] == nil {
				parameters[e.Site.Name] = &Variation{Pos: e.Site.Pos, Parameter: e.Site.Name}
			}
			v, cases = parameters[e.Site.Name], []*core.Expr{e.Case()}
		}
		for _, option := range cases {
			if listed[option.Site] {
				continue // a val is written once, however often it is named
			}
			if v.Cases == nil {
				r.Variations = append(r.Variations, v)
			}
			c := &Case{Expr: option, Chosen: r.Coverage.Chosen[option.Site], Restarted: r.Coverage.Restarted[option.Site], Causes: found.Causes[option.Site]}
			v.Cases, listed[option.Site] = append(v.Cases, c), true
			v.Fails = slices.Compact(slices.SortedFunc(slices.Values(append(v.Fails, found.Fails[option.Site]...)), source.Compare))
		}
	}
	slices.SortStableFunc(r.Variations, func(v, w *Variation) int { return source.Compare(v.Pos, w.Pos) })
}
