package page

import (
	"go/token"
	"slices"

	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/search/result"
)

const mostMarks = 1000

// coverage says which cases and events the search saw in use.
type coverage struct {
	Note   string  `json:"note,omitempty"`
	Totals []total `json:"totals"`
	Marks  []mark  `json:"marks"`
}

type total struct {
	Text string `json:"text"`
	Seen int    `json:"seen"`
	Of   int    `json:"of"`
}

// A mark is a note beside a line of the source.
type mark struct {
	Place *place `json:"place"`
	Tone  tone   `json:"tone"`
	Text  string `json:"text"`
	Title string `json:"title"` // which of the line's cases or events it is about

	pos token.Position
}

func (d *describer) coverage(r *result.Report) coverage {
	c := coverage{Totals: []total{}, Marks: []mark{}}
	missed, never := bad, "never "
	if !r.Complete {
		missed, never = unsure, "not yet "
		c.Note = "The search was not complete, so what it did not see may still happen."
	}
	note := func(t *total, seen bool, pos token.Position, text, title string) {
		m := mark{pos: pos, Tone: missed, Text: never + text, Title: plain(title)}
		if t.Of++; seen {
			m.Tone, m.Text = good, text
			t.Seen++
		}
		c.Marks = append(c.Marks, m)
	}
	chosen, restarted, enabled := total{Text: "cases chosen"}, total{Text: "cases restarted"}, total{Text: "events enabled"}
	for _, e := range d.model.Cases() {
		title := "the case " + e.Ask().String()
		note(&chosen, r.Coverage.Chosen[e.Site], e.Site.Pos, "chosen", title)
		if restarted.Of++; r.Coverage.Restarted[e.Site] {
			restarted.Seen++
			c.Marks = append(c.Marks, mark{pos: e.Site.Pos, Tone: idle, Text: "restarted", Title: plain(title)})
		}
	}
	for _, e := range d.model.Events {
		note(&enabled, r.Coverage.Enabled[e], e.Pos, "enabled", "the event "+e.Name)
	}
	c.Totals = slices.DeleteFunc([]total{chosen, restarted, enabled}, func(t total) bool { return t.Of == 0 })
	if len(c.Marks) == 0 {
		c.Note = "The model has no case and no event."
	}
	if len(c.Marks) > mostMarks {
		c.Marks = slices.DeleteFunc(c.Marks, func(m mark) bool { return m.Tone != missed })
		c.Marks = c.Marks[:min(len(c.Marks), mostMarks)]
		c.Note += " Only what was not seen is marked, in " + story.Count(mostMarks, "place") + " at most."
	}
	for i := range c.Marks {
		c.Marks[i].Place = d.sources.place(c.Marks[i].pos)
	}
	return c
}
