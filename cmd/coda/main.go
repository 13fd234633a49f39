// Command coda checks and explores models of programs that adapt to their context.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/codacheck/coda/internal/base/quickstart"
	"github.com/codacheck/coda/internal/lang/source"
)

func commands() []*cobra.Command {
	return []*cobra.Command{
		checkCommand(),
		mergeCommand(),
		exploreCommand(),
		queryCommand(),
		viabilityCommand(),
		fmtCommand(),
		examplesCommand(),
		initCommand(),
		runCommand(),
		stepCommand(),
		replayCommand(),
		testsCommand(),
		graphCommand(),
		lspCommand(),
	}
}

func main() {
	quickstart.Finish()
	// Asking for SIGPIPE turns a closed pipe from a death into an error from Write.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	ctx := interruptible()
	err := rootCommand().ExecuteContext(source.WithInputs(ctx))
	code := conclude(os.Stderr, err)
	if errors.Is(context.Cause(ctx), errInterrupted) {
		code = exitInterrupted
	}
	os.Exit(int(code))
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "coda",
		Short: "Check and explore models of programs that adapt to their context",
		Long: `coda checks models of programs that adapt to their context, written in ML_CoDa.
It finds out whether a program can fail to adapt, starve or get stuck for good,
and tells the shortest story of how.

Exit codes: 0 all as expected, 1 a property is not, 2 bad model or usage,
3 a limit ended the search, 130 interrupted.`,
		Example: `  coda examples museum > museum.coda
  coda check museum.coda`,
		Version:       buildVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
		Args:          knownCommand,
		RunE:          func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	root.SetVersionTemplate("coda {{.Version}}\n")
	root.SetFlagErrorFunc(flagError)
	root.AddCommand(commands()...)
	return root
}

// knownCommand refuses what is left over when the first argument names no command.
func knownCommand(root *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	var names []string
	for _, cmd := range root.Commands() {
		if !cmd.Hidden {
			names = append(names, cmd.Name())
		}
	}
	hint := source.DidYouMean(args[0], names)
	if strings.HasSuffix(args[0], ".coda") {
		hint = "; did you mean coda check " + args[0] + "?"
	}
	return usageError(root, fmt.Errorf("unknown command %q%s", args[0], hint))
}

// arguments accepts one argument for each name, such as MODEL. A name in
// brackets is optional, and one that ends in "..." may repeat.
func arguments(names ...string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch n := len(args); {
		case n < len(names) && !strings.HasPrefix(names[n], "["):
			return usageError(cmd, fmt.Errorf("missing %s", strings.TrimSuffix(names[n], "...")))
		case n > len(names) && (len(names) == 0 || !strings.Contains(names[len(names)-1], "...")):
			return usageError(cmd, fmt.Errorf("unexpected argument %q", args[len(names)]))
		}
		return nil
	}
}

// completeModels completes arguments with .coda files and folders.
func completeModels(*cobra.Command, []string, string) ([]cobra.Completion, cobra.ShellCompDirective) {
	return []cobra.Completion{"coda"}, cobra.ShellCompDirectiveFilterFileExt
}
