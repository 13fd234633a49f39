package view

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search"
	"github.com/codacheck/coda/internal/search/explicit"
	"github.com/codacheck/coda/internal/search/lts"
	"github.com/codacheck/coda/internal/search/result"
)

// A view with a cut must come quickly, even of an infinite model. So the search for
// it gives up early, and the view is then made from the rules, without the marks
// that need the whole graph.
const (
	probeLiteral = 50_000  // states
	probeReduced = 250_000 // states
	probeTime    = 4 * time.Second
	probeGrouped = 5_000 // the states that a grouped view then looks at

	// The most states, shown or folded away, that are then taken from the rules.
	unfoldedStates  = 100_000
	unfoldedPerNode = 100
)

// A Builder makes views of one model, and shares its searches among them.
type Builder struct {
	model   *core.Model
	opts    result.Options
	probes  map[bool]*explicit.Graph // by Literal
	found   map[string]*result.Property
	sampled *search.States
}

// NewBuilder returns a builder that searches with the given options.
func NewBuilder(model *core.Model, opts result.Options) *Builder {
	return &Builder{model: model, opts: opts, probes: map[bool]*explicit.Graph{}, found: map[string]*result.Property{}}
}

// Build returns any view but Facts and Trace, of the literal or the reduced graph.
// If a limit ends the search, it returns what was found, with Search.Stopped set.
func (b *Builder) Build(ctx context.Context, kind Kind, literal bool, cut Cut) (*View, error) {
	if g := b.probes[literal]; g != nil {
		return Of(ctx, g, kind, cut)
	}
	if cut.asked() {
		if g, err := b.probe(ctx, literal); err != nil {
			return nil, err
		} else if g != nil {
			return Of(ctx, g, kind, cut)
		}
		return b.unfold(ctx, kind, literal, cut, cmp.Or(b.opts.MaxStates, probeGrouped))
	}
	opts := b.opts
	opts.Literal = literal
	g, err := explicit.Explore(ctx, b.model, opts, nil)
	if err != nil {
		return nil, err
	}
	ctx, cancel := budget.Grace(ctx)
	defer cancel()
	return Of(ctx, g, kind, cut)
}

// probe returns the whole graph if it is small, and otherwise nil.
func (b *Builder) probe(ctx context.Context, literal bool) (*explicit.Graph, error) {
	g, tried := b.probes[literal]
	if tried {
		return g, nil
	}
	opts, limited := b.opts, ctx
	if opts.Literal = literal; opts.MaxStates == 0 {
		if opts.MaxStates = probeReduced; literal {
			opts.MaxStates = probeLiteral
		}
		var cancel context.CancelFunc
		limited, cancel = context.WithTimeout(ctx, probeTime)
		defer cancel()
	}
	g, err := explicit.Explore(limited, b.model, opts, nil)
	if _, exceeded := errors.AsType[*budget.Exceeded](err); err != nil && !exceeded && limited.Err() == nil {
		return nil, err
	}
	if err != nil || g.Stopped != nil {
		g = nil
	}
	b.probes[literal] = g
	return g, context.Cause(ctx)
}

// unfold builds a view with a cut from the rules alone. A grouped one looks at so many states.
func (b *Builder) unfold(ctx context.Context, kind Kind, literal bool, cut Cut, grouped int) (*View, error) {
	m := b.model
	u := lts.Unfold(ctx, b.mostUnfolded(cut))
	var base lts.System = u
	if kind == Steps && literal {
		u.Queue, u.Most = cmp.Or(b.opts.Queue, 2), math.MaxInt
	} else if kind == Steps {
		base = lts.Settled{System: u}
	}
	most := cut.MaxNodes
	if kind.Grouped() {
		most = max(grouped, most)
	}
	v := &View{Kind: kind, Model: m, Search: result.Search{Model: m, Literal: literal}, Cut: !u.StartAll(m, most)}
	_, err := v.fill(ctx, base, cut, most)
	v.Cut = v.Cut || u.Spent
	return v, cmp.Or(u.Err, err)
}

func (b *Builder) mostUnfolded(cut Cut) int {
	return cmp.Or(b.opts.MaxStates, unfoldedStates) + unfoldedPerNode*min(cut.MaxNodes, 1<<22)
}

// Of returns any view but Facts and Trace of a graph that has been searched.
func Of(ctx context.Context, g *explicit.Graph, kind Kind, cut Cut) (*View, error) {
	base, err := lts.Searched(ctx, g)
	if err != nil {
		return nil, err
	}
	v := &View{Kind: kind, Model: g.Model, Search: g.Search, Judged: g.Complete, Cut: !g.Complete}
	if kind != Steps || cut.asked() || !g.Complete {
		_, err := v.fill(ctx, base, cut, 0)
		return v, err
	}
	all := &states{System: base, byRule: true}
	v.sheet, v.Len = all, g.Len()
	v.findFacts(all)
	return v, nil
}

// fill gives a view its nodes: the nearest to the starts or, if there are any, to some roots. A grouped one expands
// no more than most states, unless that is 0. It returns where on the sheet a state of base is.
func (v *View) fill(ctx context.Context, base lts.System, cut Cut, most int, roots ...int) (onSheet func(state int) int, err error) {
	system, standIn := base, func(state int) int { return state }
	var by grouping
	switch v.Kind {
	case Steps:
	case Contexts:
		system = lts.Settled{System: base}
		by = &byContext{System: system}
	case Events, Program:
		f := lts.Fold(v.Model, base, v.Kind == Events)
		if system, standIn = f, f.StandIn; v.Kind == Program {
			by = &byPlace{Folded: f, numbers: map[place]int{}}
		}
	default:
		return nil, fmt.Errorf("a state graph has no view %q", v.Kind)
	}
	if roots != nil {
		for i := range roots {
			roots[i] = standIn(roots[i])
		}
		system = lts.Rooted{System: system, Roots: roots}
	}
	if by == nil {
		return standIn, v.fillWithStates(ctx, &states{System: system, byRule: v.Kind == Steps}, cut)
	}
	t, err := group(ctx, v.Model, system, by, most)
	if err != nil {
		return nil, err
	}
	by.describe(v.Model, t)
	return func(state int) int { return by.group(standIn(state)) }, v.fillWithTable(ctx, t, cut)
}

func (v *View) fillWithTable(ctx context.Context, t *table, cut Cut) error {
	for _, n := range t.nodes {
		v.Cut = v.Cut || n.Marks&result.Cut != 0
	}
	v.sheet = t
	return v.choose(ctx, t.initial, cut)
}

func (v *View) fillWithStates(ctx context.Context, s *states, cut Cut) error {
	v.sheet = s
	if err := v.choose(ctx, s.Starts(), cut); err != nil {
		return err
	}
	v.findFacts(s)
	return nil
}
