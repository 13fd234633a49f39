package main

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/codacheck/coda/cmd/internal/picture"
	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/present/diagram"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/present/terminal"
	"github.com/codacheck/coda/internal/present/view"
	"github.com/codacheck/coda/reports/render"
	"github.com/codacheck/coda/semantics"
)

type graphFlags struct {
	task
	request view.Request
	depth   int
	format  string
	others  []view.Kind // that may be drawn if the request is too large
}

func graphCommand() *cobra.Command {
	f := graphFlags{request: view.Request{Kind: view.Steps}}
	cmd := &cobra.Command{
		Use:   "graph MODEL",
		Short: "Draw or export the state graph",
		Long: `Draw or export the state graph. The views:

  steps     every state and every rule
  events    routine steps folded: edges are events, choices and restarts
  contexts  a node for each context
  program   a node for each place in the program
  trace     one property's counterexample, with its neighbours

Views other than steps search the reduced graph, unless --reduce none is given.
Without --view or --reduce, a picture is of events if steps is too large to draw.`,
		Example: `  coda graph museum.coda --view program -o museum.svg
  coda graph museum.coda --view trace --property adaptation -o failure.png
  coda graph museum.coda --depth 4 --format mermaid`,
		Args: arguments("MODEL"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := f.complete(cmd); err != nil {
				return usageError(cmd, err)
			}
			return f.run(cmd, args[0], f.graph)
		},
	}
	choiceFlag(cmd, &f.request.Kind, "view", "what a node stands for", view.Kinds()...)
	addFlag(cmd, "property", "", "draw the trace of this property (default: the first that is violated)",
		&flagValue{kind: "NAME", set: func(name string) error { f.request.Property = name; return nil }})
	countFlag(cmd, &f.depth, "depth", "show only nodes within this many edges of the start, or of the trace", 0)
	countFlag(cmd, &f.request.Cut.MaxNodes, "max-nodes", "show only this many nodes, the nearest first", 1)
	f.model.register(cmd)
	f.search.register(cmd, reduceNone)
	f.out.register(cmd, append(asStrings(diagram.Formats()), string(render.SVG), string(render.PNG))...)
	return cmd
}

// complete fills in what follows from which flags were given.
func (f *graphFlags) complete(cmd *cobra.Command) error {
	given, r := cmd.Flags().Changed, &f.request
	if given("depth") {
		r.Cut.Depth = &f.depth
	}
	if given("reduce") {
		r.Literal = new(f.search.reduce == reduceNone)
	}
	if r.Property != "" && !given("view") {
		r.Kind = view.Trace
	} else if r.Property != "" && r.Kind != view.Trace {
		return errors.New("--property goes with --view trace")
	}
	if r.Kind == view.Steps && !given("view") && !given("reduce") {
		f.others = []view.Kind{view.Events}
	}
	f.format = f.out.format(cmd)
	if named := f.out.named(); !given("format") && named != "" && named != f.format {
		return fmt.Errorf("cannot tell the format of %s: end it in .dot, .svg, .png, .json, .mmd or .aut, or give --format", f.out.path)
	}
	return nil
}

func (f *graphFlags) graph(ctx context.Context, cmd *cobra.Command, model *semantics.Model) error {
	opts, progress := f.search.watched(cmd, core.Open(*model).Path)
	v, fill, err := f.build(ctx, view.NewBuilder(model, opts), progress)
	progress.Stop()
	if err == nil {
		err = context.Cause(cmd.Context())
	}
	if err == nil {
		err = f.out.write(cmd, fill)
	}
	if err != nil {
		return err
	}
	if v.Kind != f.request.Kind {
		fmt.Fprintf(cmd.ErrOrStderr(), "The %s view is too large to draw, so this is --view %s (%s). --view program and --view trace show less.\n",
			f.request.Kind, v.Kind, story.Count(v.Len, "node"))
	}
	if v.Search.Stopped == nil {
		return nil
	}
	for _, sentence := range append(story.Stopped(v.Search), "This is only a part of the graph. To choose a part, give --depth or --max-nodes.") {
		fmt.Fprintln(cmd.ErrOrStderr(), source.Sanitize(sentence))
	}
	return codeOf(v.Search.Stopped)
}

// build returns the view, and what writes it.
func (f *graphFlags) build(ctx context.Context, b *view.Builder, progress *terminal.Progress) (*view.View, func(io.Writer) error, error) {
	if format := render.Format(f.format); format == render.SVG || format == render.PNG {
		p, err := picture.Of(ctx, b, f.request, f.others...)
		if err != nil {
			return nil, nil, err
		}
		progress.Doing("laying out " + story.Count(p.Len, "node"))
		drawn, err := p.Draw(ctx, format)
		return p.View, func(w io.Writer) error { _, err := w.Write(drawn); return err }, err
	}
	v, err := b.View(ctx, f.request)
	return v, func(w io.Writer) error {
		ctx, cancel := budget.Grace(ctx)
		defer cancel()
		return diagram.Write(ctx, w, v, diagram.Format(f.format))
	}, err
}
