package stepper

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/codacheck/coda/cmd/internal/play"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/resolve"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/search/evidence"
	"github.com/codacheck/coda/internal/search/result"
)

// So much fits on a screen.
const (
	mostOptions = 20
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
	return s.show(ctx, mostOptions)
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
	s.beats(story.Shorten(beats, mostBeats))
}

// show says where the path stands, and lists what can happen next.
func (s *Session) show(ctx context.Context, most int) error {
	at, style := s.trace.End(), s.out.Style
	options, err := s.options(ctx)
	if err != nil {
		return err
	}
	_, stuck, err := at.Model.Rules.Run(ctx, at)
	if err != nil {
		return err
	}
	broken, err := evidence.Violated(ctx, at)
	if err != nil {
		return err
	}
	head := "After " + story.Count(len(s.trace.Steps), "step")
	if stuck != core.NotStuck {
		head += ": " + play.Say(at.Model, play.EndOf(at, stuck))
	}
	if len(at.Queue) > 0 {
		head += "; queued: " + story.List(story.Texts(at.Queue))
	}
	fmt.Fprintln(s.out.W, style.Bold(source.Sanitize(head)))
	if len(broken) > 0 {
		fmt.Fprintln(s.out.W, style.Red(source.Sanitize("This state violates "+story.List(broken)+".")))
	}
	s.menu(options, most)
	return nil
}

func (s *Session) menu(options []core.Step, most int) {
	if len(options) == 0 {
		s.say("Nothing more can happen.")
	}
	style := s.out.Style
	for i := range options[:min(len(options), most)] {
		step := &options[i]
		b := story.Describe(step)
		text := b.String()
		if step.Rule == core.Eman && len(step.Values) > len(step.Event.Args) {
			text += " with " + step.GoalText()
		}
		line := fmt.Sprintf("%4d  %s  %s", i+1, style.Cyan(fmt.Sprintf("%-14s", story.RuleName(&step.Label))), source.Sanitize(text))
		if place := story.Place(s.out.Model, b.Pos); place != "" {
			line += "   " + style.Dim(source.Sanitize(place))
		}
		fmt.Fprintln(s.out.W, line)
	}
	if len(options) > most {
		s.say(fmt.Sprintf("      and %d more, which list shows", len(options)-most))
	}
}

func (s *Session) list(ctx context.Context, _ string) error { return s.show(ctx, math.MaxInt) }

func (s *Session) choices() {
	m := s.out.Model
	if len(m.Choices) == 0 {
		s.say("The model has only one start.")
	}
	for _, c := range m.Choices {
		word := "oneof"
		if c.Maybe {
			word = "maybe"
		}
		s.say("  " + word + " " + story.List(story.Texts(c.Facts)))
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
			s.say("  " + story.Bindings(goal.Vars(), theta))
		}
	}
	return nil
}

func (s *Session) facts(context.Context, string) error {
	stored := s.out.Model.Datalog.Facts(s.trace.End().Context)
	if len(stored) == 0 {
		s.say("No fact is stored.")
	}
	for _, f := range stored {
		s.say("  " + f.String())
	}
	return nil
}

func (s *Session) state(context.Context, string) error {
	s.say(story.Configuration(s.trace.End()))
	return nil
}

func (s *Session) path(context.Context, string) error {
	s.beats(story.Tell(&s.trace))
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
