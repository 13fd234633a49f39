// Package story turns runs and findings into words, for every kind of report.
//
// Text here comes from a model and is raw: whoever prints it escapes it. Write does so for a terminal.
package story

import (
	"fmt"
	"go/token"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/search/result"
)

// Kind says what happens in a beat.
type Kind string

// The kinds of beat.
const (
	Start    Kind = "start"    // the starting choices
	Event    Kind = "event"    // is handled (Eman)
	Arrive   Kind = "arrive"   // an event joins a queue and stays there a while (Enew)
	Drop     Kind = "drop"     // Edrop
	Choose   Kind = "choose"   // a case
	Restart  Kind = "restart"  // Brk4
	Undo     Kind = "undo"     // starts to run
	Complete Kind = "complete" // Brk2
	Change   Kind = "change"   // by tell or retract
	Resume   Kind = "resume"   // a wait is over
	Test     Kind = "test"     // a holds that is part of a race; any other is routine
	Race     Kind = "race"     // the application goes on with an answer that an event has changed; it has no step of its own
	Finish   Kind = "finish"   // main returns
	Error    Kind = "error"    // at run time
	Stuck    Kind = "stuck"    // no case fits, or a wait blocks; only Ending gives it
	Routine  Kind = "routine"  // steps that show nothing
	Loop     Kind = "loop"     // the beats after it repeat for ever
	Seen     Kind = "seen"     // facts that a log reports
	Gap      Kind = "gap"      // beats were left out
)

// Actor says whose beat it is. It is empty for Loop and Gap.
type Actor string

// The actors. An undo runs as a handler.
const (
	World   Actor = "world"
	Handler Actor = "handler"
	App     Actor = "app"
)

// A Beat is one thing that happens in a run.
type Beat struct {
	Kind  Kind
	Actor Actor
	// Text reads on from the actor's name: "chooses the case wifi_on". That of an Event is the instance alone.
	Text  string
	Pos   token.Position // may be invalid
	Call  result.Call    // of the function that Pos is in, if any
	Clock Clock
	// Told and Retracted are the facts that changed.
	Told, Retracted []string
	// From and To are the beat's steps, Steps[From:To]: its own and the routine
	// ones before it. The state after the beat is At(To).
	From, To int
	NoReturn bool   // after this beat there is no way back
	Landmark bool   // it must stay when the story is shortened
	Note     string // is told with the place
	Racing   bool   // it is the test, the event or the Race beat of a race
}

// String returns the beat as one line, with its actor and changes and without its place.
func (b Beat) String() string {
	words := []string{b.subject(), b.Text}
	if changes := b.changes(); b.Kind != Change && len(changes) > 0 {
		words = append(words, "("+strings.Join(changes, " ")+")")
	}
	if b.Clock.Runs {
		words = append(words, "at", b.Clock.String())
	}
	return strings.TrimSpace(strings.Join(words, " "))
}

func (b Beat) subject() string {
	switch {
	case b.Kind == Start:
		return "start"
	case b.Kind == Seen:
		return "log"
	case b.Actor == World:
		return "event"
	}
	return string(b.Actor)
}

// changes returns each change as -fact or +fact, or the first few of many.
func (b Beat) changes() (all []string) {
	for _, fact := range few(b.Retracted) {
		all = append(all, "-"+fact)
	}
	for _, fact := range few(b.Told) {
		all = append(all, "+"+fact)
	}
	return all
}

// few cuts a long list short, and ends it with how many more there are.
func few(items []string) []string {
	const most = 8
	if len(items) <= most+1 {
		return items
	}
	return append(items[:most:most], humanize.Comma(int64(len(items)-most))+" more")
}

// List joins items with commas, and cuts a long list short.
func List(items []string) string { return strings.Join(few(items), ", ") }

// Texts returns the text of each item. It is never nil.
func Texts[T fmt.Stringer](items []T) []string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = item.String()
	}
	return texts
}

