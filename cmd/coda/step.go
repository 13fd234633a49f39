package main

import (
	"context"
	"os"

	"github.com/spf13/cobra"

	"github.com/codacheck/coda/cmd/internal/stepper"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/present/terminal"
)

func stepCommand() *cobra.Command {
	var (
		model  modelFlags
		limits limitFlags
		start  []string
		queue  = 2
	)
	cmd := &cobra.Command{
		Use:   "step MODEL",
		Short: "Walk through a model by hand",
		Long: `List what can happen next, by rule, and take the step that you pick. The command
help lists the rest: run on, go back, ask a goal, save the path.

Commands may also come from a pipe, one a line. The limits hold for each command.`,
		Example: `  coda step museum.coda
  printf 'next\nevent signalLost\nrun\nsave path.json\n' | coda step museum.coda`,
		Args: arguments("MODEL"),
		RunE: func(cmd *cobra.Command, args []string) error {
			limit := func() (context.Context, context.CancelFunc) { return limits.context(cmd) }
			ctx, cancel := limit()
			m, err := model.load(ctx, cmd, args[0])
			if cancel(); err != nil {
				return err
			}
			state, err := pickStart(core.Open(*m), start, nil)
			if err != nil {
				return err
			}
			out := cmd.OutOrStdout()
			session := stepper.New(state, queue, story.Printer{W: out, Model: state.Model, Style: terminal.StyleFor(out)})
			if terminal.Is(os.Stdin) && terminal.Is(out) {
				return session.Talk(cmd.Context(), os.Stdin, limit)
			}
			return session.Script(cmd.Context(), cmd.InOrStdin(), limit)
		},
	}
	model.register(cmd)
	limits.register(cmd)
	startFlag(cmd, &start)
	countFlag(cmd, &queue, "queue", "room in each event queue", 1)
	return cmd
}
