package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/codacheck/coda/cmd/internal/viability"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/semantics"
)

type viabilityFlags struct{ task }

func viabilityCommand() *cobra.Command {
	var f viabilityFlags
	cmd := &cobra.Command{
		Use:   "viability MODEL",
		Short: "Say which cases can be restarted, and which starts are safe",
		Long: `For each variation and dlet parameter, say whether it can find no case, and for
each case whether it is ever chosen and which events can restart it. Then say from
which initial contexts the program is safe from adaptation failure.

The exit code is 0 whatever the answer, or 3 if a limit ended the search.`,
		Example: `  coda viability museum.coda
  coda viability museum.coda --format json`,
		Args: arguments("MODEL"),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0], f.analyze) },
	}
	f.model.register(cmd)
	f.search.register(cmd, reduceAll)
	f.search.registerEngine(cmd)
	f.out.register(cmd, "text", "json")
	return cmd
}

func (f *viabilityFlags) analyze(ctx context.Context, cmd *cobra.Command, model *semantics.Model) error {
	opts, progress := f.search.watched(cmd, core.Open(*model).Path)
	report, err := viability.Analyze(ctx, model, opts)
	if progress.Stop(); err != nil {
		return err
	}
	if err := writeResult(cmd, &f.out, report.Model, report.Document, report.WriteText); err != nil {
		return err
	}
	return codeOf(report.Stopped)
}
