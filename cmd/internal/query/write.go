package query

import (
	"fmt"

	"github.com/dustin/go-humanize"

	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/present/document"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/search/result"
)

// Document returns the reply for JSON.
func (r *Reply) Document() document.Query {
	starts := func(s Starts) document.Starts {
		return document.Starts{Count: result.CountOf(s.Count), When: document.ConditionOf(s.When)}
	}
	doc := document.Query{Version: document.Version, Model: r.Model.Path, Goal: r.Goal.Text(nil), After: story.Texts(r.After),
		Variables: append([]string{}, r.Goal.Vars()...), Starts: r.Starts, Holds: starts(r.Holds), OtherStarts: r.Others}
	for _, a := range r.Answers {
		chosen, _ := story.Choices(a.Run.Start)
		answer := document.Answer{Starts: starts(a.Starts), Solutions: []map[string]string{},
			Example: append([]string{}, chosen...), Why: document.ReasonsOf(a.Why)}
		if a.Run.Missed != nil {
			answer.Missed = a.Run.Missed.Error()
		} else {
			answer.Holds = new(len(a.Solutions) > 0)
		}
		for _, values := range a.Solutions {
			bindings := map[string]string{}
			for i, name := range r.Goal.Vars() {
				bindings[name] = r.Goal.Program.Word(values[i])
			}
			answer.Solutions = append(answer.Solutions, bindings)
		}
		doc.Answers = append(doc.Answers, answer)
	}
	return doc
}

// WriteText writes the reply for a terminal. Where all starts agree it is just the solutions, or yes or no.
func (r *Reply) WriteText(p story.Printer) {
	if len(r.Answers) == 1 {
		r.writeAnswer(p, r.Answers[0], len(r.Answers[0].Solutions))
		return
	}
	head := fmt.Sprintf("It holds in %s of %s", humanize.Comma(int64(r.Holds.Count)), story.Count(r.Starts, "start"))
	if r.Holds.When.Exact && r.Holds.Count > 0 && r.Holds.Count < r.Starts {
		head += ", exactly when " + r.Holds.When.String()
	}
	fmt.Fprintln(p.W, source.Sanitize(head)+". --start chooses among them.")
	p.Indent = "  "
	for _, a := range r.Answers {
		when := fmt.Sprintf("When %s (%s):", a.When, story.Count(a.Count, "start"))
		if !a.When.Exact {
			when = fmt.Sprintf("In %s, for example when %s:", story.Count(a.Count, "start"), a.When)
		}
		fmt.Fprintf(p.W, "\n%s\n", p.Style.Bold(source.Sanitize(when)))
		r.writeAnswer(p, a, 10)
	}
	if r.Others > 0 {
		fmt.Fprintf(p.W, "\nIt has other solutions in %s.\n", story.Count(r.Others, "more start"))
	}
}

func (r *Reply) writeAnswer(p story.Printer, a *Answer, most int) {
	switch {
	case a.Run.Missed != nil:
		fmt.Fprintln(p.W, p.Indent+source.Sanitize(a.Run.Missed.Error()))
	case len(a.Solutions) == 0:
		fmt.Fprintln(p.W, p.Indent+p.Style.Red("no"))
	case len(r.Goal.Vars()) == 0:
		fmt.Fprintln(p.W, p.Indent+p.Style.Green("yes"))
	default:
		for _, values := range a.Solutions[:min(most, len(a.Solutions))] {
			fmt.Fprintln(p.W, p.Indent+source.Sanitize(story.Bindings(r.Goal, values)))
		}
		if extra := len(a.Solutions) - most; extra > 0 {
			fmt.Fprintf(p.W, "%sand %s\n", p.Indent, story.Count(extra, "more solution"))
		}
	}
	if a.Why == nil {
		return
	}
	title := "Why"
	if chosen, _ := story.Choices(a.Run.Start); a.Count > 1 && len(chosen) > 0 {
		title += ", in the start with only " + story.List(chosen)
	} else if a.Count > 1 {
		title += ", in the start with no maybe fact"
	}
	if p.Indent == "" {
		fmt.Fprintln(p.W)
	}
	fmt.Fprintln(p.W, p.Indent+p.Style.Bold(source.Sanitize(title)))
	p.Indent += "  "
	p.Reasons(a.Why)
}

// Notes returns what the user should know of the runs behind the answers.
func (r *Reply) Notes() (notes []string) {
	if r.fixed > 0 {
		notes = append(notes, fmt.Sprintf("the starts are counted without %s that cannot change the answer", story.Count(r.fixed, "choice")))
	}
	seen := map[string]bool{}
	for _, a := range r.Answers {
		own := a.Run.Notes
		if end := a.Run.End(); a.Run.Missed == nil && end.Fault != nil {
			own = append(own, fmt.Sprintf("the goal is asked after a run-time error (%s): %s", story.Place(r.Model, end.Fault.Pos), end.Fault.Message))
		} else if a.Run.Missed == nil && !end.Stable() {
			own = append(own, "the goal is asked where "+story.Running(end)+" is stuck")
		}
		for _, note := range own {
			if !seen[note] {
				seen[note], notes = true, append(notes, note)
			}
		}
	}
	return notes
}
