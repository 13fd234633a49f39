package cover

import (
	"fmt"
	"go/token"
	"maps"
	"slices"

	"github.com/codacheck/coda/cmd/internal/play"
	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/present/document"
	"github.com/codacheck/coda/internal/present/story"
)

// Document returns the suite as JSON has it.
func (s *Suite) Document() document.Tests {
	doc := document.Tests{Head: document.HeadOf("tests", s.Model), Complete: s.Stopped == nil, Tests: []document.Test{}, Uncovered: s.uncovered()}
	if s.Stopped != nil {
		doc.Stopped = s.Stopped.Error()
	}
	watched, names := s.watched(), s.names()
	doc.Watched = story.Texts(watched)
	for i, t := range s.Tests {
		test := document.Test{
			Name: fmt.Sprint("test ", i+1), Events: t.Events(), Schedule: play.Schedule(t.Trace), End: play.EndOf(t.End(), t.Stuck),
			Facts: story.Texts(slices.DeleteFunc(slices.Clone(watched), func(f *datalog.Fact) bool { return !t.End().Context.Has(f) })),
		}
		test.Start, test.Without = story.Choices(t.Start)
		for _, target := range t.Covers {
			test.Covers = append(test.Covers, names[target])
		}
		for i := range t.Steps {
			if step, ok := document.TestStepOf(&t.Steps[i]); ok {
				test.Steps = append(test.Steps, step)
			}
		}
		doc.Tests = append(doc.Tests, test)
	}
	return doc
}

func (s *Suite) watched() []*datalog.Fact {
	watched := map[*datalog.Fact]bool{}
	for _, t := range s.Tests {
		before := datalog.Context{}
		for i := range len(t.Steps) + 1 {
			for _, f := range before.Diff(t.At(i).Context) {
				watched[f] = true
			}
			before = t.At(i).Context
		}
	}
	return slices.SortedFunc(maps.Keys(watched), (*datalog.Fact).Compare)
}

func (s *Suite) names() map[Target]document.Target {
	names := map[Target]document.Target{}
	for _, c := range s.Model.Cases() {
		goal, place := c.Goal().Text(nil), document.PlaceOf(c.Site.Pos)
		names[Target{Case: c.Site}] = document.Target{Kind: "case", Name: goal, Place: place}
		names[Target{Case: c.Site, Restart: true}] = document.Target{Kind: "restart", Name: goal, Place: place}
	}
	for _, e := range s.Model.Events {
		names[Target{Event: e}] = document.Target{Kind: "event", Name: e.Name, Place: document.PlaceOf(e.Pos)}
	}
	return names
}

func (s *Suite) uncovered() []document.Target {
	left, names := []document.Target{}, s.names()
	for _, target := range s.Targets {
		name := names[target]
		switch {
		case s.Covered[target]:
			continue
		case s.Stopped != nil && !s.Impossible[target]:
			name.Why = "not found before the search stopped"
		case target.Event != nil:
			name.Why = "no run handles it"
		case s.Covered[Target{Case: target.Case}]:
			name.Why = "no run restarts the case"
		default:
			name.Why = "no run chooses the case"
		}
		left = append(left, name)
	}
	return left
}

// WriteText tells each test as a story, and then the summary.
func (s *Suite) WriteText(p story.Printer) {
	names := s.names()
	for i, t := range s.Tests {
		var covers []string
		for _, target := range t.Covers {
			name := story.Clip(names[target].Name, 40)
			if len(play.Split(name, ',')) > 1 { // the list has commas of its own
				name = "(" + name + ")"
			}
			covers = append(covers, names[target].Kind+" "+name)
		}
		fmt.Fprintf(p.W, "%s covers %s\n", p.Style.Bold(fmt.Sprint("test ", i+1)), source.Sanitize(story.List(covers)))
		inner := p
		inner.Indent += "  "
		inner.Beats(story.FoldTicks(story.Tell(t.Trace)))
		if t.Stuck != core.Returned && t.Stuck != core.Ended {
			fmt.Fprintln(p.W, inner.Indent+source.Sanitize(play.Say(s.Model, play.EndOf(t.End(), t.Stuck))))
		}
		fmt.Fprintln(p.W)
	}
	s.WriteSummary(p)
}

// WriteSummary says how much is covered, and what is not.
func (s *Suite) WriteSummary(p story.Printer) {
	covered, all := map[string]int{}, map[string]int{}
	for target, name := range s.names() {
		if all[name.Kind]++; s.Covered[target] {
			covered[name.Kind]++
		}
	}
	share := func(kind string) string { return fmt.Sprintf("%d of %s", covered[kind], story.Count(all[kind], kind)) }
	fmt.Fprintf(p.W, "%s, covering %s, %s and %s.\n", story.Count(len(s.Tests), "test"), share("case"), share("restart"), share("event"))
	if s.Stopped != nil {
		fmt.Fprintf(p.W, "The search stopped early: %s.\n", source.Sanitize(s.Stopped.Error()))
	}
	for i, t := range s.uncovered() {
		if i == 0 {
			fmt.Fprintln(p.W, "Not covered:")
		}
		place := story.Place(s.Model, token.Position{Filename: t.File, Line: t.Line})
		fmt.Fprintln(p.W, "  "+source.Sanitize(fmt.Sprintf("%s %s (%s): %s", t.Kind, story.Clip(t.Name, 60), place, t.Why)))
	}
}
