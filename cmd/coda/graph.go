package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/codacheck/coda/cmd/internal/picture"
	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/resolve"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/present/diagram"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/present/terminal"
	"github.com/codacheck/coda/internal/present/view"
	"github.com/codacheck/coda/internal/search/projection"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/reports/render"
	"github.com/codacheck/coda/semantics"
)

type graphFlags struct {
	task
	request view.Request
	show    []string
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
  facts     the state diagram: a node for each value of the facts that --show names
  trace     one property's counterexample, with its neighbours

Views other than steps search the reduced graph, unless --reduce none is given.
Without --view or --reduce, a picture is of events if steps is too large to draw.`,
		Example: `  coda graph museum.coda --view program -o museum.svg
  coda graph museum.coda --show phone_on --show wifi_on -o radios.svg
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
	addFlag(cmd, "show", "", "draw the values of the facts that match this, such as 'state(_)'; may be repeated",
		&flagValue{kind: "PATTERN", set: func(text string) error { f.show = append(f.show, text); return nil }})
	addFlag(cmd, "property", "", "draw the trace of this property (default for --view trace: the first that is violated)",
		&flagValue{kind: "NAME", set: func(name string) error { f.request.Property = name; return nil }})
	countFlag(cmd, &f.depth, "depth", "show only nodes within this many edges of the start, or of the trace", 0)
	countFlag(cmd, &f.request.Cut.MaxNodes, "max-nodes", "show only this many nodes, the nearest first", 1)
	f.model.register(cmd)
	f.search.register(cmd, reduceNone)
	f.search.registerEngine(cmd)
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
	if f.show != nil && !given("view") {
		r.Kind = view.Facts
	} else if r.Property != "" && !given("view") {
		r.Kind = view.Trace
	}
	switch {
	case f.show != nil && r.Kind != view.Facts:
		return errors.New("--show goes with --view facts")
	case r.Property != "" && r.Kind != view.Trace && r.Kind != view.Facts:
		return errors.New("--property goes with --view trace or --view facts")
	case f.search.engine == result.Symbolic && r.Kind != view.Trace && r.Kind != view.Facts:
		return errors.New("--engine symbolic goes with --view trace or --view facts: the other views have a node for each state")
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
	v, fill, err := f.build(ctx, model, view.NewBuilder(core.Open(*model), result.Options(opts)), progress)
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
	if f.format == string(diagram.Mermaid) {
		if limit := diagram.MermaidExcess(v); limit != "" {
			printNote(cmd, "warning: Mermaid will not draw this, since it has more than "+limit+". Try --view events, --view program or --max-nodes.")
		}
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
func (f *graphFlags) build(ctx context.Context, model *semantics.Model, b *view.Builder, progress *terminal.Progress) (*view.View, func(io.Writer) error, error) {
	if f.request.Kind == view.Facts {
		var err error
		if f.request.Show, err = f.shown(ctx, core.Open(*model), b); err != nil {
			return nil, nil, err
		}
	}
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

// shown reads the patterns of --show. Without any, it names some that would do.
func (f *graphFlags) shown(ctx context.Context, m *core.Model, b *view.Builder) (*projection.Shown, error) {
	if f.show == nil {
		var flags []string
		for _, v := range picture.Suggest(ctx, b) {
			flags = append(flags, picture.ShowFlag(v))
		}
		return nil, errors.New("--view facts needs the facts to draw, as in " + cmp.Or(strings.Join(flags, " or "), "--show 'state(_)'"))
	}
	var atoms []datalog.Atom
	for _, text := range f.show {
		atom, err := resolve.Pattern(m, text)
		if err != nil {
			return nil, fmt.Errorf("--show: %w", err)
		}
		atoms = append(atoms, atom)
	}
	return projection.Show(m, atoms...)
}
