package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/codacheck/coda/cmd/internal/cover"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/semantics"
)

type testsFlags struct{ task }

func testsCommand() *cobra.Command {
	var f testsFlags
	cmd := &cobra.Command{
		Use:   "tests MODEL",
		Short: "Write event sequences that cover every case, restart and event",
		Long: `Write a small set of event sequences, with the cases and facts to expect, for
driving a real implementation. What no run can cover is listed with the reason.`,
		Example: `  coda tests museum.coda -o tests.json
  coda tests museum.coda --format text`,
		Args: arguments("MODEL"),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0], f.cover) },
	}
	f.model.register(cmd)
	f.search.registerBounds(cmd)
	f.out.register(cmd, "json", "text")
	return cmd
}

func (f *testsFlags) cover(ctx context.Context, cmd *cobra.Command, model *semantics.Model) error {
	opts, progress := f.search.watched(cmd, core.Open(*model).Path)
	suite, err := cover.Find(ctx, model, opts)
	if progress.Stop(); err != nil {
		return err
	}
	if err := writeResult(cmd, &f.out, suite.Model, suite.Document, suite.WriteText); err != nil {
		return err
	}
	if f.out.format(cmd) == "json" {
		suite.WriteSummary(story.Printer{W: cmd.ErrOrStderr(), Model: suite.Model})
	}
	return codeOf(suite.Stopped)
}
