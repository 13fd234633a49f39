package stepper

import (
	"context"
	"errors"
	"fmt"
	"go/token"
	"slices"
	"strconv"
	"strings"

	"github.com/codacheck/coda/cmd/internal/play"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/resolve"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/search/evidence"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/walk"
)

// So much fits on a screen.
const (
	mostOptions = 24
	leastGroup  = 3 // instances of an event that share a line
	mostBeats   = 30
)

func (s *Session) say(text string) { fmt.Fprintln(s.out.W, source.Sanitize(text)) }

func (s *Session) beats(beats []story.Beat) {
	p := s.out
	p.Indent = "  "
	p.Beats(beats)
}

func (s *Session) open(ctx context.Context) error {
	if b, ok := story.Opening(s.trace.Start); ok {
		s.beats([]story.Beat{b})
	}
	return s.show(ctx, false)
}

// tell shows the steps of one move.
func (s *Session) tell(steps []core.Step) {
	beats := story.Tell(&result.Trace{Start: steps[0].From, Steps: steps, Loop: result.NoLoop})
	if len(beats) > 0 && beats[0].Kind == story.Start {
		beats = beats[1:]
	}
	if b := story.Describe(&steps[0]); len(steps) == 1 && b.Kind == story.Routine && (len(beats) == 0 || beats[0].Kind == story.Routine) {
		beats = append([]story.Beat{b}, beats[min(len(beats), 1):]...)
	}
	earlier := story.Elapsed(s.trace.Steps) - story.Elapsed(steps)
	for i := range beats {
		beats[i].Clock.Time += earlier
	}
	s.beats(story.Shorten(beats, mostBeats))
}

// show says where the path stands, and lists what can happen next.
func (s *Session) show(ctx context.Context, all bool) error {
	at, style := s.trace.End(), s.out.Style
	options, err := s.options(ctx)
	if err != nil {
		return err
	}
	_, stuck, err := walk.Steps(ctx, at)
	if err != nil {
		return err
	}
	broken, err := evidence.Violated(ctx, at)
	if err != nil {
		return err
	}
	head := "After " + story.Count(len(s.trace.Steps), "step")
	if stuck != core.NotStuck && (stuck != core.Returned || at.Model.HasMain) {
		head += ": " + play.Say(at.Model, play.EndOf(at, stuck))
	}
	if len(at.Queue) > 0 {
		head += "; queued: " + story.List(story.Texts(at.Queue))
	}
	fmt.Fprintln(s.out.W, style.Bold(source.Sanitize(head)))
	if len(broken) > 0 {
		fmt.Fprintln(s.out.W, style.Red(source.Sanitize("This state violates "+story.List(broken)+".")))
	}
	s.menu(options, all)
	return nil
}

// menu lists the steps by number. Unless all is set, it keeps to a screen, with one line for many instances of an event.
func (s *Session) menu(options []core.Step, all bool) {
	if len(options) == 0 {
		s.say("Nothing more can happen.")
	}
	for i, lines := 0, 0; i < len(options); lines++ {
		if lines == mostOptions && !all {
			s.say(fmt.Sprintf("      and %d more, which list shows", len(options)-i))
			return
		}
		end := i + 1
		for end < len(options) && options[i].Rule == core.Enew && options[end].Event.Event == options[i].Event.Event {
			end++
		}
		if all || end-i < leastGroup {
			s.option(i, &options[i])
			i++
			continue
		}
		s.group(i, options[i:end])
		i = end
	}
}

func (s *Session) option(i int, step *core.Step) {
	b := story.Describe(step)
	text := b.String()
	if step.Rule == core.Eman && len(step.Values) > len(step.Event.Args) {
		text += " with " + step.GoalText()
	}
	s.numbered(strconv.Itoa(i+1), step, text, b.Pos)
}

// group gives the arguments of as many instances as fit a line.
func (s *Session) group(first int, steps []core.Step) {
	const width = 50
	event := steps[0].Event.Event
	var shown []string
	for used := 0; len(shown) < len(steps) && used < width; {
		args := strings.TrimPrefix(steps[len(shown)].Event.String(), event.Name)
		if len(event.Params) == 1 {
			args = args[1 : len(args)-1]
		}
		shown, used = append(shown, args), used+len(args)+len(", ")
	}
	text := "event " + play.Signature(event) + " for " + strings.Join(shown, ", ")
	if more := len(steps) - len(shown); more > 0 {
		text += fmt.Sprintf(" and %d more (list %s)", more, event.Name)
	}
	s.numbered(fmt.Sprintf("%d-%d", first+1, first+len(steps)), &steps[0], text, event.Pos)
}

func (s *Session) numbered(number string, step *core.Step, text string, pos token.Position) {
	style := s.out.Style
	line := fmt.Sprintf("%-5s %s  %s", fmt.Sprintf("%4s", number), style.Cyan(fmt.Sprintf("%-14s", story.RuleName(&step.Label))), source.Sanitize(text))
	if place := story.Place(s.out.Model, pos); place != "" {
		line += "   " + style.Dim(source.Sanitize(place))
	}
	fmt.Fprintln(s.out.W, line)
}

func (s *Session) list(ctx context.Context, event string) error {
	if event == "" {
		return s.show(ctx, true)
	}
	var names []string
	for _, e := range s.out.Model.Events {
		names = append(names, e.Name)
	}
	if !slices.Contains(names, event) {
		return errors.New("the model has no event " + event + source.DidYouMean(event, names))
	}
	options, err := s.options(ctx)
	none := true
	for i := range options {
		if e := options[i].Event.Event; e != nil && e.Name == event {
			s.option(i, &options[i])
			none = false
		}
	}
	if none && err == nil {
		s.say("No instance of " + event + " can come here.")
	}
	return err
}

func (s *Session) choices() {
	m := s.out.Model
	if len(m.Choices) == 0 {
		s.say("The model has only one start.")
	}
	for rest := m.Choices; len(rest) > 0; {
		c, word := rest[0], "oneof"
		facts := slices.Clone(c.Facts)
		for rest = rest[1:]; c.Maybe && len(rest) > 0 && rest[0].Pos == c.Pos; rest = rest[1:] { // those of a range
			facts = append(facts, rest[0].Facts...)
		}
		if c.Maybe {
			word = "maybe"
		}
		s.say("  " + word + " " + story.List(story.Texts(facts)))
	}
}

func (s *Session) ask(ctx context.Context, text string) error {
	goal, err := resolve.Goal(s.out.Model, text)
	if err != nil {
		return play.Unplaced(text, err)
	}
	solutions, err := s.out.Model.Rules.Solve(ctx, s.trace.End(), goal.Goal)
	switch {
	case err != nil:
		return err
	case len(solutions) == 0:
		s.say("  no")
	case len(goal.Vars()) == 0:
		s.say("  yes")
	default:
		for _, theta := range solutions {
			s.say("  " + story.Bindings(goal, theta))
		}
	}
	return nil
}

func (s *Session) state(context.Context, string) error {
	s.say(story.Configuration(s.trace.End()))
	return nil
}

func (s *Session) path(context.Context, string) error {
	s.beats(story.FoldTicks(story.Tell(&s.trace)))
	s.say(story.Count(len(s.trace.Steps), "step") + " so far.")
	return nil
}

func (s *Session) help(context.Context, string) error {
	s.say(fmt.Sprintf("  %-17s%s", "1, 2, …", "take the step with this number"))
	for _, c := range commands() {
		usage := strings.TrimPrefix(c.short+", "+c.name+" "+c.argument, ", ")
		s.say(fmt.Sprintf("  %-17s%s", usage, c.help))
	}
	return nil
}
