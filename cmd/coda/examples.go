package main

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/codacheck/coda/cmd/internal/examples"
)

func examplesCommand() *cobra.Command {
	var out outputFlags
	cmd := &cobra.Command{
		Use:   "examples [NAME]",
		Short: "List the example models, or print one",
		Long: `List the example models, from first steps to real systems, or print one.
NAME is a name, a number or both: museum, 3 and 03-museum are the same.`,
		Example: `  coda examples
  coda examples museum -o museum.coda`,
		Args:              arguments("[NAME]"),
		ValidArgsFunction: completeExamples,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return out.write(cmd, listExamples)
			}
			example, err := examples.Find(args[0])
			if err != nil {
				return fmt.Errorf("%w\nRun 'coda examples' for the list", err)
			}
			for _, name := range example.Imports() {
				fmt.Fprintf(cmd.ErrOrStderr(), "This model needs a file beside it: coda examples %s -o %s\n", name, name)
			}
			return out.write(cmd, func(w io.Writer) error {
				_, err := io.WriteString(w, example.Text)
				return err
			})
		},
	}
	out.register(cmd)
	return cmd
}

func listExamples(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, e := range examples.All() {
		if e.Number > 0 {
			fmt.Fprintf(table, "%02d-%s\t%s\n", e.Number, e.Name, e.Summary)
		}
	}
	return table.Flush()
}

// completeExamples offers bare names, or numbered ones once a digit has been typed.
func completeExamples(_ *cobra.Command, args []string, typed string) (names []cobra.Completion, _ cobra.ShellCompDirective) {
	if len(args) > 0 {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	for _, e := range examples.All() {
		name := e.Name
		if e.Number > 0 && typed != "" && '0' <= typed[0] && typed[0] <= '9' {
			name = fmt.Sprintf("%02d-%s", e.Number, e.Name)
		}
		if strings.HasPrefix(name, typed) {
			names = append(names, cobra.CompletionWithDesc(name, e.Summary))
		}
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}
