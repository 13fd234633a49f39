package replay

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/present/story"
)

// WriteText writes a verdict for each item, with its evidence.
func (r *Report) WriteText(p story.Printer, verbose bool) {
	const mostBeats = 60
	if len(r.Results) == 0 {
		fmt.Fprintln(p.W, source.Sanitize(r.File)+" has no counterexample, witness or test, so there is nothing to replay.")
	}
	p.Indent += "  "
	for i, item := range r.Results {
		paint := p.Style.Green
		if item.Failed() {
			paint = p.Style.Red
		} else if item.Verdict == Unknown {
			paint = p.Style.Yellow
		}
		fmt.Fprintf(p.W, "%s: %s\n", source.Sanitize(r.title(item)), paint(source.Sanitize(item.headline())))
		for _, line := range item.details() {
			fmt.Fprintln(p.W, p.Indent+source.Sanitize(line))
		}
		switch {
		case item.Explanation != nil:
			item.Explanation.writeText(p, filepath.Base(r.File), verbose)
		case item.trace == nil || item.Kind == kindWitness && !verbose:
		case verbose:
			p.Rules(item.trace, -1)
		default:
			p.Beats(story.Shorten(story.Tell(item.trace), mostBeats))
		}
		if i < len(r.Results)-1 && (item.Kind != kindTest || item.Verdict != Allowed) {
			fmt.Fprintln(p.W)
		}
	}
}

func (r *Report) title(item *Item) string {
	switch {
	case item.Name != "":
		return item.Name
	case item.Mismatch != nil && item.Mismatch.Line > 0:
		return fmt.Sprint(r.File, ":", item.Mismatch.Line)
	}
	return r.File
}

func (i *Item) headline() string {
	switch {
	case i.Verdict == Unknown:
		return "cannot tell: " + i.Stopped
	case i.Explanation != nil:
		return i.Explanation.headline() + i.Lines.skipped(" (", ")")
	case i.Verdict == Allowed && i.Lines != nil:
		return "the model allows this log (" + story.Count(i.Lines.Events, "event") + i.Lines.skipped("; ", "") + ")"
	case i.Verdict == Refused && i.partial:
		return "the model does not allow this log, whichever events it leaves out" + i.Lines.skipped(" (", ")")
	case i.Verdict == Refused && i.Lines != nil:
		return "the model does not allow this log" + i.Lines.skipped(" (", ")")
	case i.Verdict == Allowed:
		return "the model allows this " + i.Kind + " (" + story.Count(len(i.events), "event") + ")"
	case i.Verdict == Refused:
		return "the model does not allow this " + i.Kind
	case i.Kind == kindWitness && i.Verdict == Remains:
		return "the witness still reaches its goal"
	case i.Kind == kindWitness:
		return "the witness no longer reaches its goal"
	case i.Verdict == Remains && i.Expected:
		return "the counterexample still fails, as the model expects"
	case i.Verdict == Remains:
		return "the counterexample still fails"
	case i.Expected:
		return "the counterexample no longer fails, but the model still expects it to"
	}
	return "the counterexample no longer fails"
}

func (i *Item) details() (lines []string) {
	if i.Kind == kindCounterexample && i.Verdict == Remains {
		lines = append(lines, "This run shows it ("+i.Message+"):")
	}
	m := i.Mismatch
	switch {
	case m != nil && i.Verdict == Unknown && (i.Kind == kindCounterexample || i.Kind == kindWitness):
	case m != nil && i.Verdict == Unknown:
		lines = append(lines, "All fits up to "+m.what()+"; for that, no match was found in the states tried.")
	case m != nil && i.Verdict == Remains:
		lines = slices.Insert(lines, 0, "It does so before "+m.what()+", which can no longer happen.")
	case m != nil:
		lines = append(lines, "Cannot match "+m.what())
		for n, why := range m.Because {
			lines = append(lines, [...]string{"  because ", "  or "}[min(n, 1)]+why)
		}
		if m.Place != startPlace {
			lines = append(lines, m.possible()...)
		}
	case i.Verdict == Gone && len(i.events) == 0:
		lines = append(lines, "It has no events, and a silent world no longer shows it.")
	case i.Verdict == Gone:
		lines = append(lines, "Its events can still happen ("+story.List(i.events)+"), but no timing of them shows it.")
	}
	if i.Verdict == Refused && i.Lines != nil && !i.partial {
		lines = append(lines, "If the log leaves events out, try --partial.")
	}
	if i.Verdict == Gone {
		lines = append(lines, "Only coda check can say whether another run does.")
	}
	return lines
}

func (m *Mismatch) what() string {
	if m.Place == "" {
		return m.Text
	}
	return m.Place + " (" + m.Text + ")"
}

func (m *Mismatch) possible() []string {
	const most = 12
	if len(m.Possible) == 0 && m.partly {
		return nil
	} else if len(m.Possible) == 0 {
		return []string{"Nothing more could have happened there."}
	}
	shown := m.Possible[:min(len(m.Possible), most)]
	lines := []string{"What could have happened there:"}
	if m.partly {
		lines[0] = "Some of what could have happened there:"
	}
	for _, text := range shown {
		lines = append(lines, "  "+text)
	}
	if more := len(m.Possible) - len(shown); more > 0 {
		lines = append(lines, fmt.Sprintf("  and %d more", more))
	}
	return lines
}

func (l *Lines) skipped(before, after string) string {
	if l.Skipped == 0 {
		return ""
	}
	return before + story.Count(l.Read, "line") + " read, " + humanize.Comma(int64(l.Skipped)) + " skipped" + after
}

func (x *Explanation) headline() string {
	events := story.Count(x.Unlogged, "unlogged event")
	switch {
	case x.Unlogged == 0:
		return "the model allows this log, with no unlogged event"
	case x.Fewest:
		return "the model allows this log with " + events + ", and no fewer"
	}
	return "the model allows this log with " + events + "; the search for fewer was cut off"
}

func (x *Explanation) writeText(p story.Printer, file string, verbose bool) {
	const mostBeats = 120
	say := func(text string) { fmt.Fprintln(p.W, p.Indent+text) }
	if x.Unlogged > 0 {
		const most = 8
		var events []string
		for _, e := range x.Inserted[:min(len(x.Inserted), most)] {
			events = append(events, e.Event)
		}
		if x.Unlogged > most {
			events = append(events, humanize.Comma(int64(x.Unlogged-most))+" more")
		}
		say("Not in the log: " + source.Sanitize(strings.Join(events, ", ")))
	}
	fmt.Fprintln(p.W)
	if verbose && !x.before {
		p.Rules(&x.excerpt, -1)
	} else {
		p.Beats(x.beats(file, mostBeats))
	}
	fmt.Fprintln(p.W)
	for _, v := range x.Violated {
		name, end := p.Style.Red(source.Sanitize(v.Name)), "."
		if v.Expected {
			name, end = source.Sanitize(v.Name), ", as the model expects."
		}
		if goal := p.Model.RecoverTo; v.Name == core.Recovery {
			say(fmt.Sprintf("This run violates %s: from its end there is no way to %s%s", name, source.Sanitize(goal.Text(nil)), end))
		} else {
			say(fmt.Sprintf("This run violates %s, by line %d of the log%s", name, v.Line, end))
		}
	}
	if len(x.Violated) == 0 {
		say("No state of this run violates a property.")
	}
	if len(x.Unjudged) > 0 {
		say("It gives no answer on " + source.Sanitize(story.List(x.Unjudged)) + ".")
	}
	say(p.Style.Dim("Other runs may fit the log too."))
}
