package view

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/semantics"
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
	model  *semantics.Model
	opts   explore.Options
	probes map[bool]*explore.Graph // by Literal
	found  map[string]*result.Property
}

// NewBuilder returns a builder that searches with the given options.
func NewBuilder(model *semantics.Model, opts explore.Options) *Builder {
	return &Builder{model, opts, map[bool]*explore.Graph{}, map[string]*result.Property{}}
}

// Build returns any view but a Trace, of the literal or the reduced graph.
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
	g, err := explore.Explore(ctx, b.model, opts)
	if err != nil {
		return nil, err
	}
	ctx, cancel := budget.Grace(ctx)
	defer cancel()
	return Of(ctx, g, kind, cut)
}

// probe returns the whole graph if it is small, and otherwise nil.
func (b *Builder) probe(ctx context.Context, literal bool) (*explore.Graph, error) {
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
	g, err := explore.Explore(limited, b.model, opts)
	if _, exceeded := errors.AsType[*budget.Exceeded](err); err != nil && !exceeded && limited.Err() == nil {
		return nil, err
	}
	if err != nil || g.Stopped() != nil {
		g = nil
	}
	b.probes[literal] = g
	return g, context.Cause(ctx)
}

// unfold builds a view with a cut from the rules alone. A grouped one looks at so many states.
func (b *Builder) unfold(ctx context.Context, kind Kind, literal bool, cut Cut, grouped int) (*View, error) {
	m := core.Open(*b.model)
	u := newUnfolding(ctx, m, cmp.Or(b.opts.MaxStates, unfoldedStates)+unfoldedPerNode*min(cut.MaxNodes, 1<<22))
	var base space = u
	if kind == Steps && literal {
		u.queue, u.most = cmp.Or(b.opts.Queue, 2), math.MaxInt
	} else if kind == Steps {
		base = settled{u}
	}
	v := &View{Kind: kind, Model: m}
	v.Search.Model, v.Search.Literal = m, literal
	most := cut.MaxNodes
	if kind.Grouped() {
		most = max(grouped, most)
	}
	for s := range m.Rules.Initial() {
		if v.Cut = most > 0 && len(u.initial) == most; v.Cut || ctx.Err() != nil {
			break
		}
		u.start(s)
	}
	err := v.fill(ctx, base, cut, most)
	v.Cut = v.Cut || u.spent
	return v, cmp.Or(u.err, err)
}

// Of returns any view but a Trace of a graph that has been searched.
func Of(ctx context.Context, g *explore.Graph, kind Kind, cut Cut) (*View, error) {
	search, base := core.Open(*g).Search, newSearched(g)
	v := &View{Kind: kind, Model: search.Model, Search: search, Judged: search.Complete, Cut: !search.Complete}
	if kind != Steps || cut.asked() || !search.Complete {
		return v, v.fill(ctx, base, cut, 0)
	}
	all := &states{space: base, byRule: true}
	v.sheet, v.Len = all, g.Len()
	v.findFacts(all)
	return v, nil
}

// fill gives a view its nodes. A grouped one expands no more than most states, unless that is 0.
func (v *View) fill(ctx context.Context, base space, cut Cut, most int) (err error) {
	var t *table
	switch v.Kind {
	case Steps:
		return v.fillWithStates(ctx, &states{space: base, byRule: true}, cut)
	case Events:
		return v.fillWithStates(ctx, &states{space: newFolded(v.Model, base, true)}, cut)
	case Contexts:
		by := &byContext{space: settled{base}}
		if t, err = group(ctx, v.Model, by.space, by, most); err == nil {
			by.describe(v.Model, t)
		}
	case Program:
		by := &byPlace{folded: newFolded(v.Model, base, false), numbers: map[place]int{}}
		if t, err = group(ctx, v.Model, by.folded, by, most); err == nil {
			by.describe(t)
		}
	default:
		err = fmt.Errorf("a state graph has no view %q", v.Kind)
	}
	if err != nil {
		return err
	}
	for _, n := range t.nodes {
		v.Cut = v.Cut || n.Marks&explore.Cut != 0
	}
	v.sheet = t
	return v.choose(ctx, t.initial, cut)
}

func (v *View) fillWithStates(ctx context.Context, s *states, cut Cut) error {
	v.sheet = s
	if err := v.choose(ctx, s.starts(), cut); err != nil {
		return err
	}
	v.findFacts(s)
	return nil
}
