package reports

import (
	"fmt"
	"go/token"
	"reflect"
	"slices"
	"strings"

	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/search/result"
)

const (
	longestStory = 40 // beats
	mostStories  = 5  // for one property; its other failing places get a line each
)

// A toldRun is a run whose story has been written, and what to call it.
type toldRun struct {
	name  string
	trace *result.Trace
}

// stories tells what is wrong, then what was expected. Witnesses are told only if nothing is wrong.
func (t *textReport) stories() {
	for _, p := range t.report.Properties {
		if p.Failed() {
			t.property(p)
		}
	}
	if t.opts.Brief {
		return
	}
	for _, p := range t.report.Properties {
		if !p.Failed() && (p.Verdict == result.Violated || t.opts.Verbose || !t.report.Failed()) {
			t.property(p)
		}
	}
}

func (t *textReport) property(p *result.Property) {
	switch {
	case p.Expected && p.Verdict == result.Holds:
		t.heading(p, p.Name, "it holds, so `expect "+p.Name+"` is out of date", token.Position{})
	case p.Reachable() && p.Verdict == result.Violated:
		t.heading(p, p.Name, story.Unreached(p), p.Declared.Pos)
		t.why(p.Why)
	}
	for i, f := range p.Findings {
		name := p.Name
		if len(p.Findings) > 1 {
			name = fmt.Sprintf("%s (%d of %d)", p.Name, i+1, len(p.Findings))
		}
		if i < mostStories || t.opts.Verbose {
			t.finding(p, f, name)
			continue
		}
		if i == mostStories {
			fmt.Fprintf(t.w, "\n  %s\n", t.style.Bold(p.Name+" is also violated here (--verbose tells how):"))
		}
		fmt.Fprintln(t.w, "    "+source.Sanitize(f.Pos.String()+": "+story.Headline(p, f)+", "+story.After(&f.Trace)))
	}
}

func (t *textReport) heading(p *result.Property, name, headline string, pos token.Position) {
	mark, paint := t.mark(p)
	if p.Expected && p.Verdict == result.Violated {
		name += ", as expected"
	}
	fmt.Fprintf(t.w, "\n%s %s\n", paint(mark), t.style.Bold(source.Sanitize(name+": "+headline)))
	if pos.IsValid() {
		fmt.Fprintln(t.w, "  "+source.Sanitize(pos.String())+"  "+t.style.Dim(source.Sanitize(story.Line(t.report.Model, pos))))
	}
}

func (t *textReport) finding(p *result.Property, f *result.Finding, name string) {
	t.heading(p, name, story.Headline(p, f), f.Pos)
	fmt.Fprintln(t.w)
	t.run(p, f, name)
	t.why(f.Why)
	if notes := story.Notes(p, f); len(notes) > 0 {
		fmt.Fprintln(t.w)
		for _, note := range notes {
			fmt.Fprintln(t.w, "  "+source.Sanitize(note))
		}
	}
	t.repairs("Change the program", f.Repairs, false)
	t.repairs("Assume something of the world", f.Repairs, true)
	if f.NoRepair != "" {
		fmt.Fprintln(t.w, "\n  "+f.NoRepair)
	}
}

func (t *textReport) run(p *result.Property, f *result.Finding, name string) {
	printer := story.Printer{W: t.w, Model: t.report.Model, Style: t.style, Indent: "    "}
	aside := func(text string) { fmt.Fprintln(t.w, printer.Indent+t.style.Dim(source.Sanitize(text))) }
	if t.opts.Verbose {
		noReturn := -1
		if story.HasNoReturn(p, f) {
			noReturn = f.NoReturn
		}
		printer.Rules(&f.Trace, noReturn)
		return
	}
	beats, ending := story.TellFinding(p, f), story.EndingOf(p, f)
	earlier := slices.IndexFunc(t.told, func(r toldRun) bool {
		return story.Same(r.trace, &f.Trace) || f.Loop == result.NoLoop && story.Begins(r.trace, &f.Trace)
	})
	noReturn := slices.IndexFunc(beats, func(b story.Beat) bool { return b.NoReturn })
	switch {
	case len(beats)+len(ending) == 0:
		aside("at the very start")
	case earlier < 0 || len(beats) <= 2:
		t.told = append(t.told, toldRun{name, &f.Trace})
	case noReturn < 0 && story.Same(t.told[earlier].trace, &f.Trace):
		aside("the same run as for " + t.told[earlier].name)
		return
	case noReturn != 0:
		aside("the same run as for " + t.told[earlier].name + ", as far as")
		if printer.Terse = true; noReturn < 0 {
			noReturn = len(beats) - 1
		}
		beats = beats[noReturn:]
	}
	printer.Beats(story.Shorten(story.Join(beats, ending), longestStory))
}

func (t *textReport) why(reasons []result.Reason) {
	if len(reasons) > 0 {
		fmt.Fprintf(t.w, "\n  %s\n", t.style.Bold("Why"))
		story.Printer{W: t.w, Model: t.report.Model, Style: t.style, Indent: "    "}.Reasons(t.unsaid(reasons))
	}
}

// unsaid leaves out the parts of an explanation that were the whole of an earlier one.
func (t *textReport) unsaid(why []result.Reason) []result.Reason {
	short := slices.Clone(why)
	for i, r := range why {
		if slices.ContainsFunc(t.explained, func(old []result.Reason) bool { return reflect.DeepEqual(old, r.Because) }) {
			short[i].Text, short[i].Because = r.Text+", as explained above", nil
		}
	}
	t.explained = append(t.explained, why)
	return short
}

func (t *textReport) place(pos token.Position) string {
	if !pos.IsValid() {
		return ""
	}
	return "   " + t.style.Dim(source.Sanitize(story.Place(t.report.Model, pos)))
}

func (t *textReport) repairs(title string, all []result.Repair, world bool) {
	repairs := slices.DeleteFunc(slices.Clone(all), func(r result.Repair) bool { return r.World != world })
	if len(repairs) == 0 {
		return
	}
	fmt.Fprintf(t.w, "\n  %s %s\n", t.style.Bold(title), t.style.Dim("(each was checked again)"))
	for _, r := range repairs {
		if slices.ContainsFunc(t.shown, func(old result.Repair) bool { return slices.Equal(old.Edits, r.Edits) }) {
			fmt.Fprintln(t.w, "    • "+source.Sanitize(r.Summary)+t.style.Dim(", as above"))
			continue
		}
		t.shown = append(t.shown, r)
		fmt.Fprintln(t.w, "    • "+source.Sanitize(r.Summary))
		for _, e := range r.Edits {
			t.edit(e)
		}
	}
}

// edit shows whole lines before and after, as a diff does, so that they can be pasted.
func (t *textReport) edit(e result.Edit) {
	first, before, after := story.Diff(t.report.Model, e)
	place := t.place(first)
	show := func(sign string, paint func(string) string, lines []string) {
		for _, line := range lines {
			if strings.TrimSpace(line) != "" {
				line = story.Clip(strings.ReplaceAll(line, "\t", "    "), 400)
				fmt.Fprintln(t.w, "        "+paint(sign+source.Sanitize(line))+place)
				place = ""
			}
		}
	}
	show("- ", t.style.Red, before)
	show("+ ", t.style.Green, after)
}
