package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/codacheck/coda/cmd/internal/discover"
	"github.com/codacheck/coda/internal/base/output"
	"github.com/codacheck/coda/internal/lang/format"
	"github.com/codacheck/coda/internal/lang/source"
)

type fmtFlags struct{ write, check bool }

func fmtCommand() *cobra.Command {
	var f fmtFlags
	cmd := &cobra.Command{
		Use:   "fmt [PATH...]",
		Short: "Lay out models in the canonical way",
		Long: `Lay out models in the canonical way, which keeps their comments and their meaning.
The result is printed, unless -w or --check is given. A folder stands for the
.coda files in it, and no PATH, or -, for standard input. A .dl or .pl file
that is named is formatted as bare clauses.`,
		Example: `  coda fmt -w museum.coda
  coda fmt --check models`,
		ValidArgsFunction: completeModels,
		RunE: func(cmd *cobra.Command, args []string) error {
			if f.write && f.check {
				return usageError(cmd, errors.New("-w and --check exclude each other"))
			}
			if len(args) == 0 {
				if term.IsTerminal(int(os.Stdin.Fd())) {
					return usageError(cmd, errors.New("missing PATH"))
				}
				args = []string{"-"}
			}
			code := exitOK
			for _, file := range discover.Find(args) {
				if cmd.Context().Err() != nil {
					return context.Cause(cmd.Context())
				}
				err := file.Err
				if err == nil {
					err = f.format(cmd, file.Path)
				}
				code = worst(code, conclude(cmd.ErrOrStderr(), err))
			}
			return code
		},
	}
	cmd.Flags().BoolVarP(&f.write, "write", "w", false, "rewrite the files that are not formatted")
	cmd.Flags().BoolVar(&f.check, "check", false, "list the files that are not formatted, and exit 1 if there are any")
	return cmd
}

func (f fmtFlags) format(cmd *cobra.Command, path string) error {
	if path == "-" && f.write {
		return errors.New("-w needs a file: standard input cannot be rewritten")
	}
	name, old, err := readSource(cmd, path)
	if err != nil {
		return err
	}
	formatted, err := format.Source(name, old)
	if err != nil {
		return err
	}
	if f.write || f.check {
		formatted = savedLike(old, formatted)
	}
	fill := func(w io.Writer) error {
		_, err := w.Write(formatted)
		return err
	}
	switch {
	case !f.write && !f.check:
		return output.Write("-", cmd.OutOrStdout(), fill)
	case bytes.Equal(old, formatted):
		return nil
	case f.write:
		return output.File(path, fill)
	}
	fmt.Fprintln(cmd.OutOrStdout(), source.Sanitize(name))
	return exitViolated
}

// savedLike gives formatted text the line endings and the byte-order mark of a UTF-8 file,
// which are the editor's business and no part of the layout.
func savedLike(old, formatted []byte) []byte {
	if lines := bytes.Count(old, []byte("\n")); 2*bytes.Count(old, []byte("\r\n")) > lines {
		formatted = bytes.ReplaceAll(formatted, []byte("\n"), []byte("\r\n"))
	}
	if mark := []byte("\ufeff"); bytes.HasPrefix(old, mark) {
		formatted = append(mark, formatted...)
	}
	return formatted
}

// readSource reads a file, or standard input for "-", and returns the name for messages about it.
func readSource(cmd *cobra.Command, path string) (name string, data []byte, err error) {
	if name = path; path == "-" {
		name = "<stdin>"
		data, err = source.Read(cmd.Context(), cmd.InOrStdin())
	} else {
		data, err = source.ReadFile(cmd.Context(), path)
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = fmt.Errorf("cannot read %s: %w", name, pathErr.Err)
	}
	return name, data, err
}
