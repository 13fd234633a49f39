// Package viability says of each variation, before the program runs, whether it
// will need recovery, and from which initial contexts every dispatch finds a case.
package viability

import (
	"context"
	"go/token"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/findings/condition"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/walk"
	"github.com/codacheck/coda/semantics"
)

// A Report is what a search has shown. Unless it is Complete, what was not seen may still happen.
type Report struct {
	result.Search
	Variations []*Variation // in source order

	// Starts counts the initial contexts seen. From a Safe one no run meets an
	// adaptation failure, and from an Unsafe one some run does.
	Starts       int
	AllStarts    bool // none is missing, so the sets have conditions
	Safe, Unsafe Set
}

// A Set is some of the initial contexts.
type Set struct {
	Count int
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
	Causes            []Cause // of its restarts
}

// CauseKind says whose step breaks a goal.
type CauseKind string

// The kinds of cause, as JSON spells them.
const (
	ByEvent       CauseKind = "event" // its effects or its handler
	ByUndo        CauseKind = "undo"
	ByApplication CauseKind = "application" // noticed only after the next event
)

// A Cause makes the goal of a running case false, after which the case restarts.
type Cause struct {
	Kind  CauseKind
	Pos   token.Position // of the event, the case with the undo, or the tell or retract
	Event *core.Event
}

// Analyze explores a model. A limit is no error, unless it leaves no search at all.
func Analyze(ctx context.Context, model *semantics.Model, opts explore.Options) (*Report, error) {
	ctx, cancel := budget.Watch(ctx, opts.MaxMemory)
	defer cancel()
	g, err := explore.Explore(ctx, model, opts)
	if err != nil {
		return nil, err
	}
	r := &Report{Search: core.Open(*g).Search}
	a := &analysis{Report: r, graph: g, cases: map[*core.Site]*Case{}, owners: map[*core.Site]*Variation{}}
	a.list()
	grace, release := budget.Grace(ctx)
	defer release()
	if err := a.run(grace); err != nil && r.Stopped == nil {
		r.Complete, r.Stopped = false, err
	}
	for _, v := range r.Variations {
		slices.SortFunc(v.Fails, source.Compare)
		for _, c := range v.Cases {
			slices.SortFunc(c.Causes, func(a, b Cause) int { return source.Compare(a.Pos, b.Pos) })
		}
	}
	return r, nil
}

type analysis struct {
	*Report
	graph    *explore.Graph
	reversed *walk.Reversed[edge]
	cases    map[*core.Site]*Case
	owners   map[*core.Site]*Variation
}

// list finds the variations. Which cases are chosen and restarted is known from
// the search itself, since the reduced graph has no edges for the steps of a handler.
func (a *analysis) list() {
	parameters := map[string]*Variation{}
	for _, body := range a.Model.Bodies {
		for e := range body.Walk {
			var v *Variation
			var cases []*core.Expr
			switch e.Kind {
			case core.Variation:
				v, cases = &Variation{Pos: e.Site.Pos}, e.Kids
			case core.Dlet:
				if parameters[e.Site.Name] == nil {
					parameters[e.Site.Name] = &Variation{Pos: e.Site.Pos, Parameter: e.Site.Name}
				}
				v, cases = parameters[e.Site.Name], e.Kids[:1]
			}
			for _, option := range cases {
				if a.cases[option.Site] != nil {
					continue // a val is written once, however often it is named
				}
				if v.Cases == nil {
					a.Variations = append(a.Variations, v)
				}
				c := &Case{Expr: option, Chosen: a.Coverage.Chosen[option.Site], Restarted: a.Coverage.Restarted[option.Site]}
				v.Cases, a.cases[option.Site], a.owners[option.Site] = append(v.Cases, c), c, v
			}
		}
	}
	slices.SortStableFunc(a.Variations, func(v, w *Variation) int { return source.Compare(v.Pos, w.Pos) })
}

func (a *analysis) state(id int) *core.State { return core.Open(a.graph.State(int64(id))) }

func (a *analysis) run(ctx context.Context) (err error) {
	var starts []datalog.Context
	var failed, cut []int
	for id := range a.graph.Len() {
		if id%1024 == 0 && ctx.Err() != nil {
			return context.Cause(ctx)
		}
		marks := a.graph.Marks(int64(id))
		if marks&explore.Initial != 0 {
			starts = append(starts, a.state(id).Context)
		}
		if marks&explore.Cut != 0 {
			cut = append(cut, id)
		}
		if marks&explore.Failed != 0 {
			if fails, err := a.noteFailure(ctx, a.state(id)); err != nil {
				return err
			} else if fails {
				failed = append(failed, id)
			}
		}
	}
	if a.reversed, err = reverse(ctx, a.graph); err != nil {
		return err
	}
	unsafe, doubtful := a.reaching(ctx, failed), a.reaching(ctx, cut)
	if err := context.Cause(ctx); err != nil {
		return err // a part of either set would make a start look safe
	}
	// A search lists every start before any other state.
	a.Starts, a.AllStarts = len(starts), a.Complete || len(starts) < a.graph.Len()
	index := condition.New(starts)
	describe := func(in func(start int) bool) (s Set) {
		for i := range starts {
			if in(i) {
				s.Count++
			}
		}
		if a.AllStarts {
			s.When = index.Describe(ctx, in)
		}
		return s
	}
	a.Safe = describe(func(i int) bool { return !unsafe.Has(i) && !doubtful.Has(i) })
	a.Unsafe = describe(func(i int) bool { return unsafe.Has(i) })
	if err := a.blame(ctx); err != nil {
		return err
	}
	return context.Cause(ctx)
}

// noteFailure reports whether s is an adaptation failure, and records it with the variations that were tried.
func (a *analysis) noteFailure(ctx context.Context, s *core.State) (bool, error) {
	if _, why, err := a.Model.Rules.Run(ctx, s); err != nil || why != core.Failed {
		return false, err
	}
	redex := s.Turn().Focus
	tried, _ := core.Dispatch(redex, s.Env)
	for _, c := range tried {
		if v := a.owners[c.Site]; !slices.Contains(v.Fails, redex.Site.Pos) {
			v.Fails = append(v.Fails, redex.Site.Pos)
		}
	}
	return true, nil
}
