// Package picture draws a view, or says quickly why it cannot and which view would do.
package picture

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/codacheck/coda/internal/budget"
	"github.com/codacheck/coda/internal/diagram"
	"github.com/codacheck/coda/internal/story"
	"github.com/codacheck/coda/internal/view"
	"github.com/codacheck/coda/reports/render"
)

// Beyond these a picture cannot be read, and its layout takes from seconds to hours.
const (
	mostNodes  = 500
	mostTangle = 3000 // see diagram.Tangle
	// layoutTime is for the few that the estimate lets through, unless ctx has a deadline of its own.
	layoutTime = 20 * time.Second
)

// Draw returns the picture of a view, and the view.
// A refusal is a *budget.Exceeded, with advice around it.
func Draw(ctx context.Context, b *view.Builder, r view.Request, format render.Format) ([]byte, *view.View, error) {
	v, err := preview(ctx, b, r)
	if err == nil && excess(v) == nil && v.Cut && r.Cut == (view.Cut{}) {
		v, err = b.View(ctx, r) // a large graph, which may yet have few groups
	}
	if err != nil {
		return nil, nil, err
	}
	if err := excess(v); err != nil {
		return nil, nil, refuse(ctx, b, r, v, err)
	}
	dot, err := diagram.ForPicture(v)
	if err != nil {
		return nil, nil, err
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
		err = refuse(ctx, b, r, v, err)
	}
	return picture.Bytes(), v, err
}

// preview builds no more of a view than it takes to see that it is too large.
func preview(ctx context.Context, b *view.Builder, r view.Request) (*view.View, error) {
	if r.Cut.MaxNodes == 0 || r.Cut.MaxNodes > mostNodes {
		r.Cut.MaxNodes = mostNodes + 1
	}
	return b.View(ctx, r)
}

// excess returns the limit, if any, that a view is beyond.
func excess(v *view.View) error {
	switch {
	case v.Len > mostNodes:
		return &budget.Exceeded{Limit: story.Count(mostNodes, "node") + " in a picture"}
	case diagram.Tangle(v) > mostTangle:
		return &budget.Exceeded{Limit: fmt.Sprintf("tangle in a picture, with %s and %s", story.Count(v.Len, "node"), story.Count(v.EdgeCount(), "edge"))}
	}
	return nil
}

// refuse names only what it has tried.
func refuse(ctx context.Context, b *view.Builder, r view.Request, refused *view.View, why error) error {
	var advice []string
	for _, kind := range []view.Kind{view.Events, view.Contexts, view.Program} {
		if kind == r.Kind {
			continue
		}
		if v, err := preview(ctx, b, view.Request{Kind: kind}); err == nil && v.Len > 1 && !v.Cut && excess(v) == nil {
			advice = append(advice, fmt.Sprintf("--view %-9s %s", kind, story.Count(v.Len, "node")))
		}
	}
	for r.Cut.MaxNodes = min(60, refused.Len/2); r.Cut.MaxNodes > 0; r.Cut.MaxNodes /= 2 {
		if v, err := b.View(ctx, r); err == nil && excess(v) == nil {
			advice = append(advice, fmt.Sprintf("--max-nodes %-4d the nodes nearest to the start", r.Cut.MaxNodes))
			break
		}
	}
	if r.Kind != view.Trace {
		advice = append(advice, "--view trace     a counterexample, if there is one")
	}
	advice = append(advice, "--format dot     the whole graph, as text")
	return fmt.Errorf("the %s view is too large to draw: it %w. Try:\n  %s", r.Kind, why, strings.Join(advice, "\n  "))
}
