// Package reports writes the results of checking models, for people and for other programs.
package reports

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
)

// A Format is a kind of report.
type Format string

// The formats.
const (
	// Text has the verdicts and stories of each model, and then the Summary if there are several.
	Text Format = "text"
	// Summary has a line for each model.
	Summary Format = "summary"
	// JSON has a document for each model: indented if there is one, and otherwise one to a line.
	JSON Format = "json"
	// HTML is one page, which needs no network, for stepping through every trace.
	HTML Format = "html"
	// SARIF is one log of version 2.1.0, with each counterexample as a code flow.
	SARIF Format = "sarif"
	// JUnit is XML with a suite for each model and a test for each property.
	JUnit Format = "junit"
	// GitHub is the commands that make annotations in GitHub Actions.
	GitHub Format = "github"
)

// A writer writes one format. It need not check its writes, because w keeps the first error.
type writer struct {
	format Format
	write  func(ctx context.Context, w io.Writer, results []Result, opts Options) error
}

func writers() []writer {
	return []writer{
		{Text, writeText},
		{Summary, writeSummary},
		{JSON, writeJSON},
		{HTML, writeHTML},
		{SARIF, writeSARIF},
		{JUnit, writeJUnit},
		{GitHub, writeGitHub},
	}
}

// Formats returns every format, Text first.
func Formats() (formats []Format) {
	for _, w := range writers() {
		formats = append(formats, w.format)
	}
	return formats
}

// A Result is what came of checking one model: a Report, or else the error that prevented one.
type Result struct {
	Path   string
	Report *explore.Report
	Err    error
	// Sweep takes the place of both for a model that was checked in several combinations.
	Sweep *Sweep

	combination *combination
}

// Options say what a report shows. The zero value is the default.
type Options struct {
	Verbose bool // every rule of a trace, with its configuration
	Brief   bool // in Text, stories only for verdicts that are not as expected
	Strict  bool // a warning fails its model
	Color   bool // escape sequences for a terminal, in Text and Summary
}

// Write writes one report on all the results.
func Write(ctx context.Context, w io.Writer, format Format, opts Options, results ...Result) error {
	for _, r := range results {
		if r.Report == nil && r.Err == nil && r.Sweep == nil {
			return errors.New("a result needs a report or an error")
		}
	}
	for _, candidate := range writers() {
		if candidate.format == format {
			buffer := bufio.NewWriter(w)
			if err := candidate.write(ctx, buffer, results, opts); err != nil {
				return err
			}
			for _, r := range results {
				if t := r.table(); t != nil && t.Err != nil {
					return t.Err
				}
			}
			return buffer.Flush()
		}
	}
	return fmt.Errorf("there is no format %q", format)
}

// report returns what was found, or nil if the model was not checked.
func (r Result) report() *result.Report {
	if r.Report == nil {
		return nil
	}
	return core.Open(*r.Report)
}

func (r Result) status(opts Options) result.Status {
	if t := r.table(); t != nil {
		return t.Status(opts.Strict)
	}
	return result.StatusOf(r.report(), r.Err, opts.Strict)
}
