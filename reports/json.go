package reports

import (
	"context"
	"errors"
	"io"

	"github.com/codacheck/coda/internal/findings/sweep"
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
	doc.Advice = story.Advice(report.Search)
	for _, p := range report.Properties {
		doc.Properties = append(doc.Properties, document.PropertyOf(p, opts.Verbose))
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
