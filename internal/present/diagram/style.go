package diagram

import (
	"fmt"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/present/view"
	"github.com/codacheck/coda/internal/search/result"
)

// What DOT and Mermaid share: the colours and the lines of a label. Every mark
// is also a word in its node, so nothing depends on colour alone.

const (
	ink   = "#1f2933"
	muted = "#66727f"
	faint = "#aab4be"
	paper = "#f7f9fb"
)

// A look is how a mark is shown.
type look struct {
	mark         result.Marks
	fill, border string
	meaning      string
}

// looks returns the marks in order of urgency: a node takes the colours of its first.
func looks() []look {
	return []look{
		{result.Failure, "#fddcd8", "#c5362b", "no case applies, an error, or a handler waits"},
		{result.Violating, "#ffe3ec", "#c2185b", "a never or an always is violated"},
		{result.Unrecoverable, "#ebe0f7", "#7a4db3", "the recovery goal is out of reach"},
		{result.Starving, "#fff0c7", "#a87400", "events can hold the application here for ever"},
		{result.Finished, "#d9f2df", "#2b8548", "main has returned"},
		{result.Initial, "#dceafc", "#2563b8", "a run starts here"},
		{result.Cut, paper, muted, "edges were left out here"},
	}
}

func (l look) name() string { return view.MarkNames(l.mark)[0] }

func lookOf(marks result.Marks) look {
	for _, l := range looks() {
		if marks&l.mark != 0 {
			return l
		}
	}
	return look{fill: paper, border: muted}
}

func roleColor(r view.Role) string {
	switch r {
	case view.Event:
		return "#c2570c"
	case view.Queue:
		return "#c99a6e"
	case view.Choice:
		return "#2563b8"
	case view.Restart:
		return "#b0267a"
	}
	return muted
}

// A line is one line of a label, safe but not yet escaped.
type line struct {
	text string
	part part
}

type part uint8

const (
	heading part = iota
	body
	aside
	tags
)

const (
	lineWidth = 34 // characters
	mostLines = 8  // of facts
)

// safe makes text from a model one line that XML accepts.
func safe(text string, most int) string {
	return strings.NewReplacer("\ufffe", `\ufffe`, "\uffff", `\uffff`).Replace(story.Clip(source.Sanitize(text), most))
}

func labelLines(v *view.View, n *view.Node) (lines []line) {
	if n.Place != "" {
		for _, text := range wrap(strings.Fields(safe(n.Place, 2*lineWidth)), " ") {
			lines = append(lines, line{text, heading})
		}
	}
	for _, text := range wrap(n.Facts, ", ") {
		if v.Kind == view.Facts {
			lines = append(lines, line{text, heading})
		} else {
			lines = append(lines, line{text, body})
		}
	}
	if len(lines) == 0 && v.Kind == view.Facts {
		lines = append(lines, line{safe(v.NoFacts(), 2*lineWidth), body})
	} else if len(lines) == 0 {
		lines = append(lines, line{"(no facts)", aside})
	}
	for i, text := range wrap(n.Given, ", ") {
		if i == 0 {
			text = "given " + text
		}
		lines = append(lines, line{text, aside})
	}
	notes := n.Notes
	if v.Kind == view.Program && n.Pos.IsValid() {
		notes = []string{story.Place(v.Model, n.Pos)}
	}
	for _, text := range wrap(notes, " · ") {
		lines = append(lines, line{text, aside})
	}
	for _, name := range wrap(v.Particular(n), ", ") {
		lines = append(lines, line{"violates " + name, tags})
	}
	if marks := n.Marks &^ result.Violating; marks != 0 {
		text := strings.Join(view.MarkNames(marks), " · ")
		if n.More > 0 {
			text += ": " + strconv.Itoa(n.More) + " more"
		}
		lines = append(lines, line{text, tags})
	}
	return lines
}

// wrap joins items into a few short lines.
func wrap(items []string, separator string) (lines []string) {
	for i, item := range items {
		item = safe(item, 2*lineWidth)
		last := len(lines) - 1
		switch {
		case last >= 0 && source.Width(lines[last])+len(separator)+source.Width(item) <= lineWidth:
			lines[last] += separator + item
		case len(lines) == mostLines && i < len(items)-1:
			return append(lines, fmt.Sprintf("… and %d more", len(items)-i))
		default:
			lines = append(lines, item)
		}
	}
	return lines
}

// edgeText returns the label of an edge, after its places in a trace.
func edgeText(e *view.Edge) string {
	text := safe(e.Label, 2*lineWidth)
	if len(e.Order) == 0 {
		return text
	}
	var places []string
	for _, n := range e.Order[:min(len(e.Order), 4)] {
		places = append(places, strconv.Itoa(n))
	}
	if len(e.Order) > len(places) {
		places = append(places, "…")
	}
	if e.Loop {
		text = strings.TrimSpace(text + " (repeats)")
	}
	return strings.TrimSpace(strings.Join(places, ", ") + ". " + text)
}

// title names a view.
func title(v *view.View) string {
	text := filepath.Base(v.Model.Path) + " · " + string(v.Kind) + " view"
	if v.Show != nil {
		text += " of " + strings.Join(v.Show, ", ")
	}
	if v.Property != "" && v.Show != nil {
		text += ", with the trace of " + v.Property
	} else if v.Property != "" {
		text += " of " + v.Property
	}
	return safe(text, 120)
}

// remarks returns what the reader of a view must know.
func remarks(v *view.View) (lines []string) {
	if err := story.Worded(v.Search.Stopped); err != nil {
		lines = append(lines, "The search stopped early: "+safe(err.Error(), 120)+".")
	} else if v.Cut && v.Kind != view.Trace {
		lines = append(lines, "Cut to the "+story.Count(v.Len, "node")+" nearest to the start.")
	}
	if len(v.Everywhere) > 0 {
		lines = append(lines, "Violated in some state of every node: "+safe(strings.Join(v.Everywhere, ", "), 120)+".")
	}
	if !v.Judged && v.Kind == view.Facts {
		lines = append(lines, "Not all states were searched, so edges and marks may be missing.")
	} else if !v.Judged {
		lines = append(lines, "Not all states were searched, so starving and unrecoverable ones may be unmarked.")
	}
	return lines
}

// used collects what the legend of a view must explain.
type used struct {
	marks result.Marks
	roles map[view.Role]bool
}

func (u *used) edge(e *view.Edge) {
	if u.roles == nil {
		u.roles = map[view.Role]bool{}
	}
	u.roles[e.Role] = true
}

func (u *used) looks() (shown []look) {
	for mark := result.Initial; mark <= result.Violating; mark <<= 1 {
		if u.marks&mark != 0 {
			shown = append(shown, lookOf(mark))
		}
	}
	return shown
}

// plainLabel returns the lines of a node's label, for a format that sets them all alike.
func plainLabel(v *view.View, n *view.Node) (texts []string) {
	for _, l := range labelLines(v, n) {
		texts = append(texts, l.text)
	}
	return texts
}
