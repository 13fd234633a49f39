package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/codacheck/coda/internal/document"
	"github.com/codacheck/coda/internal/story"
	"github.com/codacheck/coda/internal/viability"
)

func viabilityCommand() *cobra.Command {
	var (
		model  modelFlags
		search searchFlags
		out    outputFlags
	)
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
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := out.probe(args[0]); err != nil {
				return err
			}
			ctx, cancel := search.context(cmd)
			defer cancel()
			m, err := model.load(ctx, cmd, args[0])
			if err != nil {
				return err
			}
			opts := search.options()
			stop := showProgress(cmd, args[0], &opts)
			report, err := viability.Analyze(ctx, m, opts)
			stop()
			if err != nil {
				return err
			}
			err = out.write(cmd, func(w io.Writer) error {
				if out.format(cmd) == "json" {
					return document.Write(w, report.Document(), true)
				}
				report.WriteText(story.Printer{W: w, Model: report.Model, Style: out.style(cmd)})
				return nil
			})
			if err != nil {
				return err
			}
			return codeOf(report.Stopped)
		},
	}
	model.register(cmd)
	search.register(cmd, reduceAll)
	out.register(cmd, "text", "json")
	return cmd
}
