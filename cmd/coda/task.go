package main

import (
	"context"
	"io"

	"github.com/spf13/cobra"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/present/document"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/semantics"
)

// A task has the flags of a command that loads one model and writes one output.
// A command that makes no search registers only the limitFlags of search.
type task struct {
	model  modelFlags
	search searchFlags
	out    outputFlags
}

// A work is what a command does with its model. ctx carries the limits.
type work func(ctx context.Context, cmd *cobra.Command, model *semantics.Model) error

// run makes sure that the output can be written, loads the model and does the work.
func (t *task) run(cmd *cobra.Command, path string, do work) error {
	if err := t.out.probe(path); err != nil {
		return err
	}
	ctx, cancel := t.search.context(cmd)
	defer cancel()
	model, err := t.model.load(ctx, cmd, path)
	if err != nil {
		return err
	}
	if err := t.out.spares(source.Inputs(ctx)); err != nil {
		return err
	}
	err = do(ctx, cmd, model)
	printWarnings(cmd, core.Open(*model), core.Open(*model).Overflows())
	return err
}

// writeResult writes a result as JSON or as text, whichever was asked for.
func writeResult[D any](cmd *cobra.Command, out *outputFlags, m *core.Model, doc func() D, text func(story.Printer)) error {
	return out.write(cmd, func(w io.Writer) error {
		if out.format(cmd) == "json" {
			return document.Write(w, doc(), true)
		}
		text(story.Printer{W: w, Model: m, Style: out.style(cmd)})
		return nil
	})
}
