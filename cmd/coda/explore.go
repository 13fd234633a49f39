package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/codacheck/coda/cmd/internal/survey"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/semantics"
)

type exploreFlags struct {
	task
	interleavings int
}

func exploreCommand() *cobra.Command {
	var f exploreFlags
	cmd := &cobra.Command{
		Use:   "explore MODEL",
		Short: "Count the states, transitions, contexts and outcomes of a model",
		Long: `Build the state graph of a model, rule by rule and with real queues, and describe it:
its states, its transitions by rule, its contexts, and each value that main can
return, with the fewest events that lead to it.

With --reduce all it describes the reduced graph, and can work on sets of states.`,
		Example: `  coda explore museum.coda
  coda explore museum.coda --interleavings 5
  coda explore museum.coda --queue 1 --format json`,
		Args: arguments("MODEL"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if f.search.engine == result.Symbolic && !cmd.Flags().Changed("reduce") {
				f.search.reduce = reduceAll
			}
			return f.run(cmd, args[0], f.explore)
		},
	}
	f.model.register(cmd)
	f.search.register(cmd, reduceNone)
	f.search.registerEngine(cmd)
	f.out.register(cmd, "text", "json")
	countFlag(cmd, &f.interleavings, "interleavings", "also list up to this many runs", 0)
	return cmd
}

func (f *exploreFlags) explore(ctx context.Context, cmd *cobra.Command, model *semantics.Model) error {
	m := core.Open(*model)
	opts, progress := f.search.watched(cmd, m.Path)
	found, err := survey.Take(ctx, model, opts, f.interleavings)
	if progress.Stop(); err != nil {
		return err
	}
	err = writeResult(cmd, &f.out, m, found.Document, func(p story.Printer) { found.Write(p.W, p.Style) })
	if err == nil && !found.Complete {
		return exitLimit
	}
	return err
}
