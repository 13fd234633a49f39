// Package story turns runs and findings into words, for every kind of report.
//
// Text here comes from a model and is raw: whoever prints it escapes it. Write does so for a terminal.
package story

import (
	"fmt"
	"go/token"
	"slices"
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
	Finish   Kind = "finish"   // main returns
	Error    Kind = "error"    // at run time
	Stuck    Kind = "stuck"    // no case fits, or a wait blocks; only Ending gives it
	Routine  Kind = "routine"  // steps that show nothing
	Loop     Kind = "loop"     // the beats after it repeat for ever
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
	Text string
	Pos  token.Position // may be invalid
	// Told and Retracted are the facts that changed.
	Told, Retracted []string
	// From and To are the beat's steps, Steps[From:To]: its own and the routine
	// ones before it. The state after the beat is At(To).
	From, To int
	NoReturn bool // after this beat there is no way back
}

// String returns the beat as one line, with its actor and changes and without its place.
func (b Beat) String() string {
	words := []string{b.subject(), b.Text}
	if changes := b.changes(); b.Kind != Change && len(changes) > 0 {
		words = append(words, "("+strings.Join(changes, " ")+")")
	}
	return strings.TrimSpace(strings.Join(words, " "))
}

func (b Beat) subject() string {
	switch {
	case b.Kind == Start:
		return "start"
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
func Bindings(names []string, values []datalog.Const) string {
	texts := make([]string, len(names))
	for i, name := range names {
		texts[i] = name + " = " + values[i].String()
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

// Changes returns the facts that only the second state stores, and those that only the first does, in order.
func Changes(from, to *core.State) (told, retracted []string) {
	changed := from.Context.Diff(to.Context)
	slices.SortFunc(changed, (*datalog.Fact).Compare)
	for _, f := range changed {
		if to.Context.Has(f) {
			told = append(told, f.String())
		} else {
			retracted = append(retracted, f.String())
		}
	}
	return told, retracted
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
	case len(b.Told) > 0:
		b.Kind, b.Text = Change, "tells "+List(b.Told)
	case len(b.Retracted) > 0:
		b.Kind, b.Text = Change, "retracts "+List(b.Retracted)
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

// Tell returns the beats of a run. Routine steps are folded into the beat after them.
func Tell(t *result.Trace) []Beat { return tell(t, len(t.Steps)) }

// TellFinding is Tell, with the step of no return marked if the property is recovery.
func TellFinding(p *result.Property, f *result.Finding) []Beat {
	if !HasNoReturn(p, f) {
		return Tell(&f.Trace)
	}
	return tell(&f.Trace, f.NoReturn)
}

// HasNoReturn reports whether the NoReturn of a finding means anything.
func HasNoReturn(p *result.Property, f *result.Finding) bool {
	return p.Declared == nil && p.Name == core.Recovery && !f.NeverHome
}

type teller struct {
	trace *result.Trace
	beats []Beat
	told  int  // how many steps have their beat
	whole bool // the last beat is a case from its choice to its end
}

func (t *teller) add(b Beat, to int) {
	b.From, b.To, t.told, t.whole = t.told, to, to, false
	t.beats = append(t.beats, b)
}

// flush accounts for the routine steps before the given one. They get a beat if
// they hold steps of the application, or if all is set.
func (t *teller) flush(to int, all bool) {
	b, n := Beat{Kind: Routine, Actor: App}, map[core.Rule]int{}
	for i := t.told; i < to; i++ {
		step := &t.trace.Steps[i]
		if n[step.Rule] += 1 + step.Folded; step.Rule == core.Eexpr || step.Rule == core.Ehdr1 && n[core.Eexpr] == 0 {
			b.Pos = step.Pos
		}
	}
	steps := n[core.Eexpr]
	if steps == 0 && all {
		b.Actor, steps = Handler, n[core.Ehdr1]
	}
	if steps > 0 {
		b.Text = "takes " + Count(steps, "routine step")
		t.add(b, to)
	} else if last := len(t.beats) - 1; last >= 0 {
		t.beats[last].To, t.told = to, to
	}
}

func tell(trace *result.Trace, noReturn int) []Beat {
	t := &teller{trace: trace}
	if b, ok := Opening(trace.Start); ok {
		b.NoReturn = noReturn < 0
		t.add(b, 0)
	}
	loop := -1 // the index of the Loop beat
	for i := range trace.Steps {
		if i == trace.Loop {
			t.flush(i, false)
			loop = len(t.beats)
			t.add(Beat{Kind: Loop, Text: "and then, for ever:"}, i)
		}
		t.step(i, i == noReturn)
	}
	t.flush(len(trace.Steps), loop >= 0 && !trace.End().Stable() && loop == len(t.beats)-1)
	if trace.Loop == len(trace.Steps) {
		t.add(Beat{Kind: Loop, Text: "and then nothing happens, for ever"}, trace.Loop)
	}
	return t.beats
}

func (t *teller) step(i int, noReturn bool) {
	steps := t.trace.Steps
	s := &steps[i]
	switch b := Describe(s); {
	case b.Kind == Arrive && i+1 < len(steps) && steps[i+1].Rule == core.Eman && len(s.From.Queue) == 0 && !noReturn:
		t.flush(i, false)
	case b.Kind == Complete && !noReturn && t.justChosen():
		t.completeAtOnce(s, i+1)
	case b.Kind != Routine || noReturn:
		// Where an event falls among the application's steps may be the whole point.
		if b.Actor == World && i > 0 && steps[i-1].Rule != core.Enew {
			t.flush(i, false)
		}
		b.NoReturn = noReturn
		t.add(b, i+1)
	}
	switch {
	case s.To.Fault != nil && s.Rule == core.Eman:
		t.add(Beat{Kind: Error, Actor: Handler, Text: "fails: " + s.To.Fault.Message, Pos: s.To.Fault.Pos}, i+1)
	case s.To.Fault != nil:
	case s.Rule == core.Eexpr && !s.To.Stable():
		t.add(Beat{Kind: Undo, Actor: Handler, Text: "runs the undo of what was abandoned", Pos: s.To.Origin.Pos}, i+1)
	case s.To.Finished() && !s.From.Finished():
		t.add(Beat{Kind: Finish, Actor: App, Text: "returns " + Clip(s.To.App.String(), 200)}, i+1)
	}
}

func (t *teller) justChosen() bool {
	last := len(t.beats) - 1
	return last >= 0 && t.beats[last].Kind == Choose && !t.whole && !t.beats[last].NoReturn
}

// completeAtOnce makes one beat of a case in which nothing else happened.
func (t *teller) completeAtOnce(brk2 *core.Step, to int) {
	b := &t.beats[len(t.beats)-1]
	if value := brk2.From.Turn().Focus.Kids[0]; value.Kind == core.Unit {
		b.Text += ", and completes it"
	} else {
		b.Text += ", which gives " + Clip(value.String(), 40)
	}
	b.To, t.told, t.whole = to, to, true
}

// Shorten leaves out the middle of a story of more than the given number of
// beats. It keeps the start of a loop and the step of no return.
func Shorten(beats []Beat, most int) []Beat {
	if len(beats) <= most {
		return beats
	}
	landmark := func(b Beat) bool { return b.Kind == Loop || b.NoReturn }
	keep := func(i int) bool {
		return i < most/3 || i >= len(beats)-most/2 || slices.ContainsFunc(beats[max(i-2, 0):min(i+2, len(beats))], landmark)
	}
	var short []Beat
	for i := 0; i < len(beats); {
		end, events := i, 0
		for ; end < len(beats) && !keep(end); end++ {
			if beats[end].Kind == Event {
				events++
			}
		}
		if end-i < 2 {
			short, i = append(short, beats[i]), i+1
			continue
		}
		text := fmt.Sprintf("… %s left out, with %s …", Count(end-i, "line"), Count(events, "event"))
		short, i = append(short, Beat{Kind: Gap, Text: text, From: beats[i].From, To: beats[end-1].To}), end
	}
	return short
}