// Bindings returns a solution of a goal, as in "X = 1, Y = a".
func Bindings(g *core.Goal, values []datalog.Const) string {
	names := g.Vars()
	texts := make([]string, len(names))
	for i, name := range names {
		texts[i] = name + " = " + g.Program.Word(values[i])
	}
	return strings.Join(texts, ", ")
}

// Count returns a number with its noun, as in "1 state" and "1,200 states".
func Count[N int | int64](n N, noun string) string {
	return Many(result.CountOf(n), noun)
}

// Many is Count for a number of any size.
func Many(n result.Count, noun string) string {
	return n.String() + " " + english.PluralWord(min(n.Int(), 2), noun, "")
}

// Choices returns the facts of `maybe` and `oneof` that an initial state stores, and those of `maybe` that it lacks.
func Choices(start *core.State) (with, without []string) {
	with = []string{}
	seen := map[*datalog.Fact]bool{}
	for _, choice := range start.Model.Choices {
		for _, f := range choice.Facts {
			switch {
			case seen[f]:
			case start.Context.Has(f):
				with, seen[f] = append(with, f.String()), true
			case choice.Maybe:
				without, seen[f] = append(without, f.String()), true
			}
		}
	}
	return with, without
}

// Opening returns the beat for the starting choices, if the model has any.
func Opening(start *core.State) (Beat, bool) {
	var parts []string
	with, without := Choices(start)
	if len(with) > 0 {
		parts = append(parts, "with "+List(with))
	}
	if len(without) > 0 {
		parts = append(parts, "without "+List(without))
	}
	return Beat{Kind: Start, Actor: World, Text: strings.Join(parts, "; ")}, len(parts) > 0
}

// Describe returns the beat of one step, whether routine or not. Its From and To are 0.
func Describe(s *core.Step) Beat {
	b := Beat{Kind: Routine, Actor: App, Pos: s.Pos}
	if s.Rule != core.Eexpr {
		b.Actor = Handler
	}
	b.Told, b.Retracted = Changes(s.From, s.To)
	switch {
	case s.Rule == core.Enew:
		b.Kind, b.Actor, b.Text = Arrive, World, s.Event.String()+" joins the queue"
	case s.Rule == core.Edrop:
		b.Kind, b.Actor, b.Text = Drop, World, s.Event.String()+" is dropped: it is no longer enabled"
	case s.Rule == core.Eman:
		b.Kind, b.Actor, b.Text = Event, World, s.Event.String()
	case s.Rule == core.Ehdr2:
		b.Text = "ends"
	case s.To.Fault != nil:
		b.Kind, b.Text, b.Pos = Error, "fails: "+s.To.Fault.Message, s.To.Fault.Pos
	case s.Axiom == core.VaApp3:
		b.Kind, b.Text = Choose, "chooses the case "+s.GoalText()
	case s.Axiom == core.Dynvar:
		b.Kind, b.Text = Choose, "reads "+s.From.Turn().Focus.String()+" by the case "+s.GoalText()
	case s.Axiom == core.Brk4:
		b.Kind, b.Text = Restart, "restarts: "+s.GoalText()+" no longer holds"
	case s.Axiom == core.Brk2:
		b.Kind, b.Text = Complete, "completes the case "+s.GoalText()
	case s.Axiom == core.WaitRule:
		b.Kind, b.Text = Resume, "passes "+s.From.Turn().Focus.String()
	case len(b.Told)+len(b.Retracted) > 0:
		b.Kind, b.Text = Change, changeText(s)
	case s.Folded > 0:
		b.Text = "computes for " + Count(s.Folded+1, "step")
	default:
		b.Text = "evaluates " + Clip(s.From.Turn().Focus.String(), 60)
	}
	return b
}

// Clip cuts text to at most n characters.
func Clip(text string, n int) string {
	if runes := []rune(text); len(runes) > n {
		return string(runes[:n-1]) + "…"
	}
	return text
}
