package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/codacheck/coda/internal/core"
	"github.com/codacheck/coda/internal/document"
	"github.com/codacheck/coda/internal/play"
	"github.com/codacheck/coda/internal/query"
	"github.com/codacheck/coda/internal/resolve"
	"github.com/codacheck/coda/internal/story"
)

type queryFlags struct {
	model        modelFlags
	limits       limitFlags
	out          outputFlags
	after, start []string
	rest, why    bool
}

func queryCommand() *cobra.Command {
	var f queryFlags
	cmd := &cobra.Command{
		Use:   "query MODEL GOAL",
		Short: "Ask a goal of the context, and why it holds or does not",
		Long: `Ask a goal at the start, or just after some events have been handled.
The events are written as for coda run. Where the starts of the model give
different answers, each is shown with the condition under which it is given.

The exit code is 0 whether or not the goal holds.`,
		Example: `  coda query museum.coda 'ticket(Kind)'
  coda query museum.coda payByWeb --after signalLost --why
  coda query museum.coda 'paid(How, Kind, _)' --start 'user_age(8)' --rest`,
		Args: arguments("MODEL", "GOAL"),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0], args[1]) },
	}
	f.model.register(cmd)
	f.limits.register(cmd)
	f.out.register(cmd, "text", "json")
	cmd.Flags().StringArrayVar(&f.after, "after", nil, "ask after this `LIST` of events, such as 'a, drop(x, y)@7'")
	startFlag(cmd, &f.start)
	cmd.Flags().BoolVar(&f.rest, "rest", false, "first let the application run until it cannot step")
	cmd.Flags().BoolVar(&f.why, "why", false, "show the proof, or the part that is false")
	return cmd
}

func (f *queryFlags) question(m *core.Model, goal string) (q query.Question, err error) {
	q.Rest, q.Why = f.rest, f.why
	if q.Goal, err = resolve.Goal(m, goal); err != nil {
		return q, err
	}
	if q.After, err = play.ParseCues(m, strings.Join(f.after, ",")); err != nil {
		return q, fmt.Errorf("--after: %w", err)
	}
	if q.Start, err = play.ParseStart(m, strings.Join(f.start, ",")); err != nil {
		return q, fmt.Errorf("--start: %w", err)
	}
	return q, nil
}

func (f *queryFlags) run(cmd *cobra.Command, path, goal string) error {
	if err := f.out.probe(path); err != nil {
		return err
	}
	ctx, cancel := f.limits.context(cmd)
	defer cancel()
	model, err := f.model.load(ctx, cmd, path)
	if err != nil {
		return err
	}
	m := core.Open(*model)
	q, err := f.question(m, goal)
	if err != nil {
		return err
	}
	reply, err := query.Ask(ctx, m, q)
	if err != nil {
		return err
	}
	printNotes(cmd, reply.Notes())
	return f.out.write(cmd, func(w io.Writer) error {
		if f.out.format(cmd) == "json" {
			return document.Write(w, reply.Document(), true)
		}
		reply.WriteText(story.Printer{W: w, Model: m, Style: f.out.style(cmd)})
		return nil
	})
}
