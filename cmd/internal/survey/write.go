package survey

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/codacheck/coda/cmd/internal/play"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/present/document"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/present/terminal"
	"github.com/codacheck/coda/internal/search/result"
)

const longestStory = 40 // beats

// Document returns the survey for JSON.
func (s *Survey) Document() document.Exploration {
	doc := document.Exploration{
		Search: document.SearchOf(s.Search), Queue: s.Queue, Initial: s.Census.Initial,
		ByRule: byName(s.Census.ByRule), ByAxiom: byName(s.Census.ByAxiom), Contexts: s.Census.Contexts,
		Outcomes: []string{}, Shortest: []document.Way{}, MoreInterleavings: s.More,
	}
	for _, o := range s.Census.Outcomes {
		start, _ := story.Choices(o.Trace.Start)
		doc.Outcomes = append(doc.Outcomes, o.Value)
		doc.Shortest = append(doc.Shortest, document.Way{Outcome: o.Value, Start: start, Events: o.Trace.Events()})
	}
	for _, run := range s.Interleavings {
		entry := document.Interleaving{Events: run.Events(), Schedule: play.Schedule(&run.Trace), Story: story.Texts(run.beats()), End: run.end()}
		entry.Start, _ = story.Choices(run.Start)
		doc.Interleavings = append(doc.Interleavings, entry)
	}
	return doc
}

func byName(counts map[core.Rule]result.Count) map[string]result.Count {
	named := map[string]result.Count{}
	for rule, n := range counts {
		named[string(rule)] = n
	}
	return named
}

func (r Interleaving) beats() []story.Beat {
	return story.Shorten(story.Join(story.Tell(&r.Trace), story.Ending(&r.Trace, r.Stuck)), longestStory)
}

func (r Interleaving) end() string {
	switch r.Stuck {
	case core.Returned:
		return "returns " + r.End().App.String()
	case core.Waiting:
		return "waits"
	case core.Failed:
		return "fails to adapt"
	case core.Ended:
		return "ends in an error"
	}
	if r.Loop != result.NoLoop {
		return "loops"
	}
	return "is still running after " + story.Count(longestRun, "step")
}

// Write writes the survey as text. It does not check its writes: give it a buffer.
func (s *Survey) Write(w io.Writer, style terminal.Style) {
	how := "reduced"
	if s.Literal {
		how = "every rule, queues of " + fmt.Sprint(s.Queue)
	} else if s.Engine == result.Symbolic {
		how += ", on sets of states"
	}
	if s.Model.Printed {
		how += ", rules as printed"
	}
	fmt.Fprintf(w, "%s (%s)\n\n", style.Bold(source.Sanitize(s.Model.Path)), how)
	s.writeFigures(w, style)
	s.writeOutcomes(w, style)
	s.writeInterleavings(w, style)
	if s.Stopped != nil {
		fmt.Fprintln(w)
		for _, sentence := range append(story.Stopped(s.Search), "These figures are of a part of the graph only.") {
			fmt.Fprintln(w, style.Yellow(source.Sanitize(sentence)))
		}
	}
}

func (s *Survey) writeFigures(w io.Writer, style terminal.Style) {
	width := max(len(s.States.String()), len(s.Transitions.String()))
	row := func(name string, n result.Count, note string) {
		fmt.Fprintln(w, strings.TrimRight(fmt.Sprintf("  %-12s %*s  %s", name, width, n, style.Dim(note)), " "))
	}
	row("states", s.States, s.Census.Initial.String()+" initial")
	row("contexts", s.Census.Contexts, "")
	row("transitions", s.Transitions, "")
	for _, rule := range []core.Rule{core.Enew, core.Eman, core.Edrop, core.Ehdr1, core.Ehdr2, core.Eexpr} {
		if s.Census.ByRule[rule].Int() > 0 {
			row("  "+string(rule), s.Census.ByRule[rule], "")
		}
	}
	axioms := slices.SortedFunc(maps.Keys(s.Census.ByAxiom), func(a, b core.Rule) int {
		return cmp.Or(s.Census.ByAxiom[b].Compare(s.Census.ByAxiom[a]), cmp.Compare(a, b))
	})
	if len(axioms) > 0 {
		fmt.Fprintln(w, "  by axiom")
	}
	for _, axiom := range axioms {
		row("  "+string(axiom), s.Census.ByAxiom[axiom], "")
	}
}

func (s *Survey) writeOutcomes(w io.Writer, style terminal.Style) {
	switch {
	case len(s.Census.Outcomes) == 0 && s.Complete:
		fmt.Fprintf(w, "\n%s: main never returns\n", style.Bold("No outcome"))
		return
	case len(s.Census.Outcomes) == 0:
		fmt.Fprintf(w, "\n%s\n", style.Bold("No outcome was found"))
		return
	}
	fmt.Fprintf(w, "\n%s\n", style.Bold(story.Count(len(s.Census.Outcomes), "outcome")))
	width := 0
	for _, o := range s.Census.Outcomes {
		width = max(width, min(source.Width(source.Sanitize(o.Value)), 30))
	}
	for _, o := range s.Census.Outcomes {
		line := "  " + source.Pad(source.Sanitize(o.Value), width) + "  " + source.Sanitize(story.After(o.Trace))
		if with, _ := story.Choices(o.Trace.Start); len(with) > 0 {
			line += style.Dim(source.Sanitize(", starting with " + story.List(with)))
		}
		fmt.Fprintln(w, line)
	}
}

func (s *Survey) writeInterleavings(w io.Writer, style terminal.Style) {
	if s.Interleavings == nil {
		return
	}
	title := story.Count(len(s.Interleavings), "interleaving")
	if s.More && s.Stopped != nil {
		title += "; there may be more"
	} else if s.More {
		title += "; there are more"
	}
	fmt.Fprintf(w, "\n%s\n", style.Bold(title))
	printer := story.Printer{W: w, Model: s.Model, Style: style, Indent: "      ", Terse: true}
	for i, run := range s.Interleavings {
		heading := fmt.Sprintf("%3d. %s → %s", i+1, cmp.Or(play.Schedule(&run.Trace), "no event"), story.Clip(run.end(), 80))
		fmt.Fprintf(w, "\n%s\n", style.Bold(source.Sanitize(heading)))
		printer.Beats(run.beats())
	}
}
