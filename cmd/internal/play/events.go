// Package play makes one run of a model on the reference rules, from a chosen
// start and a list of events or a seed.
package play

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/resolve"
	"github.com/codacheck/coda/internal/lang/source"
)

// A Cue is an event with the moment at which it is to come.
type Cue struct {
	Event core.Instance
	At    int // after this many steps of the application, or Soon or AtRest
}

// The moments that are not a number of steps.
const (
	Soon   = -1 // as soon as it can
	AtRest = -2 // once the application cannot step
)

// String returns the cue as ParseCues reads it.
func (c Cue) String() string {
	switch c.At {
	case Soon:
		return c.Event.String()
	case AtRest:
		return c.Event.String() + "@rest"
	}
	return c.Event.String() + "@" + strconv.Itoa(c.At)
}

// ParseCues reads a list such as `a, drop(x, y)@7, b@rest`.
func ParseCues(m *core.Model, list string) (cues []Cue, err error) {
	latest := Cue{At: Soon}
	for _, item := range Split(list, ',') {
		parts := Split(item, '@')
		cue := Cue{At: Soon}
		if strings.HasPrefix(item, "@") || strings.HasSuffix(item, "@") || len(parts) > 2 {
			return nil, fmt.Errorf("%s: write EVENT, EVENT@N or EVENT@rest", item)
		}
		if cue.Event, err = ParseEvent(m, parts[0]); err != nil {
			return nil, err
		}
		if len(parts) == 2 && parts[1] == "rest" {
			cue.At = AtRest
		} else if len(parts) == 2 {
			if cue.At, err = strconv.Atoi(parts[1]); err != nil || cue.At < 0 {
				return nil, fmt.Errorf("%s: after @ comes a number of application steps, or the word rest", item)
			}
			if cue.At < latest.At {
				return nil, fmt.Errorf("%s cannot come after %s: steps are counted from the start of the run", cue, latest)
			}
			latest = cue
		}
		cues = append(cues, cue)
	}
	return cues, nil
}

// ParseEvent reads one instance of an event of the model.
func ParseEvent(m *core.Model, text string) (core.Instance, error) {
	name, args, err := resolve.Atom(m, text)
	if err != nil {
		return core.Instance{}, Unplaced(text, err)
	}
	var names []string
	for _, e := range m.Events {
		switch {
		case e.Name != name:
			names = append(names, e.Name)
		case len(e.Params) != len(args):
			return core.Instance{}, &UnknownEvent{fmt.Sprintf("%s: the event is declared as %s", text, Signature(e))}
		default:
			return core.Instance{Event: e, Args: args}, nil
		}
	}
	return core.Instance{}, &UnknownEvent{"the model has no event " + name + source.DidYouMean(name, names)}
}

// UnknownEvent is the error for an event that is well written but not the model's.
type UnknownEvent struct{ message string }

func (e *UnknownEvent) Error() string { return e.message }

// Signature returns an event's name with its parameters.
func Signature(e *core.Event) string {
	if len(e.Params) == 0 {
		return e.Name
	}
	return e.Name + "(" + strings.Join(e.ParamNames(), ", ") + ")"
}

// Unplaced words a fault in a short typed text without a file, line and column.
func Unplaced(text string, err error) error {
	if list, ok := errors.AsType[source.Diagnostics](err); ok {
		return fmt.Errorf("%s: %s", text, list[0].Message)
	}
	return err
}

// Split cuts text at each separator outside parentheses and quotes. The parts are trimmed, and none is empty.
func Split(text string, separator rune) (parts []string) {
	text = source.Plain(text)
	for {
		i := Index(text, func(rest string) bool { return strings.HasPrefix(rest, string(separator)) })
		if i < 0 {
			return slices.DeleteFunc(append(parts, strings.TrimSpace(text)), func(p string) bool { return p == "" })
		}
		parts, text = append(parts, strings.TrimSpace(text[:i])), text[i+len(string(separator)):]
	}
}

// Index returns the first offset outside parentheses and quotes at which the rest of text is as wanted, or -1.
func Index(text string, wanted func(rest string) bool) int {
	var quote byte
	for i, depth := 0, 0; i < len(text); i++ {
		switch c := text[i]; {
		case quote != 0 && c == '\\':
			i++
		case quote != 0:
			if c == quote {
				quote = 0
			}
		case c == '"' || c == '\'':
			quote = c
		case c == '(':
			depth++
		case c == ')':
			depth--
		case depth <= 0 && wanted(text[i:]):
			return i
		}
	}
	return -1
}
