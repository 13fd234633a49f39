package result

import (
	"context"
	"errors"
)

// Status sums up one model. The exit code and every format go by it, so that they agree.
type Status string

// The statuses, as JSON spells them.
const (
	Passed    Status = "passed"
	Failed    Status = "failed"
	Undecided Status = "undecided"
	Broken    Status = "error"
)

// StatusOf sums up a report or, if that is nil, the error that prevented one.
// With strict, a warning is a failure.
func StatusOf(r *Report, err error, strict bool) Status {
	switch {
	case r == nil && (IsLimit(err) || errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)):
		return Undecided
	case r == nil:
		return Broken
	case r.Failed() || strict && len(r.Warnings) > 0:
		return Failed
	case r.Undecided():
		return Undecided
	}
	return Passed
}
