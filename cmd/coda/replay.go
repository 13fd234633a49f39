package main

import (
	"context"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/codacheck/coda/cmd/internal/replay"
	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/present/story"
)

type replayFlags struct {
	model     modelFlags
	limits    limitFlags
	out       outputFlags
	maxStates int
	verbose   bool
}

func replayCommand() *cobra.Command {
	var f replayFlags
	cmd := &cobra.Command{
		Use:   "replay MODEL FILE",
		Short: "Hold a log, a saved run, tests or an old report against a model",
		Long: `Say whether the model allows a log, a saved run or a set of tests, or whether the
counterexamples in a JSON report of coda check still fail. A FILE of - is standard input.

A log has one event a line, optionally followed by facts seen:
  signalLost { not phone_on }

Exit codes: 0 allowed, or no longer failing; 1 not allowed, or still failing
without an expect; 2 bad file; 3 cannot tell.`,
		Example: `  coda replay museum.coda yesterday.log
  coda check museum.coda -o report.json
  coda replay museum-mended.coda report.json`,
		Args:              arguments("MODEL", "FILE"),
		ValidArgsFunction: cobra.FixedCompletions(nil, cobra.ShellCompDirectiveDefault),
		RunE:              func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0], args[1]) },
	}
	f.model.register(cmd)
	f.limits.register(cmd)
	f.out.register(cmd, "text", "json")
	countFlag(cmd, &f.maxStates, "max-states", "give up on a line or a counterexample after this many states (default: 1000000)", 1)
	cmd.Flags().BoolVarP(&f.verbose, "verbose", "v", false, "show every rule of a counterexample that still fails")
	return cmd
}

func readReplayed(ctx context.Context, cmd *cobra.Command, name, model string) (*replay.File, error) {
	var data []byte
	var err error
	if name == "-" {
		name = "stdin"
		data, err = source.Read(ctx, cmd.InOrStdin())
	} else {
		data, err = source.ReadFile(ctx, name)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read the file to replay: %w", err)
	}
	return replay.Parse(name, data, model)
}

func (f *replayFlags) run(cmd *cobra.Command, path, name string) error {
	if filepath.Ext(name) == ".coda" {
		return usageError(cmd, fmt.Errorf("%s is a model: the model comes first, then the file to replay", name))
	}
	if err := f.out.probe(path, name); err != nil {
		return err
	}
	ctx, cancel := f.limits.context(cmd)
	defer cancel()
	file, err := readReplayed(ctx, cmd, name, path)
	if err != nil {
		return err
	}
	if !cmd.Flags().Changed("rules") {
		f.model.rules = file.Rules()
	}
	model, err := f.model.load(ctx, cmd, path)
	if err != nil {
		return err
	}
	m := core.Open(*model)
	report, err := file.Replay(ctx, m, explore.Options{MaxStates: f.maxStates})
	if err != nil {
		return err
	}
	printNotes(cmd, report.Warnings)
	err = writeResult(cmd, &f.out, m, func() *replay.Report { return report }, func(p story.Printer) { report.WriteText(p, f.verbose) })
	switch {
	case err != nil:
		return err
	case report.Failed():
		return exitViolated
	case report.Undecided():
		return exitLimit
	}
	return nil
}
