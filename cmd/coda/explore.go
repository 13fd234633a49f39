package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/codacheck/coda/internal/document"
	"github.com/codacheck/coda/internal/survey"
)

func exploreCommand() *cobra.Command {
	var (
		model         modelFlags
		search        searchFlags
		out           outputFlags
		interleavings int
	)
	cmd := &cobra.Command{
		Use:   "explore MODEL",
		Short: "Count the states, transitions, contexts and outcomes of a model",
		Long: `Build the state graph of a model, rule by rule and with real queues, and describe it:
its states, its transitions by rule, its contexts, and each value that main can
return, with the fewest events that lead to it.`,
		Example: `  coda explore museum.coda
  coda explore museum.coda --interleavings 5
  coda explore museum.coda --queue 1 --format json`,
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
			found, err := survey.Take(ctx, m, opts, interleavings)
			if stop(); err != nil {
				return err
			}
			err = out.write(cmd, func(w io.Writer) error {
				if out.format(cmd) == "json" {
					return document.Write(w, found.Document(), true)
				}
				found.Write(w, out.style(cmd))
				return nil
			})
			if err == nil && !found.Complete {
				return exitLimit
			}
			return err
		},
	}
	model.register(cmd)
	search.register(cmd, reduceNone)
	out.register(cmd, "text", "json")
	countFlag(cmd, &interleavings, "interleavings", "also list up to this many runs", 0)
	return cmd
}
