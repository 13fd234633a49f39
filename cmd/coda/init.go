package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/codacheck/coda/cmd/internal/examples"
	"github.com/codacheck/coda/internal/base/output"
	"github.com/codacheck/coda/internal/lang/source"
)

func initCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "init FILE",
		Short: "Write a commented starter model",
		Long: `Write a small commented model that passes every check, to edit into your own.
A file that exists is never replaced. If FILE is -, the model is printed.`,
		Example: `  coda init app.coda
  coda check app.coda`,
		Args: arguments("FILE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			path := args[0]
			fill := func(w io.Writer) error {
				_, err := io.WriteString(w, examples.Starter())
				return err
			}
			if output.IsStandard(path) {
				return output.Write(path, cmd.OutOrStdout(), fill)
			}
			if err := output.Create(path, fill); err != nil {
				return err
			}
			fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s. Next: coda check %[1]s\n", source.Sanitize(path))
			return nil
		},
	}
}
