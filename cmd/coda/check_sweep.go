package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/codacheck/coda/cmd/internal/discover"
	"github.com/codacheck/coda/cmd/internal/plan"
	"github.com/codacheck/coda/cmd/internal/record"
	"github.com/codacheck/coda/cmd/internal/shard"
	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/base/output"
	"github.com/codacheck/coda/internal/findings/sweep"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/present/terminal"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/reports"
)

// sweepFlags are --each, --shard and --resume. With any of them, `check` goes by a plan.
type sweepFlags struct {
	each   []string
	grid   sweep.Grid
	shard  shard.Shard // zero without --shard
	resume string
}

func (f *sweepFlags) register(cmd *cobra.Command) {
	addFlag(cmd, "each", "", "check each value of a const, as in n=2..5 or mode=a,b; may be repeated", &flagValue{kind: "NAME=VALUES", set: func(text string) (err error) {
		f.each = append(f.each, text)
		f.grid, err = f.grid.Add(text)
		return err
	}})
	addFlag(cmd, "shard", "", "check only share I of N, or with auto the one that a scheduler names", &flagValue{kind: "I/N", set: func(text string) (err error) {
		f.shard, err = shard.Parse(text, os.Getenv)
		return err
	}}, "auto")
	cmd.Flags().StringVar(&f.resume, "resume", "", "keep each finished check in this `FILE`, and skip those that it has")
}

func (f *sweepFlags) given() bool { return f.grid != nil || f.shard.Count > 0 || f.resume != "" }

// prepare refuses what does not go with these flags, and adds the swept consts to the defines.
func (f *sweepFlags) prepare(cmd *cobra.Command, out *reportFlags, defines map[string]string) error {
	for _, axis := range f.grid {
		if _, both := defines[axis.Name]; both {
			return usageError(cmd, fmt.Errorf("%s is given by both -D and --each", axis.Name))
		}
		defines[axis.Name] = axis.Values[0]
	}
	if cmd.Flags().Changed("resume") && output.IsStandard(f.resume) {
		return usageError(cmd, errors.New("--resume needs the name of a file"))
	}
	if f.shard.Count > 0 && !cmd.Flags().Changed("format") {
		out.main.given, out.main.formats = string(reports.JSON), nil // whatever the extension of -o
	}
	for _, o := range out.all() {
		if f.shard.Count > 0 && o.given != string(reports.JSON) {
			return usageError(cmd, fmt.Errorf("a shard writes JSON: ask `coda merge` for %s", o.given))
		}
	}
	return nil
}

// spare refuses a --resume file that is one of the inputs or outputs.
func (f *sweepFlags) spare(inputs []string, out *reportFlags) error {
	for _, o := range out.all() {
		inputs = append(inputs, o.path)
	}
	if f.resume != "" && slices.ContainsFunc(inputs, func(path string) bool { return source.Identity(path) == source.Identity(f.resume) }) {
		return fmt.Errorf("--resume needs a file of its own, and %s is a model or a report", f.resume)
	}
	return nil
}

// plan reads the models, and numbers their checks.
func (c *checker) plan(files []*discover.File, choice discover.Choice) (*plan.Plan, error) {
	p := &plan.Plan{Build: exactVersion(), Several: len(files) > 1, Flags: plan.Flags{
		Defines: c.model.defines, Each: c.sweep.each, Printed: c.model.options().Printed, Engine: c.search.engine, MaxStates: c.search.maxStates,
		Only: c.only, Skip: c.skip, FailFast: c.failFast, Suggest: c.suggest, Strict: c.out.options.Strict,
	}}
	if c.search.reduce == reduceNone {
		p.Flags.Queue = c.search.queue
	}
	// A plan is made again by every shard, and a short --timeout should not set their plans apart.
	limits := c.search.limitFlags
	if limits.timeout > 0 {
		limits.timeout = max(limits.timeout, timeToReport)
	}
	for _, f := range files {
		own, wanted := choice.For(f)
		if note := leftOut(f, wanted); note != "" {
			p.Notes = append(p.Notes, note)
			continue
		}
		ctx, cancel := limits.context(c.cmd)
		p.Add(ctx, f, own, c.sweep.grid)
		cancel()
	}
	for _, note := range p.Notes {
		printNote(c.cmd, note)
	}
	if len(p.Models) == 0 {
		return nil, errNoModel
	}
	if err := p.Number(); err != nil {
		return nil, err
	}
	ctx, cancel := limits.context(c.cmd)
	defer cancel()
	note, err := p.Split(ctx, max(c.sweep.shard.Count, 1))
	if note != "" {
		printNote(c.cmd, note)
	}
	return p, err
}

