package view

import (
	"context"
	"slices"

	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/semantics"
)

// A Survey makes views in which given states can be found. Its work is bounded by a
// number of states and never by time, so a view is the same on every run.
type Survey struct {
	model  *core.Model
	effort int
	judges []func(*core.State) explore.Marks
}

// NewSurvey returns a survey of a checked model, in which each view meets about effort states at most.
func NewSurvey(ctx context.Context, r *result.Report, effort int) (*Survey, error) {
	b := NewBuilder(new(core.Seal[semantics.Model](r.Model)), explore.Options{MaxStates: effort, Queue: 1, Workers: 1})
	s := &Survey{model: r.Model, effort: effort}
	for _, name := range []string{core.Starvation, core.Recovery} {
		for _, f := range r.Property(name).Findings {
			meter := &budget.Meter{Context: ctx}
			if _, err := r.Model.Rules.Next(meter, f.Start, 1); err != nil {
				return nil, err
			}
			if !r.Complete || r.States.Int() > effort/8 || meter.Steps() > 0 {
				b.probes[true] = nil // the literal graph would cost too much, so only the finding tells of marks
			}
			judge, _, err := b.judge(ctx, name, f)
			if err != nil {
				return nil, err
			}
			s.judges = append(s.judges, judge)
		}
	}
	return s, nil
}

func (s *Survey) judge(state *core.State) (marks explore.Marks) {
	for _, judge := range s.judges {
		marks |= judge(state)
	}
	return marks
}

// A Map is a view that can say where a state is.
type Map struct {
	*View
	onSheet func(*core.State) int
}

// Find returns the node that stands for a state with empty queues, if the view has one.
func (m Map) Find(s *core.State) (node int, ok bool) {
	id, ok := m.index[m.onSheet(s)]
	return int(id), ok
}

// Map returns the Events, Contexts or Program view of what follows from some initial states.
// Of more than most nodes, it keeps those nearest to the starts and to the states in near.
func (s *Survey) Map(ctx context.Context, kind Kind, starts, near []*core.State, most int) (Map, error) {
	u := newUnfolding(ctx, s.model, s.effort)
	u.judged, u.rules = s.judge, metered{u.rules, u, &budget.Meter{Context: ctx}, s.effort}
	v := &View{Kind: kind, Model: s.model}
	v.Search.Model = s.model
	for _, state := range starts {
		u.start(state)
	}
	cut := Cut{MaxNodes: most}
	var f *folded
	locate := u.add
	if kind != Contexts {
		f = newFolded(s.model, u, kind == Events)
		locate = func(state *core.State) int { return f.standIn(u.add(state)) }
	}
	from := func(all space) space {
		r := rooted{space: all}
		for _, state := range slices.Concat(starts, near) {
			r.roots = append(r.roots, locate(state))
		}
		return r
	}
	m := Map{v, locate}
	var err error
	switch kind {
	case Contexts:
		by := &byContext{space: settled{u}}
		err = m.fillWithGroups(ctx, from(by.space), by, func(t *table) { by.describe(s.model, t) }, cut)
	case Program:
		by := &byPlace{folded: f, numbers: map[place]int{}}
		err = m.fillWithGroups(ctx, from(f), by, by.describe, cut)
	default:
		err = v.fillWithStates(ctx, &states{space: from(f)}, cut)
	}
	if err != nil {
		return Map{}, err
	}
	for n := range v.Nodes() {
		v.Cut = v.Cut || n.Marks&explore.Cut != 0
	}
	return m, u.err
}

func (m *Map) fillWithGroups(ctx context.Context, s space, by grouping, describe func(*table), cut Cut) error {
	t, err := group(ctx, m.Model, s, by, 0)
	if err != nil {
		return err
	}
	describe(t)
	locate := m.onSheet
	m.sheet, m.onSheet = t, func(state *core.State) int { return by.group(locate(state)) }
	return m.choose(ctx, t.initial, cut)
}

// metered are the rules of an unfolding, which pays for costly goals with some of its states.
type metered struct {
	core.Rules
	u      *unfolding
	meter  *budget.Meter
	effort int
}

func (m metered) pay() { m.u.most = m.effort - m.meter.Steps() }

func (m metered) Run(_ context.Context, s *core.State) ([]core.Step, core.Stuck, error) {
	defer m.pay()
	return m.Rules.Run(m.meter, s)
}

func (m metered) Ready(_ context.Context, s *core.State) ([]core.Instance, error) {
	defer m.pay()
	return m.Rules.Ready(m.meter, s)
}

// Deliver gives up too, since one state may have any number of events.
func (m metered) Deliver(_ context.Context, s *core.State, a core.Instance) ([][2]core.Step, error) {
	if m.u.most < 0 {
		m.u.own[m.u.add(s)] |= explore.Cut
		return nil, nil
	}
	defer m.pay()
	return m.Rules.Deliver(m.meter, s, a)
}

// rooted is a space that is walked from other states than its initial ones.
type rooted struct {
	space
	roots []int
}

func (r rooted) starts() []int { return r.roots }
