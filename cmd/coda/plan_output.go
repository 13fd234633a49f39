package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/codacheck/coda/cmd/internal/plan"
	"github.com/codacheck/coda/cmd/internal/record"
	"github.com/codacheck/coda/internal/findings/sweep"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/reports"
)

// reportPlan says all that there is to say once every unit has its outcome, and returns the exit code.
func reportPlan(cmd *cobra.Command, p *plan.Plan, outcomes []record.Outcome, out *reportFlags, limits *limitFlags) error {
	out.expect(p.Several)
	var results []reports.Result
	code := exitOK
	for i, r := range p.Results(cmd.Context(), outcomes, limits.within) {
		m := p.Models[i]
		switch {
		case r.Sweep != nil:
			t := core.Open(*r.Sweep)
			if !slices.ContainsFunc(t.Rows, func(row *sweep.Row) bool { return !m.IsPart(row.Err) }) {
				printNote(cmd, partNote(m.Path))
				continue
			}
			printSweepMessages(cmd, t)
		case m.IsPart(r.Err):
			printNote(cmd, partNote(m.Path))
			continue
		case r.Err == nil:
			printWarnings(cmd, core.Open(*r.Report).Model, core.Open(*r.Report).Warnings)
		case !plan.IsUnchecked(r.Err):
			printError(cmd.ErrOrStderr(), r.Err)
		}
		out.show(cmd, r)
		results, code = append(results, r), worst(code, exitFor(r, out.options.Strict))
	}
	if len(results) == 0 {
		return errNoModel
	}
	return out.finish(cmd, limits, results, code)
}

// mostMessages bounds the distinct errors of a sweep on standard error, and its distinct warnings.
const mostMessages = 20

// printSweepMessages prints each error and warning once, with where it comes.
func printSweepMessages(cmd *cobra.Command, t *sweep.Table) {
	printSome(cmd, t.Unfinished(result.Broken), "error", func(g *sweep.Group[string]) {
		printError(cmd.ErrOrStderr(), t.Rows[g.Example].Err)
	})
	var model *core.Model // any has the text to quote
	printSome(cmd, t.Warnings(), "warning", func(g *sweep.Group[core.Warning]) {
		if model == nil {
			report, err := t.Open(g.Example)
			if err != nil {
				return // writing the report fails too
			}
			model = report.Model
		}
		printWarnings(cmd, model, []core.Warning{g.Common})
	})
}

func printSome[T any](cmd *cobra.Command, groups []*sweep.Group[T], noun string, print func(*sweep.Group[T])) {
	for i, g := range groups {
		if i == mostMessages {
			printNote(cmd, "and "+story.Count(len(groups)-i, "other "+noun))
			return
		}
		print(g)
		printNote(cmd, "    "+g.Set().String())
	}
}
