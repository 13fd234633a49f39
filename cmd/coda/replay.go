package main

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/codacheck/coda/cmd/internal/logs"
	"github.com/codacheck/coda/cmd/internal/play"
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
	partial   bool
	fields    []string
	patterns  string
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
It may also be JSON Lines or CSV with a header (see --fields), or raw text with
a file of --patterns, each a regular expression and what it stands for:
  state: \w+ -> (\w+) => { state($1) }

Exit codes: 0 allowed, or no longer failing; 1 not allowed, or still failing
without an expect; 2 bad file; 3 cannot tell.`,
		Example: `  coda replay museum.coda yesterday.log
  coda replay failover.coda serial.txt --patterns serial.patterns --partial
  coda replay failover.coda states.csv --fields event=msg,state=wifi_state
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
	cmd.Flags().BoolVar(&f.partial, "partial", false, "the log may leave events out: find the fewest that explain it, and show that run")
	addFlag(cmd, "fields", "", "what to read from JSON Lines or CSV: event=FIELD, args=FIELD, facts=FIELD, text=FIELD or PREDICATE=FIELD",
		&flagValue{kind: "LIST", set: func(list string) error { f.fields = append(f.fields, list); return nil }})
	cmd.Flags().StringVar(&f.patterns, "patterns", "", "read the log as raw text, through the regular expressions in this `FILE`")
	cmd.Flags().BoolVarP(&f.verbose, "verbose", "v", false, "show every rule of the run that is told")
	return cmd
}

func (f *replayFlags) logFormat(ctx context.Context) (logs.Options, error) {
	format := logs.Options{Fields: strings.Join(f.fields, ",")}
	if f.patterns == "" {
		return format, nil
	}
	data, err := source.ReadFile(ctx, f.patterns)
	if err != nil {
		return format, fmt.Errorf("cannot read the patterns: %w", err)
	}
	format.Patterns, err = logs.ParsePatterns(f.patterns, data)
	return format, err
}

func (f *replayFlags) run(cmd *cobra.Command, path, name string) error {
	if filepath.Ext(name) == ".coda" {
		return usageError(cmd, fmt.Errorf("%s is a model: the model comes first, then the file to replay", name))
	}
	if err := f.out.probe(path, name, f.patterns); err != nil {
		return err
	}
	ctx, cancel := f.limits.context(cmd)
	defer cancel()
	format, err := f.logFormat(ctx)
	if err != nil {
		return err
	}
	opened, err := logs.Open(ctx, name, cmd.InOrStdin())
	if err != nil {
		return fmt.Errorf("cannot read the file to replay: %w", err)
	}
	defer func() { _ = opened.Close() }() // it was only read
	file, err := replay.Parse(opened, path, format)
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
	reload := func(ctx context.Context) (*core.Model, error) { return play.Reload(ctx, m, f.model.options(), nil) }
	report, err := file.Replay(ctx, m, replay.Options{Search: explore.Options{MaxStates: f.maxStates}, Partial: f.partial, Reload: reload})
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
