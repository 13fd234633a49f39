// Package record keeps what came of a check as plain data, from which the report
// can be made again in another process.
//
// A record has no presentation in it, and no state. It has verdicts, and for each
// finding the choices that lead the reference rules along its run. Restoring takes
// those steps again and asks the reference whether they show what is claimed.
package record

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"go/token"
	"slices"
	"strings"

	"github.com/codacheck/coda/internal/findings/sweep"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/evidence"
	"github.com/codacheck/coda/internal/search/result"
)

// An Outcome is what came of one check. Its parts are apart because many
// combinations of a sweep have the same Record and differ in their Figures.
type Outcome struct {
	Figures
	Record *Record `json:"record"`
}

// Figures are the size of a search.
type Figures struct {
	States      result.Count `json:"states"`
	Transitions result.Count `json:"transitions"`
	Contexts    result.Count `json:"contexts,omitzero"`
}

// A Record is a report without its model and figures, or the error that prevented a report.
type Record struct {
	Error *Error `json:"error,omitempty"`

	Engine   string        `json:"engine,omitempty"`
	Literal  bool          `json:"literal,omitempty"`
	Complete bool          `json:"complete,omitempty"`
	Stopped  *Error        `json:"stopped,omitempty"`
	Growth   result.Growth `json:"growth,omitzero"`
	Depth    *int          `json:"depth,omitempty"`

	StopsDead bool `json:"stopsDead,omitempty"`

	Chosen    []int `json:"chosen,omitempty"` // as indices into the model's Cases
	Restarted []int `json:"restarted,omitempty"`
	Enabled   []int `json:"enabled,omitempty"` // and into its Events

	Properties []property     `json:"properties,omitempty"`
	Warnings   []core.Warning `json:"warnings,omitempty"`
	Vacuity    result.Vacuity `json:"vacuity,omitzero"`
}

type property struct {
	Name     string         `json:"name"`
	Verdict  result.Verdict `json:"verdict"`
	Expected bool           `json:"expected,omitempty"`
	Findings []finding      `json:"findings,omitempty"`
}

type finding struct {
	run
	Pos       token.Position  `json:"pos"`
	Mend      result.Mend     `json:"mend,omitempty"`
	MendedBy  []string        `json:"mendedBy,omitempty"`
	NoReturn  int             `json:"noReturn,omitempty"`
	NeverHome bool            `json:"neverHome,omitempty"`
	Repairs   []result.Repair `json:"repairs,omitempty"`
	NoRepair  string          `json:"noRepair,omitempty"`
}

// Failure returns the outcome of a check that gave no report.
func Failure(err error) Outcome { return Outcome{Record: &Record{Error: ErrorOf(err)}} }

// Of returns the outcome of a check that gave a report. Explanations are left out, since they follow from the runs.
func Of(r *result.Report) Outcome {
	record := &Record{
		Engine: r.Engine, Literal: r.Literal, Complete: r.Complete, Stopped: ErrorOf(r.Stopped), Growth: r.Growth, Depth: r.Depth,
		Chosen: indices(sites(r.Model), r.Coverage.Chosen), Restarted: indices(sites(r.Model), r.Coverage.Restarted),
		Enabled: indices(r.Model.Events, r.Coverage.Enabled), Warnings: r.Warnings, Vacuity: r.Vacuity, StopsDead: r.StopsDead,
	}
	for _, p := range r.Properties {
		kept := property{Name: p.Name, Verdict: p.Verdict, Expected: p.Expected}
		for _, f := range p.Findings {
			kept.Findings = append(kept.Findings, finding{
				run: runOf(&f.Trace), Pos: f.Pos, Mend: f.Mend, MendedBy: f.MendedBy,
				NoReturn: f.NoReturn, NeverHome: f.NeverHome, Repairs: f.Repairs, NoRepair: f.NoRepair,
			})
		}
		record.Properties = append(record.Properties, kept)
	}
	return Outcome{Figures{r.States, r.Transitions, r.Contexts}, record}
}