func (c *checker) runPlan(files []*discover.File, choice discover.Choice) error {
	c.search.maxMemory = cmp.Or(c.search.maxMemory, budget.Default()) // once, and not for each check
	p, err := c.plan(files, choice)
	if err != nil {
		return err
	}
	if err := cmp.Or(c.sweep.spare(p.Inputs(), &c.out), c.out.prepare(c.cmd, p.Inputs())); err != nil {
		return err
	}
	s := cmp.Or(c.sweep.shard, shard.Shard{Index: 1, Count: 1})
	units := p.Share(s.Index, s.Count)
	outcomes, err := c.runUnits(p, units)
	switch {
	case err != nil:
		return err
	case c.sweep.shard.Count == 0:
		return reportPlan(c.cmd, p, outcomes, &c.out, &c.search.limitFlags)
	}
	return c.writeShard(p, units, outcomes)
}

// writeShard writes the file for the merge, and enough on standard error for a job's log to explain its exit code.
func (c *checker) writeShard(p *plan.Plan, units []int, outcomes []record.Outcome) error {
	s := c.sweep.shard
	for _, out := range c.out.all() {
		if err := out.write(c.cmd, func(w io.Writer) error { return shard.Write(w, s, p, outcomes) }); err != nil {
			return err
		}
	}
	code, counts := exitOK, map[result.Status]int{}
	for i, outcome := range outcomes {
		status := p.Status(units[i], outcome)
		if counts[status]++; status != result.Passed && counts[status] == 1 {
			printNote(c.cmd, fmt.Sprintf("%s: %s", status, p.Name(units[i])))
			if cause := cmp.Or(outcome.Record.Error, outcome.Record.Stopped); cause != nil {
				printError(c.cmd.ErrOrStderr(), cause.Err())
			}
		}
		code = worst(code, exitOf(status))
	}
	printNote(c.cmd, fmt.Sprintf("shard %s: %s, of which %d failed, %d undecided and %d with errors; `coda merge` gives the report",
		s, story.Count(len(units), "check"), counts[result.Failed], counts[result.Undecided], counts[result.Broken]))
	return code
}

func (c *checker) runUnits(p *plan.Plan, units []int) (outcomes []record.Outcome, err error) {
	runner := plan.Runner{Limits: c.search.within, Workers: c.search.workers}
	if path := c.sweep.resume; path != "" {
		runner.Journal, err = p.OpenJournal(path, units, fmt.Sprint(c.search.timeout, " ", c.search.maxMemory))
		if err != nil {
			return nil, err
		}
		if j := runner.Journal; j.Kept+j.Unused > 0 {
			note := fmt.Sprintf("%s: %s of %s already done", path, result.CountOf(j.Kept), story.Count(len(units), "check"))
			if j.Unused > 0 {
				note += "; ignoring " + story.Count(j.Unused, "record") + " damaged or of another check"
			}
			printNote(c.cmd, note)
		}
	}
	label := p.Models[0].Path
	if len(p.Models) > 1 {
		label = "coda"
	}
	progress := terminal.StartProgress(c.cmd.ErrOrStderr(), label)
	defer progress.Stop()
	runner.States = progress.Update
	runner.Finished = func(n int) {
		if len(units) > 1 {
			progress.Doing(fmt.Sprintf("%s of %s", result.CountOf(n), story.Count(len(units), "check")))
		}
	}
	runner.Finished(0)
	outcomes, err = p.Run(c.cmd.Context(), units, runner)
	return outcomes, errors.Join(err, runner.Journal.Close())
}
