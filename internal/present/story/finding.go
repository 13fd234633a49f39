package story

import (
	"context"
	"errors"
	"slices"

	"github.com/dustin/go-humanize/english"

	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/walk"
)

// Headline says in one line, without its place, what a finding shows.
func Headline(p *result.Property, f *result.Finding) string {
	end := f.End()
	if d := p.Declared; d != nil {
		switch d.Kind {
		case core.Never, core.Reachable:
			return "a state is reached with " + d.Goal.Text(nil)
		case core.Always:
			return "a state is reached without " + d.Goal.Text(nil)
		}
		if f.Solution != nil && f.Solution.Text != "" {
			return "a run breaks the formula for " + f.Solution.Text
		}
		return "a run breaks the formula"
	}
	switch p.Name {
	case core.Adaptation:
		if focus := end.Turn().Focus; focus.Kind == core.Param {
			return Running(end) + " finds no case for " + focus.String()
		}
		return Running(end) + " finds no case that fits"
	case core.Errors:
		return end.Fault.Message
	case core.Handlers:
		if f.Loop == result.NoLoop {
			return Running(end) + " blocks in " + end.Turn().Focus.String()
		}
		return Running(end) + " can run for ever"
	case core.Starvation:
		return causes(loopEvents(&f.Trace)) + " can keep the application from running, for ever"
	case core.Livelock:
		return "a case can be restarted for ever and never complete"
	}
	switch goal := end.Model.RecoverTo; {
	case goal.Pos.IsValid() && f.NeverHome:
		return "no run ever reaches " + goal.Text(nil)
	case goal.Pos.IsValid():
		return "a state is reached with no way back to " + goal.Text(nil)
	case f.NeverHome:
		return "main can never return"
	}
	return "a state is reached from which main can never return"
}

// Unreached is the Headline of a `reachable` that is violated, and so has no finding.
func Unreached(p *result.Property) string {
	return "no state is reached with " + p.Declared.Goal.Text(nil)
}

// Running names whose turn it is: the application, a handler or an undo.
func Running(s *core.State) string {
	if s.Handler.Focus == nil {
		return "the application"
	}
	if s.Origin == nil {
		return "an event's empty handler"
	}
	if e, _ := s.Model.HandlerAt(s.Origin); e != nil {
		return "the handler of " + e.Name
	}
	return "an undo"
}

// causes names events, as in "the events back and down".
func causes(events []*core.Event) string {
	return "the " + english.PluralWord(len(events), "event", "") + " " + series(events, "and", "")
}

func series(events []*core.Event, conjunction, quote string) string {
	names := make([]string, len(events))
	for i, e := range events {
		names[i] = quote + e.Name + quote
	}
	return english.WordSeries(few(names), conjunction)
}

// loopEvents returns the events that the loop of a run handles, each once.
func loopEvents(t *result.Trace) (events []*core.Event) {
	if t.Loop == result.NoLoop {
		return nil
	}
	for i := range t.Steps[t.Loop:] {
		if s := &t.Steps[t.Loop+i]; s.Rule == core.Eman && !slices.Contains(events, s.Event.Event) {
			events = append(events, s.Event.Event)
		}
	}
	return events
}

// Notes returns sentences on what follows from a finding, and on what to do about it.
func Notes(p *result.Property, f *result.Finding) []string {
	switch {
	case p.Declared != nil:
		return nil
	case p.Name == core.Adaptation:
		return adaptationNotes(f)
	case p.Name == core.Handlers && f.Loop == result.NoLoop:
		return []string{"No event is handled while a handler runs, so nothing can end this wait."}
	case p.Name == core.Starvation, p.Name == core.Livelock:
		return loopNotes(p.Name, &f.Trace)
	case p.Name == core.Recovery:
		return recoveryNotes(f)
	}
	return nil
}

func adaptationNotes(f *result.Finding) []string {
	switch {
	case f.Mend == result.Mendable && len(f.MendedBy) == 1:
		return []string{"A later event can mend this: " + f.MendedBy[0] + ". Until then the application is stuck."}
	case f.Mend == result.Mendable:
		return []string{"Later events can mend this: " + eventList(f.Start.Model, f.MendedBy) + ". Until then the application is stuck."}
	case f.Mend == result.Permanent && !f.End().Stable():
		return []string{"No later event can mend this: none is handled while a handler is stuck."}
	case f.Mend == result.Permanent:
		return []string{"No later event can mend this."}
	}
	return []string{"A limit ended the search for a later event that would mend this."}
}

func loopNotes(property string, t *result.Trace) []string {
	events := loopEvents(t)
	if len(events) == 0 {
		return nil
	}
	var notes []string
	if property == core.Livelock {
		notes = append(notes, "The restarts come from "+causes(events)+".")
	}
	assumptions := "`assume calm`"
	if property == core.Starvation {
		assumptions = "`assume fair app` or `assume calm`"
	}
	// Neither change has been checked: another loop may take this one's place.
	notes = append(notes, "Try a `limit` on "+series(events, "or", "`")+"; --suggest checks such changes.")
	if interrupting := interruptions(property, t); len(interrupting) > 0 {
		notes = append(notes, "Or try `priority 0` on "+series(interrupting, "or", "`")+", so that it never interrupts.")
	}
	return append(notes, "If the world is never this hostile, try "+assumptions+".")
}

// interruptions returns the events that a loop handles while the application can step, and for
// a livelock inside a case that is still whole. Priority 0 on any other would not break the loop.
func interruptions(property string, t *result.Trace) (events []*core.Event) {
	for i := t.Loop; i < len(t.Steps); i++ {
		s := &t.Steps[i]
		if s.Rule != core.Eman || slices.Contains(events, s.Event.Event) {
			continue
		}
		steps, _, _ := walk.Steps(context.Background(), s.From)
		if len(steps) > 0 && (property != core.Livelock || s.From.App.Depth() > 0 && steps[0].Last().Axiom != core.Brk4) {
			events = append(events, s.Event.Event)
		}
	}
	return events
}

