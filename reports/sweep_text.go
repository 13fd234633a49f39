package reports

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/codacheck/coda/internal/findings/sweep"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/present/terminal"
	"github.com/codacheck/coda/internal/search/result"
)

// A sweepText writes one sweep: its combinations, where each property fails, a story for each failure, and a conclusion.
type sweepText struct {
	Result
	w     io.Writer
	style terminal.Style
	opts  Options
}

func writeSweep(w io.Writer, r Result, opts Options) {
	s := sweepText{r, w, terminal.Style{Color: opts.Color}, opts}
	fmt.Fprint(w, s.style.Bold(source.Sanitize(r.Path)), "\n\n")
	s.rows()
	s.properties()
	s.stories()
	fmt.Fprintln(w)
	for _, g := range first(r.table().Unfinished(result.Undecided), mostStories) {
		fmt.Fprintln(w, s.style.Yellow(source.Sanitize("Undecided "+g.Set().String()+": "+g.Common+".")))
	}
	status := r.status(opts)
	fmt.Fprintf(w, "%s: %s\n", s.style.Bold(paintStatus(s.style, status, statusWord(status))), r.gist(opts))
}

// rows writes a row for each combination or, if they are many, for each kind of result.
func (s sweepText) rows() {
	t := s.table()
	if t.Size() > mostRows && !s.opts.Verbose {
		for _, g := range s.kinds(s.opts) {
			fmt.Fprintf(s.w, "  %s\n  %s  %s\n", s.outcome(g.Example), source.Pad("", len("UNDECIDED")), source.Sanitize(g.Set().String()))
		}
		return
	}
	widths, names := make([]int, len(t.Grid)), make([]sweep.Setting, len(t.Grid))
	for i, axis := range t.Grid {
		names[i].Value = axis.Name
		for _, text := range append(slices.Clip(axis.Values), axis.Name) {
			widths[i] = max(widths[i], source.Width(source.Sanitize(text)))
		}
	}
	cells := func(settings []sweep.Setting) (line string) {
		for i, setting := range settings {
			line += "  " + source.Pad(source.Sanitize(setting.Value), widths[i])
		}
		return line
	}
	fmt.Fprintln(s.w, s.style.Bold(strings.TrimRight(cells(names), " ")))
	for i := range t.Size() {
		fmt.Fprintln(s.w, cells(t.Settings(i))+"  "+s.outcome(i))
	}
}

// outcome returns the status of a combination, and its verdicts in a line.
func (s sweepText) outcome(i int) string {
	row := s.table().Rows[i]
	status, gist := row.Status(s.opts.Strict), ""
	if row.Outline != nil {
		gist = tally(row.Outline, s.opts)
	} else {
		gist = Result{Path: s.Path, Err: row.Err}.gist(s.opts)
	}
	return paintStatus(s.style, status, source.Pad(statusWord(status), len("UNDECIDED"))) + "  " + source.Sanitize(gist)
}

func (s sweepText) properties() {
	t, width := s.table(), 0
	checked := slices.DeleteFunc(slices.Clone(t.Properties()), func(p *result.Property) bool { return p.Verdict == result.Skipped })
	for _, p := range checked {
		width = max(width, source.Width(source.Sanitize(p.Name)))
	}
	if width > 0 {
		fmt.Fprintln(s.w)
	}
	for _, p := range checked {
		mark, paint := (&textReport{style: s.style}).mark(t.Worst(p.Name))
		fmt.Fprintln(s.w, "  "+paint(mark)+" "+source.Pad(source.Sanitize(p.Name), width)+"  "+paint(source.Sanitize(verdicts(t, p))))
	}
}

// stories tells each distinct failure once, in the combination that shows it with the fewest events.
func (s sweepText) stories() {
	t, counts := s.table(), map[int]int{}
	for _, g := range failures(t) {
		counts[g.Common.Property]++
	}
	for rank, g := range failures(t) {
		name, count := t.Properties()[g.Common.Property].Name, counts[g.Common.Property]
		switch {
		case rank < mostStories || s.opts.Verbose:
			if count > 1 {
				name = fmt.Sprintf("%s (%d of %d)", name, rank+1, count)
			}
			s.story(g, name)
			continue
		case rank == mostStories:
			fmt.Fprintf(s.w, "\n  %s\n", s.style.Bold(source.Sanitize(name)+" also fails in other ways (--verbose tells how):"))
		}
		if rank < mostAlerts { // a property that has several failures has a run for each
			f := t.Rows[g.Example].Findings[g.Common.Property][g.Common.Finding]
			fmt.Fprintln(s.w, "    "+source.Sanitize(fmt.Sprintf("%s: after %s, with%s", f.Pos, cmp.Or(story.List(f.Events), "no event"), t.Defines(g.Example))))
		} else if rank == mostAlerts {
			fmt.Fprintln(s.w, "    and "+story.Count(count-rank, "other"))
		}
	}
}

func (s sweepText) story(g *sweep.Group[sweep.Failure], name string) {
	report := s.at(g.Example).report()
	if report == nil {
		return // Write fails
	}
	teller, p := &textReport{w: s.w, style: s.style, opts: s.opts, report: report}, *report.Properties[g.Common.Property]
	if g.Common.Finding < 0 {
		p.Findings = nil
		teller.property(&p)
	} else {
		teller.finding(&p, p.Findings[g.Common.Finding], name)
	}
	fmt.Fprintf(s.w, "\n  %s\n  To repeat: %s\n", source.Sanitize("The search finds this failure "+g.Set().String()+"."), s.style.Bold(source.Sanitize(s.repeat(g.Example))))
}
