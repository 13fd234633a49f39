// Package stepper walks through a model by hand, one command a line.
package stepper

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/codacheck/coda/cmd/internal/play"
	"github.com/codacheck/coda/internal/base/output"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/present/document"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/search/result"
	"github.com/codacheck/coda/internal/search/walk"
)

// A Session is a path that grows and shrinks by commands.
type Session struct {
	out     story.Printer
	queue   int
	trace   result.Trace
	history []result.Trace // before each command that moved
}

// New starts a session, with room for queue events of each priority.
func New(start *core.State, queue int, out story.Printer) *Session {
	return &Session{out: out, queue: queue, trace: result.Trace{Start: start, Loop: result.NoLoop}}
}

type command struct {
	name, short, argument, help string
	do                          func(s *Session, ctx context.Context, argument string) error
}

func commands() []command {
	return []command{
		{"next", "n", "", "run past routine steps to the next that shows (also Enter)", (*Session).next},
		{"run", "r", "", "run on to the next choice: several solutions, a newly possible event, or a stop", (*Session).run},
		{"event", "e", "EVENT", "let an event arrive, and handle it", (*Session).event},
		{"back", "b", "[N]", "take back the last move, or the last N", (*Session).back},
		{"start", "", "[FACTS]", "list the starting choices, or start again with these", (*Session).start},
		{"ask", "?", "GOAL", "solve a goal here", (*Session).ask},
		{"facts", "f", "[NAME]", "list the stored facts, or those of one predicate", (*Session).facts},
		{"state", "", "", "show ⟨q, ρ, C, p⟩", (*Session).state},
		{"list", "l", "[EVENT]", "list all that can happen next, or the instances of one event", (*Session).list},
		{"path", "p", "", "tell the path so far", (*Session).path},
		{"save", "", "FILE", "save the path, for coda replay", (*Session).save},
		{"help", "h", "", "show this", (*Session).help},
		{"quit", "q", "", "leave (also Ctrl-D)", func(*Session, context.Context, string) error { return io.EOF }},
	}
}

// do obeys one line. It returns io.EOF for quit.
func (s *Session) do(ctx context.Context, line string) error {
	if n, err := strconv.Atoi(line); err == nil {
		return s.pick(ctx, n)
	}
	if goal, ok := strings.CutPrefix(line, "?"); ok {
		line = "ask " + goal
	}
	word, argument, _ := strings.Cut(strings.ReplaceAll(line, "\t", " "), " ")
	argument = strings.TrimSpace(argument)
	var names []string
	for _, c := range commands() {
		switch {
		case word != c.name && (word != c.short || word == ""):
			names = append(names, c.name)
		case argument != "" && c.argument == "", argument == "" && c.argument != "" && c.argument[0] != '[':
			return errors.New(strings.TrimSpace("write it as: " + c.name + " " + c.argument))
		default:
			return c.do(s, ctx, argument)
		}
	}
	name, _, _ := strings.Cut(word, "(")
	for _, e := range s.out.Model.Events {
		if names = append(names, e.Name); e.Name == name {
			return s.event(ctx, line)
		}
	}
	return fmt.Errorf("there is no command %q%s (help lists them)", word, source.DidYouMean(word, names))
}

func (s *Session) options(ctx context.Context) ([]core.Step, error) {
	return s.out.Model.Rules.Next(ctx, s.trace.End(), s.queue)
}

// move adds steps to the path, tells them, and says what can happen next.
func (s *Session) move(ctx context.Context, steps []core.Step) error {
	s.history = append(s.history, s.trace)
	s.trace.Steps = append(s.trace.Steps, steps...)
	s.tell(steps)
	return s.show(ctx, false)
}

func (s *Session) pick(ctx context.Context, n int) error {
	options, err := s.options(ctx)
	switch {
	case err != nil:
		return err
	case n < 1 || n > len(options):
		return fmt.Errorf("there is no step %d here, where %s can happen", n, story.Count(len(options), "step"))
	}
	return s.move(ctx, options[n-1:n])
}

