package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/codacheck/coda/cmd/internal/discover"
	"github.com/codacheck/coda/cmd/internal/repair"
	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/reports"
)

// A checker is one run of `coda check`.
type checker struct {
	cmd    *cobra.Command
	model  modelFlags
	search searchFlags
	out    reportFlags
	sweep  sweepFlags

	only, skip        []string
	failFast, suggest bool
}

func checkCommand() *cobra.Command {
	c := &checker{}
	c.cmd = &cobra.Command{
		Use:   "check PATH...",
		Short: "Check models, and tell the shortest story of each failure",
		Long: `Check the six built-in properties of each model, and those that it declares.
A folder stands for the .coda files in it and below it. --each checks every
combination of some consts. --shard checks a share, and writes it for coda merge.

Exit codes: 0 all as expected, 1 a property is not, 2 bad model or usage,
3 a limit ended the search before a verdict, 130 interrupted.`,
		Example: `  coda check museum.coda
  coda check museum.coda --only adaptation --suggest
  coda check two-phase.coda -D n=7 --timeout 5m
  coda check failsafe.coda --each rc_act=hold,rtl,land --each flags=20..27
  coda check models --shard 2/8 --resume 2.resume -o 2.json
  coda check models --strict --report json=results.json`,
		Args: arguments("PATH..."),
		RunE: func(_ *cobra.Command, paths []string) error { return c.run(paths) },
	}
	c.model.register(c.cmd)
	c.search.register(c.cmd, reduceAll)
	c.search.registerEngine(c.cmd)
	c.out.register(c.cmd)
	c.sweep.register(c.cmd)
	propertiesFlag(c.cmd, &c.only, "only", "check only these properties")
	propertiesFlag(c.cmd, &c.skip, "skip", "do not check these properties")
	c.cmd.Flags().BoolVar(&c.failFast, "fail-fast", false, "stop at the first violation that is not expected")
	c.cmd.Flags().BoolVar(&c.suggest, "suggest", false, "try small changes, and show those that remove a finding")
	return c.cmd
}

func (c *checker) run(paths []string) error {
	files := discover.Find(paths)
	var inputs []string
	for _, f := range files {
		inputs = append(inputs, f.Path)
	}
	choice := discover.Choice{Defines: maps.Clone(c.model.defines), Only: c.only, Skip: c.skip}
	if err := c.sweep.prepare(c.cmd, &c.out, choice.Defines); err != nil {
		return err
	}
	if err := c.out.prepare(c.cmd, inputs); err != nil {
		return err
	}
	c.out.expect(len(files) > 1)
	if len(files) > 1 || c.sweep.grid != nil {
		for _, f := range files {
			ctx, cancel := c.search.context(c.cmd)
			f.Outline(ctx)
			cancel()
		}
		discover.MarkImports(files)
		if err := choice.Validate(files); err != nil {
			return err
		}
	}
	if c.sweep.given() {
		return c.runPlan(files, choice)
	}
	results, code := c.checkAll(files, choice)
	return c.out.finish(c.cmd, &c.search.limitFlags, results, code)
}

// leftOut returns a note if a file is not to be checked.
func leftOut(f *discover.File, wanted bool) string {
	switch {
	case f.IsPart():
		return partNote(f.Path)
	case !wanted:
		return f.Path + ": left out, since it has no property that --only names"
	}
	return ""
}

func partNote(path string) string {
	return path + ": checked only as a part of the models that import it"
}

func printNote(cmd *cobra.Command, note string) {
	fmt.Fprintln(cmd.ErrOrStderr(), source.Sanitize(note))
}

var errNoModel = errors.New("no model is left to check")

func (c *checker) checkAll(files []*discover.File, choice discover.Choice) (results []reports.Result, code exitCode) {
	stderr, failed := c.cmd.ErrOrStderr(), false
	for _, f := range files {
		r := reports.Result{Path: f.Path, Err: f.Err}
		switch own, wanted := choice.For(f); {
		case leftOut(f, wanted) != "":
			printNote(c.cmd, leftOut(f, wanted))
			continue
		case c.cmd.Context().Err() != nil:
			results = append(results, reports.Result{Path: f.Path, Err: cancellation("not checked: interrupted")})
			continue
		case failed && c.failFast:
			results = append(results, reports.Result{Path: f.Path, Err: cancellation("not checked: --fail-fast")})
			continue
		case r.Err == nil:
			r.Report, r.Err = c.check(f.Path, own)
		}
		if _, unloadable := errors.AsType[source.Diagnostics](r.Err); unloadable && f.Imported {
			printNote(c.cmd, partNote(f.Path)) // a fault of its own also shows in the models that import it
			continue
		}
		if r.Err != nil {
			printError(stderr, r.Err)
		}
		c.out.show(c.cmd, r)
		own := exitFor(r, c.out.options.Strict)
		results, code, failed = append(results, r), worst(code, own), failed || own == exitViolated
	}
	if len(results) == 0 {
		code = conclude(stderr, errNoModel)
	}
	return results, code
}

// check checks one model. Each has the whole of every limit.
func (c *checker) check(path string, choice discover.Choice) (*explore.Report, error) {
	ctx, cancel := c.search.context(c.cmd)
	defer cancel()
	flags := c.model
	flags.defines = choice.Defines
	model, err := flags.load(ctx, c.cmd, path)
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(c.out.all(), func(out outputFlags) bool { return out.spares(source.Inputs(ctx)) != nil }) {
		return nil, cancellation("not checked: a report cannot be written")
	}
	opts, progress := c.search.watched(c.cmd, path)
	defer progress.Stop()
	opts.Only, opts.Skip, opts.FailFast = choice.Only, choice.Skip, c.failFast
	report, err := explore.Check(ctx, model, opts)
	if err != nil {
		return nil, err
	}
	if c.suggest {
		progress.Doing("trying repairs")
		repair.Suggest(ctx, core.Open(*report), flags.options(), opts)
	}
	progress.Stop()
	found := core.Open(*report)
	printWarnings(c.cmd, found.Model, slices.DeleteFunc(slices.Clone(found.Warnings), func(w core.Warning) bool {
		return slices.Contains(found.Model.Warnings, w) // printed at loading
	}))
	return report, nil
}

// propertiesFlag adds a flag that takes names with commas between them, and completes them from the models given.
func propertiesFlag(cmd *cobra.Command, target *[]string, name, usage string) {
	cmd.Flags().Var(&flagValue{kind: "NAMES", set: func(text string) error {
		names := strings.FieldsFunc(text, func(r rune) bool { return r == ',' || unicode.IsSpace(r) })
		if len(names) == 0 {
			return errors.New("it must name a property, or several as in adaptation,errors")
		}
		*target = append(*target, names...)
		return nil
	}}, name, usage)
	_ = cmd.RegisterFlagCompletionFunc(name, completeProperties) // the flag is new
}

func completeProperties(cmd *cobra.Command, paths []string, typed string) (names []cobra.Completion, _ cobra.ShellCompDirective) {
	ctx, cancel := context.WithTimeout(cmd.Context(), time.Second)
	defer cancel()
	files := discover.Find(paths)
	for _, f := range files {
		f.Outline(ctx)
	}
	for _, name := range discover.Properties(files) {
		names = append(names, typed[:strings.LastIndexByte(typed, ',')+1]+name)
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}