// Restore makes the report again, on a model with the same text and consts.
func (o Outcome) Restore(ctx context.Context, m *core.Model) (*result.Report, error) {
	record := o.Record
	r := &result.Report{Warnings: record.Warnings, Vacuity: record.Vacuity, Search: result.Search{
		Model: m, Engine: record.Engine, Literal: record.Literal, States: o.States, Transitions: o.Transitions, Contexts: o.Contexts,
		Complete: record.Complete, Stopped: record.Stopped.Err(), Growth: record.Growth, Depth: record.Depth, StopsDead: record.StopsDead,
		Coverage: result.Coverage{
			Chosen: members(sites(m), record.Chosen), Restarted: members(sites(m), record.Restarted), Enabled: members(m.Events, record.Enabled),
		},
	}}
	for _, kept := range record.Properties {
		p := &result.Property{Name: kept.Name, Verdict: kept.Verdict, Expected: kept.Expected}
		if i := slices.IndexFunc(m.Properties, func(d *core.Property) bool { return d.Name == p.Name }); i >= 0 {
			p.Declared = m.Properties[i]
		}
		for _, f := range kept.Findings {
			if err := f.restore(ctx, m, p); err != nil {
				return nil, fmt.Errorf("cannot restore the run for %s in %s: %w", p.Name, m.Path, err)
			}
		}
		r.Properties = append(r.Properties, p)
	}
	return r, nil
}

func (f *finding) restore(ctx context.Context, m *core.Model, p *result.Property) error {
	trace, err := f.replay(ctx, m)
	if err != nil {
		return err
	}
	return evidence.Record(ctx, m, p, &result.Finding{
		Trace: *trace, Pos: f.Pos, Mend: f.Mend, MendedBy: f.MendedBy,
		NoReturn: f.NoReturn, NeverHome: f.NeverHome, Repairs: f.Repairs, NoRepair: f.NoRepair,
	})
}

// Row returns what can be said of the record without its model.
func (r *Record) Row() *sweep.Row {
	if r.Error != nil {
		return &sweep.Row{Err: r.Error.Err()}
	}
	row := &sweep.Row{Outline: &result.Report{Warnings: r.Warnings}, Stopped: r.Stopped.Err()}
	for _, p := range r.Properties {
		var findings []sweep.Finding
		for _, f := range p.Findings {
			findings = append(findings, sweep.Finding{Pos: f.Pos, Events: f.events()})
		}
		row.Outline.Properties = append(row.Outline.Properties, &result.Property{Name: p.Name, Verdict: p.Verdict, Expected: p.Expected})
		row.Findings = append(row.Findings, findings)
	}
	return row
}

// Cut returns the limit or the interruption that ended the check, or nil.
func (r *Record) Cut() *Error {
	if r.Error != nil && (r.Error.Limit != "" || r.Error.Canceled) {
		return r.Error
	}
	return r.Stopped
}

func sites(m *core.Model) (all []*core.Site) {
	for _, c := range m.Cases() {
		all = append(all, c.Site)
	}
	return all
}

func indices[T comparable](all []T, set map[T]bool) (found []int) {
	for i, item := range all {
		if set[item] {
			found = append(found, i)
		}
	}
	return found
}

func members[T comparable](all []T, sorted []int) map[T]bool {
	set := map[T]bool{}
	for i, item := range all {
		if _, found := slices.BinarySearch(sorted, i); found {
			set[item] = true
		}
	}
	return set
}

// Digest returns a hash of plain data, which writing it as JSON and reading it back does not change.
func Digest[T any](data T) string {
	text, err := json.Marshal(data)
	if err != nil {
		panic(err) // only for a type that JSON cannot hold
	}
	// A byte that is not UTF-8 is written as an escape, and comes back as the character itself.
	sum := sha256.Sum256([]byte(strings.ReplaceAll(string(text), `\ufffd`, "\ufffd")))
	return hex.EncodeToString(sum[:])
}
