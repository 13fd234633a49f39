package semantics

import (
	"context"
	"fmt"
	"strings"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
)

// A State is a configuration ⟨q, ρ, C, p⟩. It never changes.
// The zero State belongs to no model: it has no steps and no facts, and is not stable.
type State core.Sealed[*core.State]

// Next returns every step from s, where each priority's queue has room for the
// given number of events. It fails only when ctx ends.
func (s State) Next(ctx context.Context, queue int) ([]Step, error) {
	state := core.Open(s)
	if state == nil {
		return nil, nil
	}
	next, err := state.Model.Rules.Next(ctx, state, queue)
	steps := make([]Step, len(next))
	for i := range next {
		steps[i] = core.Seal[Step](&next[i])
	}
	return steps, err
}

// Stable reports whether no handler is running and no error has ended the run.
func (s State) Stable() bool { return core.Open(s) != nil && core.Open(s).Stable() }

// Fault returns the message of the run-time error that has ended the run, if one has.
func (s State) Fault() (message string, failed bool) {
	if state := core.Open(s); state != nil && state.Fault != nil {
		return state.Fault.Message, true
	}
	return "", false
}

// Result returns the value of main as source text, once it has returned.
func (s State) Result() (value string, finished bool) {
	if state := core.Open(s); state != nil && state.Finished() {
		return state.App.String(), true
	}
	return "", false
}

// Facts returns the stored facts, in order.
func (s State) Facts() []*datalog.Fact {
	if state := core.Open(s); state != nil {
		return state.Model.Datalog.Facts(state.Context)
	}
	return nil
}

// Equal reports whether two states of one model are the same.
func (s State) Equal(t State) bool {
	return s == t || core.Open(s) != nil && core.Open(t) != nil && core.Open(s).Equal(core.Open(t))
}

// String returns ⟨q, ρ, C, p⟩, with a ! after a flagged context.
func (s State) String() string {
	state := core.Open(s)
	if state == nil {
		return "⟨⟩"
	}
	queue, flag := "ε", ""
	if len(state.Queue) > 0 {
		queue = join(state.Queue, " · ")
	}
	if state.Flag {
		flag = "!"
	}
	return fmt.Sprintf("⟨%s, {%s}, {%s}%s, %s⟩",
		queue, strings.Join(state.Parameters(), "; "), join(s.Facts(), ", "), flag, state.Program())
}

func join[T fmt.Stringer](items []T, separator string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = item.String()
	}
	return strings.Join(texts, separator)
}
