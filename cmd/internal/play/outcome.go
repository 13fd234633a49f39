package play

import (
	"context"
	"fmt"
	"go/token"
	"slices"
	"strings"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/present/document"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/search/evidence"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/walk"
)

// Running is the End.State of a program that could go on.
const Running = "running"

// EndOf says how the program stands in s, given why it is stuck.
func EndOf(s *core.State, stuck core.Stuck) document.End {
	focus := s.Turn().Focus
	switch stuck {
	case core.Returned:
		value := s.App.String()
		return document.End{State: "finished", Value: value, Message: "main has returned " + story.Clip(value, 200)}
	case core.Waiting:
		return document.End{State: "waiting", Place: document.PlaceOf(focus.Site.Pos), Message: story.Running(s) + " is blocked in " + focus.String()}
	case core.Failed:
		return document.End{State: "failed", Place: document.PlaceOf(focus.Site.Pos), Message: "adaptation failure: " + story.Running(s) + " finds no case that fits"}
	case core.Ended:
		return document.End{State: "error", Place: document.PlaceOf(s.Fault.Pos), Message: "run-time error: " + s.Fault.Message}
	}
	return document.End{State: Running, Message: story.Running(s) + " is still running"}
}

// Schedule returns the events that a trace handles, each with its moment.
func Schedule(t *result.Trace) string {
	var cues []string
	appSteps := 0
	for i := range t.Steps {
		switch step := &t.Steps[i]; step.Rule {
		case core.Eexpr:
			appSteps += 1 + step.Folded
		case core.Eman:
			cues = append(cues, Cue{step.Event, appSteps}.String())
		}
	}
	return strings.Join(cues, ",")
}

// PathOf returns a trace as a document, with how it ends and what it breaks.
func PathOf(ctx context.Context, t *result.Trace) (document.Path, error) {
	m := t.Start.Model
	doc := document.Path{Head: document.HeadOf("run", m), Run: document.RunOf(t), Schedule: Schedule(t)}
	var states []*core.State
	for i := range len(t.Steps) + 1 {
		// One between pure steps is not stuck, and has the context of the state before.
		if i == 0 || i == len(t.Steps) || !t.Steps[i-1].Pure() || !t.Steps[i].Pure() {
			states = append(states, t.At(i))
		}
	}
	_, stuck, err := walk.Steps(ctx, t.End())
	if err == nil {
		doc.Violated, err = evidence.Violated(ctx, states...)
	}
	doc.End = EndOf(t.End(), stuck)
	return doc, err
}

// Unexpected reports whether the model does not expect one of the properties to be violated.
func Unexpected(m *core.Model, violated []string) bool {
	return slices.ContainsFunc(violated, func(name string) bool { return !slices.Contains(m.Expected, name) })
}

// Say returns how a run ends, with its place.
func Say(m *core.Model, end document.End) string {
	if end.Line == 0 {
		return end.Message
	}
	return end.Message + " (" + story.Place(m, token.Position{Filename: end.File, Line: end.Line}) + ")"
}

// WriteText tells a run and how it ends. Without verbose, the middle of a very long one is left out.
func WriteText(p story.Printer, t *result.Trace, doc document.Path, verbose bool) {
	const mostBeats = 400
	if verbose {
		p.Rules(t, -1)
	} else {
		p.Beats(story.Shorten(story.Tell(t), mostBeats))
	}
	paint := p.Style.Bold
	if doc.End.State == "failed" || doc.End.State == "error" {
		paint = p.Style.Red
	}
	fmt.Fprintf(p.W, "\nAfter %s and %s: %s.\n", story.Count(len(t.Steps), "step"), story.Count(len(doc.Events), "event"), paint(source.Sanitize(Say(p.Model, doc.End))))
	for _, name := range doc.Violated {
		if slices.Contains(p.Model.Expected, name) {
			fmt.Fprintf(p.W, "This run violates %s, as the model expects.\n", source.Sanitize(name))
		} else {
			fmt.Fprintf(p.W, "This run violates %s.\n", p.Style.Red(source.Sanitize(name)))
		}
	}
	if n := len(doc.Events); n > 0 && n <= 20 {
		fmt.Fprintln(p.W, p.Style.Dim("Events: "+source.Sanitize(doc.Schedule)))
	}
}