// advance adds the only step that there is, apart from arrivals, for as long as there is one and more says so.
func (s *Session) advance(ctx context.Context, steps []core.Step, more func(last *core.Step) (bool, error)) error {
	at := s.trace.End()
	for len(steps) < play.DefaultSteps {
		if n := len(steps); n > 0 {
			at = steps[n-1].To
			if ok, err := more(&steps[n-1]); err != nil {
				return err
			} else if !ok {
				break
			}
		}
		options, err := at.Model.Rules.Next(ctx, at, 0)
		switch {
		case err != nil:
			return err
		case len(options) == 1:
			steps = append(steps, options[0])
			continue
		case len(steps) > 0:
		case len(options) > 1:
			return errors.New("there is a choice here: pick a step by its number")
		default:
			return errors.New("the program cannot step here")
		}
		break
	}
	return s.move(ctx, steps)
}

func (s *Session) next(ctx context.Context, _ string) error {
	return s.advance(ctx, nil, func(last *core.Step) (bool, error) {
		return last.Pure() || story.Describe(last).Kind == story.Routine, nil
	})
}

func (s *Session) run(ctx context.Context, _ string) error {
	rules := s.out.Model.Rules
	before, err := rules.Ready(ctx, s.trace.End())
	if err != nil {
		return err
	}
	known := s.trace.End().Stable()
	return s.advance(ctx, nil, func(last *core.Step) (bool, error) {
		if last.Pure() || !last.To.Stable() {
			return true, nil
		}
		now, err := rules.Ready(ctx, last.To)
		fresh := slices.ContainsFunc(now, func(a core.Instance) bool { return !slices.ContainsFunc(before, a.Equal) })
		stop := fresh && known
		before, known = now, true
		return !stop, err
	})
}

func (s *Session) event(ctx context.Context, text string) error {
	at := s.trace.End()
	a, err := play.ParseEvent(at.Model, text)
	if err != nil {
		return err
	}
	if len(at.Queue) > 0 {
		return fmt.Errorf("%s is queued first: pick a step by its number", at.Queue[0])
	}
	ways, err := walk.Handle(ctx, at, a)
	switch {
	case err != nil:
		return err
	case len(ways) == 0:
		return fmt.Errorf("%s cannot come now: %s", a, play.WhyNot(ctx, at, a))
	}
	return s.advance(ctx, ways[0][:1], func(last *core.Step) (bool, error) { return last.Rule == core.Enew || !last.To.Stable(), nil })
}

func (s *Session) back(ctx context.Context, count string) error {
	n := 1
	if count != "" {
		var err error
		if n, err = strconv.Atoi(count); err != nil || n < 1 {
			return errors.New("back takes a number of moves, 1 or more")
		}
	}
	if len(s.history) == 0 {
		return errors.New("there is no move to take back")
	}
	kept := max(len(s.history)-n, 0)
	s.trace, s.history = s.history[kept], s.history[:kept]
	return s.show(ctx, false)
}

func (s *Session) start(ctx context.Context, list string) error {
	m := s.out.Model
	if list == "" {
		s.choices()
		return nil
	}
	start, err := play.ParseStart(m, list)
	if err != nil {
		return err
	}
	state, err := start.Pick(m, nil)
	if err != nil {
		return err
	}
	s.history, s.trace = append(s.history, s.trace), result.Trace{Start: state, Loop: result.NoLoop}
	return s.open(ctx)
}

func (s *Session) save(ctx context.Context, path string) error {
	if len(path) > 2 && (path[0] == '"' || path[0] == '\'') && path[len(path)-1] == path[0] {
		path = path[1 : len(path)-1]
	}
	for file := range s.out.Model.Sources {
		if output.Replaces(path, file) {
			return errors.New("that would replace " + file)
		}
	}
	doc, err := play.PathOf(ctx, &s.trace)
	if err != nil {
		return err
	}
	if err := output.Write(path, s.out.W, func(w io.Writer) error { return document.Write(w, doc, true) }); err != nil {
		return err
	}
	s.say("Saved " + story.Count(len(s.trace.Steps), "step") + " to " + path + ".")
	return nil
}
