package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"strings"

	"github.com/spf13/cobra"

	"github.com/codacheck/coda/cmd/internal/play"
	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/present/document"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/semantics"
)

// A random run of most models never ends, so it is as long as one cares to read.
const randomSteps = 200

type runFlags struct {
	task
	events, start []string
	seed, steps   int
	verbose       bool
}

func runCommand() *cobra.Command {
	var f runFlags
	cmd := &cobra.Command{
		Use:   "run MODEL",
		Short: "Make one run, with given or random events",
		Long: `Make one run of a model and tell its story.

Each of --events comes as soon as it can. With @N it comes after N steps of the
application, counted from the start; with @rest, once the application cannot step.
--seed picks the start and the solutions of goals at random and, without --events,
the events too.`,
		Example: `  coda run museum.coda --events signalLost@12
  coda run museum.coda --start 'wifi_in_range, user_work(student)' --events signalLost@12
  coda run museum.coda --seed 7 -o run.json`,
		Args: arguments("MODEL"),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0], f.tell) },
	}
	f.model.register(cmd)
	f.search.limitFlags.register(cmd)
	f.out.register(cmd, "text", "json")
	cmd.Flags().StringArrayVar(&f.events, "events", nil, "the `LIST` of events, such as 'a, drop(x, y)@7, b@rest'")
	startFlag(cmd, &f.start)
	countFlag(cmd, &f.seed, "seed", "make the choices at random, from this seed", 0)
	countFlag(cmd, &f.steps, "steps", fmt.Sprintf("stop after this many steps (default: %d, or %d with random events)", play.DefaultSteps, randomSteps), 1)
	cmd.Flags().BoolVarP(&f.verbose, "verbose", "v", false, "show every rule, with the state after it")
	return cmd
}

func startFlag(cmd *cobra.Command, target *[]string) {
	cmd.Flags().StringArrayVar(target, "start", nil, "the maybe and oneof `FACTS` to start with, such as 'a, not b'")
}

// pickStart returns an initial state that agrees with --start.
func pickStart(m *core.Model, facts []string, random *rand.Rand) (state *core.State, err error) {
	start, err := play.ParseStart(m, strings.Join(facts, ","))
	if err == nil {
		state, err = start.Pick(m, random)
	}
	if err != nil {
		return nil, fmt.Errorf("--start: %w", err)
	}
	return state, nil
}

func (f *runFlags) play(ctx context.Context, cmd *cobra.Command, m *core.Model) (run *play.Run, roams bool, err error) {
	opts := play.Options{MaxSteps: f.steps}
	if cmd.Flags().Changed("seed") {
		opts.Random, opts.Roam = rand.New(rand.NewPCG(uint64(f.seed), 0)), f.events == nil
	}
	if opts.Roam {
		opts.MaxSteps = cmp.Or(f.steps, randomSteps)
	}
	if opts.Cues, err = play.ParseCues(m, strings.Join(f.events, ",")); err != nil {
		return nil, false, fmt.Errorf("--events: %w", err)
	}
	state, err := pickStart(m, f.start, opts.Random)
	if err != nil {
		return nil, false, err
	}
	return play.Play(ctx, state, opts), opts.Roam, nil
}

func (f *runFlags) tell(ctx context.Context, cmd *cobra.Command, model *semantics.Model) error {
	m := core.Open(*model)
	run, roams, err := f.play(ctx, cmd, m)
	if err != nil {
		return err
	}
	if roams && ctx.Err() == nil {
		run.Stopped = nil // the number of steps is its length, and no limit
	}
	grace, stop := budget.Grace(ctx)
	defer stop()
	doc, err := play.PathOf(grace, &run.Trace)
	if err != nil {
		return err
	}
	if run.Stopped != nil {
		doc.Stopped = run.Stopped.Error()
	}
	err = f.out.write(cmd, func(w io.Writer) error {
		if f.out.format(cmd) == "text" {
			play.WriteText(story.Printer{W: w, Model: m, Style: f.out.style(cmd)}, &run.Trace, doc, f.verbose)
			return nil
		}
		for i := 0; f.verbose && i < len(doc.Trace); i++ {
			doc.Trace[i].State = story.Configuration(run.Steps[i].To)
		}
		return document.Write(w, doc, true)
	})
	printNotes(cmd, run.Notes)
	code := conclude(cmd.ErrOrStderr(), cmp.Or(err, run.Missed, run.Stopped))
	if play.Unexpected(m, doc.Violated) {
		code = worst(code, exitViolated)
	}
	return code
}

// printNotes prints warnings that have no place in a file.
func printNotes(cmd *cobra.Command, notes []string) {
	for _, note := range notes {
		fmt.Fprintln(cmd.ErrOrStderr(), "coda: warning: "+source.Sanitize(note))
	}
}
