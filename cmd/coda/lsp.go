package main

import (
	"errors"
	"time"

	"github.com/spf13/cobra"

	"github.com/codacheck/coda/cmd/internal/lsp"
	"github.com/codacheck/coda/internal/base/budget"
)

func lspCommand() *cobra.Command {
	opts := lsp.Options{Timeout: 5 * time.Second}
	rules := "default"
	cmd := &cobra.Command{
		Use:   "lsp",
		Short: "Serve an editor, over standard input and output",
		Long: `Run a language server: errors while typing, go to definition, hover, completion,
formatting, and on save a limited check whose findings appear on their lines.
An editor starts it; docs/editors.md has the set-up.`,
		Example: `  coda lsp
  coda lsp --timeout 30s --max-memory 4GB`,
		Args:              arguments(),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, _ []string) error {
			opts.Version, opts.Printed, opts.Log = buildVersion(), rules == "printed", cmd.ErrOrStderr()
			if opts.MaxMemory == 0 {
				opts.MaxMemory = min(1<<30, budget.Default())
			}
			err := lsp.Serve(cmd.Context(), cmd.InOrStdin(), cmd.OutOrStdout(), opts)
			if errors.Is(err, lsp.ErrNoShutdown) {
				return exitCode(1) // as the protocol asks
			}
			return err
		},
	}
	rulesFlag(cmd, &rules)
	durationFlag(cmd, &opts.Timeout, "timeout", "end the check on save after this long (default: 5s)")
	sizeFlag(cmd, &opts.MaxMemory, "max-memory", "end it at this much memory (default: 1GiB)")
	cmd.Flags().Bool("stdio", true, "has no effect; some editors pass it")
	return cmd
}
