package record

import (
	"context"
	"errors"

	"github.com/codacheck/coda/internal/base/budget"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/present/story"
)

// An Error is an error as data, with all that reports and exit codes ask of one.
type Error struct {
	Message     string             `json:"message"`
	Diagnostics source.Diagnostics `json:"diagnostics,omitempty"`
	Limit       string             `json:"limit,omitempty"` // that was exceeded
	Canceled    bool               `json:"canceled,omitempty"`
}

// ErrorOf returns err as data, or nil.
func ErrorOf(err error) *Error {
	if err == nil {
		return nil
	}
	e := &Error{Message: story.Worded(err).Error(), Canceled: errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)}
	e.Diagnostics, _ = errors.AsType[source.Diagnostics](err)
	if exceeded, ok := errors.AsType[*budget.Exceeded](err); ok {
		e.Limit = exceeded.Limit
	}
	return e
}

// Err is the inverse of ErrorOf.
func (e *Error) Err() error {
	switch {
	case e == nil:
		return nil
	case e.Diagnostics != nil:
		return restored{e.Message, e.Diagnostics}
	case e.Limit != "":
		return restored{e.Message, &budget.Exceeded{Limit: e.Limit}}
	case e.Canceled:
		return restored{e.Message, context.Canceled}
	}
	return errors.New(e.Message)
}

type restored struct {
	message string
	cause   error
}

func (r restored) Error() string { return r.message }
func (r restored) Unwrap() error { return r.cause }
