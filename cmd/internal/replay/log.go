package replay

import (
	"context"
	"errors"
	"go/token"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/codacheck/coda/cmd/internal/play"
	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/resolve"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/search/evidence"
	"github.com/codacheck/coda/internal/search/walk"
)

// stamp matches what loggers put first: dates, times and numbers, and anything
// in square brackets. No event starts like that.
var stamp = regexp.MustCompile(`^\s*((\[[^\]]*\]|\d[\d:./+\-TZ]*)[\s,;:|-]*)+`)

// readLog returns the clues of a log.
//
//	line = [stamp] [event] ["{" goal "}"] [comment]
func readLog(ctx context.Context, m *core.Model, name, text string) (clues []clue, err error) {
	var faults source.Diagnostics
	r := logReader{ctx: ctx, model: m, known: map[string][]clue{}}
	number := 0
	for line := range strings.SplitSeq(source.Plain(text), "\n") {
		if number++; ctx.Err() != nil || faults.Full() {
			break
		}
		said, err := r.line(line)
		if err != nil {
			faults = append(faults, source.Diagnostic{Pos: token.Position{Filename: name, Line: number}, Message: err.Error()})
		}
		for _, c := range said {
			c.line = number
			clues = append(clues, c)
		}
	}
	if len(clues)+len(faults) == 0 {
		faults = append(faults, source.Diagnostic{Pos: token.Position{Filename: name}, Message: "the log has no event and no facts, so there is nothing to replay"})
	}
	if err := context.Cause(ctx); err != nil {
		return nil, err
	}
	return clues, faults.Err()
}

type logReader struct {
	ctx   context.Context
	model *core.Model
	known map[string][]clue // logs repeat themselves, and a goal is costly to compile
}

func (r logReader) line(line string) (clues []clue, err error) {
	stamped := stamp.FindString(line)
	if line = line[len(stamped):]; line == "" && stamped != "" {
		return nil, errors.New("the line has no event, only what looks like a time stamp or a tag")
	}
	if i := play.Index(line, func(rest string) bool { return rest[0] == '%' || rest[0] == '#' || strings.HasPrefix(rest, "//") }); i >= 0 {
		line = line[:i]
	}
	line = strings.TrimRight(strings.TrimSpace(line), ",; \t")
	if clues, ok := r.known[line]; ok {
		return clues, nil
	}
	event, facts := line, ""
	if i := play.Index(line, func(rest string) bool { return rest[0] == '{' }); i >= 0 {
		event, facts = strings.TrimSpace(line[:i]), strings.TrimSuffix(line[i:], ".")
	}
	if event != "" {
		c, err := eventClue(r.ctx, r.model, event)
		if err != nil {
			return nil, errors.New(err.Error() + " (a line is one event, then optionally the facts seen in braces)")
		}
		clues = append(clues, c)
	}
	if facts != "" {
		inner, closed := strings.CutSuffix(facts[1:], "}")
		if !closed {
			return nil, errors.New("the facts seen must end the line with }")
		}
		if inner = strings.TrimSpace(inner); inner != "" {
			goal, err := resolve.Goal(r.model, inner)
			if err != nil {
				return nil, play.Unplaced(facts, err)
			}
			clues = append(clues, factsClue(r.ctx, goal))
		}
	}
	r.known[line] = clues
	return clues, nil
}

// eventClue says that an event was handled. One that the model lacks matches nothing.
func eventClue(ctx context.Context, m *core.Model, text string) (clue, error) {
	a, err := play.ParseEvent(m, text)
	unknown, isUnknown := errors.AsType[*play.UnknownEvent](err)
	if err != nil && !isUnknown {
		return clue{}, err
	}
	return clue{
		text: text, event: true,
		match: func(s *core.State) ([]*core.State, error) {
			ways, err := walk.Handle(ctx, s, a)
			return ends(ways), err
		},
		others: func(s *core.State) (names []string, err error) {
			ready, err := m.Rules.Ready(ctx, s)
			for _, a := range ready {
				names = append(names, a.String())
			}
			return names, err
		},
		whyNot: func(s *core.State) string {
			if isUnknown {
				return unknown.Error()
			}
			if steps, _, _ := m.Rules.Run(ctx, s); !s.Stable() && len(steps) > 0 {
				return "" // the state in which this handler ends has the reason
			}
			return play.WhyNot(ctx, s, a)
		},
	}, nil
}

// factsClue says that a goal held in a stable state.
func factsClue(ctx context.Context, goal *core.Goal) clue {
	return clue{
		text:   "{" + goal.Text(nil) + "}",
		match:  staying(func(s *core.State) (bool, error) { return evidence.Holds(ctx, s, goal) }),
		others: instead(ctx, goal),
	}
}

// instead returns what a stable state says of the atoms in a goal.
func instead(ctx context.Context, goal *core.Goal) func(*core.State) ([]string, error) {
	type question struct {
		atom, named datalog.Atom
		goal        *datalog.Goal // nil if the atom cannot be asked on its own
	}
	var questions []question
	return func(s *core.State) ([]string, error) {
		if !s.Stable() {
			return nil, nil
		}
		if questions == nil {
			for _, l := range goal.Literals {
				if l.Name != "" && (l.Op == 0 || l.Op == datalog.Not) {
					named := nameBlanks(l.Atom)
					g, _ := s.Model.Datalog.Compile([]datalog.Literal{{Atom: named}}, nil)
					questions = append(questions, question{l.Atom, named, g})
				}
			}
		}
		var texts []string
		for _, q := range questions {
			if q.goal == nil {
				continue
			}
			found, err := s.Model.Rules.Solve(ctx, s, q.goal)
			if err != nil {
				return nil, err
			}
			if len(found) == 0 {
				texts = append(texts, "not "+q.atom.String())
			}
			for _, theta := range found[:min(len(found), mostReasons)] {
				atom, _ := q.named.Bind(core.Binding(q.goal.Vars(), theta)) // it has just been solved
				texts = append(texts, atom.String())
			}
		}
		return []string{"{" + strings.Join(texts, ", ") + "}"}, nil
	}
}

// nameBlanks gives each "_" a name that no user can type, so that a solution has its value.
func nameBlanks(a datalog.Atom) datalog.Atom {
	a.Args = slices.Clone(a.Args)
	for i := range a.Args {
		if a.Args[i].Var == "_" {
			a.Args[i].Var = "#" + strconv.Itoa(i)
		}
	}
	return a
}
