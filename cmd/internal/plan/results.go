package plan

import (
	"context"
	"errors"
	"slices"

	"github.com/codacheck/coda/cmd/internal/record"
	"github.com/codacheck/coda/cmd/internal/repair"
	"github.com/codacheck/coda/cmd/internal/split"
	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/findings/explain"
	"github.com/codacheck/coda/internal/findings/sweep"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/reports"
)

// Results returns a result for each model, given the outcome of every unit.
func (p *Plan) Results(ctx context.Context, outcomes []record.Outcome, limits Limits) (results []reports.Result) {
	// Each shard has stopped at its own first failure. One machine would have stopped at the first of all.
	if first := slices.IndexFunc(outcomes, func(o record.Outcome) bool { return p.stopsAt(o.Record) }); first >= 0 {
		outcomes = append(slices.Clone(outcomes[:first+1]), slices.Repeat([]record.Outcome{overtaken}, len(outcomes)-first-1)...)
	}
	parts := max(p.Parts, 1)
	for _, m := range p.Models {
		own := outcomes[m.first:][:m.grid.Size()*parts]
		restore := func(combination int) (*result.Report, error) {
			return p.restore(ctx, m, combination, own[combination*parts:][:parts], limits)
		}
		r := reports.Result{Path: m.Path}
		if len(m.grid) > 0 {
			flags := p.Flags.of(m)
			flags.FailFast = false
			t := &sweep.Table{Grid: m.grid, Rows: rows(own), Flags: flags.Words(), Restore: restore}
			if parts > 1 { // of its only combination
				t.Rows = []*sweep.Row{outline(restore(0))}
			}
			r.Sweep = new(core.Seal[reports.Sweep](t))
		} else if report, err := restore(0); err != nil {
			r.Err = err
		} else {
			r.Report = new(core.Seal[explore.Report](report))
		}
		results = append(results, r)
	}
	return results
}

func rows(outcomes []record.Outcome) []*sweep.Row {
	all, shared := make([]*sweep.Row, len(outcomes)), map[*record.Record]*sweep.Row{}
	for i, o := range outcomes {
		if shared[o.Record] == nil {
			shared[o.Record] = o.Record.Row()
		}
		all[i] = shared[o.Record]
	}
	return all
}

func outline(report *result.Report, err error) *sweep.Row {
	if err != nil {
		return &sweep.Row{Err: err}
	}
	return record.Of(report).Record.Row()
}

// restore makes the report on a combination from the outcomes of its parts.
func (p *Plan) restore(ctx context.Context, m *Model, combination int, outcomes []record.Outcome, limits Limits) (*result.Report, error) {
	for _, o := range outcomes {
		if o.Record.Error != nil {
			return nil, o.Record.Error.Err()
		}
	}
	// Loading and replaying have ended once within the limits, and even an interrupted run reports what it has found.
	unlimited := context.WithoutCancel(ctx)
	model, err := p.load(unlimited, m, combination)
	if err != nil {
		return nil, err
	}
	parts := make([]*result.Report, len(outcomes))
	for i, o := range outcomes {
		if parts[i], err = o.Restore(unlimited, core.Open(*model)); err != nil {
			return nil, err
		}
	}
	report := parts[0]
	if len(parts) > 1 {
		report = split.Join(parts)
	}
	ctx, cancel := limits(ctx)
	defer cancel()
	explain.Report(ctx, report)
	if len(parts) > 1 && p.Flags.Suggest {
		repair.Suggest(ctx, report, p.loadOptions(m, combination), p.Flags.of(m).searchOptions())
	}
	return report, nil
}

// IsPart reports whether an error only shows the model to be a part of those that import it.
// A fault of its own shows in them too.
func (m *Model) IsPart(err error) bool {
	_, unloadable := errors.AsType[source.Diagnostics](err)
	return unloadable && m.Imported
}

// Status says what the outcome of a unit shows of the whole plan, whatever those of the others are.
func (p *Plan) Status(unit int, outcome record.Outcome) result.Status {
	row := outcome.Record.Row()
	if m, _ := p.locate(unit); m.IsPart(row.Err) {
		return result.Passed
	}
	if p.Parts <= 1 || row.Err != nil {
		return row.Status(p.Flags.Strict)
	}
	// Another part may have the run that this one lacks, or use what is idle here.
	for i, property := range row.Outline.Properties {
		if property.Failed() && len(row.Findings[i]) > 0 {
			return result.Failed
		}
	}
	switch {
	case p.Flags.Strict && len(outcome.Record.Warnings) > len(outcome.Record.Vacuity.Warnings):
		return result.Failed
	case row.Outline.Undecided():
		return result.Undecided
	}
	return result.Passed
}
