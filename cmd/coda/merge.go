package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/codacheck/coda/cmd/internal/shard"
)

func mergeCommand() *cobra.Command {
	var out reportFlags
	var limits limitFlags
	cmd := &cobra.Command{
		Use:   "merge FILE...",
		Short: "Join the shards of a check into its report",
		Long: `Give the report and the exit code that one machine would have given, from the
files that coda check --shard has written. They hold the models, so no other
file is needed. The limits are for what is left to do: explanations, the graphs
of HTML, and --suggest on a model that was split.

Exit codes are those of check. A shard that is missing, doubled, damaged or from
another check is named, and gives exit code 2.`,
		Example: `  coda check museum.coda --shard 1/2 -o 1.json; coda check museum.coda --shard 2/2 -o 2.json; coda merge 1.json 2.json
  coda merge shards/*.json --report junit=coda.xml`,
		Args:              arguments("FILE..."),
		ValidArgsFunction: cobra.FixedCompletions([]cobra.Completion{"json"}, cobra.ShellCompDirectiveFilterFileExt),
		RunE: func(cmd *cobra.Command, paths []string) error {
			whole, err := shard.Merge(paths, exactVersion())
			if err != nil {
				return err
			}
			if err := out.prepare(cmd, append(paths, whole.Inputs()...)); err != nil {
				return err
			}
			for _, note := range slices.Concat(whole.Notes, whole.CutOff) {
				printNote(cmd, note)
			}
			out.options.Strict = out.options.Strict || whole.Flags.Strict
			return reportPlan(cmd, whole.Plan, whole.Outcomes, &out, &limits)
		},
	}
	out.register(cmd)
	limits.register(cmd)
	return cmd
}
