// Package picture draws a view, or says quickly why it cannot and which view would do.
package picture

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/present/diagram"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/present/view"
	"github.com/codacheck/coda/reports/render"
)

// Beyond these a picture cannot be read, and its layout takes from seconds to hours.
const (
	mostNodes  = 500
	mostTangle = 3000 // see diagram.Tangle
	fewNodes   = 60   // what a screen can show
	// glanceTime is for each other view that might be drawn instead, or that a refusal might name.
	glanceTime = 2 * time.Second
	// adviceTime is a last resort: the look for state variables is bounded by its work.
	adviceTime = time.Minute
	// layoutTime is for the few that the estimate lets through, unless ctx has a deadline of its own.
	layoutTime = 20 * time.Second
)

// A Picture is a view that is small enough to draw.
type Picture struct {
	*view.View
	builder *view.Builder
	request view.Request
}

// Of returns the view that is asked for. If that is too large, it returns the first
// of the other kinds that fits. A refusal is a *budget.Exceeded, with advice around it.
func Of(ctx context.Context, b *view.Builder, r view.Request, others ...view.Kind) (*Picture, error) {
	v, err := b.Glance(ctx, r, mostNodes+1)
	if err == nil && excess(v) == nil {
		v, err = b.View(ctx, r)
	}
	if err != nil {
		return nil, err
	}
	why := excess(v)
	if why == nil {
		return &Picture{v, b, r}, nil
	}
	for _, kind := range others {
		other := view.Request{Kind: kind, Cut: r.Cut}
		// A glance that was cut unasked may be at an infinite model, whose search would not end.
		if v, err := glance(ctx, b, other); err == nil && excess(v) == nil && (!v.Cut || r.Cut != view.Cut{}) {
			return Of(ctx, b, other)
		}
	}
	return nil, refuse(ctx, b, r, v, why, others...)
}

// glance is a look at a view that nobody asked for, so it must be quick.
func glance(ctx context.Context, b *view.Builder, r view.Request) (*view.View, error) {
	ctx, cancel := context.WithTimeout(ctx, glanceTime)
	defer cancel()
	return b.Glance(ctx, r, mostNodes+1)
}

// Draw lays the picture out. If that takes too long, it refuses as Of does.
func (p *Picture) Draw(ctx context.Context, format render.Format) ([]byte, error) {
	v := p.View
	dot, err := diagram.ForPicture(v)
	if err != nil {
		return nil, err
	}
	var cancel context.CancelFunc
	limited, slow := ctx, &budget.Exceeded{Limit: layoutTime.String() + " for a layout"}
	if _, timed := ctx.Deadline(); v.Search.Stopped != nil && ctx.Err() != nil {
		limited, cancel = budget.Grace(ctx)
		defer cancel()
	} else if !timed {
		limited, cancel = context.WithTimeoutCause(ctx, layoutTime, slow)
		defer cancel()
	}
	var picture bytes.Buffer
	if err = render.Draw(limited, &picture, dot, format); errors.Is(err, slow) {
		err = refuse(ctx, p.builder, p.request, v, err)
	}
	return picture.Bytes(), err
}

// excess returns the limit, if any, that a view is beyond.
func excess(v *view.View) error {
	switch {
	case v.Len > mostNodes:
		return &budget.Exceeded{Limit: story.Count(mostNodes, "node") + " in a picture"}
	case diagram.Tangle(v) > mostTangle:
		return &budget.Exceeded{Limit: fmt.Sprintf("what can be untangled, with %s and %s", story.Count(v.Len, "node"), story.Count(v.EdgeCount(), "edge"))}
	}
	return nil
}

// refuse names the other views that are small, passing over those that have been tried.
func refuse(ctx context.Context, b *view.Builder, r view.Request, refused *view.View, why error, tried ...view.Kind) error {
	var advice strings.Builder
	try := func(flags, gives string) { fmt.Fprintf(&advice, "\n  %-31s %s", flags, gives) }
	for _, v := range Suggest(ctx, b) {
		if !slices.Equal(v.Show, refused.Show) {
			try(ShowFlag(v), size(v))
		}
	}
	for _, kind := range []view.Kind{view.Events, view.Contexts, view.Program} {
		if kind == r.Kind || slices.Contains(tried, kind) || kind == view.Program && refused.Model.Main.Kind == core.Unit {
			continue
		}
		v, err := glance(ctx, b, view.Request{Kind: kind})
		switch {
		case err != nil && kind == view.Program: // a program has few places, however slow its model
			try(fmt.Sprintf("--view %s --max-nodes %d", kind, fewNodes), "a node for each place in the program")
		case err != nil || v.Len < 2 || excess(v) != nil:
		case !v.Cut:
			try("--view "+string(kind), "about "+story.Count(v.Len, "node"))
		case v.Len < fewNodes: // so far, and the cut keeps it from searching for ever
			try(fmt.Sprintf("--view %s --max-nodes %d", kind, fewNodes), story.Count(v.Len, "node")+" or more")
		}
	}
	for r.Cut.MaxNodes = min(fewNodes, refused.Len/2); r.Cut.MaxNodes > 0; r.Cut.MaxNodes /= 2 {
		if v, err := b.Glance(ctx, r, fewNodes); err == nil && excess(v) == nil {
			try(fmt.Sprint("--max-nodes ", r.Cut.MaxNodes), "the nodes nearest to the start")
			break
		}
	}
	if r.Kind != view.Trace {
		try("--view trace", "a counterexample, if there is one")
	}
	try("-o FILE.dot", "the whole graph, as text")
	return fmt.Errorf("the %s view is too large to draw: it %w. Try:%s", r.Kind, why, &advice)
}

// Suggest returns a few Facts views that fit a picture, if a quick look finds any.
func Suggest(ctx context.Context, b *view.Builder) []*view.View {
	ctx, cancel := context.WithTimeout(ctx, adviceTime)
	defer cancel()
	views, _ := b.Suggestions(ctx, 3, fewNodes) // advice is no reason to fail
	return slices.DeleteFunc(views, func(v *view.View) bool { return excess(v) != nil })
}

// ShowFlag returns the flag for a suggestion, quoted for a shell.
func ShowFlag(v *view.View) string {
	return "--show '" + strings.ReplaceAll(source.Sanitize(v.Show[0]), "'", `'\''`) + "'"
}

func size(v *view.View) string {
	if v.Cut {
		return story.Count(v.Len, "node") + " or more"
	}
	return story.Count(v.Len, "node")
}
