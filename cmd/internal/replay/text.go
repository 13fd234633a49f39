package replay

import (
	"fmt"
	"slices"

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
		fmt.Fprintf(p.W, "%s: %s\n", source.Sanitize(r.subject(item)), paint(source.Sanitize(item.headline())))
		for _, line := range item.details() {
			fmt.Fprintln(p.W, p.Indent+source.Sanitize(line))
		}
		switch {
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

func (r *Report) subject(item *Item) string {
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
	if len(m.Possible) == 0 {
		return []string{"Nothing more could have happened there."}
	}
	shown := m.Possible[:min(len(m.Possible), most)]
	lines := []string{"What could have happened there:"}
	for _, text := range shown {
		lines = append(lines, "  "+text)
	}
	if more := len(m.Possible) - len(shown); more > 0 {
		lines = append(lines, fmt.Sprintf("  and %d more", more))
	}
	return lines
}
