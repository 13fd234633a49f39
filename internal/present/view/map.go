package view

import (
	"context"
	"slices"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search"
	"github.com/codacheck/coda/internal/search/lts"
	"github.com/codacheck/coda/internal/search/projection"
	"github.com/codacheck/coda/internal/search/result"
)

// A Mapper makes views in which given states can be found. Its work is bounded by a
// number of states and never by time, so a view is the same on every run.
type Mapper struct {
	model  *core.Model
	effort int
	known  lts.Known
	search result.Search
}

// NewMapper returns a mapper for a checked model, in which each view meets about effort states at most.
func NewMapper(ctx context.Context, r *result.Report, effort int) (*Mapper, error) {
	b := NewBuilder(r.Model, result.Options{MaxStates: effort, Queue: 1, Workers: 1})
	s := &Mapper{model: r.Model, effort: effort, search: r.Search}
	for _, name := range []string{core.Starvation, core.Recovery} {
		for _, f := range r.Property(name).Findings {
			metered, meter := budget.WithMeter(ctx)
			if _, err := r.Model.Rules.Next(metered, f.Start, 1); err != nil {
				return nil, err
			}
			if !r.Complete || r.States.Int() > effort/8 || meter.Steps() > 0 {
				b.probes[true] = nil // the literal graph would cost too much, so only the finding tells of marks
			}
			if _, err := b.learn(ctx, &s.known, name, f); err != nil {
				return nil, err
			}
		}
	}
	return s, nil
}

// A Map is a view that can say where a state is.
type Map struct {
	*View
	onSheet func(*core.State) int
	facts   *projection.Shown // of a Facts view
}

// Find returns the node that stands for a state with empty queues, if the view has one.
func (m Map) Find(s *core.State) (node int, ok bool) {
	return m.shown.Index(m.onSheet(s))
}

// Assigning reports whether a retract that leads to a state opens the gap of an assignment, in a Facts view.
func (m Map) Assigning(s *core.State) bool { return m.facts != nil && m.facts.TellsNext(s.Control) }

// Variables returns the Facts views of up to so many state variables, with no more than most nodes each.
// They are of the whole model if the check has shown that to be affordable, and otherwise of a sample.
func (s *Mapper) Variables(ctx context.Context, wanted, most int) (maps []Map, err error) {
	if !slices.ContainsFunc(projection.Changing(s.model), func(p datalog.Predicate) bool { return p.Arity > 0 }) {
		return nil, nil
	}
	var states *search.States
	if s.search.Complete && (s.search.Engine == result.Symbolic || s.search.States.Int() <= 5*s.effort) {
		states, err = search.Explore(ctx, s.model, result.Options{Engine: s.search.Engine})
	} else {
		states, err = search.Sample(ctx, s.model, s.effort)
	}
	if err != nil {
		return nil, err
	}
	variables, err := projection.Variables(ctx, s.model, states, wanted, most)
	for _, variable := range variables {
		v, t := factsView(states.Search, variable)
		if err := v.fillWithTable(ctx, t, Cut{}); err != nil {
			return nil, err
		}
		maps = append(maps, Map{v, func(state *core.State) int {
			value, err := variable.In(ctx, state.Context)
			id := slices.IndexFunc(variable.Nodes, func(n projection.Node) bool { return n.Value.Equal(value) })
			if err != nil || id < 0 || !state.Stable() {
				return len(variable.Nodes)
			}
			return id
		}, variable.Shown})
	}
	return maps, err
}

// Map returns the Events, Contexts or Program view of what follows from some initial states.
// Of more than most nodes, it keeps those nearest to the starts and to the states in near.
func (s *Mapper) Map(ctx context.Context, kind Kind, starts, near []*core.State, most int) (Map, error) {
	metered, _ := budget.WithMeter(ctx)
	u := lts.Unfold(metered, s.effort)
	u.Known = &s.known
	v := &View{Kind: kind, Model: s.model}
	v.Search.Model = s.model
	var roots []int
	for i, state := range slices.Concat(starts, near) {
		if i < len(starts) {
			u.Start(state)
		}
		roots = append(roots, u.Add(state))
	}
	onSheet, err := v.fill(ctx, u, Cut{MaxNodes: most}, 0, roots...)
	if err != nil {
		return Map{}, err
	}
	for n := range v.Nodes() {
		v.Cut = v.Cut || n.Marks&result.Cut != 0
	}
	return Map{View: v, onSheet: func(state *core.State) int { return onSheet(u.Add(state)) }}, u.Err
}
