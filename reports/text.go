package reports

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/present/terminal"
	"github.com/codacheck/coda/internal/search/result"
)

func writeText(ctx context.Context, w io.Writer, results []Result, opts Options) error {
	style := terminal.Style{Color: opts.Color}
	for _, r := range results {
		if report := r.report(); r.Sweep != nil {
			writeSweep(w, r, opts)
		} else if report == nil {
			fmt.Fprintf(w, "%s\n\n%s", style.Bold(source.Sanitize(r.Path)), source.Render(r.Err))
		} else {
			t := &textReport{w: w, style: style, opts: opts, report: report}
			t.write(r)
		}
		if len(results) > 1 {
			fmt.Fprintln(w)
		}
	}
	if len(results) > 1 {
		return writeSummary(ctx, w, results, opts)
	}
	return nil
}

// A textReport writes one model: its verdicts, its stories and a conclusion.
type textReport struct {
	w         io.Writer
	style     terminal.Style
	opts      Options
	report    *result.Report
	told      []toldRun
	shown     []result.Repair
	explained [][]result.Reason
}

func (t *textReport) write(r Result) {
	title := t.style.Bold(source.Sanitize(t.report.Model.Path))
	if t.report.Model.Printed {
		title += " (rules as printed)"
	}
	fmt.Fprint(t.w, title, "\n\n")
	t.table()
	if advice := story.Advice(t.report.Search); advice != "" {
		fmt.Fprintln(t.w, "\n  "+t.style.Dim(advice))
	}
	t.stories()
	fmt.Fprintln(t.w)
	for _, sentence := range story.Stopped(t.report.Search) {
		fmt.Fprintln(t.w, t.style.Yellow(source.Sanitize(sentence)))
	}
	status := r.status(t.opts)
	if t.report.Stopped == nil && t.report.Undecided() {
		fmt.Fprintln(t.w, "The search stopped at the first violation.")
	}
	fmt.Fprintf(t.w, "%s: %s %s\n", t.style.Bold(paintStatus(t.style, status, statusWord(status))),
		source.Sanitize(tally(t.report, t.opts)), t.style.Dim("("+story.Figures(t.report.Search)+")"))
}

func (t *textReport) table() {
	nameWidth, verdictWidth := 0, 0
	var rows []*result.Property
	var skipped []string
	for _, p := range t.report.Properties {
		if p.Verdict == result.Skipped {
			skipped = append(skipped, p.Name)
			continue
		}
		rows = append(rows, p)
		nameWidth = max(nameWidth, source.Width(source.Sanitize(p.Name)))
		verdictWidth = max(verdictWidth, len(verdictWords(p)))
	}
	for _, p := range rows {
		mark, paint := t.mark(p)
		line := "  " + paint(mark) + " " + source.Pad(source.Sanitize(p.Name), nameWidth) + "  " + paint(verdictWords(p))
		if evidence := cmp.Or(evidence(p), story.Bounded(t.report.Search, p)); evidence != "" {
			line += strings.Repeat(" ", verdictWidth-len(verdictWords(p))+2) + source.Sanitize(evidence)
		}
		fmt.Fprintln(t.w, line)
	}
	if skipped != nil {
		fmt.Fprintln(t.w, "  "+t.style.Dim("- "+source.Pad(source.Sanitize(story.List(skipped)), nameWidth)+"  "+string(result.Skipped)))
	}
}

func (t *textReport) mark(p *result.Property) (mark string, paint func(string) string) {
	switch {
	case p.Failed():
		return "✗", t.style.Red
	case p.Verdict == result.Unknown:
		return "?", t.style.Yellow
	case p.Expected:
		return "✓", t.style.Cyan
	}
	return "✓", t.style.Green
}

func verdictWords(p *result.Property) string {
	if p.Expected && p.Verdict == result.Violated {
		return "violated, as expected"
	}
	return string(p.Verdict)
}

// evidence is what the table says beside a verdict.
func evidence(p *result.Property) string {
	switch {
	case p.Expected && p.Verdict == result.Holds:
		return "but is expected to be violated"
	case len(p.Findings) == 0 && p.Verdict == result.Violated:
		return "never reached"
	case len(p.Findings) == 0:
		return ""
	}
	text := story.After(&p.Findings[0].Trace)
	if source.Width(text) > 60 {
		text = "after " + story.Count(len(p.Findings[0].Events()), "event")
	}
	if p.Reachable() {
		return "reached " + text
	}
	if more := len(p.Findings) - 1; more > 0 {
		text += ", and in " + story.Count(more, "more place")
	}
	return text
}
