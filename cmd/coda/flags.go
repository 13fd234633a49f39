package main

import (
	"cmp"
	"context"
	"errors"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/base/output"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/present/terminal"
	"github.com/codacheck/coda/internal/search/result"
)

// The common flags come in sets. A command registers those that it needs:
// modelFlags (in load.go), limitFlags, searchFlags and outputFlags.

// limitFlags are --timeout and --max-memory.
type limitFlags struct {
	timeout   time.Duration
	maxMemory int64
}

func (f *limitFlags) register(cmd *cobra.Command) {
	durationFlag(cmd, &f.timeout, "timeout", "give up on a model after this long, such as 30s or 5m")
	sizeFlag(cmd, &f.maxMemory, "max-memory", "give up at this much memory, such as 2GB (default: 3/4 of the machine or its cgroup)")
}

// context returns a context that ends at Ctrl-C or at a limit, which
// context.Cause then names. Returning that cause gives the right exit code.
// To report what stopped work has found, use budget.Grace.
func (f *limitFlags) context(cmd *cobra.Command) (context.Context, context.CancelFunc) {
	return f.within(cmd.Context())
}

// within is context for work that may also be ended through parent.
func (f *limitFlags) within(parent context.Context) (context.Context, context.CancelFunc) {
	ctx, stopWatch := budget.Watch(parent, f.maxMemory)
	if f.timeout == 0 {
		return ctx, stopWatch
	}
	ctx, stopTimer := context.WithTimeoutCause(ctx, f.timeout, &budget.Exceeded{Limit: f.timeout.String() + " of time"})
	return ctx, func() {
		stopTimer()
		stopWatch()
	}
}

// A reduction is a value of --reduce.
type reduction string

const (
	reduceAll  reduction = "all"
	reduceNone reduction = "none"
)

// searchFlags are --reduce, --queue, --workers and --max-states, with the limitFlags.
type searchFlags struct {
	limitFlags
	reduce                    reduction
	engine                    string
	queue, workers, maxStates int
}

func (f *searchFlags) register(cmd *cobra.Command, reduce reduction) {
	f.registerBounds(cmd)
	f.reduce, f.queue = reduce, 2
	choiceFlag(cmd, &f.reduce, "reduce", "drop the queue and merge routine steps", reduceAll, reduceNone)
	countFlag(cmd, &f.queue, "queue", "room in each event queue, with --reduce none", 1)
}

func (f *searchFlags) registerEngine(cmd *cobra.Command) {
	f.engine = result.Auto
	choiceFlag(cmd, &f.engine, "engine", "search state by state, or on sets of states", result.Auto, result.Explicit, result.Symbolic)
}

// registerBounds leaves out --reduce and --queue, for a search that is always the reduced one.
func (f *searchFlags) registerBounds(cmd *cobra.Command) {
	f.limitFlags.register(cmd)
	countFlag(cmd, &f.workers, "workers", "search with this many threads (default: every core)", 1)
	countFlag(cmd, &f.maxStates, "max-states", "give up after this many states", 1)
}

// watched returns the options of a search that shows its progress on standard
// error once it has taken a second. Stop that before printing anything else.
func (f *searchFlags) watched(cmd *cobra.Command, path string) (explore.Options, *terminal.Progress) {
	progress := terminal.StartProgress(cmd.ErrOrStderr(), path)
	return explore.Options{
		Literal: f.reduce == reduceNone, Queue: f.queue, Workers: f.workers,
		MaxStates: f.maxStates, MaxMemory: f.maxMemory, Progress: progress.Update, Engine: f.engine,
	}, progress
}

// outputFlags are --format and -o.
type outputFlags struct {
	path    string
	given   string // by --format
	formats []string
}

// register adds -o and, if there are any formats, --format. The first is the default.
func (f *outputFlags) register(cmd *cobra.Command, formats ...string) {
	f.formats = formats
	cmd.Flags().StringVarP(&f.path, "output", "o", "", "write to this `FILE` instead of standard output")
	if len(formats) > 0 {
		f.given = formats[0]
		choiceFlag(cmd, &f.given, "format", "what to write", formats...)
	}
}

// format returns the value of --format. Without one it goes by the extension of -o, if that stands for a format.
func (f *outputFlags) format(cmd *cobra.Command) string {
	if named := f.named(); !cmd.Flags().Changed("format") && slices.Contains(f.formats, named) {
		return named
	}
	return f.given
}

// named returns the format that the extension of -o stands for, whether or not the command has it.
func (f *outputFlags) named() string {
	extension := strings.ToLower(strings.TrimPrefix(filepath.Ext(f.path), "."))
	return cmp.Or(map[string]string{"htm": "html", "xml": "junit", "gv": "dot", "mmd": "mermaid", "txt": "text"}[extension], extension)
}

// style returns the colours for the output: none, unless it goes to a terminal.
func (f *outputFlags) style(cmd *cobra.Command) terminal.Style {
	if !output.IsStandard(f.path) {
		return terminal.Style{}
	}
	return terminal.StyleFor(cmd.OutOrStdout())
}

// write gives fill a buffer for the output. A file appears whole or not at all.
// A closed pipe is no error, so that the command still ends with its own exit code.
func (f *outputFlags) write(cmd *cobra.Command, fill func(io.Writer) error) error {
	if err := f.spares(source.Inputs(cmd.Context())); err != nil {
		return err
	}
	if err := output.Write(f.path, cmd.OutOrStdout(), fill); !output.ClosedPipe(err) {
		return err
	}
	return nil
}

// probe fails if the output could not be written or would replace one of the
// inputs. It lets a command find that out before a long search.
func (f *outputFlags) probe(inputs ...string) error {
	if err := f.spares(inputs); err != nil {
		return err
	}
	return output.Probe(f.path)
}

func (f *outputFlags) spares(inputs []string) error {
	if output.IsStandard(f.path) {
		return nil
	}
	for _, input := range inputs {
		if output.Replaces(f.path, input) {
			return errors.New("the output would replace " + input)
		}
	}
	return nil
}
