package replay

import (
	"context"
	"fmt"
	"slices"

	"github.com/codacheck/coda/internal/base/intern"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/search/result"
)

// An Explanation is a run that fits a log which may leave events out.
type Explanation struct {
	Unlogged int  `json:"unlogged"` // events in the run that the log lacks
	Fewest   bool `json:"fewest"`   // no run has fewer
	// Inserted has the first of those events.
	Inserted []Insertion `json:"inserted"`
	Violated []Violation `json:"violated"`
	// Unjudged names the properties on which the run gives no answer.
	Unjudged []string `json:"unjudged,omitempty"`

	// Of a long run, only the part around its first violation is kept, or else its end.
	excerpt      result.Trace
	marks        []mark
	before, more bool // parts are left out
	end          *core.State
}

// An Insertion is an unlogged event, with the line of the log that comes next.
type Insertion struct {
	Event  string `json:"event"`
	Before int    `json:"before"`
}

// A Violation is a property that a state of the run violates, with the line of the log by which it first does.
type Violation struct {
	Name     string `json:"name"`
	Line     int    `json:"line"`
	Expected bool   `json:"expected,omitempty"`
}

// A mark says where in the excerpt an entry fits: at a step of its own, or in the state before that step.
type mark struct {
	entry
	from, step int // from is where its leg starts
}

const (
	mostInserted = 1000
	excerptSize  = 4000   // steps and marks
	mostToReturn = 50_000 // states, in the search for a way to recover
)

// explain tells the run of a decision. It looks through at most so many states for a way to recover.
func explain(ctx context.Context, m *core.Model, d decision, most int) (*Explanation, error) {
	x := &Explanation{Unlogged: d.unlogged, Fewest: d.fewest, Inserted: []Insertion{}, Violated: []Violation{}, excerpt: result.Trace{Loop: result.NoLoop}}
	line, placed, judged := 0, 0, 0
	err := d.follower.retrace(d.run, func(e entry, l *leg) {
		x.keep(e, l)
		for i := range l.steps {
			if step := &l.steps[i]; step.Rule == core.Eman && (i < l.own || e.line == 0) && len(x.Inserted) < mostInserted {
				x.Inserted = append(x.Inserted, Insertion{Event: step.Event.String()})
			}
		}
		for _, name := range l.violated {
			if !slices.ContainsFunc(x.Violated, func(v Violation) bool { return v.Name == name }) {
				x.Violated = append(x.Violated, Violation{Name: name, Expected: slices.Contains(m.Expected, name)})
			}
		}
		if e.line == 0 {
			return
		}
		for line = e.line; placed < len(x.Inserted); placed++ {
			x.Inserted[placed].Before = line
		}
		for ; judged < len(x.Violated); judged++ {
			x.Violated[judged].Line = line
		}
	})
	if err != nil {
		return nil, err
	}
	// There is no way back from any state after one that has none, so the last decides.
	switch recovers, err := recoverable(ctx, x.end, &intern.Table[*core.State]{}, most); {
	case err != nil:
		x.Unjudged = append(x.Unjudged, core.Recovery)
	case !recovers:
		x.Violated = append(x.Violated, Violation{core.Recovery, line, slices.Contains(m.Expected, core.Recovery)})
	}
	for _, p := range m.Properties {
		if p.Kind == core.Temporal {
			x.Unjudged = append(x.Unjudged, p.Name)
		}
	}
	return x, nil
}

// keep adds a leg to the excerpt, or leaves it out.
func (x *Explanation) keep(e entry, l *leg) {
	t := &x.excerpt
	if x.end = l.from; len(l.steps) > 0 {
		x.end = l.steps[len(l.steps)-1].To
	}
	if t.Start == nil {
		t.Start = l.from
	}
	if len(t.Steps)+len(x.marks) > excerptSize {
		if len(x.Violated) > 0 {
			x.more = true
			return
		}
		kept := x.marks[len(x.marks)/2:]
		from := kept[0].from
		t.Start, t.Steps, x.marks, x.before = t.At(from), slices.Delete(t.Steps, 0, from), append(x.marks[:0], kept...), true
		for i := range x.marks {
			x.marks[i].from, x.marks[i].step = x.marks[i].from-from, x.marks[i].step-from
		}
	}
	x.marks, t.Steps = append(x.marks, mark{e, len(t.Steps), len(t.Steps) + l.own}), append(t.Steps, l.steps...)
}

// beats tells the excerpt, with the lines of the log where they fit.
func (x *Explanation) beats(file string, most int) (beats []story.Beat) {
	t, marks := &x.excerpt, x.marks
	seen := func(upTo int) {
		for ; len(marks) > 0 && marks[0].goal != nil && marks[0].step <= upTo; marks = marks[1:] {
			beats = append(beats, story.Beat{Kind: story.Seen, Text: marks[0].text, Note: fmt.Sprint(file, ":", marks[0].line), Landmark: x.violatedAt(marks[0].line)})
		}
	}
	for _, b := range story.Tell(t) {
		if b.Kind == story.Start {
			if !x.before {
				beats = append(beats, b)
			}
			continue
		}
		own := b.To - 1 // the step that the beat tells, after its routine ones
		for own > b.From && b.Kind == story.Event && t.Steps[own].Rule != core.Eman {
			own--
		}
		if b.Kind == story.Race || b.Kind == story.Routine { // neither changes a fact
			own = b.To
		}
		if seen(own); b.Kind == story.Event {
			b.Note = "not in the log"
			if len(marks) > 0 && marks[0].goal == nil && marks[0].step <= own {
				if line := marks[0].line; line > 0 {
					b.Note, b.Landmark = fmt.Sprint(file, ":", line), x.violatedAt(line)
				}
				marks = marks[1:]
			}
		}
		b.Clock.Runs = b.Clock.Runs && !x.before // the ticks that are left out were not counted
		beats = append(beats, b)
	}
	if seen(len(t.Steps)); len(beats) > 0 && beats[len(beats)-1].Kind == story.Routine {
		beats = beats[:len(beats)-1]
	}
	if beats = story.Shorten(beats, most); x.before {
		beats = slices.Insert(beats, 0, story.Beat{Kind: story.Gap, Text: "… the earlier part of the run is left out …"})
	}
	if x.more {
		beats = append(beats, story.Beat{Kind: story.Gap, Text: "… the rest of the run is left out …"})
	}
	return beats
}

func (x *Explanation) violatedAt(line int) bool {
	return slices.ContainsFunc(x.Violated, func(v Violation) bool { return v.Line == line })
}
