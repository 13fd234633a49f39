package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/base/output"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/reports"
)

// reportFlags say which reports `check` writes, and where: --format and -o, and any number of --report.
type reportFlags struct {
	main    outputFlags
	further []outputFlags
	options reports.Options

	several bool  // models
	live    bool  // text goes to standard output as each model is done
	err     error // the first failure to write that
}

func (f *reportFlags) register(cmd *cobra.Command) {
	formats := asStrings(reports.Formats())
	f.main.register(cmd, formats...)
	addFlag(cmd, "report", "", "also write a report to a file; may be repeated", &flagValue{kind: "FORMAT=FILE", set: func(text string) error {
		format, path, _ := strings.Cut(text, "=")
		if path == "" {
			return errors.New("it must be format=file, such as json=results.json")
		}
		f.further = append(f.further, outputFlags{path: path, given: format})
		return oneOf(format, formats)
	}}, strings.Fields(strings.Join(formats, "= ")+"=")...)
	cmd.Flags().BoolVar(&f.options.Strict, "strict", false, "fail on warnings too")
	cmd.Flags().BoolVarP(&f.options.Verbose, "verbose", "v", false, "show every rule of each story, with its ⟨q, ρ, C, p⟩")
}

func (f *reportFlags) all() []outputFlags { return append([]outputFlags{f.main}, f.further...) }

// prepare makes sure, before any search, that every report can be written.
func (f *reportFlags) prepare(cmd *cobra.Command, inputs []string) error {
	f.main.given = f.main.format(cmd)
	f.live = f.main.given == string(reports.Text) && output.IsStandard(f.main.path)
	taken := map[string]bool{}
	for _, out := range f.all() {
		name, id := out.path, source.Identity(out.path)
		if output.IsStandard(out.path) {
			name, id = "standard output", ""
		}
		if taken[id] && out.path != os.DevNull {
			return fmt.Errorf("two reports would go to %s", name)
		}
		taken[id] = true
		if err := out.probe(inputs...); err != nil {
			return err
		}
	}
	return nil
}

// expect says whether the run is of several models.
func (f *reportFlags) expect(several bool) {
	f.several, f.options.Brief = several, several && !f.options.Verbose
}

// show prints the text for a model that is done. Errors are not repeated: they went to standard error.
func (f *reportFlags) show(cmd *cobra.Command, r reports.Result) {
	if f.live && r.Err == nil && f.err == nil {
		f.err = f.main.write(cmd, func(w io.Writer) error {
			err := reports.Write(cmd.Context(), w, reports.Text, f.optionsFor(cmd, f.main), r)
			if f.several {
				fmt.Fprintln(w)
			}
			return err
		})
	}
}

func (f *reportFlags) optionsFor(cmd *cobra.Command, out outputFlags) reports.Options {
	opts := f.options
	opts.Color = out.style(cmd).Color
	return opts
}

// finish writes the reports, and returns the exit code. One that fails does not keep the others from being written.
func (f *reportFlags) finish(cmd *cobra.Command, limits *limitFlags, results []reports.Result, code exitCode) error {
	limited, stop := limits.context(cmd)
	defer stop()
	ctx, cancel := budget.Grace(limited)
	defer cancel()
	outs := f.all()
	switch {
	case f.live && f.several && f.err == nil:
		outs[0].given = string(reports.Summary)
	case f.live:
		outs = outs[1:]
	}
	for _, out := range outs {
		f.err = errors.Join(f.err, out.write(cmd, func(w io.Writer) error {
			return reports.Write(ctx, w, reports.Format(out.given), f.optionsFor(cmd, out), results...)
		}))
	}
	if f.err != nil {
		// Whatever the cause, a missing report must not pass for a verdict.
		printError(cmd.ErrOrStderr(), f.err)
		return exitBadInput
	}
	return code
}
