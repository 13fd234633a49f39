package story

import (
	"errors"
	"fmt"
	"strings"

	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/search/result"
)

// Worded returns an error of the search with its refusal in words. Any other error stays as it is.
func Worded(err error) error {
	r, refused := errors.AsType[*result.Refusal](err)
	if _, done := errors.AsType[worded](err); !refused || done {
		return err
	}
	return worded{strings.TrimSuffix(err.Error(), r.Error()) + refusal(r), err}
}

type worded struct {
	text  string
	cause error
}

func (w worded) Error() string { return w.text }
func (w worded) Unwrap() error { return w.cause }

func refusal(r *result.Refusal) string {
	const cannot = "the symbolic engine cannot encode "
	switch r.Kind {
	case result.UnknownProperty:
		return fmt.Sprintf("%s has no property %q%s", r.Pos.Filename, r.Name, source.DidYouMean(r.Name, r.Known))
	case result.UnknownEngine:
		return fmt.Sprintf("there is no engine %q", r.Name)
	case result.NoEnumeration:
		return "the symbolic engine does not go state by state, so it takes neither --reduce none nor --max-states"
	case result.LargeGoal:
		text := cannot + "the goal, which has too many ways to hold,"
		if r.Pos.IsValid() {
			text += fmt.Sprintf(" at %s:%d", r.Pos.Filename, r.Pos.Line)
		}
		return text
	case result.LargePredicate:
		return cannot + "the predicate " + r.Name + ": it has too many facts that change"
	}
	return "the decision diagrams have more than 2²⁹ nodes"
}
