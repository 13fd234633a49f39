package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/codacheck/coda/cmd/internal/play"
	"github.com/codacheck/coda/cmd/internal/query"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/resolve"
	"github.com/codacheck/coda/semantics"
)

type queryFlags struct {
	task
	goal         string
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
  coda query museum.coda 'paid(How, Kind, _)' --start 'user_work(student)' --rest`,
		Args: arguments("MODEL", "GOAL"),
		RunE: func(cmd *cobra.Command, args []string) error {
			f.goal = args[1]
			return f.run(cmd, args[0], f.ask)
		},
	}
	f.model.register(cmd)
	f.search.limitFlags.register(cmd)
	f.out.register(cmd, "text", "json")
	cmd.Flags().StringArrayVar(&f.after, "after", nil, "ask after this `LIST` of events, such as 'a, drop(x, y)@7'")
	startFlag(cmd, &f.start)
	cmd.Flags().BoolVar(&f.rest, "rest", false, "first let the application run until it cannot step")
	cmd.Flags().BoolVar(&f.why, "why", false, "show the proof, or the part that is false")
	return cmd
}

func (f *queryFlags) question(m *core.Model) (q query.Question, err error) {
	q.Rest, q.Why = f.rest, f.why
	if q.Goal, err = resolve.Goal(m, f.goal); err != nil {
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

func (f *queryFlags) ask(ctx context.Context, cmd *cobra.Command, model *semantics.Model) error {
	m := core.Open(*model)
	q, err := f.question(m)
	if err != nil {
		return err
	}
	reply, err := query.Ask(ctx, m, q)
	if err != nil {
		return err
	}
	printNotes(cmd, reply.Notes())
	return writeResult(cmd, &f.out, m, reply.Document, reply.WriteText)
}
