package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/reports"
)

func checkCommand() *cobra.Command {
	var (
		model  modelFlags
		search searchFlags
		out    outputFlags
	)
	cmd := &cobra.Command{
		Use:     "check MODEL",
		Short:   "Check a model, and tell how it fails",
		Example: "  coda check museum.coda",
		Args:    arguments("MODEL"),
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
			report, err := explore.Check(ctx, m, opts)
			stop()
			if err != nil {
				return err
			}
			err = out.write(cmd, func(w io.Writer) error {
				return reports.Write(ctx, w, reports.Format(out.format(cmd)), reports.Options{}, reports.Result{Path: args[0], Report: report})
			})
			if err != nil {
				return err
			}
			return exitFor(reports.Result{Report: report}, false)
		},
	}
	model.register(cmd)
	search.register(cmd, reduceAll)
	out.register(cmd, asStrings(reports.Formats())...)
	return cmd
}
