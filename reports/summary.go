package reports

import (
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/present/terminal"
	"github.com/codacheck/coda/internal/search/result"
)

func writeSummary(_ context.Context, w io.Writer, results []Result, opts Options) error {
	style, width := terminal.Style{Color: opts.Color}, 0
	for _, r := range results {
		width = max(width, source.Width(source.Sanitize(r.Path)))
	}
	counts := map[result.Status]int{}
	for _, r := range results {
		status := r.status(opts)
		counts[status]++
		fmt.Fprintf(w, "%s  %s  %s\n", paintStatus(style, status, source.Pad(statusWord(status), len("UNDECIDED"))),
			source.Pad(source.Sanitize(r.Path), width), source.Sanitize(r.gist(opts)))
		if r.Sweep != nil {
			for _, line := range r.sweepLines(opts)[1:] {
				fmt.Fprintf(w, "%s    %s\n", source.Pad("", len("UNDECIDED")), source.Sanitize(line))
			}
		}
	}
	paint := func(status result.Status, text string) string { return paintStatus(style, status, text) }
	fmt.Fprintf(w, "\n%s: %s\n", style.Bold(story.Count(len(results), "model")), statusCounts(counts, paint))
	return nil
}

func statusCounts(counts map[result.Status]int, paint func(result.Status, string) string) string {
	var parts []string
	for _, status := range []result.Status{result.Passed, result.Failed, result.Undecided, result.Broken} {
		word := string(status)
		if status == result.Broken {
			word = "with errors"
		}
		if counts[status] > 0 {
			parts = append(parts, paint(status, fmt.Sprint(result.CountOf(counts[status]), " ", word)))
		}
	}
	return strings.Join(parts, ", ")
}

func (r Result) gist(opts Options) string {
	if r.Sweep != nil {
		return r.sweepGist(opts)
	}
	if report := r.report(); report != nil {
		return tally(report, opts)
	}
	first := r.diagnostics()[0]
	if first.Pos.IsValid() && first.Pos.Filename == r.Path {
		return fmt.Sprintf("line %d: %s", first.Pos.Line, first.Message)
	}
	if first.Pos.IsValid() {
		return first.Error()
	}
	return first.Message
}

func statusWord(s result.Status) string { return strings.ToUpper(string(s)) }

func paintStatus(style terminal.Style, s result.Status, text string) string {
	switch s {
	case result.Passed:
		return style.Green(text)
	case result.Undecided:
		return style.Yellow(text)
	}
	return style.Red(text)
}

// tally names the properties that failed and counts the others.
func tally(r *result.Report, opts Options) string {
	var violated, stale, parts []string
	counts := map[result.Verdict]int{}
	for _, p := range r.Properties {
		switch {
		case !p.Failed():
			counts[p.Verdict]++
		case p.Expected:
			stale = append(stale, p.Name)
		default:
			violated = append(violated, p.Name)
		}
	}
	if len(violated) > 0 {
		parts = append(parts, story.List(violated)+" violated")
	}
	if len(stale) > 0 {
		parts = append(parts, story.List(stale)+" not violated as expected")
	}
	if opts.Strict && len(r.Warnings) > 0 {
		parts = append(parts, story.Count(len(r.Warnings), "warning")+" under --strict")
	}
	add := func(v result.Verdict, words string) {
		if counts[v] > 0 {
			parts = append(parts, fmt.Sprint(counts[v], " ", words))
		}
	}
	add(result.Unknown, "unknown")
	if counts[result.Holds] == 1 {
		add(result.Holds, "holds")
	} else {
		add(result.Holds, "hold")
	}
	add(result.Violated, "violated as expected")
	add(result.Skipped, "skipped")
	return strings.Join(parts, "; ")
}
