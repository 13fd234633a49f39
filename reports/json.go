package reports

import (
	"context"
	"errors"
	"io"

	"github.com/codacheck/coda/internal/findings/sweep"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/present/document"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/search/result"
)

func writeJSON(_ context.Context, w io.Writer, results []Result, opts Options) error {
	alone := len(results) == 1 && (results[0].Sweep == nil || results[0].table().Size() == 1)
	for r := range combinations(results, opts, sweep.MostCombinations) {
		doc := checkDocument(r, opts)
		r.combination.annotate(&doc)
		if err := document.Write(w, doc, alone); err != nil {
			return err
		}
	}
	return nil
}

func checkDocument(r Result, opts Options) document.Check {
	doc := document.Check{Status: string(r.status(opts)), Properties: []document.Property{}}
	report := r.report()
	if report == nil {
		doc.Search = document.Search{Version: document.Version, Model: r.Path}
		if r.status(opts) == result.Undecided {
			doc.Stopped = r.Err.Error()
			return doc
		}
		for _, d := range r.diagnostics() {
			doc.Errors = append(doc.Errors, document.Message{Place: document.PlaceOf(d.Pos), Message: d.Message})
		}
		return doc
	}
	doc.Search, doc.Contexts = document.SearchOf(report.Search), report.Contexts
	for _, p := range report.Properties {
		doc.Properties = append(doc.Properties, propertyDocument(p, opts))
	}
	for _, w := range report.Warnings {
		doc.Warnings = append(doc.Warnings, document.Message{Place: document.PlaceOf(w.Pos), Message: w.Message})
	}
	return doc
}

// diagnostics returns the error of a model that was not checked, as messages with their places.
func (r Result) diagnostics() source.Diagnostics {
	if list, ok := errors.AsType[source.Diagnostics](r.Err); ok {
		return list
	}
	d := source.Diagnostic{Message: r.Err.Error()}
	d.Pos.Filename = r.Path
	return source.Diagnostics{d}
}

func propertyDocument(p *result.Property, opts Options) document.Property {
	doc := document.Property{Name: p.Name, Kind: "built-in", Verdict: string(p.Verdict), Expected: p.Expected}
	doc.Run = document.Run{Events: []string{}, Trace: []document.Step{}}
	if d := p.Declared; d != nil {
		kinds := [...]string{core.Never: "never", core.Always: "always", core.Reachable: "reachable", core.Temporal: "property"}
		doc.Kind, doc.Place = kinds[d.Kind], document.PlaceOf(d.Pos)
		if d.Kind == core.Reachable && p.Verdict == result.Violated {
			doc.Message, doc.Why = story.Unreached(p), document.ReasonsOf(p.Why)
		}
	}
	for i, f := range p.Findings {
		if finding := findingDocument(p, f, opts); i == 0 {
			doc.Finding = finding
		} else {
			doc.Further = append(doc.Further, finding)
		}
	}
	return doc
}

func findingDocument(p *result.Property, f *result.Finding, opts Options) document.Finding {
	doc := document.Finding{
		Message: story.Headline(p, f), Place: document.PlaceOf(f.Pos), Run: document.RunOf(&f.Trace),
		MendedBy: f.MendedBy, NeverHome: f.NeverHome, NoRepair: f.NoRepair, Notes: story.Notes(p, f), Why: document.ReasonsOf(f.Why),
	}
	if p.Declared == nil && p.Name == core.Adaptation {
		doc.Mend = [...]string{result.MendUnknown: "unknown", result.Mendable: "mendable", result.Permanent: "permanent"}[f.Mend]
	}
	if story.HasNoReturn(p, f) {
		doc.NoReturn = new(f.NoReturn)
	}
	if opts.Verbose {
		for i := range doc.Trace {
			doc.Trace[i].State = story.Configuration(f.Steps[i].To)
		}
	}
	for _, r := range f.Repairs {
		repair := document.Repair{Kind: "program", Summary: r.Summary, Edits: []document.Edit{}}
		if r.World {
			repair.Kind = "world"
		}
		for _, e := range r.Edits {
			repair.Edits = append(repair.Edits, document.Edit{Place: document.PlaceOf(e.Pos), Old: e.Old, New: e.New})
		}
		doc.Repairs = append(doc.Repairs, repair)
	}
	return doc
}
