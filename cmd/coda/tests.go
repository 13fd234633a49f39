package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/cover"
	"github.com/codacheck/coda/internal/document"
	"github.com/codacheck/coda/internal/story"
)

func testsCommand() *cobra.Command {
	var (
		model  modelFlags
		limits limitFlags
		out    outputFlags
		opts   explore.Options
	)
	cmd := &cobra.Command{
		Use:   "tests MODEL",
		Short: "Write event sequences that cover every case, restart and event",
		Long: `Write a small set of event sequences, with the cases and facts to expect, for
driving a real implementation. What no run can cover is listed with the reason.`,
		Example: `  coda tests museum.coda -o tests.json
  coda tests museum.coda --format text`,
		Args: arguments("MODEL"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := out.probe(args[0]); err != nil {
				return err
			}
			ctx, cancel := limits.context(cmd)
			defer cancel()
			m, err := model.load(ctx, cmd, args[0])
			if err != nil {
				return err
			}
			stop := showProgress(cmd, args[0], &opts)
			suite, err := cover.Find(ctx, m, opts)
			stop()
			if err != nil {
				return err
			}
			err = out.write(cmd, func(w io.Writer) error {
				if out.format(cmd) == "json" {
					return document.Write(w, suite.Document(), true)
				}
				suite.WriteText(story.Printer{W: w, Model: suite.Model, Style: out.style(cmd)})
				return nil
			})
			if err != nil {
				return err
			}
			if out.format(cmd) == "json" {
				suite.WriteSummary(story.Printer{W: cmd.ErrOrStderr(), Model: suite.Model})
			}
			return codeOf(suite.Stopped)
		},
	}
	model.register(cmd)
	limits.register(cmd)
	out.register(cmd, "json", "text")
	countFlag(cmd, &opts.Workers, "workers", "search with this many threads (default: every core)", 1)
	countFlag(cmd, &opts.MaxStates, "max-states", "stop the search after this many states", 1)
	return cmd
}