func recoveryNotes(f *result.Finding) []string {
	switch declared := f.Start.Model.RecoverTo.Pos.IsValid(); {
	case f.NeverHome && declared:
		return []string{"The goal of `recover to` holds in no reachable stable state."}
	case f.NeverHome:
		return []string{"If the application is meant to run for ever, name the states that it must be able to get back to: `recover to GOAL`."}
	case f.NoReturn < 0:
		return []string{"There is no way from the very start."}
	}
	return nil
}

// Same reports whether two runs are the same.
func Same(a, b *result.Trace) bool {
	return len(a.Steps) == len(b.Steps) && a.Loop == b.Loop && Begins(a, b)
}

// Begins reports whether the run whole begins with all the steps of part.
func Begins(whole, part *result.Trace) bool {
	return len(part.Steps) <= len(whole.Steps) && whole.Start.Equal(part.Start) &&
		slices.EqualFunc(whole.Steps[:len(part.Steps)], part.Steps, func(a, b core.Step) bool {
			return a.Rule == b.Rule && a.Axiom == b.Axiom && a.Event.Equal(b.Event) && a.To.Equal(b.To)
		})
}

// Ending returns a last beat for a run that ends in a state with no step, for the given reason.
// There is none if main has returned or an error has come, since those have their beats.
func Ending(t *result.Trace, why core.Stuck) []Beat {
	if why != core.Failed && why != core.Waiting {
		return nil
	}
	end, n := t.End(), len(t.Steps)
	focus := end.Turn().Focus
	b := Beat{Kind: Stuck, Actor: App, Text: "finds no case that fits", Pos: focus.Site.Pos, From: n, To: n}
	b.Call = t.Calls()[n]
	if !end.Stable() {
		b.Actor = Handler
	}
	if why == core.Waiting {
		b.Text = "blocks in " + focus.String()
	} else if focus.Kind == core.Param {
		b.Text = "finds no case for " + focus.String()
	}
	return []Beat{b}
}

// EndingOf is Ending for a finding.
func EndingOf(p *result.Property, f *result.Finding) []Beat {
	switch {
	case p.Declared == nil && p.Name == core.Adaptation:
		return Ending(&f.Trace, core.Failed)
	case p.Declared == nil && p.Name == core.Handlers && f.Loop == result.NoLoop:
		return Ending(&f.Trace, core.Waiting)
	}
	return nil
}

// Join adds an ending to a story, in the place of the routine steps that lead up to it.
func Join(beats, ending []Beat) []Beat {
	last := len(beats) - 1
	if len(ending) == 0 || last < 0 || beats[last].Kind != Routine || beats[last].NoReturn {
		return slices.Concat(beats, ending)
	}
	joined := slices.Concat(beats[:last], ending)
	joined[last].From = beats[last].From
	return joined
}

// After sums up the events of a run: "after a, b", "after a, then b for ever" or "with no event".
func After(t *result.Trace) string {
	events, before := t.Events(), len(t.Steps)
	if t.Loop != result.NoLoop {
		before = t.Loop
	}
	n := len((&result.Trace{Steps: t.Steps[:before]}).Events())
	switch m := t.Start.Model; {
	case len(events) == 0:
		return "with no event"
	case n == len(events):
		return "after " + eventList(m, events)
	case n == 0:
		return "with " + eventList(m, events) + " for ever"
	default:
		return "after " + eventList(m, events[:n]) + ", then " + eventList(m, events[n:]) + " for ever"
	}
}

// Figures returns the size of a search.
func Figures(s result.Search) string {
	figures := Many(s.States, "state") + ", " + Many(s.Transitions, "transition")
	if s.Contexts != (result.Count{}) {
		return Many(s.Contexts, "context") + ", " + figures
	}
	return figures
}

// Stopped returns sentences on why a search was cut off, if it was.
func Stopped(s result.Search) []string {
	if s.Stopped == nil {
		return nil
	}
	if _, limit := errors.AsType[*budget.Exceeded](s.Stopped); !limit {
		return append([]string{"The search was cut off: " + Worded(s.Stopped).Error() + "."}, growth(s)...)
	}
	return append([]string{"The search was cut off: it " + s.Stopped.Error() + "."}, growth(s)...)
}

func growth(s result.Search) []string {
	if s.Growth.Kind == "" {
		return nil
	}
	return []string{"What grows: " + Growth(s.Growth) + "."}
}

// Bounded returns what a cut-off search has shown of an unknown property, or "" if nothing.
// Only a property that a finite run can violate is known to hold up to a depth.
func Bounded(s result.Search, p *result.Property) string {
	safety := p.Name == core.Adaptation || p.Name == core.Errors
	if d := p.Declared; d != nil {
		safety = d.Kind == core.Never || d.Kind == core.Always
	}
	switch {
	case !safety || p.Verdict != result.Unknown || s.Stopped == nil || s.Depth == nil:
		return ""
	case *s.Depth == 0:
		return "no violation in any run without events"
	}
	return "no violation in any run of up to " + Count(*s.Depth, "event")
}

// Bounds returns a sentence with what Bounded says of the properties of a report, if anything.
func Bounds(r *result.Report) []string {
	var names []string
	var bound string
	for _, p := range r.Properties {
		if text := Bounded(r.Search, p); text != "" {
			names, bound = append(names, p.Name), text
		}
	}
	if names == nil {
		return nil
	}
	return []string{"For " + english.WordSeries(few(names), "and") + " there is " + bound + "."}
}
