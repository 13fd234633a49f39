package core

import (
	"go/token"
	"slices"

	"github.com/codacheck/coda/datalog"
)

// NoLimit is the Limit of an event that has none.
const NoLimit = -1

// An Event is an event declaration with its handlers.
type Event struct {
	Index    int // in Model.Events
	Pos      token.Position
	Name     string
	Params   []int // each argument, as an index into Guard.Vars()
	Limit    int64
	Priority int64
	Guard    *Goal    // without inputs; `true` where absent
	Effects  []Effect // over Guard.Vars()
	Fairness Fairness
	Handlers []*Handler // those with constants first; no two of these fit one instance
}

// A Handler is an `on` declaration.
type Handler struct {
	On      *Site          // has the position of the `on` and the event's Name
	Pattern []datalog.Term // a constant or a variable for each argument
	Body    *Expr          // its free variables are the event's arguments, at levels 0, 1, …
}

// ParamNames returns the variable of the guard that each argument is.
func (e *Event) ParamNames() []string {
	names := make([]string, len(e.Params))
	for i, v := range e.Params {
		names[i] = e.Guard.Vars()[v]
	}
	return names
}

// Spent reports whether the event has reached its limit in a state.
func (e *Event) Spent(s *State) bool { return e.Limit != NoLimit && s.Counts[e.Index] >= e.Limit }

// HandlerOf returns the handler that takes the instance with these arguments, or nil.
func (e *Event) HandlerOf(args []datalog.Const) *Handler {
	for _, h := range e.Handlers {
		if slices.EqualFunc(h.Pattern, args, func(t datalog.Term, c datalog.Const) bool { return t.Var != "" || t.Const == c }) {
			return h
		}
	}
	return nil
}

// HandlerAt returns the handler that a Control's Origin stands for, with its event. An undo has neither.
func (m *Model) HandlerAt(origin *Site) (*Event, *Handler) {
	for _, e := range m.Events {
		for _, h := range e.Handlers {
			if h.On == origin {
				return e, h
			}
		}
	}
	return nil, nil
}

// Ground returns the event's effects for a solution of its guard, or the error in
// their arithmetic. Those in a `for` stay conditional.
func (e *Event) Ground(theta []datalog.Const) ([]Effect, *Fault) {
	return BindEffects(e.Effects, e.Guard.Vars(), theta)
}
